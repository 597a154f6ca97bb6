//! Trimming, and the kind of each strongly connected component.

use std::ops::Range;

use u2_ir::{Component, IndexVec, StateId};

use super::automaton::Buchi;

/// The order in which Tarjan's search found a state that is still open.
const NEW: u32 = 0;
const DONE: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
struct Visit {
    number: u32,
    is_on_path: bool,
    /// Whether a step leads back to it while it is on the path. Every cycle has such a state.
    is_header: bool,
    is_useful: bool,
    /// While its component is looked at: the steps into it from members that are not final.
    unmarked_sources: u32,
}

type Visits = IndexVec<StateId, Visit>;

impl Buchi {
    /// Keeps the states that lie on an accepting run, and classifies them. A state becomes final or not where that
    /// makes no difference to any run.
    pub fn trim(&mut self) {
        let mut visits: Visits = vec![Visit::default(); self.states.len()].into();
        let (mut open, mut count, mut is_safety) = (Vec::new(), 0, true);
        // For each state on the path: its remaining steps, and the least number that it reaches.
        let mut path: Vec<(StateId, Range<usize>, u32)> = Vec::new();
        for root in self.initial.clone() {
            let mut entered = (visits[root].number == NEW).then_some(root);
            loop {
                if let Some(state) = entered.take() {
                    open.push(state);
                    (visits[state].number, visits[state].is_on_path) = (open.len() as u32, true);
                    path.push((state, self.row(state), open.len() as u32));
                }
                let Some((state, steps, low)) = path.last_mut() else { break };
                let mut leads_on = false;
                for step in steps {
                    let target = self.steps[step].target;
                    let visit = &mut visits[target];
                    if visit.number == NEW {
                        entered = Some(target);
                        break;
                    }
                    visit.is_header |= visit.is_on_path;
                    (*low, leads_on) = (visit.number.min(*low), leads_on | visit.is_useful);
                }
                visits[*state].is_useful |= leads_on;
                if entered.is_some() {
                    continue;
                }
                let (state, _, low) = path.pop().expect("it was just looked at");
                visits[state].is_on_path = false;
                if low == visits[state].number {
                    let members = &open[low as usize - 1..];
                    let component = self.classify(members, count, &mut visits);
                    let is_useful = component != Component::Rejecting || visits[state].is_useful;
                    is_safety &= !is_useful || !visits[state].is_header || matches!(component, Component::Accepting(_));
                    members
                        .iter()
                        .for_each(|&member| (visits[member].number, visits[member].is_useful) = (DONE, is_useful));
                    open.truncate(low as usize - 1);
                    count += 1;
                }
                if let Some((parent, _, parents_low)) = path.last_mut() {
                    *parents_low = low.min(*parents_low);
                    visits[*parent].is_useful |= visits[state].is_useful;
                }
            }
        }
        self.restrict(&visits.iter().map(|visit| visit.is_useful).collect());
        self.states.iter_mut().for_each(|traits| traits.is_final |= is_safety);
    }

    /// A step from a member stays inside unless its target is done.
    fn classify(&mut self, members: &[StateId], number: u32, visits: &mut Visits) -> Component {
        let headers = members.iter().filter(|&&member| visits[member].is_header).count();
        let finals = members.iter().filter(|&&member| self.states[member].is_final).count();
        let has_choice = |&member: &StateId| {
            let inside = self.steps(member).iter().filter(|step| visits[step.target].number != DONE);
            inside.clone().zip(inside.skip(1)).any(|(step, next)| step.class == next.class)
        };
        let component = if headers == 0 || finals == 0 {
            Component::Rejecting
        } else if finals == members.len() {
            Component::Accepting(number)
        } else {
            let kind = if members.iter().any(has_choice) { Component::General } else { Component::Deterministic };
            if self.has_unmarked_cycle(members, visits) { kind(number) } else { Component::Accepting(number) }
        };
        let is_weak = component == Component::Accepting(number);
        for &member in members {
            let traits = &mut self.states[member];
            traits.is_final &= component != Component::Rejecting;
            traits.is_anchor = if is_weak && headers < finals { visits[member].is_header } else { traits.is_final };
            (traits.component, traits.is_final) = (component, traits.is_final || is_weak);
        }
        component
    }

    /// Whether the members that are not final cannot be sorted topologically.
    fn has_unmarked_cycle(&self, members: &[StateId], visits: &mut Visits) -> bool {
        let is_unmarked = |state: &StateId| !self.states[*state].is_final;
        let targets = |state: StateId| self.steps(state).iter().map(|step| step.target).filter(is_unmarked);
        let unmarked = members.iter().copied().filter(is_unmarked);
        unmarked.clone().flat_map(targets).for_each(|target| visits[target].unmarked_sources += 1);
        let mut ready: Vec<StateId> = unmarked.clone().filter(|&state| visits[state].unmarked_sources == 0).collect();
        while let Some(state) = ready.pop() {
            for target in targets(state) {
                let visit = &mut visits[target];
                visit.unmarked_sources -= 1;
                ready.extend((visit.unmarked_sources == 0 && visit.number != DONE).then_some(target));
            }
        }
        unmarked.into_iter().any(|state| visits[state].unmarked_sources > 0)
    }
}

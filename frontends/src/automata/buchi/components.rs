//! Trimming, and the kind of each strongly connected component.

use u2_ir::components::ComponentSearch;
use u2_ir::{Component, IndexVec, StateId};

use super::automaton::Buchi;

#[derive(Clone, Copy, Default)]
struct Visit {
    /// Whether it is in the component that is being looked at.
    is_inside: bool,
    /// Every cycle has such a state.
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
        let (mut search, mut is_safety) = (ComponentSearch::new(self.states.len()), true);
        let components = search.run(&self.initial, |state| self.steps(state).iter().map(|step| step.target));
        for (number, members) in (0..).zip(components) {
            for &member in &members {
                (visits[member].is_inside, visits[member].is_header) = (true, search.is_header(member));
            }
            let component = self.classify(&members, number, &mut visits);
            let is_useful = component != Component::Rejecting
                || members.iter().flat_map(|&member| self.steps(member)).any(|step| visits[step.target].is_useful);
            let has_cycle = search.is_header(members[0]);
            is_safety &= !is_useful || !has_cycle || matches!(component, Component::Accepting(_));
            for member in members {
                (visits[member].is_inside, visits[member].is_useful) = (false, is_useful);
            }
        }
        self.restrict(&visits.iter().map(|visit| visit.is_useful).collect());
        self.states.iter_mut().for_each(|traits| traits.is_final |= is_safety);
    }

    fn classify(&mut self, members: &[StateId], number: u32, visits: &mut Visits) -> Component {
        let headers = members.iter().filter(|&&member| visits[member].is_header).count();
        let finals = members.iter().filter(|&&member| self.states[member].is_final).count();
        let has_choice = |&member: &StateId| {
            let inside = self.steps(member).iter().filter(|step| visits[step.target].is_inside);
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
                ready.extend((visit.unmarked_sources == 0 && visit.is_inside).then_some(target));
            }
        }
        unmarked.into_iter().any(|state| visits[state].unmarked_sources > 0)
    }
}

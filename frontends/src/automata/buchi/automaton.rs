//! A Büchi automaton over classes of letters, indexed for search.

use std::collections::VecDeque;
use std::ops::Range;

use u2_ir::{Component, Index, IndexVec, StateId, index_type};

use super::Purpose;
use crate::automata::nfa::Edge;
use crate::automata::{Nfa, State};

index_type! {
    /// What a transition reads: a letter, a minterm, or one bit.
    pub Sign
}
index_type! {
    /// The signs that Adam's automaton does not tell apart.
    pub Class
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step {
    pub class: Class,
    pub target: StateId,
    pub sign: Sign,
}

#[derive(Clone, Copy)]
pub struct Traits {
    /// Past the file's states if this one lies within a letter.
    pub origin: State,
    pub is_final: bool,
    /// Known after trimming, as is the next.
    pub component: Component,
    /// A run is accepting exactly if it passes anchors infinitely often. They are few.
    pub is_anchor: bool,
}

#[derive(Clone, Default)]
pub struct Buchi {
    /// Sorted.
    pub initial: Vec<StateId>,
    pub states: IndexVec<StateId, Traits>,
    /// For each state and one more, where its steps begin.
    starts: Vec<u32>,
    /// Each state's are sorted.
    pub steps: Vec<Step>,
}

impl Buchi {
    /// `count` states, of which the first are those of `nfa`. For inclusion, one step stands for all that differ
    /// only in their signs.
    pub fn new(nfa: &Nfa, count: usize, columns: &[(Class, Sign, &[Edge])], purpose: Purpose) -> Self {
        let id = |state: &State| StateId::from_raw(state.raw());
        let traits = |origin| Traits { origin, is_final: false, component: Component::Rejecting, is_anchor: false };
        let mut states: IndexVec<StateId, Traits> = (0..count).map(State::new).map(traits).collect();
        nfa.finals.iter().for_each(|state| states[id(state)].is_final = true);
        let mut initial: Vec<StateId> = nfa.initial.iter().map(id).collect();
        initial.sort_unstable();
        initial.dedup();

        let total: usize = columns.iter().map(|(.., edges)| edges.len()).sum();
        u32::try_from(total).expect("fewer than 2³² transitions");
        let mut starts = vec![0_u32; count + 2];
        columns.iter().for_each(|(.., edges)| edges.iter().for_each(|(source, _)| starts[source.index() + 2] += 1));
        (1..starts.len()).for_each(|place| starts[place] += starts[place - 1]);
        let mut steps = vec![Step { class: Class(0), target: StateId::from_raw(0), sign: Sign(0) }; total];
        for &(class, sign, edges) in columns {
            for (source, target) in edges {
                let next = &mut starts[source.index() + 1];
                steps[*next as usize] = Step { class, target: id(target), sign };
                *next += 1;
            }
        }
        starts.pop();
        let mut automaton = Self { initial, states, starts, steps };
        automaton.sort_steps(purpose);
        automaton
    }

    fn sort_steps(&mut self, purpose: Purpose) {
        let key = |step: &Step| u64::from(step.class.0) << 32 | u64::from(step.target.raw());
        let mut kept = 0;
        for state in self.states.ids() {
            let row = self.row(state);
            self.starts[state.index()] = kept as u32;
            self.steps[row.clone()].sort_unstable_by_key(|step| (key(step), step.sign));
            let mut last = None;
            for place in row {
                let step = self.steps[place];
                let identity = Some((key(&step), (purpose == Purpose::Simulation).then_some(step.sign)));
                self.steps[kept] = step;
                kept += usize::from(std::mem::replace(&mut last, identity) != identity);
            }
        }
        self.starts[self.states.len()] = kept as u32;
        self.steps.truncate(kept);
    }

    /// The states that `is_kept` allows, with the steps among them, in the same order.
    pub fn restrict(&mut self, is_kept: &IndexVec<StateId, bool>) {
        if is_kept.iter().all(|&is_kept| is_kept) {
            return;
        }
        let mut states = IndexVec::default();
        let numbers: IndexVec<StateId, Option<StateId>> =
            self.states.enumerated().map(|(state, &traits)| is_kept[state].then(|| states.push(traits))).collect();
        let (mut starts, mut kept) = (vec![0], 0);
        for state in self.states.ids().filter(|&state| is_kept[state]) {
            for place in self.row(state) {
                if let Some(target) = numbers[self.steps[place].target] {
                    self.steps[kept] = Step { target, ..self.steps[place] };
                    kept += 1;
                }
            }
            starts.push(kept as u32);
        }
        self.steps.truncate(kept);
        self.initial = self.initial.iter().filter_map(|&state| numbers[state]).collect();
        (self.states, self.starts) = (states, starts);
    }

    /// The places of a state's steps.
    #[inline]
    pub fn row(&self, state: StateId) -> Range<usize> {
        self.starts[state.index()] as usize..self.starts[state.index() + 1] as usize
    }

    #[inline]
    pub fn steps(&self, state: StateId) -> &[Step] {
        &self.steps[self.row(state)]
    }

    #[inline]
    pub fn successors(&self, state: StateId, class: Class) -> impl Iterator<Item = &Step> + Clone {
        let steps = self.steps(state);
        steps[steps.partition_point(|step| step.class < class)..].iter().take_while(move |step| step.class == class)
    }

    /// Whether every infinite run of this trimmed automaton is accepting.
    pub fn is_safety(&self) -> bool {
        self.states.iter().all(|traits| traits.is_final)
    }

    /// A short accepting run from a state of a trimmed automaton, as a way to a cycle and the cycle.
    pub fn lasso(&self, from: StateId) -> [Vec<Step>; 2] {
        let is_anchor = |state: StateId| self.states[state].is_anchor;
        let stem = if is_anchor(from) { Vec::new() } else { self.path(from, is_anchor) };
        let anchor = stem.last().map_or(from, |step| step.target);
        [stem, self.path(anchor, |state| state == anchor)]
    }

    /// A shortest path of at least one step to a wanted state. There must be one.
    fn path(&self, from: StateId, is_wanted: impl Fn(StateId) -> bool) -> Vec<Step> {
        let mut reached_by: IndexVec<StateId, Option<(StateId, Step)>> = vec![None; self.states.len()].into();
        let mut queue = VecDeque::from([from]);
        loop {
            let state = queue.pop_front().expect("a wanted state can be reached");
            for &step in self.steps(state) {
                if is_wanted(step.target) {
                    let backwards = std::iter::successors(Some((state, step)), |&(state, _)| reached_by[state]);
                    let mut path: Vec<Step> = backwards.map(|(_, step)| step).collect();
                    path.reverse();
                    return path;
                } else if step.target != from && reached_by[step.target].is_none() {
                    reached_by[step.target] = Some((state, step));
                    queue.push_back(step.target);
                }
            }
        }
    }
}

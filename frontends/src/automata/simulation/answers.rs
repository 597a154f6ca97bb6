//! Adam's answers in an automaton with silent steps: any number of those, and then the letter.
//!
//! A state simulates each state that it reaches silently, so he needs no answer that another one reaches.

use std::cell::RefCell;
use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use u2_ir::IndexVec;

use super::transitions;
use crate::automata::State;
use crate::automata::graph::Graph;
use crate::automata::pair::Class;
use crate::automata::silent::SilentReach;

pub struct Answers {
    reach: SilentReach,
    /// Which states reach a final one silently.
    pub is_final: IndexVec<State, bool>,
    /// The letter, the source's place and the target of each transition. A chain is listed from its beginning.
    steps: Vec<(Class, Reverse<usize>, State)>,
    /// For each step, a later one such that its target reaches the targets of all between them.
    skip: Vec<usize>,
    known: RefCell<FxHashMap<(State, Class), Vec<State>>>,
}

impl Answers {
    pub fn new(graph: &Graph) -> Self {
        let reach = SilentReach::new(graph);
        let mut steps = Vec::new();
        for state in graph.is_final.ids() {
            let visible = transitions(graph, state).filter(|&(class, _)| class != graph.silent());
            steps.extend(visible.map(|(class, target)| (class, Reverse(reach.place(state)), target)));
        }
        steps.sort_unstable_by_key(|&(class, source, target)| (class, source, Reverse(reach.place(target))));
        let mut skip = vec![0; steps.len()];
        for step in (0..steps.len()).rev() {
            let mut next = step + 1;
            while next < steps.len() && reach.plainly_reaches(steps[step].2, steps[next].2) {
                next = skip[next];
            }
            skip[step] = next;
        }
        Self { is_final: reach.reaching(&graph.is_final), reach, steps, skip, known: RefCell::default() }
    }

    /// Visits the answers in the order of their numbers.
    pub fn each(&self, state: State, class: Class, visit: impl FnMut(State)) {
        let mut known = self.known.borrow_mut();
        known.entry((state, class)).or_insert_with(|| self.find(state, class)).iter().copied().for_each(visit);
    }

    fn find(&self, state: State, class: Class) -> Vec<State> {
        let first_below =
            |place| self.steps.partition_point(|&(letter, source, _)| (letter, source) <= (class, Reverse(place)));
        let mut targets = Vec::new();
        for range in self.reach.ranges(&[state]) {
            let (mut step, end) = (first_below(range.end), first_below(range.start));
            while step < end {
                targets.push(self.steps[step].2);
                step = self.skip[step];
            }
        }
        targets.sort_unstable_by_key(|&target| Reverse(self.reach.place(target)));
        targets.dedup_by(|later, kept| self.reach.plainly_reaches(*kept, *later));
        targets.sort_unstable();
        targets
    }
}

//! An automaton's transitions, sorted by source and letter for quick steps.

use std::cell::RefCell;

use u2_ir::{Enabled, Index, IndexVec, LetterIndex, StateId};

use super::nfa::Edge;
use super::pair::Class;
use super::{Nfa, State};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    /// Transitions reversed, and initial and final states exchanged: the mirror language.
    Backward,
}

/// Which transitions a graph keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    All,
    /// Those after which a word can still be accepted. That keeps the language, but not simulation.
    Useful,
}

pub struct Graph {
    pub initial: Vec<State>,
    pub is_final: IndexVec<State, bool>,
    pub class_count: usize,
    pub has_silent_steps: bool,
    /// For each state and one more: its first group, and a bit for each of its letters below 64.
    rows: Vec<(u32, u64)>,
    /// For each letter of each state, and one more: the letter and its first target.
    groups: Vec<(Class, u32)>,
    targets: Vec<State>,
    /// All false between calls.
    in_closure: RefCell<Vec<bool>>,
}

impl Graph {
    pub fn new(nfa: &Nfa, letters: IndexVec<Class, &[Edge]>, direction: Direction, scope: Scope) -> Self {
        let (class_count, has_silent_steps) = (letters.len(), !nfa.silent.is_empty());
        let edges: IndexVec<Class, &[Edge]> = letters.into_iter().chain([&nfa.silent[..]]).collect();
        let count = nfa.states.len();
        let forward = direction == Direction::Forward;
        let (initial, finals) = if forward { (&nfa.initial, &nfa.finals) } else { (&nfa.finals, &nfa.initial) };
        let oriented = edges.enumerated().flat_map(|(class, edges)| {
            edges
                .iter()
                .map(move |&(source, target)| if forward { (source, class, target) } else { (target, class, source) })
        });

        let mut is_final: IndexVec<State, bool> = vec![false; count].into();
        finals.iter().for_each(|&state| is_final[state] = true);
        let mut kept: IndexVec<State, bool> = vec![scope == Scope::All; count].into();
        if scope == Scope::Useful {
            let (starts, sources) = bucket(count, oriented.clone().map(|(source, _, target)| (target, source)));
            let mut pending = finals.clone();
            while let Some(state) = pending.pop() {
                if !std::mem::replace(&mut kept[state], true) {
                    pending.extend(&sources[starts[state.index()]..starts[state.index() + 1]]);
                }
            }
        }
        let mut initial: Vec<State> = initial.iter().copied().filter(|&state| kept[state]).collect();
        initial.sort_unstable();
        initial.dedup();

        let kept_edges = oriented.filter(|&(_, _, target)| kept[target]);
        let (starts, mut steps) = bucket(count, kept_edges.map(|(source, class, target)| (source, (class, target))));
        let (rows, groups, targets) = (Vec::with_capacity(count + 1), Vec::new(), Vec::with_capacity(steps.len()));
        let in_closure = vec![false; if has_silent_steps { count } else { 0 }].into();
        let mut graph = Self { initial, is_final, class_count, has_silent_steps, rows, groups, targets, in_closure };
        for row in starts.windows(2) {
            graph.push_row(&mut steps[row[0]..row[1]]);
        }
        graph.push_row(&mut []);
        graph.groups.push((Class::new(0), narrow(graph.targets.len())));
        graph
    }

    fn push_row(&mut self, steps: &mut [(Class, State)]) {
        let mut row = (narrow(self.groups.len()), 0);
        for group in steps.chunk_by_mut(|a, b| a.0 == b.0) {
            let class = group[0].0;
            row.1 |= 1_u64.checked_shl(class.raw()).unwrap_or(0);
            self.groups.push((class, narrow(self.targets.len())));
            group.sort_unstable();
            self.targets.extend(group.chunk_by(|a, b| a == b).map(|repeats| repeats[0].1));
        }
        self.rows.push(row);
    }

    pub fn state_count(&self) -> usize {
        self.is_final.len()
    }

    /// What stands for a letter in a silent step. It comes after all letters.
    pub fn silent(&self) -> Class {
        Class::new(self.class_count)
    }

    /// Adds the states that `states[from..]` reach silently, and drops repeats among them.
    #[inline]
    pub fn close(&self, states: &mut Vec<StateId>, from: usize) {
        if !self.has_silent_steps {
            return;
        }
        let in_closure = &mut *self.in_closure.borrow_mut();
        let mut pending = states.split_off(from);
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut in_closure[state.index()], true) {
                states.push(state);
                let next = self.successors(State::from_raw(state.raw()), self.silent());
                pending.extend(next.iter().map(|next| StateId::from_raw(next.raw())));
            }
        }
        states[from..].iter().for_each(|state| in_closure[state.index()] = false);
    }

    /// Appends a letter for each of `targets` and of the states that they reach silently.
    pub fn pick_in_closure(&self, targets: &[State], letters: &mut Vec<Enabled>) {
        if !self.has_silent_steps {
            return letters.extend(targets.iter().map(|target| named_by_target(target.raw())));
        }
        let mut states = targets.iter().map(|target| StateId::from_raw(target.raw())).collect();
        self.close(&mut states, 0);
        states.sort_unstable();
        letters.extend(states.into_iter().map(|target| named_by_target(target.raw())));
    }

    /// The letters that a state has a transition for, in order.
    pub fn letters(&self, state: State) -> impl Iterator<Item = Class> {
        self.groups[self.rows[state.index()].0 as usize..self.rows[state.index() + 1].0 as usize]
            .iter()
            .map(|&(class, _)| class)
    }

    /// A letter that `state` has a transition for, and `answer` in the other graph has not.
    #[inline]
    pub fn letter_missing(&self, state: State, other: &Self, answer: State) -> Option<Class> {
        let missing = self.rows[state.index()].1 & !other.rows[answer.index()].1;
        if missing != 0 || self.class_count <= 64 {
            return (missing != 0).then(|| Class::from_raw(missing.trailing_zeros()));
        }
        let mut answers = other.letters(answer);
        self.letters(state).find(|&class| answers.find(|&other| other >= class) != Some(class))
    }

    #[inline]
    pub fn successors(&self, state: State, class: Class) -> &[State] {
        let (first, letters) = self.rows[state.index()];
        let offset = match 1_u64.checked_shl(class.raw()) {
            Some(bit) => (letters & bit != 0).then(|| (letters & (bit - 1)).count_ones() as usize),
            None => {
                let row = &self.groups[first as usize..self.rows[state.index() + 1].0 as usize];
                row.binary_search_by_key(&class, |&(listed, _)| listed).ok()
            }
        };
        offset.map_or(&[], |offset| {
            let group = first as usize + offset;
            &self.targets[self.groups[group].1 as usize..self.groups[group + 1].1 as usize]
        })
    }
}

/// The letter that leads to the state of this number.
pub fn named_by_target(state: u32) -> Enabled {
    (LetterIndex::from_raw(state), StateId::from_raw(state))
}

fn narrow(position: usize) -> u32 {
    u32::try_from(position).expect("fewer than 2³² transitions")
}

/// A stable counting sort: where each state's items start, and the items.
fn bucket<Item: Copy>(states: usize, items: impl Iterator<Item = (State, Item)> + Clone) -> (Vec<usize>, Vec<Item>) {
    let mut starts = vec![0; states + 2];
    items.clone().for_each(|(state, _)| starts[state.index() + 2] += 1);
    (1..starts.len()).for_each(|position| starts[position] += starts[position - 1]);
    let mut sorted = items.clone().next().map_or(Vec::new(), |(_, filler)| vec![filler; starts[states + 1]]);
    items.for_each(|(state, item)| {
        sorted[starts[state.index() + 1]] = item;
        starts[state.index() + 1] += 1;
    });
    starts.pop();
    (starts, sorted)
}

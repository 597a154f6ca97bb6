//! An automaton's transitions, sorted by source and letter for quick steps.

use std::cell::RefCell;

use u2_ir::{Enabled, Index, IndexVec, LetterIndex, StateId};

use super::State;
use super::oriented::{Oriented, narrow};
use super::pair::Class;

pub struct Graph {
    pub initial: Vec<State>,
    pub is_final: IndexVec<State, bool>,
    pub class_count: usize,
    pub has_silent_steps: bool,
    /// For each state, and one more.
    rows: Vec<Row>,
    /// For each letter of each state, and one more: the letter and its first target.
    groups: Vec<(Class, u32)>,
    targets: Vec<State>,
    /// All false between calls.
    in_closure: RefCell<Vec<bool>>,
}

#[derive(Clone, Copy, Default)]
struct Row {
    /// A bit for each of the state's letters below 64.
    letters: u64,
    /// Its first group.
    group: u32,
    /// Used only while the graph is built.
    target: u32,
}

impl Graph {
    pub fn new(automaton: &Oriented<'_>) -> Self {
        let (count, has_silent_steps) = (automaton.state_count(), automaton.has_silent_steps());
        let mut rows = vec![Row::default(); count + 1];
        // Each row first counts its groups and targets, then points at their ends, and is filled backwards.
        let mut last: IndexVec<State, Option<Class>> = vec![None; count].into();
        for class in automaton.labels() {
            let bit = 1_u64.checked_shl(class.raw()).unwrap_or(0);
            automaton.each_edge(class, |source, _| {
                let row = &mut rows[source.index()];
                row.group += u32::from(last[source].replace(class) != Some(class));
                row.target += 1;
                row.letters |= bit;
            });
        }
        let (mut group_count, mut target_count) = (0, 0);
        for row in &mut rows {
            (group_count, target_count) = (group_count + row.group as usize, target_count + row.target as usize);
            (row.group, row.target) = (narrow(group_count), narrow(target_count));
        }
        let mut groups = vec![(Class::new(0), narrow(target_count)); group_count + 1];
        let mut targets = vec![State::new(0); target_count];
        last.fill(None);
        for class in automaton.labels().rev() {
            automaton.each_edge(class, |source, target| {
                let row = &mut rows[source.index()];
                row.group -= u32::from(last[source].replace(class) != Some(class));
                row.target -= 1;
                groups[row.group as usize] = (class, row.target);
                targets[row.target as usize] = target;
            });
        }
        sort_groups(&mut groups, &mut targets);
        Self {
            initial: automaton.initial.clone(),
            is_final: automaton.is_final.clone(),
            class_count: automaton.class_count(),
            has_silent_steps,
            rows,
            groups,
            targets,
            in_closure: vec![false; if has_silent_steps { count } else { 0 }].into(),
        }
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
    #[inline]
    pub fn letters(&self, state: State) -> impl Iterator<Item = Class> {
        self.groups_of(state).iter().map(|&(class, _)| class)
    }

    #[inline]
    fn groups_of(&self, state: State) -> &[(Class, u32)] {
        &self.groups[self.rows[state.index()].group as usize..self.rows[state.index() + 1].group as usize]
    }

    /// A letter that `state` has a transition for, and `answer` in the other graph has not.
    #[inline]
    pub fn letter_missing(&self, state: State, other: &Self, answer: State) -> Option<Class> {
        let missing = self.rows[state.index()].letters & !other.rows[answer.index()].letters;
        if missing != 0 || self.class_count <= 64 {
            return (missing != 0).then(|| Class::from_raw(missing.trailing_zeros()));
        }
        let mut answers = other.letters(answer);
        self.letters(state).find(|&class| answers.find(|&other| other >= class) != Some(class))
    }

    #[inline(always)]
    pub fn successors(&self, state: State, class: Class) -> &[State] {
        let Row { letters, group: first, .. } = self.rows[state.index()];
        let offset = match 1_u64.checked_shl(class.raw()) {
            Some(bit) => (letters & bit != 0).then(|| (letters & (bit - 1)).count_ones() as usize),
            None => self.search(state, class),
        };
        offset.map_or(&[], |offset| {
            let group = first as usize + offset;
            &self.targets[self.groups[group].1 as usize..self.groups[group + 1].1 as usize]
        })
    }

    /// The letter's place among the state's groups. A row that lacks few letters has few places for each.
    fn search(&self, state: State, class: Class) -> Option<usize> {
        let row = self.groups_of(state);
        let from = row.len().saturating_sub(self.class_count + 1 - class.index());
        let places = &row[from..row.len().min(class.index() + 1)];
        places.binary_search_by_key(&class, |&(listed, _)| listed).ok().map(|place| from + place)
    }
}

/// The letter that leads to the state of this number.
pub fn named_by_target(state: u32) -> Enabled {
    (LetterIndex::from_raw(state), StateId::from_raw(state))
}

/// Sorts the targets of each group, and closes the gaps that their repeats leave.
fn sort_groups(groups: &mut [(Class, u32)], targets: &mut Vec<State>) {
    let mut has_repeats = false;
    for bounds in groups.windows(2).filter(|bounds| bounds[1].1 - bounds[0].1 > 1) {
        let group = &mut targets[bounds[0].1 as usize..bounds[1].1 as usize];
        group.sort_unstable();
        has_repeats |= group.windows(2).any(|pair| pair[0] == pair[1]);
    }
    if has_repeats {
        let repeated = std::mem::take(targets);
        for group in 0..groups.len() {
            let start = std::mem::replace(&mut groups[group].1, narrow(targets.len())) as usize;
            let end = groups.get(group + 1).map_or(start, |next| next.1 as usize);
            targets.extend(repeated[start..end].chunk_by(|a, b| a == b).map(|repeats| repeats[0]));
        }
    }
}

//! Shrinking one automaton by its own direct simulation.
//!
//! States that simulate each other merge, and a step is dropped if another with the same sign leads to a state that
//! simulates its target. Both keep the language.

use std::collections::VecDeque;

use u2_ir::{Budget, Index, IndexVec, StateId, Stop};

use super::automaton::{Buchi, Sign, Step};

/// The relation takes a bit for each pair of states.
const MOST_STATES: usize = 40_000;

/// For each state, those that simulate it.
struct Relation {
    words: usize,
    bits: Vec<u64>,
}

fn insert(set: &mut [u64], state: StateId) {
    set[state.index() / 64] |= 1 << (state.index() % 64);
}

impl Relation {
    fn row(&self, state: StateId) -> &[u64] {
        &self.bits[state.index() * self.words..][..self.words]
    }

    fn above(&self, state: StateId) -> impl Iterator<Item = StateId> {
        self.row(state).iter().enumerate().filter(|&(_, &word)| word != 0).flat_map(|(block, &word)| {
            let rests = std::iter::successors(Some(word), |&rest| Some(rest & (rest - 1)).filter(|&rest| rest != 0));
            rests.map(move |rest| StateId::new(64 * block + rest.trailing_zeros() as usize))
        })
    }

    fn holds(&self, lower: StateId, higher: StateId) -> bool {
        self.row(lower)[higher.index() / 64] >> (higher.index() % 64) & 1 == 1
    }

    /// Returns whether the state has lost any.
    fn confine(&mut self, state: StateId, allowed: &[u64]) -> bool {
        let row = &mut self.bits[state.index() * self.words..][..self.words];
        row.iter_mut()
            .zip(allowed)
            .fold(0, |lost, (word, allowed)| lost | std::mem::replace(word, *word & allowed) & !allowed)
            != 0
    }

    fn of(automaton: &Buchi, budget: &Budget) -> Result<Self, Stop> {
        let (states, words) = (automaton.states.ids(), automaton.states.len().div_ceil(64));
        let (mut all, mut finals) = (vec![0; words], vec![0; words]);
        states.clone().for_each(|state| insert(&mut all, state));
        states.clone().filter(|&state| automaton.states[state].is_final).for_each(|state| insert(&mut finals, state));
        let mut relation = Self { words, bits: Vec::with_capacity(words * states.len()) };
        for traits in automaton.states.iter() {
            budget.spend(1 + words as u64 / 16)?;
            relation.bits.extend(if traits.is_final { &finals } else { &all });
        }

        let mut edges: Vec<(Sign, StateId, StateId)> = Vec::with_capacity(automaton.steps.len());
        for state in states.clone() {
            edges.extend(automaton.steps(state).iter().map(|step| (step.sign, state, step.target)));
        }
        edges.sort_by_key(|&(sign, ..)| sign);
        let mut sources: IndexVec<StateId, Vec<(Sign, StateId)>> = vec![Vec::new(); states.len()].into();
        let mut allowed = vec![0; words];
        for column in edges.chunk_by(|a, b| a.0 == b.0) {
            allowed.fill(0);
            for &(sign, source, target) in column {
                insert(&mut allowed, source);
                sources[target].push((sign, source));
            }
            for from_one in column.chunk_by(|a, b| a.1 == b.1) {
                budget.spend(1 + words as u64 / 16)?;
                relation.confine(from_one[0].1, &allowed);
            }
        }

        // Files tend to list states in the order of a search, and losses travel against it.
        let mut pending: VecDeque<StateId> = states.clone().rev().collect();
        let mut is_pending: IndexVec<StateId, bool> = vec![true; states.len()].into();
        let mut above = Vec::new();
        while let Some(target) = pending.pop_front() {
            is_pending[target] = false;
            above.clear();
            above.extend(relation.above(target));
            for column in sources[target].chunk_by(|a, b| a.0 == b.0) {
                let (sign, mut work) = (column[0].0, above.len() + column.len() * words / 8);
                allowed.fill(0);
                for sources in above.iter().map(|&higher| &sources[higher]) {
                    let from = sources.partition_point(|&(other, _)| other < sign);
                    for &(_, source) in sources[from..].iter().take_while(|&&(other, _)| other == sign) {
                        insert(&mut allowed, source);
                        work += 1;
                    }
                }
                budget.spend(1 + work as u64 / 4)?;
                for &(_, source) in column {
                    if relation.confine(source, &allowed) && !std::mem::replace(&mut is_pending[source], true) {
                        pending.push_back(source);
                    }
                }
            }
        }
        Ok(relation)
    }
}

impl Buchi {
    /// A trimmed automaton with the same language, and with no more states or steps.
    pub fn reduced(&self, budget: &Budget) -> Result<Self, Stop> {
        if self.states.len() > MOST_STATES {
            return Ok(self.clone());
        }
        let relation = Relation::of(self, budget)?;
        let first_alike = |state| {
            budget.spend(1 + relation.words as u64 / 4)?;
            Ok(relation.above(state).find(|&higher| relation.holds(higher, state)).expect("a state simulates itself"))
        };
        let merged: IndexVec<StateId, StateId> = self.states.ids().map(first_alike).collect::<Result<_, Stop>>()?;
        let greatest = |states: &mut dyn Iterator<Item = StateId>| {
            let mut kept: Vec<StateId> = Vec::new();
            for state in states.map(|state| merged[state]) {
                budget.spend(1 + kept.len() as u64 / 8)?;
                if !kept.iter().any(|&other| relation.holds(state, other)) {
                    kept.retain(|&other| !relation.holds(other, state));
                    kept.push(state);
                }
            }
            kept.sort_unstable();
            Ok::<_, Stop>(kept)
        };
        let mut reduced = self.with_steps(greatest(&mut self.initial.iter().copied())?, |state, steps| {
            let mut own = if merged[state] == state { self.steps(state).to_vec() } else { Vec::new() };
            own.sort_unstable_by_key(|step| step.sign);
            for alike in own.chunk_by(|a, b| a.sign == b.sign) {
                let targets = greatest(&mut alike.iter().map(|step| step.target))?;
                steps.extend(targets.into_iter().map(|target| Step { target, ..alike[0] }));
            }
            Ok(())
        })?;
        reduced.trim();
        Ok(reduced)
    }
}

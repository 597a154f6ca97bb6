//! A model's observation automaton. A state is what a position shows, with the set of states that can come after all
//! that has been shown. Each beginning of its traces is one of the model's, so both have the same infinite traces.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use u2_ir::circuit::{Backend, Bit, Circuit, Gates, LatchId, Reduced, SubsetId, Subsets};
use u2_ir::{Budget, FamilyId, Index, IndexVec, Stop};

use super::draft::{Labels, Letter, Word, step_of};
use super::replay::replay;
use crate::Failure;
use crate::expressions::value::Value;
use crate::systems::{Completed, Machine, Model, Move, Observable, RunState, Shown, Snapshot, System};

/// With more successors than this, the observations are too wide to list.
const MOST_OBSERVATIONS: usize = 1 << 14;
const START: FamilyId = FamilyId::from_raw(0);
const ROUND: FamilyId = FamilyId::from_raw(1);

type Latches = IndexVec<LatchId, bool>;

pub struct Observations<'m> {
    machine: Machine<'m>,
    whole: Circuit,
    reduced: Reduced,
    subsets: Box<dyn Subsets>,
    /// The bits that the observed names are made of.
    shown: IndexSet<Bit, FxBuildHasher>,
    first: Option<SubsetId>,
    states: IndexSet<(Vec<bool>, SubsetId), FxBuildHasher>,
    successors: FxHashMap<SubsetId, Vec<RunState>>,
    budget: Budget,
}

impl<'m> Observations<'m> {
    pub fn new(
        model: &'m Model,
        observed: &[Observable],
        backend: &dyn Backend,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let (mut gates, mut next) = (Gates::default(), Labels::default().spare());
        let machine = model.machine(observed, &mut gates, &mut next, budget)?;
        let shown: IndexSet<Bit, FxBuildHasher> =
            observed.iter().flat_map(|&name| machine.signal(name).vector.bits()).collect();
        let latches: Vec<LatchId> = shown.iter().map(|_| gates.new_latch(next.take())).collect();
        let mut round = Move::joined(&mut gates, [&machine.position, &machine.step]);
        round.next.extend(latches.iter().copied().zip(shown.iter().copied()));
        let whole = Circuit { gates, steps: [machine.start.clone(), round].into_iter().map(step_of).collect() };
        let reduced = whole.clone().reduced(&latches, budget)?;
        let mut subsets = backend.subsets(&reduced.circuit, &reduced.kept, budget)?;
        let first = subsets.successors(None, START, 1)?.and_then(|mut only| only.pop()).map(|(_, set)| set);
        Ok(Self {
            machine,
            whole,
            reduced,
            subsets,
            shown,
            first,
            states: IndexSet::default(),
            successors: FxHashMap::default(),
            budget: budget.clone(),
        })
    }

    /// The letters of these places of the path, the last first. They lead to `state`, which is set to where they begin.
    fn back(
        &mut self,
        path: &[RunState],
        places: std::ops::Range<usize>,
        state: &mut Latches,
    ) -> Result<Vec<Letter>, Stop> {
        let step = |place: usize| {
            let before = place.checked_sub(1).map(|before| self.states[path[before].index()].1).or(self.first);
            self.reduced
                .kept
                .iter()
                .zip(&self.states[path[place].index()].0)
                .for_each(|(&latch, &value)| state[latch] = value);
            Ok((ROUND, self.reduced.restore(ROUND, &self.subsets.step_back(before, ROUND, state)?)))
        };
        places.rev().map(step).collect()
    }

    /// Each state of a set has a predecessor in the set before it. So going back round a cycle must meet a state twice.
    fn word(&mut self, path: &[RunState], cycle: Option<usize>) -> Result<Word, Stop> {
        let path: Vec<RunState> = path.iter().copied().chain(cycle.map(|start| path[start])).collect();
        let mut state = self.subsets.member(self.states[path[path.len() - 1].index()].1)?;
        let (stem, mut letters, mut seen) =
            (cycle.map_or(path.len(), |start| start + 1), Vec::new(), FxHashMap::default());
        while cycle.is_some() {
            if let Some(earlier) = seen.insert(state.clone(), letters.len()) {
                letters.drain(..earlier);
                break;
            }
            letters.extend(self.back(&path, stem..path.len(), &mut state)?);
        }
        letters.extend(self.back(&path, 0..stem, &mut state)?);
        letters.push((START, self.reduced.restore(START, &self.subsets.step_back(None, START, &mut state)?)));
        letters.reverse();
        Ok(Word { letters, loop_start: cycle.map(|_| stem + 1), truncated: false })
    }
}

impl System for Observations<'_> {
    fn successors(&mut self, state: Option<RunState>) -> Result<Vec<RunState>, Failure> {
        let Some(set) = state.map(|state| self.states[state.index()].1).or(self.first) else { return Ok(Vec::new()) };
        if !self.successors.contains_key(&set) {
            let found = self.subsets.successors(Some(set), ROUND, MOST_OBSERVATIONS)?;
            let found = found.ok_or_else(|| self.budget.decline("the property sees too many different steps"))?;
            let found = found.into_iter().map(|next| RunState::new(self.states.insert_full(next).0)).collect();
            self.successors.insert(set, found);
        }
        Ok(self.successors[&set].clone())
    }

    fn observe(&mut self, state: RunState, names: &[Observable]) -> Result<Vec<Value>, Failure> {
        let holds = |bit| self.shown.get_index_of(&bit).is_some_and(|place| self.states[state.index()].0[place]);
        Ok(names.iter().map(|&name| self.machine.signal(name).vector.value(holds)).collect())
    }

    /// A set without a successor is no state that a warning could show.
    fn is_restricted(&self, _: RunState) -> bool {
        true
    }

    fn snapshot(&mut self, _: Option<RunState>, _: RunState, _: &[Observable]) -> Result<Snapshot, Failure> {
        Ok(Snapshot::default())
    }

    fn complete(&mut self, path: &[RunState], cycle: Option<usize>, shown: Shown<'_>) -> Result<Completed, Failure> {
        if path.is_empty() {
            return Ok(Completed { steps: Vec::new(), cycle: None });
        }
        let word = self.word(path, cycle)?;
        Ok(replay(&self.whole, &word, &[(&self.machine, shown)], &self.budget)?.swap_remove(0))
    }
}

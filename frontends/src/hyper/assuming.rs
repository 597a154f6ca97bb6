//! The first trace's model, with the tableau of what is assumed of that trace. Its fair paths are those that satisfy it.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use u2_ir::{Budget, Index};

use crate::Failure;
use crate::expressions::value::Value;
use crate::logic::{Monitor, Outlook, Residual, TraceId};
use crate::systems::{Completed, Observable, RunState, Shown, Snapshot, System, Vocabulary};

pub struct Assuming<'m> {
    pub system: Box<dyn System + 'm>,
    pub vocabulary: &'m Vocabulary,
    pub monitor: Monitor<'m>,
    pub states: IndexSet<(RunState, Residual), FxBuildHasher>,
    pub successors: rustc_hash::FxHashMap<Option<RunState>, Vec<(RunState, Vec<Value>)>>,
    pub budget: Budget,
}

impl System for Assuming<'_> {
    fn successors(&mut self, state: Option<RunState>) -> Result<Vec<RunState>, Failure> {
        let (real, residual) = state.map(|state| self.states[state.index()]).unzip();
        if !self.successors.contains_key(&real) {
            let found = self.system.successors(real)?;
            let shown = |next| Ok((next, self.system.observe(next, &self.monitor.slots[TraceId::new(0)])?));
            self.successors.insert(real, found.into_iter().map(shown).collect::<Result<_, Failure>>()?);
        }
        let (monitor, mut found) = (&mut self.monitor, Vec::new());
        for (next, values) in &self.successors[&real] {
            self.budget.spend(100)?;
            let before = residual.unwrap_or(monitor.initial);
            // It reads nothing of the other traces.
            let after = monitor
                .slots
                .ids()
                .try_fold(before, |state, trace| monitor.advance(state, trace, values, self.vocabulary))?;
            for &chosen in monitor.choices(after, &self.budget)?.iter() {
                found.push(RunState::new(self.states.insert_full((*next, chosen)).0));
            }
        }
        Ok(found)
    }

    fn observe(&mut self, state: RunState, names: &[Observable]) -> Result<Vec<Value>, Failure> {
        self.system.observe(self.states[state.index()].0, names)
    }

    fn own_mark_count(&self) -> usize {
        self.monitor.mark_count().max(1)
    }

    fn own_marks(&mut self, state: RunState) -> u64 {
        let all = (1 << self.own_mark_count()) - 1;
        match self.monitor.outlook(self.states[state.index()].1) {
            Outlook::Rejecting => 0,
            Outlook::Marked(met) if self.monitor.mark_count() > 0 => met,
            _ => all,
        }
    }

    fn is_restricted(&self, _: RunState) -> bool {
        true
    }

    fn snapshot(&mut self, _: Option<RunState>, state: RunState, also: &[Observable]) -> Result<Snapshot, Failure> {
        self.system.snapshot(None, self.states[state.index()].0, also)
    }

    fn complete(&mut self, path: &[RunState], cycle: Option<usize>, shown: Shown<'_>) -> Result<Completed, Failure> {
        let path: Vec<RunState> = path.iter().map(|state| self.states[state.index()].0).collect();
        self.system.complete(&path, cycle, shown)
    }
}

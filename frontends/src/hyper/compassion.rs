//! Compassion as justice. A run may at any step swear off a constraint's trigger, which then meets the constraint.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use u2_ir::Index;

use crate::Failure;
use crate::expressions::value::Value;
use crate::systems::{Completed, Observable, RunState, Snapshot, System};
use crate::text::Span;

/// A bit for each constraint.
type Oaths = u64;

/// The response of each constraint is observed as true once its trigger is sworn off.
pub struct Swearing<'m> {
    system: Box<dyn System + 'm>,
    constraints: &'m [[Observable; 2]],
    states: IndexSet<(RunState, Oaths), FxBuildHasher>,
    /// Each successor with the constraints that it triggers.
    successors: FxHashMap<Option<RunState>, Vec<(RunState, Oaths)>>,
}

impl<'m> Swearing<'m> {
    pub fn new(system: Box<dyn System + 'm>, constraints: &'m [[Observable; 2]]) -> Self {
        Self { system, constraints, states: IndexSet::default(), successors: FxHashMap::default() }
    }

    fn real(&self, state: RunState) -> RunState {
        self.states[state.index()].0
    }
}

impl System for Swearing<'_> {
    fn successors(&mut self, state: Option<RunState>) -> Result<Vec<RunState>, Failure> {
        let (real, oaths) = state.map_or((None, 0), |state| (Some(self.real(state)), self.states[state.index()].1));
        if !self.successors.contains_key(&real) {
            let triggers: Vec<Observable> = self.constraints.iter().map(|&[trigger, _]| trigger).collect();
            let mut found = Vec::new();
            for next in self.system.successors(real)? {
                found.push((next, bits(&self.system.observe(next, &triggers)?)));
            }
            self.successors.insert(real, found);
        }
        let more =
            [0].into_iter().chain((0..self.constraints.len()).map(|place| 1 << place).filter(|oath| oaths & oath == 0));
        let options = self.successors[&real].iter().flat_map(|&(next, triggered)| {
            more.clone().filter(move |oath| (oaths | oath) & triggered == 0).map(move |oath| (next, oaths | oath))
        });
        Ok(options.map(|next| RunState::new(self.states.insert_full(next).0)).collect())
    }

    fn observe(&mut self, state: RunState, names: &[Observable]) -> Result<Vec<Value>, Failure> {
        let (real, oaths) = self.states[state.index()];
        let mut values = self.system.observe(real, names)?;
        for (_, &[_, response]) in self.constraints.iter().enumerate().filter(|(place, _)| oaths >> place & 1 == 1) {
            names
                .iter()
                .zip(&mut values)
                .filter(|(name, _)| **name == response)
                .for_each(|(_, value)| *value = Value::TRUE);
        }
        Ok(values)
    }

    fn is_restricted(&self, state: RunState) -> bool {
        self.states[state.index()].1 != 0
    }

    fn span(&self, state: RunState) -> Option<Span> {
        self.system.span(self.real(state))
    }

    fn snapshot(
        &mut self,
        previous: Option<RunState>,
        state: RunState,
        also: &[Observable],
    ) -> Result<Snapshot, Failure> {
        self.system.snapshot(previous.map(|previous| self.real(previous)), self.real(state), also)
    }

    fn complete(&mut self, path: &[RunState], cycle: Option<usize>, also: &[Observable]) -> Result<Completed, Failure> {
        let path: Vec<RunState> = path.iter().map(|&state| self.real(state)).collect();
        self.system.complete(&path, cycle, also)
    }
}

/// The true ones among at most 64 values.
pub fn bits(values: &[Value]) -> u64 {
    values.iter().rev().fold(0, |bits, &value| bits << 1 | u64::from(value == Value::TRUE))
}

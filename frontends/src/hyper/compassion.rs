//! Compassion as justice. A run may at any step swear off a constraint's trigger, which then meets the constraint.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use u2_ir::Index;

use crate::Failure;
use crate::expressions::value::Value;
use crate::systems::{Completed, Observable, RunState, Shown, Snapshot, System};
use crate::text::Span;

/// A bit for each constraint.
type Oaths = u64;
/// A state of the model, with the constraints that it triggers.
type Triggering = (RunState, Oaths);

/// The response of each constraint is observed as true once its trigger is sworn off.
pub struct Swearing<'m> {
    system: Box<dyn System + 'm>,
    constraints: &'m [[Observable; 2]],
    states: IndexSet<(RunState, Oaths), FxBuildHasher>,
    successors: FxHashMap<Option<RunState>, Rc<[Triggering]>>,
}

impl<'m> Swearing<'m> {
    pub fn new(system: Box<dyn System + 'm>, constraints: &'m [[Observable; 2]]) -> Self {
        Self { system, constraints, states: IndexSet::default(), successors: FxHashMap::default() }
    }

    fn real(&self, state: RunState) -> RunState {
        self.states[state.index()].0
    }

    fn with_triggers(&mut self, real: RunState) -> Result<Triggering, Failure> {
        let triggers: Vec<Observable> = self.constraints.iter().map(|&[trigger, _]| trigger).collect();
        Ok((real, bits(&self.system.observe(real, &triggers)?)))
    }

    /// The steps from `state` to these, each with at most one new oath.
    fn sworn(&mut self, state: Option<RunState>, successors: &[Triggering]) -> Vec<RunState> {
        let oaths = state.map_or(0, |state| self.states[state.index()].1);
        let more =
            [0].into_iter().chain((0..self.constraints.len()).map(|place| 1 << place).filter(|oath| oaths & oath == 0));
        let options = successors.iter().flat_map(|&(next, triggered)| {
            more.clone().filter(move |oath| (oaths | oath) & triggered == 0).map(move |oath| (next, oaths | oath))
        });
        options.map(|next| RunState::new(self.states.insert_full(next).0)).collect()
    }
}

impl System for Swearing<'_> {
    fn successors(&mut self, state: Option<RunState>) -> Result<Vec<RunState>, Failure> {
        let real = state.map(|state| self.real(state));
        if !self.successors.contains_key(&real) {
            let found = self.system.successors(real)?.into_iter().map(|next| self.with_triggers(next));
            let found = found.collect::<Result<_, _>>()?;
            self.successors.insert(real, found);
        }
        Ok(self.sworn(state, &Rc::clone(&self.successors[&real])))
    }

    fn faultless_successors(&mut self, state: Option<RunState>) -> Result<Vec<RunState>, Failure> {
        let mut found = Vec::new();
        for next in self.system.faultless_successors(state.map(|state| self.real(state)))? {
            match self.with_triggers(next) {
                Err(Failure::Input(_)) => {}
                next => found.push(next?),
            }
        }
        Ok(self.sworn(state, &found))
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

    fn complete(&mut self, path: &[RunState], cycle: Option<usize>, shown: Shown<'_>) -> Result<Completed, Failure> {
        let path: Vec<RunState> = path.iter().map(|&state| self.real(state)).collect();
        self.system.complete(&path, cycle, shown)
    }
}

/// The true ones among at most 64 values.
pub fn bits(values: &[Value]) -> u64 {
    values.iter().rev().fold(0, |bits, &value| bits << 1 | u64::from(value == Value::TRUE))
}

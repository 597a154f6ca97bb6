//! Faults near the start of a model, which are errors whatever the property.
//!
//! A state is *near* if at most [`NEAR_STATES`] states, itself included, are reached in as few steps. That depends
//! neither on a property nor on the order in which states are listed.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use u2_ir::{Budget, Stop};

use super::{Body, Model, RunState, System};
use crate::Failure;
use crate::text::InputError;

pub const NEAR_STATES: usize = 200;
/// Past the near states, the search goes on up to this many transitions, for a warning.
const MOST_TRANSITIONS: usize = 10_000;

/// The first fault that a short breadth-first search meets.
#[derive(Clone, Debug)]
pub struct EarlyFault {
    pub error: InputError,
    /// Whether it lies in the choice of an initial state, or in a step from a near state.
    pub is_near: bool,
}

impl EarlyFault {
    fn of(failure: Failure, is_near: bool) -> Result<Option<Self>, Stop> {
        match failure {
            Failure::Input(error) => Ok(Some(Self { error, is_near })),
            Failure::Stopped(stop) => Err(stop),
        }
    }
}

impl Model {
    /// Fails if the model has a fault near its start.
    pub(crate) fn refuse_near_fault(&self, budget: &Budget) -> Result<(), Failure> {
        if self.early_fault.get().is_none() {
            let found = match &self.body {
                Body::Explicit(_) => None,
                Body::Flat(flat) => flat.early_fault(&self.vocabulary, budget)?,
                Body::Program(program) => program.early_fault(&self.vocabulary, budget)?,
            };
            self.early_fault.get_or_init(|| found);
        }
        match self.met_fault() {
            Some(EarlyFault { error, is_near: true }) => Err(error.clone().into()),
            _ => Ok(()),
        }
    }

    /// What [`refuse_near_fault`](Self::refuse_near_fault) has met.
    pub(crate) fn met_fault(&self) -> Option<&EarlyFault> {
        self.early_fault.get()?.as_ref()
    }
}

pub fn first_fault(system: &mut dyn System) -> Result<Option<EarlyFault>, Stop> {
    let mut reached: IndexSet<RunState, FxBuildHasher> = match system.successors(None) {
        Ok(initial) => initial.into_iter().collect(),
        Err(failure) => return EarlyFault::of(failure, true),
    };
    let (mut explored, mut end_of_layer, mut transitions) = (0, 0, 0);
    while let Some(&state) = reached.get_index(explored) {
        if explored == end_of_layer {
            end_of_layer = reached.len();
        }
        let is_near = end_of_layer <= NEAR_STATES;
        if !is_near && (explored >= NEAR_STATES || transitions > MOST_TRANSITIONS) {
            break;
        }
        match system.successors(Some(state)) {
            Ok(successors) => {
                transitions += successors.len();
                reached.extend(successors);
            }
            Err(failure) => return EarlyFault::of(failure, is_near),
        }
        explored += 1;
    }
    Ok(None)
}

//! States without a successor. A path that ends in one is no infinite trace, which is worth a warning.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use u2_ir::{Budget, Stop};

use super::{Body, Model, RunState, Snapshot};
use crate::Failure;
use crate::text::{ErrorKind, InputError, Source, Span};

/// What is known of a model's faults, or of its dead ends.
#[derive(Clone, Debug)]
pub enum Finding {
    None,
    Reachable(InputError),
    /// The effort was not enough.
    Unknown,
}

/// The warning about a state without a successor.
pub fn dead_end(source: &Source, span: Option<Span>, state: &Snapshot) -> InputError {
    dead_end_warning(source, span, &format!("a reachable state has no successor: {}", state.summary()))
}

fn dead_end_warning(source: &Source, span: Option<Span>, message: &str) -> InputError {
    let warning = span.map_or_else(|| InputError::in_file(source.name(), message), |span| source.error(span, message));
    warning.note("a path that ends is no trace, so the formula says nothing about it").of_kind(ErrorKind::DeadEnd)
}

impl Model {
    /// What listing the states shows of dead ends: all states of a file that lists them, and else those of a short search.
    pub(crate) fn listed_dead_end(&self, budget: &Budget) -> Result<Finding, Stop> {
        const TURNS: u64 = 100;
        if let Some(known) = self.listed_dead_end.get() {
            return Ok(known.clone());
        }
        let search = || {
            let mut system = self.system(&[], &budget.for_turns(TURNS));
            let mut reached: IndexSet<RunState, FxBuildHasher> = system.successors(None)?.into_iter().collect();
            let mut explored = 0;
            while let Some(&state) = reached.get_index(explored) {
                let successors = system.successors(Some(state))?;
                if successors.is_empty() {
                    let shown = system.snapshot(None, state, &[])?;
                    return Ok(Finding::Reachable(dead_end(&self.source, system.span(state), &shown)));
                }
                reached.extend(successors);
                explored += 1;
            }
            Ok::<_, Failure>(Finding::None)
        };
        let found = search().unwrap_or(Finding::Unknown);
        budget.check()?;
        Ok(self.listed_dead_end.get_or_init(|| found).clone())
    }

    /// The warning that a search could neither find a dead end nor rule one out.
    pub(crate) fn possible_dead_end(&self) -> InputError {
        let span = if let Body::Flat(flat) = &self.body { flat.first_step_constraint() } else { None };
        let message = "a reachable state may have no successor: a short search could not rule that out";
        dead_end_warning(&self.source, span, message)
    }
}

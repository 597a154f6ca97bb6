//! Says what is wrong at the end of a run that a solver has found, in the same words as the listing of states.

use std::ops::ControlFlow;

use u2_ir::Budget;
use u2_ir::circuit::Simulation;

use super::cone::Cone;
use super::machine::{Machine, defined};
use super::search::Search;
use super::{Assignment, Role};
use crate::Failure;
use crate::expressions::value::Value;
use crate::systems::code::Frame;
use crate::systems::{Observable, SOME_FAULT, STEPS_SHOWN, Snapshot};
use crate::text::InputError;

/// Nearly all values are given, so the search has little to try.
const FUEL: u64 = 1_000_000;

impl Machine<'_> {
    /// The fault of the letter that was read last, after these positions. It is the start's if there are none.
    pub fn explain(&self, positions: &[Assignment], simulation: &Simulation<'_>, budget: &Budget) -> InputError {
        let (flat, vocabulary) = (self.flat, self.vocabulary);
        let chosen = self.chosen[usize::from(!positions.is_empty())].iter().map(|(name, signal)| (*name, signal));
        let mut search = Search::new(flat, vocabulary, Cone::new(flat, vocabulary, &[]).widened(flat), budget);
        let mut attempt = |before: Option<&Assignment>, required: &Assignment| {
            flat.names.ids().for_each(|name| search.evaluator.set(Frame::Current, name, None));
            before
                .into_iter()
                .flatten()
                .for_each(|&(name, value)| search.evaluator.set(Frame::Current, name, Some(value)));
            search.required = required.iter().copied().filter(|&(name, _)| flat.role(name) == Role::State).collect();
            search.fuel = FUEL;
            search.run(if before.is_some() { &flat.next } else { &flat.initial }, &mut |_| ControlFlow::Break(())).err()
        };
        let (mut failure, last) = (None, positions.last());
        if let Some(last) = last {
            failure = attempt(positions.len().checked_sub(2).map(|before| &positions[before]), last);
        }
        failure = failure.or_else(|| attempt(last, &defined(chosen, simulation)));
        let mut observed = self.values.ids().filter(|&name| self.values[name].is_some() && last.is_some());
        let error = match failure.or_else(|| observed.find_map(|name| search.observe(name).err())) {
            Some(Failure::Input(error)) if error.file().is_some() => error,
            _ => InputError::in_file(flat.source.name(), SOME_FAULT),
        };
        if positions.len() < 2 {
            return error;
        }
        let first = positions.len().saturating_sub(STEPS_SHOWN);
        let line = |step: usize| {
            let is_news = |value: &&(Observable, Value)| step == first || !positions[step - 1].contains(value);
            let news = positions[step].iter().filter(is_news).filter(|(name, _)| !vocabulary.hidden.contains_key(name));
            format!(
                "\n  step {}: {}",
                step + 1,
                Snapshot { values: vocabulary.named(news.copied()), ..Snapshot::default() }.summary()
            )
        };
        let lines: String = (first..positions.len()).map(line).map(|line| line.trim_end().to_owned()).collect();
        error.note(format!(
            "this run gets there, with what changes in each step:{}{lines}",
            if first > 0 { "\n  …" } else { "" }
        ))
    }

    /// The warning that the state which was read last has no successor.
    pub fn dead_end(&self, simulation: &Simulation<'_>) -> InputError {
        let mut values = self.assignment(simulation);
        values.retain(|&(name, _)| self.flat.role(name) == Role::State);
        let span = self.flat.first_step_constraint();
        crate::systems::dead_end(
            &self.flat.source,
            span,
            &Snapshot { values: self.vocabulary.named(values), ..Snapshot::default() },
        )
    }
}

//! Warnings that a verdict may answer a narrower question than was meant. None depends on the route that answers.

use u2_ir::circuit::Backend;
use u2_ir::{Budget, Index, Stop};

use super::ModelCheck;
use super::circuits::Survey;
use crate::logic::{Monitor, Property, TraceId};
use crate::systems::{Finding, Model};
use crate::text::{ErrorKind, InputError};

/// The monitor's warnings, and one for each of several traces that the property never looks at.
pub fn remarks(property: &Property, monitor: &Monitor<'_>) -> Vec<InputError> {
    let mut warnings = monitor.warnings.clone();
    for (quantifier, names) in property.quantifiers.iter().zip(monitor.slots.iter()) {
        if names.is_empty() && property.quantifiers.len() > 1 {
            let message = format!("the property reads nothing of the trace `{}`", quantifier.trace.text);
            let warning = property.source().error(quantifier.trace.span.clone(), message);
            warnings.push(warning.note("so no other trace is compared with it"));
        }
    }
    warnings
}

impl ModelCheck<'_> {
    /// What is worth saying about the models under this meaning.
    pub fn warnings(&self) -> Vec<InputError> {
        let mut warnings = self.remarks.clone();
        if self.meaning.is_infinite()
            && let Some(model) = self.models.iter().find(|model| model.has_non_final_state())
        {
            let name = model.source.name();
            let message = format!("infinite traces do not end, so the `final:` line of `{name}` is ignored");
            let advice = "--finite uses it, but reads the formula over finite traces, which can change the verdict";
            warnings.push(InputError::in_file(name, message).note(advice));
        }
        if self.models.len() > 1
            && let Some(program) = self.models[TraceId::new(0)].program()
        {
            warnings.extend(program.calls_decided_by_data());
        }
        warnings
    }

    /// The places of the models that may have no trace, although their readers have not said so.
    #[doc(hidden)]
    pub fn may_lack_traces(&self) -> impl Iterator<Item = usize> {
        let is_doubtful = |model: &Model| {
            let may_be_unfair = self.meaning.is_infinite() && model.fairness().next().is_some();
            let may_be_stuck = !model.is_total() && (self.meaning.is_infinite() || model.has_gates());
            (may_be_unfair || may_be_stuck) && model.warnings().iter().all(|said| *said.kind() != ErrorKind::Vacuous)
        };
        let written = &self.property.sharing.written;
        let place = |trace: TraceId| written.iter().position(|&(_, shared)| shared == trace).unwrap_or(trace.index());
        self.distinct_traces().filter(move |&trace| is_doubtful(self.models[trace])).map(place)
    }

    /// What a verdict has left out, beyond the warnings that came with it: a fault that it does not depend on, and for
    /// a yes, the paths that end.
    #[doc(hidden)]
    pub fn left_out(
        &self,
        answer: bool,
        said: &[InputError],
        backend: &dyn Backend,
        budget: &Budget,
    ) -> Result<Vec<InputError>, Stop> {
        let mut warnings = Vec::new();
        for model in self.distinct_traces().map(|trace| self.models[trace]) {
            let is_said =
                |kind| said.iter().any(|said| *said.kind() == kind && said.file() == Some(model.source.name()));
            if !is_said(ErrorKind::HarmlessFault) {
                warnings.extend(model.met_fault().map(|fault| fault.error.clone().into_harmless_fault()));
            }
            if !answer || !self.meaning.is_infinite() || model.is_total() || is_said(ErrorKind::DeadEnd) {
                continue;
            }
            let mut found =
                if model.has_gates() { Survey { backend, budget }.dead_ends(model)? } else { Finding::Unknown };
            if matches!(found, Finding::Unknown) {
                found = model.listed_dead_end(budget)?;
            }
            match found {
                Finding::None => {}
                Finding::Reachable(warning) => warnings.push(warning),
                Finding::Unknown => warnings.push(model.possible_dead_end()),
            }
        }
        Ok(warnings)
    }
}

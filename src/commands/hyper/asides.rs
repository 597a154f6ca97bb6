//! The side questions after a verdict, for its warnings and its witness. Each has a bounded effort, and none can take
//! the verdict away.

use u2_backend::CircuitSolver;
use u2_frontends::hyper::{Meaning, Model, ModelCheck, Property, Traces};
use u2_frontends::text::{InputError, Source};

use crate::run::Session;
use crate::{Input, Verdict};

/// In turns of the race.
const FOR_A_WARNING: u64 = 200;
const FOR_A_WITNESS: u64 = 1_000;

pub fn warn_of_what_is_left_out(session: &Session<'_>, check: &ModelCheck<'_>, verdict: &Verdict<Traces>) {
    match check.left_out(verdict.answer, &verdict.warnings, &CircuitSolver::default(), session.budget()) {
        Ok(warnings) => session.warn_all(&warnings),
        Err(stop) => {
            session.warn(InputError::new(format!("the verdict stands, but dead ends were not looked for: {stop}")))
        }
    }
}

/// The places of the models that may have no trace, for all that the verdict shows.
pub fn maybe_vacuous(check: &ModelCheck<'_>, verdict: &Verdict<Traces>) -> Vec<usize> {
    if matches!(check.meaning(), Meaning::EveryCallTree | Meaning::SomeCallTree) && verdict.statistics.eve_wins {
        return Vec::new();
    }
    let shown = verdict.witness.as_ref().map_or(0, |witness| witness.traces.len());
    check.may_lack_traces().filter(|&place| place >= shown).collect()
}

/// Asks whether the model has any trace at all under this meaning.
pub fn warn_if_vacuous(session: &Session<'_>, model: &Model, input: &Input, meaning: Meaning) {
    let (trace, finite) = match meaning {
        Meaning::EveryCallTree | Meaning::SomeCallTree => ("terminating run", true),
        Meaning::EveryLength | Meaning::SomeLength => ("initial state", true),
        _ => ("infinite fair path", false),
    };
    let some_trace = Property::read(&Source::new("some trace", "exists A. true"), None).expect("this is a formula");
    let check = ModelCheck::new(&[model], &some_trace, finite, session.budget());
    let name = input.name();
    let message = match check.and_then(|check| session.aside(FOR_A_WARNING).witness(false).decide(&check)) {
        Ok(verdict) if verdict.answer => return,
        Ok(_) => format!("`{name}` has no {trace}, so the verdict is vacuous"),
        Err(_) => format!("a short search found no {trace} of `{name}`; if there is none, the verdict is vacuous"),
    };
    session.warn(InputError::in_file(&name, message));
}

pub fn improve_witness(session: &Session<'_>, check: &ModelCheck<'_>, verdict: &mut Verdict<Traces>) {
    if verdict.witness.is_some() {
        prefer_shallow_tree(session, check, verdict);
    } else if session.options.witness && verdict.witness_stopped.is_none() {
        add_lassos(session, check, verdict);
    }
}

/// Prefixes show that no length decides, as for a `forall A. F done[A]` that fails, but not by which traces.
fn add_lassos(session: &Session<'_>, check: &ModelCheck<'_>, verdict: &mut Verdict<Traces>) {
    let Some(check) = check.for_lassos(verdict.answer, session.budget()) else { return };
    verdict.witness = session.aside(FOR_A_WITNESS).decide(&check).ok().and_then(|found| found.witness);
    if verdict.witness.is_none() {
        session.warn(InputError::new("the verdict stands, but its witness is missing: a short search found no lasso"));
    }
}

/// The solver's first call tree may be deeper than need be. Where the problem is small, shallower ones are tried.
fn prefer_shallow_tree(session: &Session<'_>, check: &ModelCheck<'_>, verdict: &mut Verdict<Traces>) {
    const DEPTHS_TRIED: usize = 8;
    const SMALL: usize = 100_000;
    if verdict.statistics.beliefs >= SMALL {
        return;
    }
    let deepest = verdict.witness.iter().flat_map(|witness| &witness.calls).map(|call| call.depth).max().unwrap_or(0);
    for depth in 0..deepest.min(DEPTHS_TRIED) {
        let Ok(found) = session.aside(FOR_A_WARNING).decide(&check.up_to_depth(depth)) else { return };
        if found.witness.is_some() {
            verdict.witness = found.witness;
            return;
        }
    }
}

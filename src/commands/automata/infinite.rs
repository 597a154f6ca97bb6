//! `u2 incl` and `u2 equiv` on infinite words.

use u2_frontends::Failure;
use u2_frontends::automata::{BuchiInclusion, Nfa, Side};
use u2_frontends::text::InputError;

use super::Automata;
use crate::Report;
use crate::report::{Lasso, Witness};
use crate::run::Session;

/// Decides inclusion, or with `both_ways` equivalence.
pub fn decide(
    session: &mut Session<'_>,
    automata: &Automata,
    [left, right]: [&Nfa; 2],
    both_ways: bool,
    shortest: bool,
) -> Result<Report, Failure> {
    if shortest {
        let error = InputError::new("`--shortest` is for finite words, and these are infinite");
        return Err(error.note("leave it out; a lasso is always spelled as briefly as its word allows").into());
    }
    let question = BuchiInclusion::new(left, right, session.budget())?;
    let question = if both_ways { question.both_ways() } else { question };
    let verdict = session.decide(&question)?;
    if verdict.answer {
        session.warn_all(&question.warnings());
    }
    let lasso = verdict.witness.map(|found| Lasso {
        only_in: both_ways.then_some(found.only_in),
        prefix: found.prefix,
        cycle: found.cycle,
    });
    let ([left, right], no) = (automata.names(), if both_ways { "not equivalent" } else { "not included" });
    let headline = match (&lasso, verdict.answer, both_ways) {
        (_, true, true) => format!("equivalent: {left} and {right} accept the same infinite words"),
        (_, true, false) => format!("included: {right} accepts every infinite word of {left}"),
        (None, _, true) => format!("{no}: some infinite word is accepted by only one of {left} and {right}"),
        (None, _, false) => format!("{no}: some infinite word is accepted by {left} only"),
        (Some(lasso), ..) => {
            let file = if lasso.only_in == Some(Side::Right) { right } else { left };
            format!("{no}: {} is accepted by {file} only", lasso.spelled())
        }
    };
    Ok(Report::new(verdict.answer, headline).with(lasso.map(Witness::Lasso)))
}

//! `u2 leq`.

use std::time::Instant;

use u2_backend::{Comparison, compare};
use u2_frontends::Failure;
use u2_frontends::terms::UrgencyProgram;
use u2_frontends::text::InputError;
use u2_ir::{TermId, print};

use super::ProgramFile;
use crate::report::{Context, Facts, Witness};
use crate::run::{self, Session};
use crate::{Error, Input, Options, Report, Statistics};

/// In every context in which Eve wins with one non-terminal, does she also win with another?
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Leq {
    /// The program.
    pub program: ProgramFile,
    /// The lower non-terminal.
    pub lower: String,
    /// The higher non-terminal.
    pub higher: String,
    /// Ask for both directions.
    pub equiv: bool,
}

impl Leq {
    /// The command with its defaults.
    pub fn new(program: impl Into<Input>, lower: impl Into<String>, higher: impl Into<String>) -> Self {
        Self { program: ProgramFile::new(program.into()), lower: lower.into(), higher: higher.into(), equiv: false }
    }

    /// Decides it. The witness of a no is a [`Witness::Context`].
    pub fn run(&self, options: &Options<'_>) -> Result<Report, Error> {
        run::decide("leq", options, &mut |session| self.decide(session))
    }

    fn decide(&self, session: &mut Session<'_>) -> Result<Report, Failure> {
        if session.options.emit_ir {
            return Err(InputError::new("`leq` has no lowered program to write").into());
        }
        let program = self.program.load(session)?;
        program.refuse_circuit()?;
        if !session.options.methods.is_empty() {
            return Err(InputError::new("`u2 leq` has no methods to choose from").into());
        }
        program.refuse_loop("`u2 leq`")?;
        let terms = [program.term(Some(&self.lower))?, program.term(Some(&self.higher))?];
        if !program.table().rows().iter().any(|row| row.accepting) {
            let message = "the objective accepts no word, so Eve wins with no term, and each is below every other";
            session.warn(InputError::in_file(&self.program.input.name(), message));
        }
        let mut comparison = timed_compare(session, &program, terms)?;
        let reversed = self.equiv && comparison.context.is_none();
        if reversed {
            comparison = timed_compare(session, &program, [terms[1], terms[0]])?;
        }
        session.facts(|_| Facts::Preorder { right_separating: comparison.right_separating });
        Ok(self.report(session, &program, &comparison, reversed))
    }

    fn report(
        &self,
        session: &Session<'_>,
        program: &UrgencyProgram,
        comparison: &Comparison,
        reversed: bool,
    ) -> Report {
        let names = if reversed { [&self.higher, &self.lower] } else { [&self.lower, &self.higher] };
        let [lower, higher] = names.map(|name| print::name(name));
        let mut report = match (&comparison.context, self.equiv) {
            (None, false) => {
                Report::new(true, format!("below: wherever Eve wins with {lower}, she wins with {higher}"))
            }
            (None, true) => Report::new(true, format!("equivalent: no context tells {higher} from {lower}")),
            (Some(_), false) => Report::new(false, format!("not below: a context tells {lower} from {higher}")),
            (Some(_), true) => Report::new(false, format!("not equivalent: {lower} is not below {higher}")),
        };
        if let Some(context) = comparison.context.as_ref().filter(|_| session.options.witness) {
            let [left, right] =
                [context.left, context.right].map(|term| print::factor(&context.grammar, term, program.table()));
            let around = |hole: &str| {
                let parts = [
                    (context.left != TermId::SKIP).then_some(&*left),
                    Some(hole),
                    (context.right != TermId::SKIP).then_some(&*right),
                ];
                parts.into_iter().flatten().collect::<Vec<_>>().join(" . ")
            };
            let filled = [around(&lower), around(&higher)];
            report.witness = Some(Witness::Context(Context { left, right, reversed, filled }));
        }
        report
    }
}

fn timed_compare(
    session: &mut Session<'_>,
    program: &UrgencyProgram,
    terms: [TermId; 2],
) -> Result<Comparison, Failure> {
    session.phase("comparing");
    let started = Instant::now();
    let comparison = compare(program.grammar(), program.table(), terms[0], terms[1], session.budget())?;
    session.record(Statistics {
        solving: started.elapsed(),
        terms: program.grammar().term_count(),
        beliefs: comparison.sizes.beliefs,
        summaries: comparison.sizes.summaries,
        ..Statistics::default()
    });
    Ok(comparison)
}

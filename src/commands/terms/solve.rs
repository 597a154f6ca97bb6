//! `u2 solve`.

use std::num::NonZeroUsize;

use u2_frontends::Failure;
use u2_frontends::terms::{CircuitWinner, Detail, Winner};

use super::ProgramFile;
use crate::report::{Positions, Witness};
use crate::run::{self, Session};
use crate::{Error, Input, Options, Report};

/// Does Eve win an urgency program?
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solve {
    /// The program.
    pub program: ProgramFile,
    /// Solve this non-terminal in place of the start term.
    pub name: Option<String>,
    /// Give the winner's whole strategy, and not just one play.
    pub strategy: bool,
    /// List at most this many positions.
    pub limit: NonZeroUsize,
}

impl Solve {
    /// The default of [`limit`](Self::limit).
    pub const LIMIT: NonZeroUsize = NonZeroUsize::new(200).unwrap();

    /// The command with its defaults.
    pub fn new(program: impl Into<Input>) -> Self {
        Self { program: ProgramFile::new(program.into()), name: None, strategy: false, limit: Self::LIMIT }
    }

    /// Decides it. The witness is a [`Witness::Positions`], unless the objective is a circuit.
    pub fn run(&self, options: &Options<'_>) -> Result<Report, Error> {
        run::decide("solve", options, &mut |session| self.decide(session))
    }

    fn decide(&self, session: &mut Session<'_>) -> Result<Report, Failure> {
        let program = self.program.load(session)?;
        let (term, detail) =
            (program.term(self.name.as_deref())?, if self.strategy { Detail::Strategy } else { Detail::Play });
        let verdict = match CircuitWinner::new(&program, term) {
            Some(question) => session.decide(&question)?,
            None => session.decide(&Winner::new(&program, term, detail, self.limit.get()))?,
        };
        let witness = verdict.witness.map(|play| Witness::Positions(Positions { play, is_strategy: self.strategy }));
        Ok(Report::new(verdict.answer, if verdict.answer { "Eve wins" } else { "Adam wins" }).with(witness))
    }
}

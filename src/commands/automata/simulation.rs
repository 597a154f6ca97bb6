//! `u2 sim`.

use u2_frontends::Failure;
use u2_frontends::automata::Simulation;

use super::Automata;
use crate::report::{Listing, Witness};
use crate::run::{self, Session};
use crate::{Error, Input, Options, Report};

/// Does the right automaton simulate the left one?
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sim {
    /// The two automata.
    pub automata: Automata,
    /// The text has at most this many lines of the witness. The witness itself is whole.
    pub limit: usize,
}

impl Sim {
    /// The default of [`limit`](Self::limit).
    pub const LIMIT: usize = 100;

    /// The command with its defaults.
    pub fn new(left: impl Into<Input>, right: impl Into<Input>) -> Self {
        Self { automata: Automata::new(left.into(), right.into()), limit: Self::LIMIT }
    }

    /// Decides it. The witness is a [`Witness::Simulation`].
    pub fn run(&self, options: &Options<'_>) -> Result<Report, Error> {
        run::decide("sim", options, &mut |session| self.decide(session))
    }

    fn decide(&self, session: &mut Session<'_>) -> Result<Report, Failure> {
        let (left, right) = self.automata.load(session)?;
        let verdict = session.decide(&Simulation::new(&left, &right, session.budget())?)?;
        let [left, right] = self.automata.names();
        let report = match verdict.answer {
            true => Report::new(true, format!("simulated: {right} simulates {left}")),
            false => Report::new(false, format!("not simulated: {right} cannot match every move of {left}")),
        };
        let listing = Listing { sides: [left, right], limit: self.limit };
        Ok(Report { listing, ..report }.with(verdict.witness.map(Witness::Simulation)))
    }
}

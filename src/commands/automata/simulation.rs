//! `u2 sim`.

use u2_frontends::Failure;
use u2_frontends::automata::{FairSimulation, FairWitness, Simulation, SimulationWitness};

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

    /// Decides it. The witness is a [`Witness::Simulation`], or for a yes on infinite words [`Witness::Answers`].
    pub fn run(&self, options: &Options<'_>) -> Result<Report, Error> {
        run::decide("sim", options, &mut |session| self.decide(session))
    }

    fn decide(&self, session: &mut Session<'_>) -> Result<Report, Failure> {
        let (left, right) = self.automata.load(session)?;
        let is_fair = self.automata.is_infinite(&left, &right);
        let (answer, witness) = if is_fair {
            let question = FairSimulation::new(&left, &right, session.budget())?;
            let verdict = session.decide(&question)?;
            session.warn_all(&question.warnings());
            let witness = verdict.witness.map(|witness| match witness {
                FairWitness::Answers(answers) => Witness::Answers(answers),
                FairWitness::Spoiler(nodes) => Witness::Simulation(SimulationWitness::Spoiler(nodes)),
            });
            (verdict.answer, witness)
        } else {
            let verdict = session.decide(&Simulation::new(&left, &right, session.budget())?)?;
            (verdict.answer, verdict.witness.map(Witness::Simulation))
        };
        let [left, right] = self.automata.names();
        let report = match answer {
            true if is_fair => Report::new(true, format!("simulated: {right} fairly simulates {left}")),
            false if is_fair => Report::new(
                false,
                format!("not simulated: {right} cannot match every accepting run of {left} step by step"),
            ),
            true => Report::new(true, format!("simulated: {right} simulates {left}")),
            false => Report::new(false, format!("not simulated: {right} cannot match every move of {left}")),
        };
        let listing = Listing { sides: [left, right], limit: self.limit };
        Ok(Report { listing, ..report }.with(witness))
    }
}

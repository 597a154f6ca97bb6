//! `u2 pdg`: pushdown games, with trace conditions and procedure summaries.

use std::num::NonZeroUsize;

use u2_frontends::Failure;
use u2_frontends::games::{Pushdown, StackGame};
use u2_frontends::text::Kind;

use crate::commands::automata;
use crate::report::witness::stack_strategy::Columns;
use crate::report::{Configurations, Facts, Summary, Witness};
use crate::run::{self, Session};
use crate::{Error, Input, Options, Report};

/// Does Eve win a pushdown game?
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pdg {
    /// A stack game in YAML, without switches.
    pub game: Input,
    /// Eve wins only if this automaton accepts the labels played.
    pub trace: Option<Input>,
    /// Also report what Eve can enforce from each state and top symbol, as [`Facts::Summaries`].
    pub summaries: bool,
    /// List at most this many positions of a strategy. The answer does not depend on it.
    pub limit: NonZeroUsize,
}

impl Pdg {
    /// The default of [`limit`](Self::limit).
    pub const LIMIT: NonZeroUsize = super::LIMIT;

    /// The command with its defaults.
    pub fn new(game: impl Into<Input>) -> Self {
        Self { game: game.into(), trace: None, summaries: false, limit: Self::LIMIT }
    }

    /// Decides it. The witness of a yes is a [`Witness::Configurations`].
    pub fn run(&self, options: &Options<'_>) -> Result<Report, Error> {
        run::decide("pdg", options, &mut |session| self.decide(session))
    }

    fn decide(&self, session: &mut Session<'_>) -> Result<Report, Failure> {
        let budget = session.budget();
        let game = session
            .load(&self.game, "a pushdown game", &[Kind::StackGame], |source| StackGame::read_yaml(source, budget))?;
        let mut question = Pushdown::new(&game)?.strategy_limit(self.limit.get());
        let automaton = self.trace.as_ref().map(|input| automata::load(session, input, None, "trace")).transpose()?;
        if let Some(automaton) = &automaton {
            automaton.check_finite()?;
            session.warn_all(automaton.warnings());
            question = question.trace(automaton)?;
        }
        session.warn_all(game.warnings());
        session.warn_all(&question.warnings());

        if self.summaries {
            // They come as a witness, but are wanted also where the game's own witness is not.
            let verdict = session.verifier().witness(true).decide(&question.summaries())?;
            verdict.witness_stopped.map_or(Ok(()), Err)?;
            session.record(verdict.statistics);
            session.facts(|_| Facts::Summaries {
                summaries: verdict.witness.iter().flatten().map(Summary::new).collect(),
            });
        }
        let verdict = session.decide(&question)?;
        let strategy = verdict.witness.map(|strategy| Configurations::new(&strategy, Columns::Game));
        let headline = if verdict.answer { "Eve wins" } else { "Adam wins" };
        Ok(Report::new(verdict.answer, headline).with(strategy.map(Witness::Configurations)))
    }
}

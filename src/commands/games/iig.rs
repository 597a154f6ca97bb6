//! `u2 iig`: games of imperfect information, from YAML or from Alpaga's files.

use std::num::NonZeroUsize;

use u2_frontends::Failure;
use u2_frontends::games::{ImperfectInformation, ObservationGame};
use u2_frontends::text::Kind;

use super::GameFormat;
use crate::report::{Controller, Witness};
use crate::run::{self, Session};
use crate::{Error, Input, Options, Report};

/// Does Eve win a game in which Adam sees only observations?
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Iig {
    /// The game, in YAML or in Alpaga's format.
    pub game: Input,
    /// Its format; by default the one that the content shows.
    pub format: Option<GameFormat>,
    /// Ignore an Alpaga game's target and priorities: Adam only has to stay in `SAFE`.
    pub safety: bool,
    /// List at most this many positions of a strategy. The answer does not depend on it.
    pub limit: NonZeroUsize,
}

impl Iig {
    /// The default of [`limit`](Self::limit).
    pub const LIMIT: NonZeroUsize = super::LIMIT;

    /// The command with its defaults.
    pub fn new(game: impl Into<Input>) -> Self {
        Self { game: game.into(), format: None, safety: false, limit: Self::LIMIT }
    }

    /// Decides it. The witness of a no is a [`Witness::Controller`].
    pub fn run(&self, options: &Options<'_>) -> Result<Report, Error> {
        run::decide("iig", options, &mut |session| self.decide(session))
    }

    fn decide(&self, session: &mut Session<'_>) -> Result<Report, Failure> {
        let (budget, kinds) = (session.budget(), [Kind::ObservationGame, Kind::Alpaga]);
        let game = session.load(&self.game, "a game of imperfect information", &kinds, |source| {
            match self.format.map_or_else(|| ObservationGame::is_alpaga(source), |format| format == GameFormat::Alpaga)
            {
                true => ObservationGame::read_alpaga(source, self.safety, budget),
                false => ObservationGame::read_yaml(source, budget),
            }
        })?;
        session.warn_all(game.warnings());
        let verdict = session.decide(&ImperfectInformation::new(&game).strategy_limit(self.limit.get()))?;
        let headline = match verdict.answer {
            true => "Eve wins: no controller that goes by the observations keeps every play out of the goal",
            false => "Adam wins: a controller that goes by the observations keeps every play out of the goal",
        };
        let witness = verdict.witness.as_ref().map(Controller::new).map(Witness::Controller);
        Ok(Report::new(verdict.answer, headline).with(witness))
    }
}

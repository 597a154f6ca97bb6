//! `u2 iig`: games of imperfect information, from YAML or from Alpaga's files.

use std::num::NonZeroUsize;

use u2_frontends::Failure;
use u2_frontends::games::{Aim, ImperfectInformation, ObservationGame};
use u2_frontends::text::{InputError, Kind};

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
    /// Ignore the target and the priorities: Adam only has to keep out of the goal, or to stay in `SAFE`.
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
        if self.safety && game.aim() == Aim::Parity && !game.has_goal() {
            let message = "there is no goal, and `--safety` ignores the priorities, so Eve cannot win";
            session.warn(InputError::in_file(&self.game.name(), message));
        }
        let game = if self.safety { game.only_safety() } else { game };
        session.warn_all(game.warnings());
        let verdict = session.decide(&ImperfectInformation::new(&game).strategy_limit(self.limit.get()))?;
        let aim = match game.aim() {
            Aim::Safety => "keeps every play out of the goal",
            Aim::Parity => "keeps every play safe, with an even least recurring priority",
            Aim::Target => "brings every play to where it knows that it is in the target",
            Aim::TargetOrParity => {
                "brings every play to the target, knowingly, or keeps it safe with an even least recurring priority"
            }
        };
        let winner = if verdict.answer { "Eve wins: no" } else { "Adam wins: a" };
        let headline = format!("{winner} controller that goes by the observations {aim}");
        let witness = verdict.witness.as_ref().map(Controller::new).map(Witness::Controller);
        Ok(Report::new(verdict.answer, headline).with(witness))
    }
}

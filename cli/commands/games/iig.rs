//! `u2 iig`: games of imperfect information, from YAML or from Alpaga's files.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use u2_frontends::Failure;
use u2_frontends::games::{ImperfectInformation, ObservationGame};
use u2_frontends::text::Kind;

use super::{Listing, controller};
use crate::arguments::Common;
use crate::report::{Report, Status};
use crate::session::{self, Session};

/// Does Eve win a game in which Adam sees only observations?
#[derive(Args)]
#[command(after_help = "\
Examples:
  u2 iig game.yaml
  u2 iig game.gii --safety")]
pub struct Iig {
    /// A game of imperfect information, in YAML or in Alpaga's format
    game: PathBuf,
    /// Ignore an Alpaga game's target and priorities: Adam only has to stay in SAFE
    #[arg(long)]
    safety: bool,
    /// The format of GAME [default: recognised by content]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    #[command(flatten)]
    listing: Listing,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Yaml,
    Gii,
}

impl Iig {
    pub fn run(self) -> Status {
        session::run("iig", &self.common, |session| self.decide(session))
    }

    fn decide(&self, session: &mut Session<'_>) -> Result<Report, Failure> {
        let (budget, kinds) = (session.budget().clone(), [Kind::ObservationGame, Kind::Alpaga]);
        let game = session.load(&self.game, "a game of imperfect information", &kinds, |source| {
            match self.format.map_or_else(|| ObservationGame::is_alpaga(source), |format| format == Format::Gii) {
                true => ObservationGame::read_alpaga(source, self.safety, &budget),
                false => ObservationGame::read_yaml(source, &budget),
            }
        })?;
        game.warnings().iter().for_each(|warning| session.warn(warning.clone()));
        let verdict =
            session.decide(&ImperfectInformation::new(&game).strategy_limit(self.listing.strategy_limit.get()))?;
        let headline = match verdict.answer {
            true => "Eve wins: no controller that goes by the observations keeps every play out of the goal",
            false => "Adam wins: a controller that goes by the observations keeps every play out of the goal",
        };
        let mut report = Report::new(verdict.answer, headline);
        if let Some(witness) = &verdict.witness {
            controller::show(witness, &self.common, &mut report);
        }
        Ok(report)
    }
}

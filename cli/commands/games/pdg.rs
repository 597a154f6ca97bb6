//! `u2 pdg`: pushdown games, with trace conditions and procedure summaries.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde_json::json;
use u2::Verifier;
use u2_frontends::Failure;
use u2_frontends::automata::Nfa;
use u2_frontends::games::{Pushdown, StackGame};
use u2_frontends::text::Kind;

use super::strategy::{self, Columns};
use super::{Listing, summaries};
use crate::arguments::Common;
use crate::report::{Report, Status};
use crate::session::{self, Session};

/// Does Eve win a pushdown game?
#[derive(Args)]
#[command(after_help = "\
Examples:
  u2 pdg game.yaml --summaries
  u2 pdg game.yaml --trace condition.nfa")]
pub struct Pdg {
    /// A stack game in YAML, without switches
    game: PathBuf,
    /// Eve wins only if this automaton accepts the labels played
    #[arg(long, value_name = "AUTOMATON")]
    trace: Option<PathBuf>,
    /// Print what Eve can enforce from each state and top symbol
    #[arg(long)]
    summaries: bool,
    /// The format of GAME
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    #[command(flatten)]
    listing: Listing,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Yaml,
}

impl Pdg {
    pub fn run(self) -> Status {
        session::run("pdg", &self.common, |session| self.decide(session))
    }

    fn decide(&self, session: &mut Session<'_>) -> Result<Report, Failure> {
        let budget = session.budget().clone();
        let game = session
            .load(&self.game, "a pushdown game", &[Kind::StackGame], |source| StackGame::read_yaml(source, &budget))?;
        let mut question = Pushdown::new(&game)?.strategy_limit(self.listing.strategy_limit.get());
        let read =
            |path| session.load(path, "an automaton", &[Kind::Automaton], |source| Nfa::read(source, None, &budget));
        let automaton = self.trace.as_deref().map(read).transpose()?;
        if let Some(automaton) = &automaton {
            automaton.warnings().iter().for_each(|warning| session.warn(warning.clone()));
            question = question.trace(automaton)?;
        }
        game.warnings().iter().cloned().chain(question.warnings()).for_each(|warning| session.warn(warning));

        let mut table = None;
        if self.summaries {
            // These are wanted under `--no-witness` too, which the session would take to mean them.
            let verdict = Verifier::new().budget(budget).decide(&question.summaries())?;
            verdict.witness_stopped.map_or(Ok(()), Err)?;
            session.record(verdict.statistics);
            table = verdict.witness;
            session.fields(|_| json!({"summaries": summaries::json(table.as_deref().unwrap_or_default())}));
        }
        let verdict = session.decide(&question)?;
        let mut report = Report::new(verdict.answer, if verdict.answer { "Eve wins" } else { "Adam wins" });
        if let Some(witness) = &verdict.witness {
            strategy::show(witness, Columns::Game, &self.common, &mut report);
        }
        if let Some(table) = table.as_ref().filter(|_| !self.common.json) {
            report.details += &summaries::text(table);
        }
        Ok(report)
    }
}

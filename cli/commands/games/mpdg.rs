//! `u2 mpdg`: context-bounded games on two stacks, from YAML or from CUBA's systems.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use serde_json::json;
use u2_frontends::Failure;
use u2_frontends::games::{ContextBounded, CubaSystem, FirstThread, StackGame};
use u2_frontends::text::{InputError, Kind, Source};

use super::Listing;
use super::strategy::{self, Columns};
use crate::arguments::Common;
use crate::render::count;
use crate::report::{Report, Status};
use crate::session::{self, Session};

/// Does Eve win a 2-stack game with a bound on context switches?
#[derive(Args)]
#[command(after_help = "\
Examples:
  u2 mpdg game.yaml --switches 4
  u2 mpdg system.pds --init '0|2,6' --target '1|6,10' --switches 6 --least")]
pub struct Mpdg {
    /// A stack game in YAML, or a CUBA system with two threads
    game: PathBuf,
    /// Allow at most this many context switches, whatever the file says
    #[arg(long, value_name = "N")]
    switches: Option<usize>,
    /// Find the least bound, up to the given one, at which Eve wins
    #[arg(long)]
    least: bool,
    /// The format of GAME [default: recognised by content]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    #[command(flatten)]
    listing: Listing,
    #[command(flatten)]
    cuba: CubaFlags,
    #[command(flatten)]
    common: Common,
}

#[derive(Args)]
#[command(next_help_heading = "CUBA systems")]
struct CubaFlags {
    /// The initial configuration, such as '0|2,6', or a file that holds it
    #[arg(long, value_name = "STATE|STACK,STACK")]
    init: Option<String>,
    /// A shared state, with or without the top of each stack, or a file that holds it
    #[arg(long, value_name = "STATE[|TOP,TOP]")]
    target: Option<String>,
    /// The thread that runs first [default: any]
    #[arg(long, value_enum, value_name = "THREAD", ignore_case = true)]
    start: Option<Start>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Yaml,
    Pds,
}

#[derive(Clone, Copy, ValueEnum)]
enum Start {
    #[value(name = "1")]
    One,
    #[value(name = "2")]
    Two,
    Any,
}

enum Input {
    Game(Box<StackGame>),
    System(CubaSystem),
}

impl Mpdg {
    pub fn run(self) -> Status {
        session::run("mpdg", &self.common, |session| self.decide(session))
    }

    fn decide(&self, session: &mut Session<'_>) -> Result<Report, Failure> {
        let (game, format) = self.load(session)?;
        game.warnings().iter().for_each(|warning| session.warn(warning.clone()));
        let greatest = self.switches.or(game.switches()).ok_or_else(|| {
            let advice = if format == Format::Yaml { ", or write `switches: N` in the file" } else { "" };
            self.misuse("no bound on context switches is given").note(format!("add `--switches N`{advice}"))
        })?;
        let question = |bound| {
            ContextBounded::new(&game, bound).map(|question| question.strategy_limit(self.listing.strategy_limit.get()))
        };
        question(greatest)?;
        // A higher bound also serves Adam, so the least one cannot be found by halving.
        let mut bound = if self.least { 0 } else { greatest };
        let verdict = loop {
            session.fields(|eve_wins| match self.least {
                true => json!({"switches": bound, "least": eve_wins.then_some(bound)}),
                false => json!({"switches": bound}),
            });
            let is_verdict = if bound == greatest { |_| true } else { |eve_wins| eve_wins };
            let verdict = session.decide_step(&question(bound)?, is_verdict)?;
            if verdict.answer || bound == greatest {
                break verdict;
            }
            bound += 1;
        };

        let mut report = Report::new(verdict.answer, self.headline(format, verdict.answer, bound));
        if let Some(witness) = &verdict.witness {
            let columns = if format == Format::Pds { Columns::Threads } else { Columns::Game };
            strategy::show(witness, columns, &self.common, &mut report);
        }
        Ok(report)
    }

    fn load(&self, session: &mut Session<'_>) -> Result<(StackGame, Format), Failure> {
        let budget = session.budget().clone();
        let input = session.load(&self.game, "a 2-stack game", &[Kind::StackGame, Kind::Cuba], |source| match self
            .format
            .map_or_else(|| CubaSystem::is_format_of(source), |format| format == Format::Pds)
        {
            true => CubaSystem::read(source, &budget).map(Input::System),
            false => StackGame::read_yaml(source, &budget).map(|game| Input::Game(game.into())),
        })?;
        let CubaFlags { init, target, start } = &self.cuba;
        match input {
            Input::Game(_) if init.is_some() || target.is_some() || start.is_some() => {
                let error = self.misuse("`--init`, `--target` and `--start` are for CUBA systems");
                Err(error.note("a game in YAML has `initial` and `goal`, and stack 0 is active first").into())
            }
            Input::Game(game) => Ok((*game, Format::Yaml)),
            Input::System(system) => {
                system.check_threads()?;
                let init = self.configuration(session, "--init", init.as_deref())?;
                let target = self.configuration(session, "--target", target.as_deref())?;
                let first = match start {
                    Some(Start::One) => FirstThread::One,
                    Some(Start::Two) => FirstThread::Two,
                    Some(Start::Any) | None => FirstThread::Any,
                };
                Ok((system.game(&init, &target, first)?, Format::Pds))
            }
        }
    }

    /// The argument itself if it is a configuration or a number, and otherwise the file that it names.
    fn configuration(&self, session: &mut Session<'_>, flag: &str, argument: Option<&str>) -> Result<Source, Failure> {
        let example = format!("give a configuration, as in `{flag} '0|2,6'`, or a file that holds one");
        let argument = argument.ok_or_else(|| self.misuse(&format!("a CUBA system needs `{flag}`")).note(&example))?;
        if argument.contains('|') || argument.trim().bytes().all(|byte| byte.is_ascii_digit()) {
            return Ok(Source::new(flag, argument));
        }
        let loaded =
            session.load(Path::new(argument), "a configuration", &[], |source| Ok::<_, Failure>(source.clone()));
        loaded.map_err(|failure| if let Failure::Input(error) = failure { error.note(example).into() } else { failure })
    }

    fn misuse(&self, message: &str) -> InputError {
        InputError::in_file(&self.game.display().to_string(), message)
    }

    fn headline(&self, format: Format, eve_wins: bool, bound: usize) -> String {
        let switches = count(bound, "switch", "switches");
        match (format, eve_wins, self.least) {
            (Format::Yaml, true, false) => format!("Eve wins with a bound of {switches}"),
            (Format::Yaml, true, true) => format!("Eve wins with a bound of {switches}, and with no lower bound"),
            (Format::Yaml, false, false) => format!("Adam wins with a bound of {switches}"),
            (Format::Yaml, false, true) => format!("Adam wins with every bound up to {switches}"),
            (Format::Pds, true, false) => format!("reachable: a run meets the target within {switches}"),
            (Format::Pds, true, true) => {
                format!("reachable: a run meets the target with {switches}, and none with fewer")
            }
            (Format::Pds, false, _) => format!("not reachable: no run meets the target within {switches}"),
        }
    }
}

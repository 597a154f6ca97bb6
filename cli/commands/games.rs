//! The arguments of `mpdg`, `pdg` and `iig`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use u2::commands::{self, GameFormat};

use crate::flags::Common;
use crate::status::Status;
use crate::terminal;

/// How much of a witness is listed.
#[derive(Args)]
struct Listing {
    /// List at most this many positions of a strategy; the verdict does not depend on it
    #[arg(long, visible_alias = "strategy-limit", value_name = "N", default_value_t = commands::Pdg::LIMIT)]
    limit: NonZeroUsize,
}

/// Does Eve win a game on several stacks with a bound on context switches?
#[derive(Args)]
#[command(after_help = "\
Examples:
  u2 mpdg game.yaml --switches 4
  u2 mpdg system.pds --init '0|2,6' --target '1|6,10' --switches 6 --least
  u2 mpdg system.pds --init '0|1,9,1' --target 20 --switches any")]
pub struct Mpdg {
    /// A stack game in YAML, or a CUBA system with any number of threads
    game: PathBuf,
    /// Allow at most this many context switches, whatever the file says; `any` asks about every bound
    #[arg(long, value_name = "N|any", value_parser = number_or_any)]
    switches: Option<NumberOrAny>,
    /// Find the least bound, up to the given one, at which Eve wins
    #[arg(long)]
    least: bool,
    /// The format of GAME [default: recognised by content]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<MpdgFormat>,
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
    /// The thread that runs first, counted from 1 [default: any]
    #[arg(long, value_name = "THREAD|any", value_parser = number_or_any)]
    start: Option<NumberOrAny>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum MpdgFormat {
    Yaml,
    Pds,
}

/// `None` is `any`.
#[derive(Clone, Copy)]
struct NumberOrAny(Option<usize>);

fn number_or_any(text: &str) -> Result<NumberOrAny, &'static str> {
    let number = (!text.eq_ignore_ascii_case("any")).then(|| text.parse()).transpose();
    number.map(NumberOrAny).map_err(|_| "expected a whole number or `any`")
}

impl Mpdg {
    pub fn run(self) -> Status {
        let mut command = commands::Mpdg::new(self.game);
        command.format =
            self.format.map(|format| if format == MpdgFormat::Pds { GameFormat::Cuba } else { GameFormat::Yaml });
        (command.least, command.limit) = (self.least, self.listing.limit);
        command.switches = self.switches.and_then(|NumberOrAny(number)| number);
        command.any_switches = self.switches.is_some() && command.switches.is_none();
        (command.init, command.target) = (self.cuba.init, self.cuba.target);
        command.start = self.cuba.start.and_then(|NumberOrAny(number)| number);
        terminal::decide(&self.common, &|options| command.run(options))
    }
}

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
    format: Option<PdgFormat>,
    #[command(flatten)]
    listing: Listing,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy, ValueEnum)]
enum PdgFormat {
    Yaml,
}

impl Pdg {
    pub fn run(self) -> Status {
        let mut command = commands::Pdg::new(self.game);
        (command.trace, command.summaries, command.limit) =
            (self.trace.map(Into::into), self.summaries, self.listing.limit);
        terminal::decide(&self.common, &|options| command.run(options))
    }
}

/// Does Eve win a game in which Adam sees only observations?
#[derive(Args)]
#[command(after_help = "\
Examples:
  u2 iig game.yaml
  u2 iig game.gii
  u2 iig game.gii --safety")]
pub struct Iig {
    /// A game of imperfect information, in YAML or in Alpaga's format
    game: PathBuf,
    /// Ignore the target and the priorities: Adam only has to keep out of the goal, or to stay in SAFE
    #[arg(long)]
    safety: bool,
    /// The format of GAME [default: recognised by content]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<IigFormat>,
    #[command(flatten)]
    listing: Listing,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum IigFormat {
    Yaml,
    Gii,
}

impl Iig {
    pub fn run(self) -> Status {
        let mut command = commands::Iig::new(self.game);
        command.format =
            self.format.map(|format| if format == IigFormat::Gii { GameFormat::Alpaga } else { GameFormat::Yaml });
        (command.safety, command.limit) = (self.safety, self.listing.limit);
        terminal::decide(&self.common, &|options| command.run(options))
    }
}

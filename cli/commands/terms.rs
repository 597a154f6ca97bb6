//! The arguments of `solve`, `leq`, `norm` and `play`.

use std::io;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use u2::InputError;
use u2::commands::{self, ObjectiveChoice};
use u2::frontend::Player;

use crate::flags::{Common, Limits};
use crate::status::Status;
use crate::terminal::{self, Console, output};

#[derive(Args)]
struct ProgramFile {
    /// An urgency program
    #[arg(value_name = "FILE.u2")]
    file: PathBuf,
    /// Use `terminate`, `reach=LETTER` or `regex=EXPRESSION` in place of the file's objective
    #[arg(long)]
    objective: Option<ObjectiveChoice>,
}

/// Does Eve win an urgency program?
#[derive(Args)]
#[command(after_help = "Example:\n  u2 solve program.u2 --strategy")]
pub struct Solve {
    #[command(flatten)]
    program: ProgramFile,
    /// Solve this non-terminal in place of the start term
    name: Option<String>,
    /// Show the winner's whole strategy, and not just one play
    #[arg(long)]
    strategy: bool,
    /// Show at most this many positions
    #[arg(long, value_name = "N", default_value_t = commands::Solve::LIMIT)]
    limit: NonZeroUsize,
    #[command(flatten)]
    common: Common,
}

impl Solve {
    pub fn run(self) -> Status {
        let mut command = commands::Solve::new(self.program.file);
        command.program.objective = self.program.objective.unwrap_or_default();
        (command.name, command.strategy, command.limit) = (self.name, self.strategy, self.limit);
        terminal::decide(&self.common, &|options| command.run(options))
    }
}

/// Is S below T in the objective's contextual preorder?
///
/// That is so if, in every context in which Eve wins with S, she also wins with T.
#[derive(Args)]
#[command(after_help = "Example:\n  u2 leq program.u2 Incl Sim --objective terminate", mut_arg("emit_ir", |flag| flag.hide(true)))]
pub struct Leq {
    #[command(flatten)]
    program: ProgramFile,
    /// The lower non-terminal
    #[arg(value_name = "S")]
    lower: String,
    /// The higher non-terminal
    #[arg(value_name = "T")]
    higher: String,
    /// Ask for both directions
    #[arg(long)]
    equiv: bool,
    #[command(flatten)]
    common: Common,
}

impl Leq {
    pub fn run(self) -> Status {
        let mut command = commands::Leq::new(self.program.file, self.lower, self.higher);
        (command.program.objective, command.equiv) = (self.program.objective.unwrap_or_default(), self.equiv);
        terminal::decide(&self.common, &|options| command.run(options))
    }
}

/// Print a term's normal form, as an urgency program
#[derive(Args)]
#[command(after_help = "Example:\n  u2 norm program.u2 Loop")]
pub struct Norm {
    #[command(flatten)]
    program: ProgramFile,
    /// The non-terminal to normalise [default: the start term, or else every non-terminal]
    name: Option<String>,
    /// Write the program to this file
    #[arg(long, short, value_name = "OUT.u2", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    limits: Limits,
}

impl Norm {
    pub fn run(self) -> Status {
        let mut command = commands::Norm::new(self.program.file);
        (command.program.objective, command.name) = (self.program.objective.unwrap_or_default(), self.name);
        terminal::perform(&self.limits.into(), &|options| {
            Ok(output::write_file(&self.output, &command.run(options)?.text)?)
        })
    }
}

/// Play an urgency program against the solver
#[derive(Args)]
#[command(after_help = "Examples:\n  u2 play program.u2 --as adam\n  printf 'hint\\n1\\n' | u2 play program.u2")]
pub struct Play {
    #[command(flatten)]
    program: ProgramFile,
    /// Play this non-terminal in place of the start term
    name: Option<String>,
    /// The side that you play
    #[arg(long = "as", value_name = "SIDE", value_enum, default_value_t = Side::Eve, ignore_case = true)]
    side: Side,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, Copy, ValueEnum)]
enum Side {
    Eve,
    Adam,
}

impl Play {
    pub fn run(self) -> Status {
        let mut command = commands::Play::new(&self.program.file);
        (command.program.objective, command.name) = (self.program.objective.unwrap_or_default(), self.name);
        command.side = if matches!(self.side, Side::Eve) { Player::Eve } else { Player::Adam };
        command.colour = output::wants_colour(&io::stdout());
        terminal::perform(&Common { hides_progress: true, ..self.limits.into() }, &|options| {
            if self.program.file.as_os_str() == "-" {
                return Err(
                    InputError::new("`play` reads moves from standard input, so the program must be a file").into()
                );
            }
            command.run(options, &mut Console).map(drop)
        })
    }
}

//! The command line. Each command turns its arguments into one call of the library.

mod automata;
mod draw;
mod games;
pub mod hyper;
mod install;
mod terms;

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use u2::{Error, InputError};

use crate::batch::{self, Launcher};
use crate::status::Status;
use crate::terminal::output;

/// Verifies automata, hyperproperties and stack games with one solver for urgency programs
#[derive(Parser)]
#[command(
    name = "u2",
    version,
    arg_required_else_help = true,
    args_override_self = true,
    after_help = "\
Exit status: 0 yes, 1 no, 2 bad input or usage, 3 gave up at a limit.
Any input may be gzipped, and `-` is standard input.

Example:
  u2 incl a.nfa b.nfa"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

/// `arguments` begin with the command's own name.
pub fn run(arguments: &[OsString], itself: Launcher<'_>) -> Status {
    let error = match parse(arguments) {
        Ok(cli) => return cli.command.run(itself),
        Err(error) => error,
    };
    let _ = error.print();
    if !error.use_stderr() {
        return Status::Yes;
    }
    if arguments.iter().any(|argument| argument == "--json") {
        let text = error.to_string();
        let message = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        let message = message.split_whitespace().collect::<Vec<_>>().join(" ");
        let _ = output::print(&Error::from(InputError::new(message)).json());
    }
    Status::BadInput
}

/// An expression such as `-?[0-9]+` is no flag. A file's name that begins so is more likely a misspelt one.
fn parse(arguments: &[OsString]) -> Result<Cli, clap::Error> {
    let mut grammar = Cli::command();
    if arguments.iter().any(|argument| argument == "--regex") {
        let allow =
            |argument: clap::Arg| if argument.is_positional() { argument.allow_hyphen_values(true) } else { argument };
        grammar = grammar.mut_subcommands(|command| command.mut_args(allow));
    }
    Cli::from_arg_matches(&grammar.try_get_matches_from(arguments)?)
}

#[derive(Subcommand)]
enum Command {
    // Automata
    Incl(automata::Incl),
    Equiv(automata::Equiv),
    Sim(automata::Sim),

    // Hyperproperties
    Hyper(hyper::Hyper),

    // Games
    Mpdg(games::Mpdg),
    Pdg(games::Pdg),
    Iig(games::Iig),

    // Urgency programs
    Solve(terms::Solve),
    Leq(terms::Leq),
    Norm(terms::Norm),
    Play(terms::Play),

    // For every kind of problem
    Draw(draw::Draw),
    Batch(batch::Batch),
    Completions(install::Completions),
    Man(install::ManPage),
}

impl Command {
    fn run(self, itself: Launcher<'_>) -> Status {
        match self {
            // Automata
            Self::Incl(command) => command.run(),
            Self::Equiv(command) => command.run(),
            Self::Sim(command) => command.run(),

            // Hyperproperties
            Self::Hyper(command) => command.run(),

            // Games
            Self::Mpdg(command) => command.run(),
            Self::Pdg(command) => command.run(),
            Self::Iig(command) => command.run(),

            // Urgency programs
            Self::Solve(command) => command.run(),
            Self::Leq(command) => command.run(),
            Self::Norm(command) => command.run(),
            Self::Play(command) => command.run(),

            // For every kind of problem
            Self::Draw(command) => command.run(),
            Self::Batch(command) => command.run(itself),
            Self::Completions(command) => command.run(Cli::command()),
            Self::Man(command) => command.run(Cli::command()),
        }
    }
}

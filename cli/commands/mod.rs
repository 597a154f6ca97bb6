//! The commands. Each reads its files, asks its questions and words the answer.

mod automata;
mod batch;
mod draw;
mod games;
mod hyper;
mod install;
mod terms;

use clap::Subcommand;

use crate::report::Status;

#[derive(Subcommand)]
pub enum Command {
    // Automata
    Incl(automata::Incl),
    Equiv(automata::Equiv),
    Sim(automata::Sim),

    // Hyperproperties
    Hyper(hyper::Hyper),

    // Games
    Mpdg(games::mpdg::Mpdg),
    Pdg(games::pdg::Pdg),
    Iig(games::iig::Iig),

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
    pub fn run(self) -> Status {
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
            Self::Batch(command) => command.run(),
            Self::Completions(command) => command.run(),
            Self::Man(command) => command.run(),
        }
    }
}

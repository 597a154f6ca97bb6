//! The commands. Each reads its files, asks its questions and words the answer.

use clap::Subcommand;

use crate::report::Status;

#[derive(Subcommand)]
pub enum Command {
    // Automata

    // Hyperproperties

    // Games

    // Urgency programs
}

impl Command {
    pub fn run(self) -> Status {
        match self {
            // Automata

            // Hyperproperties

            // Games

            // Urgency programs
        }
    }
}

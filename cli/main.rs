//! The `u2` command: arguments, the terminal, signals and batches, over the library's public API.
//!
//! `python/src/lib.rs` compiles the same modules, for the command that `pip` installs.

// These shadow the library's inner crates, so that the compiler refuses any path into them.
extern crate core as u2_backend;
extern crate core as u2_frontends;
extern crate core as u2_ir;

mod batch;
mod commands;
mod flags;
mod status;
mod terminal;

use std::process::{Command, ExitCode};

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().collect();
    ExitCode::from(commands::run(&arguments, &|| std::env::current_exe().map(Command::new)) as u8)
}

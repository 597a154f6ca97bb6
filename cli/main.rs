//! The `u2` command: arguments, the terminal, signals and batches, over the library's public API.

// These shadow the library's inner crates, so that the compiler refuses any path into them.
extern crate core as u2_backend;
extern crate core as u2_frontends;
extern crate core as u2_ir;

mod batch;
mod commands;
mod flags;
mod status;
mod terminal;

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(commands::run() as u8)
}

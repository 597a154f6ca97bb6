//! The `u2` command: arguments, limits, progress and rendering.

mod arguments;
mod commands;
mod destination;
mod output;
mod render;
mod report;
mod session;
mod watchdog;

use std::process::ExitCode;

fn main() -> ExitCode {
    let status = match arguments::parse() {
        Ok(command) => command.run(),
        Err(status) => status,
    };
    ExitCode::from(status as u8)
}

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
    #[cfg(unix)]
    restart_if_addresses_are_limited(&arguments);
    ExitCode::from(commands::run(&arguments, &|| std::env::current_exe().map(Command::new)) as u8)
}

/// If the restart fails, the command goes on with less room.
#[cfg(unix)]
fn restart_if_addresses_are_limited(arguments: &[std::ffi::OsString]) {
    use std::os::unix::process::CommandExt;
    let missing = u2::Options::missing_environment();
    if !missing.is_empty()
        && let (Ok(program), [name, rest @ ..]) = (std::env::current_exe(), arguments)
    {
        let _ = Command::new(program).arg0(name).args(rest).envs(missing).exec();
    }
}

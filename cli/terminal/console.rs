//! A play's dialogue on standard input and output.

use std::io::{self, BufRead, IsTerminal};

use u2::InputError;
use u2::commands::Dialogue;
use u2::report::for_terminal;

use super::output;

pub struct Console;

impl Dialogue for Console {
    fn write(&mut self, text: &str) -> Result<(), InputError> {
        output::print(text)
    }

    /// A line from a pipe is echoed, so that the output reads as a terminal's would.
    fn read(&mut self) -> Result<Option<String>, InputError> {
        let is_interactive = io::stdin().is_terminal();
        output::print(if is_interactive { "> " } else { "" })?;
        let Some(Ok(line)) = io::stdin().lock().split(b'\n').next() else { return Ok(None) };
        let line = String::from_utf8_lossy(&line).trim().to_lowercase();
        if !is_interactive {
            output::print(&format!("> {}\n", for_terminal(&line)))?;
        }
        Ok(Some(line).filter(|_| !output::is_closed()))
    }
}

//! Standard output, standard error and output files.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use u2::InputError;
use u2::report::for_terminal;

use super::destination;

static CLOSED: AtomicBool = AtomicBool::new(false);

/// Writes a result. A reader that has left is no error: the exit status still gives the verdict.
pub fn print(text: &str) -> Result<(), InputError> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(InputError::new(format!("cannot write to standard output: {error}")))
        }
        result => {
            CLOSED.fetch_or(result.is_err(), Ordering::Relaxed);
            Ok(())
        }
    }
}

/// Whether the reader of standard output has left.
pub fn is_closed() -> bool {
    CLOSED.load(Ordering::Relaxed)
}

/// Writes to standard error, which has nowhere to report its own failure.
pub fn remark(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub fn diagnose(error: &InputError) {
    remark(&error.render(wants_colour(&io::stderr())));
}

pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    stream.is_terminal() && !refused && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Writes a file that the user asked for. `-` is standard output.
pub fn write_file(path: &Path, text: &str) -> Result<(), InputError> {
    if path.as_os_str() == "-" || destination::is_stream(path, &io::stdout()) {
        return if io::stdout().is_terminal() { print(&for_terminal(text)) } else { print(text) };
    }
    let name = path.display().to_string();
    let written = match destination::is_stream(path, &io::stderr()) {
        true => io::stderr().write_all(for_terminal(text).as_bytes()),
        false => destination::write(path, text),
    };
    written.map_err(|error| InputError::in_file(&name, format!("cannot write `{name}`: {error}")))
}

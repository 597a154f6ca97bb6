//! Standard output, standard error and output files.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use u2_frontends::text::InputError;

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

/// Replaces the file at `path` only once its successor is complete. `-` is standard output.
pub fn write_file(path: &Path, text: &str) -> Result<(), InputError> {
    if path.as_os_str() == "-" {
        return print(text);
    }
    let name = path.display().to_string();
    replace(path, text).map_err(|error| InputError::in_file(&name, format!("cannot write `{name}`: {error}")))
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
    let existing = path.metadata().ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A device or a pipe cannot be replaced, and a directory fails here.
        return std::fs::write(path, text);
    }
    // Follow links, so that the file behind one is replaced and not the link.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let create = |temporary: &Path| std::fs::File::create_new(temporary);
    let mut successor = tempfile::Builder::new().prefix(".u2-").make_in(folder, create)?;
    successor.write_all(text.as_bytes())?;
    if let Some(metadata) = existing {
        successor.as_file().set_permissions(metadata.permissions())?;
    }
    successor.as_file().sync_all()?;
    successor.persist(&path).map(drop).map_err(|failure| failure.error)
}

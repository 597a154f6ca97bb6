//! Writing to a path, whatever stands there: a file is replaced whole, and anything else is written through.

use std::fs::{File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// The system gives up on a longer chain of links too.
const MOST_LINKS: usize = 40;

pub fn write(path: &Path, text: &str) -> io::Result<()> {
    let mut target = path.to_owned();
    for _ in 0..MOST_LINKS {
        if is_descriptor(&target) {
            // Whoever opened it has decided whether its content stays.
            return File::options().append(true).open(path)?.write_all(text.as_bytes());
        }
        let Ok(next) = target.read_link() else { break };
        target = folder_of(&target).join(next);
    }
    match path.metadata() {
        Ok(metadata) if !metadata.is_file() => std::fs::write(path, text),
        Ok(metadata) if has_other_names(&metadata) => overwrite(path, text),
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
        existing => replace(&target, text, existing.ok()),
    }
}

fn folder_of(path: &Path) -> PathBuf {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")).to_owned()
}

/// Whether the path names an open file by its number, as `/dev/fd/3` does.
fn is_descriptor(path: &Path) -> bool {
    let folder = folder_of(path).canonicalize().unwrap_or_default();
    folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"))
}

fn replace(path: &Path, text: &str, existing: Option<Metadata>) -> io::Result<()> {
    let create = |temporary: &Path| File::create_new(temporary);
    let mut successor = tempfile::Builder::new().prefix(".u2-").make_in(folder_of(path), create)?;
    successor.write_all(text.as_bytes())?;
    if let Some(metadata) = existing {
        successor.as_file().set_permissions(metadata.permissions())?;
    }
    successor.as_file().sync_all()?;
    successor.persist(path).map(drop).map_err(|failure| failure.error)
}

/// Writes in place. The part that needs new space goes first, so that a full disk leaves the old content.
fn overwrite(path: &Path, text: &str) -> io::Result<()> {
    let mut tail = File::options().append(true).open(path)?;
    let old_length = tail.metadata()?.len();
    let (head, rest) = text.as_bytes().split_at(text.len().min(old_length as usize));
    tail.write_all(rest).inspect_err(|_| _ = tail.set_len(old_length))?;
    let mut file = File::options().write(true).open(path)?;
    file.write_all(head)?;
    file.set_len(text.len() as u64)
}

#[cfg(unix)]
fn has_other_names(metadata: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(metadata) > 1
}

#[cfg(not(unix))]
fn has_other_names(_: &Metadata) -> bool {
    false
}

/// Whether the path leads to what one of the process's own streams writes to.
#[cfg(unix)]
pub fn is_stream(path: &Path, stream: &impl std::os::fd::AsFd) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |metadata: io::Result<Metadata>| metadata.ok().map(|metadata| (metadata.dev(), metadata.ino()));
    let own = identity(stream.as_fd().try_clone_to_owned().and_then(|stream| File::from(stream).metadata()));
    own.is_some() && own == identity(path.metadata())
}

#[cfg(not(unix))]
pub fn is_stream<Stream>(_: &Path, _: &Stream) -> bool {
    false
}

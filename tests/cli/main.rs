//! What all commands share: files as people save them, limits, batches, pictures and the manual.

mod batch;
mod files;
mod foreign;
mod limits;
mod manual;
mod methods;
mod mutations;
mod names;
mod output;
#[cfg(unix)]
mod pictures;
mod process;
mod readers;
#[path = "../support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files below a folder of the repository, in order.
fn files_in(folder: &str) -> Vec<PathBuf> {
    let (mut files, mut pending) = (Vec::new(), vec![root().join(folder)]);
    while let Some(path) = pending.pop() {
        match std::fs::read_dir(&path) {
            Ok(entries) => pending.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => files.push(path),
        }
    }
    files.sort();
    files
}

/// The commands of a list for `u2 batch`, each with its answer.
fn listed(list: &str) -> Vec<(Vec<String>, bool)> {
    let text = std::fs::read_to_string(root().join(list)).unwrap();
    let rows = text.lines().skip(1).filter_map(|line| line.split_once('\t'));
    rows.map(|(command, answer)| (shlex::split(command).unwrap(), answer == "yes")).collect()
}

fn borrowed(words: &[String]) -> Vec<&str> {
    words.iter().map(String::as_str).collect()
}

/// A model whose states never run out, and the command that explores them all.
const ENDLESS_MODEL: &str = "MODULE main VAR x : 0..2000000000; ASSIGN init(x) := 0; next(x) := x + 1;";
const ENDLESS: [&str; 4] = ["hyper", "endless.smv", "--formula", "forall A. G x[A] >= 0"];

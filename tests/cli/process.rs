//! The command as a Unix process: signals, and output paths that are no plain files.
#![cfg(unix)]

use std::io::{BufRead, BufReader};
use std::os::unix::fs::symlink;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};

use crate::support::Folder;

const AUTOMATON: &str = "initial: q\nfinal: q\nq a q\n";

fn shell(folder: &Folder, script: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", script]).env("U2", env!("CARGO_BIN_EXE_u2")).current_dir(folder.path());
    command
}

fn output_of(folder: &Folder, script: &str) -> String {
    let output = shell(folder, script).output().unwrap();
    assert!(output.status.success(), "{script}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

/// A batch whose first command has ended, and whose second reads the pipe `slow`, which is open for writing.
fn blocked_batch(prelude: &str) -> (Folder, Child, std::fs::File) {
    let folder = Folder::with(&[("a.nfa", AUTOMATON), ("list", "incl a.nfa a.nfa\nincl slow a.nfa\n")]);
    output_of(&folder, "mkfifo slow");
    let mut batch = shell(&folder, &format!("{prelude} exec \"$U2\" batch list -o out"));
    let mut batch = batch.process_group(0).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    BufReader::new(batch.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    let pipe = std::fs::File::options().write(true).open(folder.path().join("slow")).unwrap();
    (folder, batch, pipe)
}

#[test]
fn a_signal_ends_a_batch_with_its_children_and_the_file_resumes() {
    for (name, number, group) in [("TERM", 15, ""), ("HUP", 1, ""), ("TERM", 15, "-")] {
        let (folder, mut batch, mut pipe) = blocked_batch("trap - HUP;");
        if name == "HUP" && output_of(&folder, "sh -c 'kill -s HUP $$; echo ignored'; true").contains("ignored") {
            // The tests themselves run under `nohup`, which a shell cannot undo.
            output_of(&folder, &format!("kill -s TERM {}", batch.id()));
            batch.wait().unwrap();
            continue;
        }
        output_of(&folder, &format!("kill -s {name} -- {group}{}", batch.id()));
        assert_eq!(batch.wait().unwrap().signal(), Some(number));
        assert!(std::io::Write::write_all(&mut pipe, b"#").is_err(), "a child still reads the pipe");
        assert_eq!(folder.read("out").lines().count(), 1);

        std::fs::remove_file(folder.path().join("slow")).unwrap();
        folder.write("slow", AUTOMATON);
        let resumed = folder.u2(&["batch", "list", "-o", "out", "--resume"]);
        assert_eq!((resumed.status, resumed.stdout.lines().count()), (0, 1));
    }
}

#[test]
fn a_batch_under_nohup_outlives_a_hangup() {
    let (folder, mut batch, mut pipe) = blocked_batch("trap '' HUP;");
    output_of(&folder, &format!("kill -s HUP {}", batch.id()));
    std::io::Write::write_all(&mut pipe, AUTOMATON.as_bytes()).unwrap();
    drop(pipe);
    assert_eq!((batch.wait().unwrap().code(), folder.read("out").lines().count()), (Some(0), 2));
}

#[test]
fn links_stay_links() {
    let folder = Folder::with(&[("a.nfa", AUTOMATON), ("old", "old"), ("long", &"old".repeat(999)), ("short", "old")]);
    let path = |name: &str| folder.path().join(name);
    symlink("old", path("soft")).unwrap();
    symlink("new", path("dangling")).unwrap();
    std::fs::hard_link(path("long"), path("hard")).unwrap();
    std::fs::hard_link(path("short"), path("harder")).unwrap();
    let program = folder.u2(&["incl", "a.nfa", "a.nfa", "--emit-ir", "-", "-q"]).stdout;
    for (link, target) in [("soft", "old"), ("dangling", "new"), ("hard", "long"), ("harder", "short")] {
        assert_eq!(folder.u2(&["incl", "a.nfa", "a.nfa", "--emit-ir", link]).status, 0);
        assert_eq!(folder.read(target), program, "{link}");
    }
    assert!(path("soft").is_symlink() && path("dangling").is_symlink());
    symlink("circle", path("circle")).unwrap();
    assert_eq!(folder.u2(&["incl", "a.nfa", "a.nfa", "--emit-ir", "circle"]).status, 2);
}

#[test]
fn streams_and_pipes_are_written_through() {
    let folder = Folder::with(&[("a.nfa", AUTOMATON)]);
    let program = folder.u2(&["incl", "a.nfa", "a.nfa", "--emit-ir", "-", "-q"]).stdout;
    let verdict = folder.u2(&["incl", "a.nfa", "a.nfa"]).stdout;
    let emit = "echo earlier > log; \"$U2\" incl a.nfa a.nfa --emit-ir";
    symlink("/dev/fd/1", folder.path().join("out")).unwrap();
    for (rest, expected) in [
        ("out >> log", format!("earlier\n{program}{verdict}")),
        ("out > log", format!("{program}{verdict}")),
        ("/dev/fd/2 -q 2>> log", format!("earlier\n{program}")),
        ("/dev/fd/3 -q 3>> log", format!("earlier\n{program}")),
    ] {
        assert_eq!(output_of(&folder, &format!("{emit} {rest}; cat log")), expected, "{rest}");
    }
    assert_eq!(output_of(&folder, &format!("mkfifo pipe; {emit} pipe -q & cat pipe; test -p pipe")), program);
}

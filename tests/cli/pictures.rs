//! SVG with Graphviz, without it, and with one that misbehaves.

use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Command, Stdio};

use crate::root;
use crate::support::Folder;

const AUTOMATON: &str = "initial: p\nfinal: q\np a q\n";
/// Only u2's own pictures have this.
const OWN: &str = "<marker id=\"head\"";

/// A folder with `a.nfa`, and with a `dot` that runs this script.
fn with_dot(script: &str) -> Folder {
    let path = std::env::var("PATH").unwrap();
    let folder = Folder::with(&[("a.nfa", AUTOMATON), ("dot", &format!("#!/bin/sh\nPATH='{path}'\n{script}\n"))]);
    std::fs::set_permissions(folder.path().join("dot"), PermissionsExt::from_mode(0o755)).unwrap();
    folder
}

/// Starts `u2` where it finds no program but the folder's.
fn start(folder: &Folder, line: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_u2"));
    command.args(line.split(' ')).current_dir(folder.path()).env("PATH", folder.path());
    command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// The exit status, and what was said on standard error.
fn run(folder: &Folder, line: &str) -> (i32, String) {
    let output = start(folder, line).wait_with_output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

/// Each state has a transition for each of its targets.
fn automaton<const N: usize>(states: usize, targets: impl Fn(usize) -> [usize; N]) -> Folder {
    let mut text = String::from("initial: 0\nfinal: 0\n");
    for state in 0..states {
        for (letter, target) in targets(state).into_iter().enumerate() {
            text += &format!("{state} a{letter} {}\n", target % states);
        }
    }
    Folder::with(&[("a.nfa", &text)])
}

#[test]
fn the_readmes_picture_is_current() {
    let folder = Folder::with(&[]);
    std::fs::copy(root().join("models/terms/choices.u2"), folder.path().join("choices.u2")).unwrap();
    assert_eq!(run(&folder, "draw choices.u2 -o arena.svg").0, 0);
    assert_eq!(folder.read("arena.svg"), include_str!("../../docs/arena.svg"));
}

#[test]
fn names_stay_text_without_graphviz() {
    let folder = Folder::with(&[("a.nfa", "initial: \"<b>&amp;\"\nfinal:\n\"<b>&amp;\" a x\n")]);
    assert_eq!(run(&folder, "draw a.nfa -o a.svg").0, 0);
    assert!([OWN, ">&lt;b&gt;&amp;amp;<"].iter().all(|text| folder.read("a.svg").contains(text)));
}

#[test]
fn graphs_with_very_many_paths_are_drawn_without_graphviz() {
    let tangle = automaton(100, |state| [state + 1, 7 * state * state + 3]);
    let ladder = automaton(300, |state| [state + 1, state + 2]);
    for (folder, edges) in [(tangle, 200), (ladder, 600)] {
        assert_eq!(run(&folder, "draw a.nfa -o a.svg --timeout 60"), (0, String::new()));
        let dot = folder.u2(&["draw", "a.nfa"]).stdout;
        assert!(dot.matches("->").count() > edges * 9 / 10);
        assert_eq!(folder.read("a.svg").matches("url(#head)").count(), dot.matches("->").count());
    }
}

#[test]
fn too_much_is_refused_with_a_way_out() {
    let long_edges = automaton(390, |state| [state + 1, 0]);
    let many_parts = automaton(700, |state| [state + 1]);
    for folder in [long_edges, many_parts] {
        let (status, error) = run(&folder, "draw a.nfa -o a.svg --timeout 60");
        assert!(status == 2 && error.contains("`.dot`") && error.contains("Graphviz"), "{error}");
        assert!(!folder.path().join("a.svg").exists());
    }
}

#[test]
fn graphviz_gets_the_dot_and_gives_the_picture() {
    let folder = with_dot("cat > given; echo \"<?xml version='1.0'?><svg><text>$1 a&#45;b</text></svg>\"");
    for (line, status) in [("draw a.nfa -o", 0), ("sim a.nfa a.nfa --draw", 0), ("incl --regex a b --draw", 1)] {
        assert_eq!(run(&folder, &format!("{line} out.svg")), (status, String::new()));
        assert_eq!(folder.read("out.svg"), "<svg><text>-Tsvg a-b</text></svg>\n");
        run(&folder, &format!("{line} out.dot"));
        assert_eq!(folder.read("given"), folder.read("out.dot"));
    }
}

#[test]
fn a_graphviz_that_fails_is_done_without() {
    for script in [
        "echo broken >&2; exit 1",
        "cat >/dev/null",
        "cat >/dev/null; echo '<svg/>'; exit 1",
        "cat >/dev/null; echo '<svg><g>'",
        "cat >/dev/null; printf '<svg>\\377</svg>'",
        "kill -s KILL $$",
        "yes",
        "sleep 600",
    ] {
        let folder = with_dot(script);
        assert_eq!(run(&folder, "draw a.nfa -o a.svg"), (0, String::new()), "{script}");
        assert!(folder.read("a.svg").contains(OWN), "{script}");
    }
}

#[test]
fn graphviz_is_never_left_behind() {
    for (flags, signal) in [(" --timeout 1", None), ("", Some("INT")), ("", Some("TERM")), ("", Some("KILL"))] {
        // The pipe opens once `dot` runs, and ends once it and its child are gone.
        let folder = with_dot("exec 3>alive; sleep 600; sleep 600");
        assert!(Command::new("mkfifo").arg(folder.path().join("alive")).status().unwrap().success());
        let mut child = start(&folder, &format!("draw a.nfa -o a.svg{flags}"));
        let (sender, events) = std::sync::mpsc::channel();
        let pipe = folder.path().join("alive");
        std::thread::spawn(move || {
            let mut alive = std::fs::File::open(pipe).unwrap();
            sender.send("runs").unwrap();
            alive.read_to_end(&mut Vec::new()).unwrap();
            sender.send("is gone").unwrap();
        });
        let next = || events.recv_timeout(std::time::Duration::from_secs(60));
        assert_eq!(next(), Ok("runs"));
        if let Some(signal) = signal {
            let kill = format!("kill -s {signal} {}", child.id());
            assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        }
        let status = child.wait().unwrap();
        assert!(signal.is_none() || !status.success(), "{signal:?}");
        assert_eq!(next(), Ok("is gone"), "{flags} {signal:?}");
    }
}

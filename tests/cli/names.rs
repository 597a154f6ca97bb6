//! No name in a user's file can steer the terminal that shows a witness or a diagnostic.

use crate::support::{Folder, run_in};

/// `@` stands for the name.
const CASES: [(&str, &str); 12] = [
    ("incl file empty", "initial: q\nfinal: r\nq \"@\" r"),
    ("sim file file", "initial: \"@\"\nfinal: \"@\""),
    ("sim file empty", "initial: \"@\"\nfinal: r\n\"@\" \"@\" r"),
    ("incl file file", "initial: q\nfinal: q\nq @"),
    ("draw file", "initial: \"@\"\nfinal: \"@\""),
    ("hyper file --formula 'forall A. G !p[A]'", "initial: \"@\"\n\"@\" {p \"@\"} -> \"@\""),
    ("hyper file --formula 'forall A. G !p[A]'", "initial: \"@\"\ns {p} -> \"@\" {"),
    ("hyper file --formula 'forall A. p[A]'", "MODULE main VAR p : @"),
    ("solve file --strategy", "letters \"@\"; start \"@\" |1 err; objective = _*;"),
    ("solve file", "letters \"@\"; \"X@\" = \"@\"; start \"X@\"; objective = _*;"),
    ("play file", "letters \"@\"; start \"@\" |1 err; objective = _*;"),
    ("pdg file --summaries", "eve: [a, \"@\"]\ninitial: a\ngoal: [\"@\"]\nrules: [{from: a, to: \"@\"}]"),
];

#[test]
fn active_characters_are_spelled_out() {
    for (character, (command, text)) in ['\u{1b}', '\u{7}', '\u{7f}', '\u{9b}', '\u{202e}']
        .into_iter()
        .flat_map(|character| CASES.map(|case| (character, case)))
    {
        let code = u32::from(character);
        let name = if command.starts_with("pdg") { format!("s\\u{code:04x}[2J") } else { format!("s{character}[2J") };
        let folder = Folder::with(&[("file", &text.replace('@', &name)), ("empty", "initial: q\nfinal:")]);
        let words = shlex::split(command).unwrap();
        let arguments = crate::borrowed(&words);
        let printed = run_in(folder.path(), &arguments, b"1\n").transcript();
        assert!(
            !printed.contains(character) && printed.contains(&format!("\\u{{{code:x}}}")),
            "{command}: {printed:?}"
        );
        if !["play", "draw"].contains(&arguments[0]) {
            let run = folder.u2(&[&arguments[..], &["--json"]].concat());
            assert!(!run.transcript().contains(character) && run.json().is_object(), "{command}: {run:?}");
        }
    }
}

#[test]
fn a_line_end_in_a_name_starts_no_line_and_json_has_the_name_itself() {
    let folder = Folder::with(&[("m.kripke", "initial: \"a\\nb\u{9b}\"\n\"a\\nb\u{9b}\" {p} -> \"a\\nb\u{9b}\"")]);
    let command = ["hyper", "m.kripke", "--formula", "forall A. G !p[A]"];
    assert!(folder.u2(&command).stdout.ends_with("  1     \"a\\nb\\u{9b}\" {p}\n"));
    assert_eq!(folder.u2(&[&command[..], &["--json"]].concat()).json()["witness"]["traces"]["A"][0], "a\nb\u{9b}");
}

#[test]
fn the_underline_follows_the_escapes() {
    let run = Folder::with(&[("a.nfa", "initial: q\nfinal: q\n\u{1b} a \"b")]).u2(&["incl", "a.nfa", "a.nfa"]);
    assert!(run.stderr.contains("3 │ \\u{1b} a \"b\n  │          ^"), "{}", run.stderr);
}

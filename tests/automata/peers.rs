//! Each peer's format means what it means to that peer.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use serde_json::json;
use u2_frontends::text::Source;

use crate::formats::{NOTHING, difference};
use crate::support::Folder;

/// The automaton that accepts just these words, whose letters have blanks between them.
pub fn words(words: &[&str]) -> String {
    let mut text = "initial: start\nfinal: end\n".to_owned();
    for (number, word) in words.iter().enumerate() {
        let mut from = "start".to_owned();
        for (read, letter) in word.split_whitespace().enumerate() {
            text += &format!("{from} \"{letter}\" s{number}_{read}\n");
            from = format!("s{number}_{read}");
        }
        text += &format!("{from} eps end\n");
    }
    text
}

/// The status and the diagnostics of `equiv`.
pub fn equiv(left: &str, right: &str, flags: &[&str]) -> (i32, String) {
    let run = Folder::with(&[("left", left), ("right", right)]).u2(&[&["equiv", "left", "right"], flags].concat());
    (run.status, run.stderr)
}

pub fn timbuk(ops: &str, finals: &str, rules: &str) -> String {
    format!("Ops {ops}\nAutomaton A\nStates\nFinal States {finals}\nTransitions\n{rules}\n")
}

pub fn mata(kind: &str, lines: &str) -> String {
    format!("@NFA-{kind}\n%Initial q0\n{lines}\n")
}

/// A transition system that does these labels in order.
pub fn aut(labels: &[&str]) -> String {
    let lines = labels.iter().enumerate().map(|(at, label)| format!("({at},\"{label}\",{})\n", at + 1));
    format!("des (0,{},{})\n{}", labels.len(), labels.len() + 1, lines.collect::<String>())
}

#[test]
fn files_have_the_language_that_their_tools_give_them() {
    let cases: [(String, &[&str]); 17] = [
        (timbuk("a:1 #:0", "q1", "# -> q0\na(q0) -> q1"), &["a"]),
        (timbuk("%:1 #:1 a#b:1 x:0", "q#1", "x -> p\n%(p) -> q\n#(q) -> r\na#b(r) -> q#1"), &["% # a#b"]),
        (timbuk("a:1 x:0", "q0:1 q1:0", "x -> q0\na(q0) -> q1"), &["", "a"]),
        (timbuk("a:1 x:0", "q1", "# a remark\n% another\nx -> q0 # start\na(q0) -> q1 # p -> q"), &["a"]),
        (timbuk("a:1 q:0", "q r", "q -> q\na(q) -> r"), &["", "a"]),
        (mata("explicit", "%Final q1\\\n q2\nq0 a\\\n\n# remark\nq1\nq0 b q2"), &["a", "b"]),
        (mata("explicit", "%Final q1 # and \\\n q2\nq0 a q1\nq0 b q2"), &["a", "b"]),
        (mata("explicit", "%Final q1\nq0 u|v q1\nq0 (w | \"x|y\") q1"), &["u", "v", "w", "x|y"]),
        (mata("explicit", "%Final q1 q3\nq0 a (q1 | q2)\nq2 b q3|q4\nq0 \\false q1"), &["a", "a b"]),
        (mata("explicit", "%Final q3\n%Epsilon e|f\nq0 e q1\nq1 f q2\nq2 a q3"), &["a"]),
        (mata("explicit", "%Alphabet-marked\n%States-marked\n%Final q1\nq0 a1 q1"), &["a1"]),
        (mata("explicit", "%Final q1\nq0 \"\\n\" q1"), &["\\\\n"]),
        ("#0\na,#0->#1\n#1".to_owned(), &["a"]),
        ("#,p->q\nq".to_owned(), &["#"]),
        ("#,p->q".to_owned(), &["", "#"]),
        ("[0,0]\na,[0,0]->[0,1]\n[0,1]".to_owned(), &["a"]),
        ("des (0,1,2)\n(0, a b, 1)".to_owned(), &["", "ab"]),
    ];
    for (text, language) in cases {
        let (status, diagnostics) = equiv(&text, &words(language), &[]);
        assert_eq!(status, 0, "{text}\n{diagnostics}");
        let mut warnings = diagnostics.lines().filter(|line| line.starts_with("warning"));
        assert!(warnings.all(|line| line.contains("Büchi") || line.contains("blanks")), "{text}\n{diagnostics}");
    }
}

#[test]
fn bits_have_several_targets_continued_formulas_and_a_formula_for_epsilon() {
    let cases = [
        ("%Final q1 q3\nq0 (a1 & !a2) (q1 | q2)\nq2 a1 q3", "%Final q1 q2\nq0 a1&!a2 q1\nq1 a1 q2"),
        ("%Final q2\nq0 a1 q1 | q2", "%Final q1\nq0 a1 q1"),
        ("%Final q1\nq0 a1 &\\\n# remark\n a2\\\n q1", "%Final q1\nq0 a1 & a2 q1"),
        ("%Final q1\n%Epsilon a1 & a2\nq0 a1 q1", "%Final q0 q1\nq0 a1 & !a2 q1"),
        ("%Final q2\n%Epsilon a1\nq0 (a2 & a1) q1\nq1 !a1 q2", "%Final q1\nq0 !a1 q1"),
    ];
    for (left, right) in cases {
        assert_eq!(equiv(&mata("bits", left), &mata("bits", right), &[]).0, 0, "{left}");
    }
}

#[test]
fn what_is_not_read_is_refused_by_name() {
    let cases = [
        ("des (0,1,2)\n(0,\"toss\",0 1/3 1)".to_owned(), "probabilistic"),
        ("des (0 1/2 1,0,2)".to_owned(), "probabilistic"),
        ("des (0,2,2)\n(0,\"a\",1) (1,\"b\",0)".to_owned(), "a line of its own"),
        (mata("explicit", "q0 !a q1"), "`&` or `!` among letters"),
        (mata("explicit", "q0 a q1&q2"), "`&` or `!` among targets"),
        (mata("explicit", "q0 \\true q1"), "`\\true` among letters"),
        (mata("explicit", "q0|q1 a q1"), "one source state"),
        (mata("explicit", "%Final q1 %Epsilon e"), "a line of its own"),
        (mata("bits", "q0 a1 (q1 & q2)"), "`&` or `!` among targets"),
        (timbuk("a:1 x:0", "q", "x -> p\na(a(p)) -> q"), "nested terms"),
        (timbuk("#:1 x:0", "q", "x -> p\n#(p) -> q r"), "a rule looks like"),
    ];
    for (text, reason) in cases {
        let (status, diagnostics) = equiv(&text, NOTHING, &[]);
        assert!(status == 2 && diagnostics.contains(reason), "{text}\n{diagnostics}");
    }
}

#[test]
fn actions_are_hidden_as_in_mcrl2() {
    let cases: [(&[&str], &[&str], &[&str]); 10] = [
        (&["go", "u", "v"], &["go"], &["--hide", "u,v"]),
        (&["go", "log(1)", "log(f(2), 3)", "logs"], &["go", "logs"], &["--hide", "log"]),
        (&["send(1,2)", "send(2,1)"], &["send(2,1)"], &["--hide", "send(1,2)"]),
        (&["send(1,2)", "tau", "go"], &["go"], &["--hide", "send(1,2), tau"]),
        (&["a,b", "a", "b"], &["a", "b"], &["--hide", "a,b"]),
        (&["log(1)|go|b(x|y)", "log|log(2)"], &["b(x|y)|go"], &["--hide", "log"]),
        (&["b|a", "a"], &["a"], &["--hide", "a|b"]),
        (&["go|log(1)", "log(2)"], &["go", "log(2)"], &["--hide", "log(1)"]),
        (&["go|log", "log|go"], &["log|go", "go|log"], &[]),
        (&["c|b(2|1)|a"], &["a|c|b(2|1)"], &[]),
    ];
    for (left, right, flags) in cases {
        assert_eq!(equiv(&aut(left), &aut(right), flags), (0, String::new()), "{left:?}");
    }
    assert_eq!(difference(&aut(&["a|a"]), &aut(&["a"])), json!(["a|a"]));
    assert_eq!(difference(&aut(&["b(2|1)"]), &aut(&["b(1|2)"])), json!(["b(2|1)"]));
}

#[test]
fn letters_are_actions_just_if_one_side_is_aldebaran() {
    assert_eq!(equiv(&aut(&["b|a"]), &words(&["", "a|b|log(1)"]), &["--hide", "log"]), (0, String::new()));
    assert_eq!(equiv(&words(&["b|a"]), &words(&["a|b"]), &[]).0, 1);
    assert_eq!(equiv(&words(&["log log(1)"]), &words(&["log(1)"]), &["--hide", "log"]).0, 0);
    assert_eq!(equiv(&words(&["log log(1)"]), &words(&[""]), &["--hide", "log"]).0, 1);

    let grammar = "S -> \"a|b\" \"b|a|log\" \"S|log\" log(1)";
    let folder = Folder::with(&[("g.cfg", grammar), ("b", &aut(&["b|a", "b|a", "S"])), ("short", &aut(&["b|a"; 2]))]);
    assert_eq!(["b", "short"].map(|right| folder.u2(&["incl", "g.cfg", right, "--hide", "log"]).status), [0, 1]);
}

#[test]
fn zeros_may_follow_the_last_member_of_a_gzip_file() {
    let packed = |text: &str| {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    let read = |tail: &[u8]| Source::from_bytes("case", [&packed("one ")[..], &packed("two"), tail].concat());
    for zeros in [0, 1, 512] {
        assert_eq!(read(&vec![0; zeros]).unwrap().text(), "one two");
    }
    assert!(read(b"\0\0more").is_err() && read(&packed("cut")[..12]).is_err());
}

#[test]
fn mata_may_join_the_target_with_a_conjunction() {
    let file = |kind: &str, line: &str| format!("@NFA-{kind}\n%Initial q0\n%Final q1 q2\n{line}");
    let status = |kind, line, plain| {
        Folder::with(&[("a", &file(kind, line)), ("b", &file(kind, plain))]).u2(&["equiv", "a", "b"]).status
    };
    for (kind, line, plain) in [
        ("bits", "q0 (a1 | a2) & q1", "q0 a1 | a2 q1"),
        ("bits", "q0 a1 & !a2 & q1", "q0 a1 & !a2 q1"),
        ("bits", "q0 (!a1&a2)&q1", "q0 !a1 & a2 q1"),
        ("bits", "q0 a1 &q1", "q0 a1 q1"),
        ("bits", "q0 \\true & (q0 | q1)", "q0 \\true q0\nq0 \\true q1"),
        ("explicit", "q0 a & q1", "q0 a q1"),
        ("explicit", "q0 (a | b) & q1", "q0 a q1\nq0 b q1"),
    ] {
        assert_eq!(status(kind, line, plain), 0, "{line}");
    }
    for line in ["q0 a1 | a2 & q1", "q0 a1 & q1 & q2", "q0 a1 & a2\nq0 a2 q1", "q0 a1 & !q1", "q0 & q1"] {
        assert_eq!(status("bits", line, "q0 a1 q1"), 2, "{line}");
    }
}

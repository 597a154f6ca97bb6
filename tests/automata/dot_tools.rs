//! DOT as other tools write it.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::formats::{NOTHING, difference};
use crate::support::{Folder, Run, assert_balanced, seeds};

fn equiv(left: &str, right: &str) -> Run {
    Folder::with(&[("a", left), ("b", right)]).u2(&["equiv", "a", "b"])
}

/// Asserts the status, and that there is no warning.
#[track_caller]
pub fn assert_status(run: &Run, status: i32) {
    assert_eq!((run.status, &*run.stderr), (status, ""), "{run:?}");
}

fn aalpy(body: &str) -> String {
    format!("digraph m {{\n{body}\n__start0 [label=\"\", shape=none];\n__start0 -> s0;\n}}")
}

fn brics(edges: &[(usize, usize, &str)]) -> String {
    let edges =
        String::from_iter(edges.iter().map(|(from, to, label)| format!("{from} -> {to} [label=\"{label}\"]\n")));
    format!(
        "digraph Automaton {{\n0 [shape=circle,label=\"\"];\ninitial [shape=plaintext,label=\"\"];\ninitial -> 0\n\
         1 [shape=doublecircle,label=\"\"];\n{edges}}}"
    )
}

fn mona(body: &str) -> String {
    format!(
        "digraph MONA_DFA {{\nnode [shape = doublecircle]; 2;\nnode [shape = circle]; 1;\n\
         init [shape = plaintext, label = \"\"];\ninit -> 1;\n{body}\n}}"
    )
}

#[test]
fn a_learned_output_is_its_text() {
    const PIECES: [&str; 10] = ["a", "/", r"\n", r"\r", r"\l", r"\\", r"\N", r"\x00", "&amp;", "&"];
    let mut answers = Vec::new();
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let pieces = [(); 3].map(|()| rng.choice(PIECES).unwrap());
        let mut others = pieces;
        if rng.bool() {
            others[rng.usize(..3)] = rng.choice(PIECES).unwrap();
        }
        let machine = |pieces: [&str; 3]| match seed % 2 {
            0 => aalpy(&format!("s0 -> s0 [label=\"go/b'{}'\"]", pieces.concat())),
            _ => aalpy(&format!("s0 [label=\"s0|b'{}'\"]\ns0 -> s0 [label=go]", pieces.concat())),
        };
        assert_status(&equiv(&machine(pieces), &machine(others)), i32::from(pieces != others));
        answers.push(pieces == others);
    }
    assert_balanced(&answers);
    let replies = aalpy(r#"s0 -> s0 [label="HELO/b'250 ok\r\n'"]"#);
    assert_eq!(difference(&replies, "initial: p\nfinal: p"), json!([r"HELO/b'250 ok\r\n'"]));
    let learnlib =
        r#"digraph g { s0 -> s0 [label="a / C:\\new"] __start0 [label="" shape="none" width="0"] __start0 -> s0 }"#;
    assert_status(&equiv(learnlib, &aalpy(r#"s0 -> s0 [label="a/C:\new"]"#)), 0);
    let joined = aalpy(r#"s0 -> s0 [label="a/0\nb/1"]"#);
    assert_eq!(difference(&joined, &aalpy(r#"s0 -> s0 [label="a/0"]"#)), json!(["b/1"]));
}

#[test]
fn inputs_may_stand_over_their_output() {
    let plain = aalpy("s0 -> s0 [label=\"Hello / Ack / Done\"]\ns0 -> s0 [label=\"Ping / Ack / Done\"]");
    for label in [
        "Hello | Ping<br />Ack / Done",
        "<table><tr><td>Hello | Ping</td></tr>\n<tr><td>Ack / Done</td></tr></table>",
        "Hello / Ack / Done<br/>Ping / Ack / Done",
    ] {
        let stacked = format!("digraph {{ s0 -> s0 [label=<{label}>]; __start0 -> s0 [label=<Ping<br />Ack>] }}");
        assert_status(&equiv(&stacked, &plain), 0);
    }
}

#[test]
fn ranges_of_brics_are_sets_of_characters() {
    let plus = |label| brics(&[(0, 1, label), (1, 1, label)]);
    assert_eq!(difference(&plus("a-c"), &plus("a-z")), Value::Null);
    assert_eq!(difference(&plus("a-z"), &plus("a-c")), json!(["d"]));
    for (label, expression) in [
        ("+-,", "[+,]"),
        ("--/", "[-./]"),
        (r"\u0020", r"\x20"),
        (r"\u03b5", r"\u03b5"),
        (r"\u0000-\uffff", "(?s:.)"),
        (r"\u005c-a", r"[\\-a]"),
        (r"\\U00000100-\\U0010ffff", r"[^\x00-\xff]"),
    ] {
        let folder = Folder::with(&[("a", &brics(&[(0, 1, label)])), ("b.re", expression)]);
        assert_status(&folder.u2(&["equiv", "a", "b.re"]), 0);
    }
}

#[test]
fn labels_of_ltlf2dfa_are_formulas() {
    let second = mona(r#"1 -> 3 [label="true"]; 3 -> 2 [label="a"]; 3 -> 4 [label="~a"]; 2 -> 2 [label="true"]"#);
    let sometime = mona(r#"1 -> 1 [label="~a"]; 1 -> 2 [label="a"]; 2 -> 2 [label="true"]"#);
    assert_eq!(difference(&second, &sometime), Value::Null);
    assert_eq!(difference(&sometime, &second), json!(["a"]));
    let bits = "@NFA-bits\n%Initial p\n%Final q\np (a & !b) | c q";
    assert_status(&equiv(&mona(r#"1 -> 2 [label="c | (a & ~b)"]"#), bits), 0);
    for label in ["a && !b || c", "a ∧ ¬b ∨ c"] {
        let file =
            format!("digraph {{ alphabet=bits; start -> p; q [shape=doublecircle]; p -> q [label=\"{label}\"] }}");
        assert_status(&equiv(&file, bits), 0);
    }
    assert_status(&equiv(&mona(r#"1 -> 2 [label="0,1"]"#), "initial: p\nfinal: q\np 0 q\np 1 q"), 0);
}

#[test]
fn silent_steps_and_arrowheads_are_read_as_drawn() {
    let graph =
        |body: &str| format!("digraph {{ starting_0 [label=\"\"]; starting_0 -> 0; 1 [peripheries=2]; {body} }}");
    for (body, expression) in [
        ("0 -> 0 [label=a]; 0 -> 1 [label=ɛ]", "a*"),
        ("0 -> 1 [label=\"a, ϵ\"]", "a?"),
        ("1 -> 0 [label=a, dir=back]", "a"),
        ("0 -> 1 [label=a, dir=both]", "a(aa)*"),
    ] {
        assert_status(&Folder::with(&[("a", &graph(body)), ("b.re", expression)]).u2(&["equiv", "a", "b.re"]), 0);
    }
    assert_eq!(difference(&graph("0 -> 2 [label=ʃ]; 2 -> 1 [label=ɛ]"), NOTHING), json!(["ʃ", "ɛ"]));
}

#[test]
fn a_plain_drawing_of_the_empty_language_is_read() {
    for file in ["digraph { start -> p; p -> q [label=a] }".to_owned(), aalpy("s0 [label=s0]; s0 -> s0 [label=a]")] {
        assert_eq!(equiv(&file, NOTHING).status, 0);
    }
}

#[test]
fn what_would_be_misread_is_refused_or_doubted() {
    let by_hand = |label: &str| format!("digraph {{ start -> p; p [shape=doublecircle]\np -> p [label=\"{label}\"] }}");
    let files = [
        aalpy("s0 [label=off]; s1 [label=on]\ns0 -> s1 [label=go]"),
        aalpy("s0 [label=0]; s1 [label=1]\ns0 -> s1 [label=go]; s1 -> s0 [label=go]"),
        "digraph { start -> p; p [label=off]\nq [label=off]; p -> q [label=go] }".to_owned(),
        aalpy("s0 -> s0 [label=0.25]; s0 -> s1 [label=0.75]"),
        aalpy("s0 -> s0 [label=\"a/x:1\"]\ns0 -> s0 [label=\"b/x:0.5\"]"),
        aalpy("s0 [shape=doublecircle]\ns0 -> s0 [label=\"( / push(x)\"]"),
        aalpy("s0 [label=\"s0|1\", shape=doublecircle]"),
        aalpy(r#"s0 -> s0 [label="a/0\nb/1"]"#),
        aalpy(r#"s0 -> s0 [label="a/ok "]"#),
        mona(r#"1 -> 2 [label="0\n1"]"#),
        mona(r#"1 -> 2 [label="X"]"#),
        by_hand(r"0 1\nX,1"),
        by_hand("~a"),
        by_hand("0-9"),
        brics(&[(0, 1, r"\ud800-\udbff")]),
    ];
    let transcripts = files.map(|file| Folder::with(&[("a", &file)]).u2(&["equiv", "a", "a"]).transcript());
    insta::assert_snapshot!(transcripts.join("\n\n"));
}

//! The commands on `.u2` files with a loop.

use crate::support::{Folder, run_in, u2};

const ARBITER: &str = "models/terms/arbiter.u2";

#[test]
fn plays_strategies_and_arenas() {
    let runs = [
        u2(&["solve", ARBITER, "--strategy", "--limit=12"]),
        u2(&["solve", "models/terms/prophecy.u2", "--threads=1"]),
        u2(&["draw", ARBITER, "--depth=2"]),
        run_in(env!("CARGO_MANIFEST_DIR").as_ref(), &["play", ARBITER], b"hint\n1\nquit\n"),
        u2(&["norm", ARBITER]),
        u2(&["leq", ARBITER, "A", "B"]),
    ];
    insta::assert_snapshot!(runs.map(|run| run.transcript()).join("\n\n"));
}

fn solve(text: &str) -> crate::support::Run {
    Folder::with(&[("p.u2", &format!("letters a b;\n{text}"))]).u2(&["solve", "p.u2"])
}

#[test]
fn recursion_keeps_its_meaning_within_a_copy() {
    let automaton = "objective { initial: p\n p a q\n q a r\n r b p\n }";
    for (definition, duty, status) in [
        ("X = b |1 a . X;", "duty eve1{q};", 0),
        ("X = a . X |1 b . b;", "duty eve1{};", 1),
        ("X = a . X;", "duty eve1{};", 1),
        ("X = a . a . b &1 X;", "parity eve1{p};", 1),
        ("X = a . a . b |1 X;", "parity eve1{p};", 0),
        ("X = a . a . b |1 X;", "parity adam1{p};", 1),
    ] {
        assert_eq!(
            solve(&format!("{definition} start loop X; {automaton} {duty}")).status,
            status,
            "{definition} {duty}"
        );
    }
}

#[test]
fn the_new_keywords_stay_free_as_names() {
    let text =
        "letters loop duty; layer = loop . duty; parity = layer; start parity . loop; objective = loop duty loop;";
    assert_eq!(solve(text).status, 0);
}

#[test]
fn a_slip_in_a_layer_gets_a_warning() {
    for (layer, status, warning) in [
        ("objective { initial: idle\n idle a idle }", 0, None),
        ("objective { initial: idle idle\n idle * idle }", 0, None),
        ("objective { initial: idel\n idle a idle }", 1, Some("did you mean `idle`?")),
        ("layer 1 { initial: idel\n idle a idle }", 1, Some("did you mean `idle`?")),
        ("layer 1 { initial: busy\n busy * idle\n idle a idle }", 0, None),
        ("layer 1 { initial: busy\n busy * idle\n idle * idle }", 1, Some("nothing moves it")),
    ] {
        let run = solve(&format!("start loop a; {layer} duty eve1{{idle}};"));
        let is_expected = warning.map_or(run.stderr.is_empty(), |warning| run.stderr.contains(warning));
        assert!(run.status == status && is_expected, "{layer}: {}", run.transcript());
    }
}

#[test]
fn other_shapes_are_refused_by_name() {
    let texts = [
        "start loop a;",
        "X = loop a; start X; duty eve1{};",
        "start a; objective = a; duty eve1{};",
        "start loop (a |1 b) . (a &1 b); duty eve1{};",
        "start loop a |1 (a |2 b); duty eve1{};",
        "start loop a |1 b; duty eve1{}; layer 2 { initial: p\n p a p }",
        "start loop a; duty eve1{}; objective = a*;",
        "start loop a; duty eve1{}; objective { initial: p\n final: p\n p a p }",
        "start loop a; duty eve1{}; objective { initial: p\n p a p\n p a q }",
        "start loop a; duty eve1{sate}; objective { initial: state\n state a state }",
        "start loop a |2 b; parity eve1{};",
    ];
    let runs = texts.map(solve);
    assert!(runs.iter().all(|run| run.status == 2));
    insta::assert_snapshot!(runs.map(|run| run.stderr).concat());
}

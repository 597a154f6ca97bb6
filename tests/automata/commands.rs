//! The commands on the shipped models, and on questions hard enough for the routes to race.

use fastrand::Rng;
use serde_json::json;

use crate::direct::Automaton;
use crate::lowerings::letters;
use crate::support::{Folder, u2};

const LATE: &str = "models/automata/late.nfa";
const EARLY: &str = "models/automata/early.nfa";

#[test]
fn the_papers_pair_is_included_but_not_simulated() {
    let runs = [["incl", LATE, EARLY], ["equiv", LATE, EARLY], ["sim", LATE, EARLY], ["sim", EARLY, LATE]]
        .map(|arguments| u2(&arguments));
    assert_eq!(runs.each_ref().map(|run| run.status), [0, 0, 1, 0]);
    insta::assert_snapshot!(runs.map(|run| run.transcript()).join("\n"));
}

#[test]
fn lowered_programs() {
    insta::assert_snapshot!(
        ["incl", "sim"].map(|command| u2(&[command, LATE, EARLY, "--emit-ir", "-", "--quiet"]).stdout).join("\n")
    );
}

#[test]
fn the_shortest_difference_may_lie_on_either_side() {
    let folder = Folder::with(&[
        ("long", "initial: 0\nfinal: 3\n0 a 1\n1 a 2\n2 a 3\n"),
        ("short", "initial: 0\nfinal: 1\n0 b 1\n"),
    ]);
    for (files, side) in [(["long", "short"], "right"), (["short", "long"], "left")] {
        let run = folder.u2(&["equiv", files[0], files[1], "--shortest", "--json"]);
        assert_eq!(run.json()["witness"], json!({"word": ["b"], "only_in": side}));
    }
}

#[test]
fn a_grammars_word_may_be_too_long_to_list() {
    let doubling: String = (0..40).map(|level| format!("N{level} -> N{0} N{0}\n", level + 1)).collect();
    let folder = Folder::with(&[
        ("long.cfg", &format!("{doubling}N40 -> a\n")),
        ("odd.nfa", "initial: e\nfinal: o\ne a o\no a e\n"),
    ]);
    let run = folder.u2(&["incl", "long.cfg", "odd.nfa", "--json"]);
    assert_eq!((run.status, &run.json()["witness"]["truncated"]), (1, &json!(true)));
}

#[test]
fn a_shortest_word_of_a_grammar() {
    let run = u2(&["incl", "models/automata/recursive-client.cfg", "models/automata/lock.nfa", "--shortest", "--json"]);
    assert_eq!(run.json()["witness"]["word"], json!(["acquire", "acquire", "work", "release", "release"]));
}

/// Words whose letter at this distance from the end is `a`. Only the reversed automaton has few subsets.
fn from_the_end(distance: usize) -> Automaton {
    let anything = |from, to| [(from, Some(0), to), (from, Some(1), to)];
    let transitions = anything(0, 0)
        .into_iter()
        .chain([(0, Some(0), 1)])
        .chain((1..distance).flat_map(|state| anything(state, state + 1)));
    Automaton {
        states: distance + 1,
        initial: [0].into(),
        finals: [distance].into(),
        transitions: transitions.collect(),
    }
}

/// Words with `a` or with `b` at this distance from the end: all long ones, but no simulation shows it.
fn either_from_the_end(distance: usize) -> Automaton {
    let mut both = from_the_end(distance);
    let shift = |state| if state == 0 { 0 } else { state + distance };
    let copy =
        both.transitions.iter().map(|&(from, letter, to)| (shift(from), letter.map(|letter| 1 - letter), shift(to)));
    both.transitions.extend(copy.collect::<Vec<_>>());
    both.finals.insert(2 * distance);
    Automaton { states: 2 * distance + 1, ..both }
}

#[test]
fn a_later_route_answers_where_the_first_cannot() {
    let mut long_enough = from_the_end(40);
    long_enough.transitions.push((0, Some(1), 1));
    let folder = Folder::with(&[("long", &long_enough.text()), ("either", &either_from_the_end(40).text())]);
    for (command, threads) in [("incl", "1"), ("incl", "2"), ("incl", "9"), ("equiv", "1"), ("equiv", "3")] {
        let run = folder.u2(&[command, "long", "either", "--threads", threads, "--json", "--stats"]);
        assert_eq!(run.status, 0, "{run:?}");
        assert_ne!(run.json()["stats"]["route"], 0);
    }
}

#[test]
fn threads_do_not_change_the_verdict_and_one_thread_repeats_its_witness() {
    let mut answers = Vec::new();
    for seed in 0..8 {
        let rng = &mut Rng::with_seed(seed);
        let mut left = from_the_end(18);
        left.transitions.push((0, Some(1), 1));
        let mut right = either_from_the_end(18);
        if seed % 2 == 0 {
            right.transitions.swap_remove(rng.usize(30..38));
        }
        let folder = Folder::with(&[("left", &left.text()), ("right", &right.text())]);
        let [once, again, raced] =
            ["1", "1", "4"].map(|threads| folder.u2(&["incl", "left", "right", "--json", "--threads", threads]).json());
        assert_eq!((&once["witness"], &once["answer"]), (&again["witness"], &raced["answer"]));
        if let Ok(word) = serde_json::from_value::<Vec<String>>(raced["witness"]["word"].clone()) {
            assert!(left.accepts(&letters(&word)) && !right.accepts(&letters(&word)));
        }
        answers.push(once["answer"] == true);
    }
    assert_eq!(answers, [false, true].repeat(4));
}

//! The fields of `--json`. The inputs are so small that most witnesses are the only ones.

use serde_json::{Value, json};

use super::{BAD, DECIDING, NO, YES, command_of, inputs};
use crate::pattern::{assert_fits, first_path, follow, list};

/// What every verdict has.
pub fn verdict(problem: &str, answer: bool) -> Value {
    let ir = json!({"eve_wins": "<bool>", "urgency": "<count>", "weak": "<bool>", "linear": "<bool>"});
    json!({"schema": 1, "problem": problem, "answer": answer, "witness": {"<either>": [null, {}]},
        "ir": if problem == "leq" { Value::Null } else { ir },
        "seconds": {"read": "<number>", "lower": "<number>", "solve": "<number>", "witness": "<number>"}})
}

#[test]
fn verdicts_and_statistics() {
    let u2 = inputs();
    let stats = json!({"stats": {"route": "<count>", "terms": "<count>", "beliefs": "<count>",
        "summaries": "<count>", "positions": "<count>", "peak_bytes": "<count>"}});
    for (line, status, opposite) in DECIDING {
        let object = u2.json(line, status);
        assert_fits(&object, &verdict(command_of(line), status == YES));
        assert_fits(&object, &json!({"witness": {}}));
        let object = u2.json(&format!("{opposite} --stats"), 1 - status);
        assert_fits(&object, &verdict(command_of(line), status != YES));
        assert_fits(&object, &stats);
    }
    let ir =
        |program: &str, status| u2.pipe(program, "solve - --objective terminate --json", status).json()["ir"].take();
    let simple = ir("letters a; S = skip |1 a . S; start S;", YES);
    assert_fits(&simple, &json!({"eve_wins": true, "urgency": 1, "weak": true, "linear": true}));
    let general = ir("letters a; S = a &3 (S . S |3 a . S); start S . (a &1 err);", NO);
    assert_fits(&general, &json!({"eve_wins": false, "urgency": 3, "weak": false, "linear": false}));
}

#[test]
fn errors() {
    let u2 = inputs();
    let error = |file: Value, line: Value, column: Value| {
        json!({"schema": 1, "error":
            {"message": "<string>", "file": file, "line": line, "column": column, "notes": {"<each>": "<string>"}}})
    };
    u2.write("bad.u2", "letters a;\nstart a . unknown;\nobjective = a;");
    assert_fits(&u2.json("solve bad.u2", BAD), &error(json!("bad.u2"), json!(2), json!(11)));
    assert_fits(&u2.json("incl bad.nfa ab.nfa", BAD), &error(json!("bad.nfa"), json!(3), json!("<count>")));
    assert_fits(&u2.json("incl ab.nfa", BAD), &error(Value::Null, Value::Null, Value::Null));
    for (line, ..) in DECIDING {
        let line = line.replacen(line.split(' ').nth(1).expect("a file"), "missing", 1);
        assert_fits(&u2.json(&line, BAD), &error(json!("missing"), Value::Null, Value::Null));
    }
}

#[test]
fn words() {
    let u2 = inputs();
    for (line, status, witness) in [
        ("incl ab.nfa late.nfa", YES, json!(null)),
        ("incl late.nfa ab.nfa", NO, json!({"word": ["a", "c"]})),
        ("incl a-c-b.nfa a-then-b.nfa --shortest", NO, json!({"word": ["c"]})),
        ("incl syntax.cfg ab.nfa --shortest", NO, json!({"word": []})),
        ("equiv late.nfa ab.nfa", NO, json!({"word": ["a", "c"], "only_in": "left"})),
        ("equiv a-then-b.nfa a-c-b.nfa --shortest", NO, json!({"word": ["c"], "only_in": "right"})),
    ] {
        assert_fits(&u2.json(line, status), &json!({"witness": witness}));
    }
}

#[test]
fn a_word_that_is_too_long_to_list() {
    let u2 = inputs();
    let rules: String = (0..40).map(|level| format!("N{level} -> N{0} N{0}\n", level + 1)).collect();
    u2.write("long.cfg", rules + "N40 -> a\n");
    let witness = json!({"prefix": {"<each>": "a", "<has>": ["a"]}, "truncated": true});
    assert_fits(&u2.json("incl long.cfg ab.nfa", NO)["witness"], &witness);
}

#[test]
fn simulations_and_spoilers() {
    let u2 = inputs();
    let relation =
        json!({"<each>": ["<string>", "<string>"], "<has>": [["s", "s"], ["mb", "m"], ["mc", "m"], ["f", "f"]]});
    assert_fits(&u2.json("sim early.nfa late.nfa", YES)["witness"]["relation"], &relation);
    u2.write("other.nfa", "initial: 0\nfinal:\n0 a 1\n1 b 2");
    let spoiler = json!([
        {"left": null, "right": null, "move": "start", "letter": null, "to": "s", "next": ["<count>"]},
        {"left": "s", "right": "0", "move": "step", "letter": "a", "to": "m", "next": ["<count>"]},
        {"left": "m", "right": "1", "move": "step", "letter": "b", "to": "f", "next": ["<count>"]},
        {"left": "f", "right": "2", "move": "stop", "letter": null, "to": null, "next": []},
    ]);
    assert_fits(&first_path(&u2.json("sim ab.nfa other.nfa", NO)["witness"]["strategy"]), &spoiler);
}

#[test]
fn traces() {
    let u2 = inputs();
    let (dark, lit) = (json!(["s0", "dark"]), json!(["s 1", "lit"]));
    let traces = json!({"<either>": [{"A": dark, "B": lit}, {"A": lit, "B": dark}]});
    let state = |n: u8, mode: &str| json!({"n": n, "mode": mode, "pin[0]": true, "pin[1]": false, "top": n == 3});
    let counted = [state(0, "idle"), state(1, "busy"), state(2, "busy"), state(3, "busy")];
    for (line, status, expected) in [
        (
            "leak.kripke same.dfa",
            NO,
            json!({"meaning": "finite", "dialect": null, "witness": {"length": 2, "traces": traces}}),
        ),
        (
            "leak.kripke same.dfa --limit 1",
            NO,
            json!({"witness": {"length": "<count>", "traces": {"A": ["<string>"]}, "truncated": true}}),
        ),
        ("leak.kripke syntax.dfa", YES, json!({"witness": {"length": 2, "traces": {}}})),
        ("count.smv safety.hltl", YES, json!({"meaning": "infinite", "dialect": "u2", "witness": null})),
        (
            "count.smv cosafety.hltl",
            YES,
            json!({"meaning": "infinite", "witness": {"length": 4, "traces": {"A": counted}}}),
        ),
        ("count.smv cosafety.hltl --finite", YES, json!({"meaning": "finite", "witness": {"length": 4}})),
        ("once.explicit --formula 'forall T. G out[T]'", NO, json!({"witness": {"traces": {"T": ["0", "1"]}}})),
    ] {
        assert_fits(&u2.json(&format!("hyper {line}"), status), &expected);
    }
}

#[test]
fn call_trees() {
    let step = |line: u8, secret: bool, out: bool| json!({"line": line, "statement": "<string>", "padding": false, "values": {"secret": secret, "out": out}});
    let padding = json!({"line": null, "statement": null, "padding": true, "values": {"secret": false, "out": false}});
    let silent = json!([step(2, false, false), step(3, false, false), padding]);
    let loud = json!([step(2, true, false), step(3, true, false), step(3, true, true)]);
    let expected = json!({"meaning": "call trees", "witness": {
        "length": 3,
        "traces": {"<either>": [{"A": silent, "B": loud}, {"A": loud, "B": silent}]},
        "calls": [
            {"function": "main", "depth": 0, "first_step": 0, "steps": 1},
            {"function": "work", "depth": 1, "first_step": 1, "steps": 2},
        ],
    }});
    assert_fits(&inputs().json("hyper leak.rec same.dfa", NO), &expected);
}

#[test]
fn strategies_on_two_stacks() {
    let u2 = inputs();
    let object = u2.json("mpdg stacks.yaml --switches 4 --least", YES);
    assert_fits(&object, &json!({"switches": 2, "least": 2}));
    let nodes = &object["witness"]["strategy"];
    let start = json!({"state": "start", "switches": 0, "active": 0, "stacks": [["$"], ["$"]],
        "next": ["<count>", "<count>"], "lines": {"<has>": [9, 10]}});
    assert_fits(&nodes[0], &start);
    for (place, line) in list(&nodes[0]["lines"]).iter().enumerate() {
        let (branch, top) = (format!("/next/{place}"), if line == 9 { "x" } else { "y" });
        let back = json!({"state": "back", "switches": 1, "active": 1, "stacks": [[top, "$"], ["$"]], "lines": [12]});
        assert_fits(follow(nodes, &[&branch, "/next/0"]), &back);
        let done = json!({"state": "done", "switches": 2, "active": 0, "next": [], "lines": []});
        assert_fits(follow(nodes, &[&branch, "/next/0", "/next/0", "/next/0"]), &done);
    }
    let lost = json!({"switches": 1, "least": null, "witness": null});
    assert_fits(&u2.json("mpdg stacks.yaml --switches 1 --least", NO), &lost);
    assert_eq!(u2.json("mpdg stacks.yaml --switches 3", YES)["switches"], 3);

    let object = u2.json("mpdg threads.pds --init threads.init --target 2 --switches 1", YES);
    let run = json!([
        {"state": "0", "active": 0, "stacks": [["0", "$"], ["5", "$"]], "lines": [3]},
        {"state": "1", "active": 0, "lines": [null]},
        {"state": "1", "active": 1, "lines": [5]},
        {"state": "2", "switches": 1, "stacks": [["1", "$"], ["6", "$"]]},
    ]);
    assert_fits(&first_path(&object["witness"]["strategy"]), &run);
    for game in ["mpdg stacks.yaml", "pdg calls.yaml"] {
        let cut = json!({"strategy": [{"cut": true}], "truncated": true});
        assert_fits(&u2.json(&format!("{game} --strategy-limit 1"), YES)["witness"], &cut);
    }
}

#[test]
fn strategies_and_summaries_on_one_stack() {
    let u2 = inputs();
    let object = u2.json("pdg calls.yaml --summaries", YES);
    let run = json!([
        {"state": "main", "switches": 0, "active": 0, "stacks": [["$"]], "lines": [6], "labels": ["a"]},
        {"state": "body", "stacks": [["frame", "$"]], "lines": [7], "labels": ["b"]},
        {"state": "back", "lines": [8], "labels": [null]},
        {"state": "done", "next": [], "lines": [], "labels": []},
    ]);
    assert_fits(&first_path(&object["witness"]["strategy"]), &run);
    let summaries = json!({"<has>": [
        {"state": "main", "top": "$", "outcomes": [[{"state": "done", "goal": true}]]},
        {"state": "body", "top": "frame", "outcomes": [[{"state": "back"}]]},
    ]});
    assert_fits(&object["summaries"], &summaries);
    let traced = json!({"state": "body", "automaton": ["m"], "outcomes": [[{"state": "back", "automaton": ["f"]}]]});
    assert_fits(&u2.json("pdg calls.yaml --summaries --trace ab.nfa", YES)["summaries"], &json!({"<has>": [traced]}));
}

#[test]
fn controllers() {
    let u2 = inputs();
    let states = &u2.json("iig lit.yaml", NO)["witness"]["controller"];
    assert_fits(&states[0], &json!({"action": "left", "knowledge": ["start"]}));
    assert_fits(follow(states, &["/next/sees_l"]), &json!({"action": "left", "knowledge": ["l"]}));
    assert_fits(follow(states, &["/next/sees_r"]), &json!({"action": "right", "knowledge": ["r"]}));
    assert_eq!(follow(states, &["/next/sees_r", "/next/start"])["action"], "left");
    let cut = json!({"controller": [{"next": {"sees_r": null}}], "truncated": true});
    assert_fits(&u2.json("iig lit.yaml --strategy-limit 1", NO)["witness"], &cut);
}

#[test]
fn plays_and_strategies_of_terms() {
    let u2 = inputs();
    let witness = &u2.json("solve choices.u2", YES)["witness"];
    assert_eq!(witness["truncated"], false);
    let play = json!([
        {"term": "Sim", "leading": "Sim", "player": null, "moves": ["<string>"], "next": ["<count>"]},
        {"term": "<string>", "leading": "<string>", "player": "adam", "moves": ["al"]},
        {"leading": "Late", "player": null},
        {"player": "eve", "moves": ["c"]},
        {"term": "al . c", "leading": null, "player": null, "moves": [], "next": [], "word": ["al", "c"], "accepted": true},
    ]);
    assert_fits(&first_path(&witness["play"]), &play);
    let strategy = json!({"truncated": false, "strategy": {"<has>": [
        {"player": "eve", "moves": ["b", "c"], "next": ["<count>", "<count>"]},
        {"word": ["al", "b"], "accepted": false},
        {"word": ["ar", "c"], "accepted": false},
    ]}});
    assert_fits(&u2.json("solve choices.u2 Incl --strategy", NO)["witness"], &strategy);
    assert_fits(&u2.json("solve choices.u2 --limit 1", YES)["witness"], &json!({"play": [{}], "truncated": true}));
}

#[test]
fn contexts_tell_the_terms_apart() {
    let u2 = inputs();
    for (terms, reversed) in [("Late Early", false), ("Early Late --equiv", true)] {
        let object = u2.json(&format!("leq choices.u2 {terms}"), NO);
        assert_fits(&object, &json!({"right_separating": false, "witness": {"reversed": reversed}}));
        let [left, right] = ["left", "right"].map(|side| object["witness"][side].as_str().expect("a term"));
        for (hole, status) in [("Late", YES), ("Early", NO)] {
            let program = format!("{}Filled = ({left}) . {hole} . ({right});", u2.read("choices.u2"));
            u2.pipe(&program, "solve - Filled", status);
        }
    }
    let below = json!({"right_separating": true, "witness": null});
    assert_fits(&u2.json("leq choices.u2 Late Early --objective terminate", YES), &below);
}

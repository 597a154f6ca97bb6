//! The new fields of `--json`. The inputs are so small that most witnesses are the only ones.

use serde_json::{Value, json};

use super::{BAD, GAVE_UP, NO, YES, inputs};
use crate::pattern::{assert_fits, first_path, list};

#[test]
fn warnings_are_listed_however_the_run_ends() {
    let u2 = inputs();
    u2.write("stray.nfa", "initial: s\nfinal: f typo\ns a f");
    let warning =
        json!({"message": "<string>", "file": "stray.nfa", "line": 2, "column": 10, "notes": {"<each>": "<string>"}});
    for (line, status) in [("incl stray.nfa ab.nfa", NO), ("incl stray.nfa ab.nfa --emit-ir no/folder.u2", BAD)] {
        let run = u2.run(&format!("{line} --json"), status);
        assert_fits(&run.json(), &json!({"warnings": {"<has>": [warning]}}));
        assert!(run.stderr.contains("typo"), "{run:?}");
    }
    assert_eq!(u2.json("incl ab.nfa ab.nfa", YES)["warnings"], json!([]));

    let mut waiting = u2.spawn("incl - ab.nfa --timeout 0.05 --json");
    let _open = waiting.stdin.take();
    let run = crate::sandbox::Run::of(waiting);
    assert_eq!((run.status, &run.json()["warnings"]), (Some(GAVE_UP), &json!([])));
}

#[test]
fn words_and_lassos() {
    let u2 = inputs();
    for (line, status, meaning, witness) in [
        ("incl ab.nfa late.nfa", YES, "finite", json!(null)),
        ("sim ab.nfa late.nfa", YES, "finite", json!({})),
        ("equiv --regex 'ab|é' ab", NO, "finite", json!({"word": ["é"], "only_in": "left"})),
        ("equiv stuck.dot mealy.dot --shortest", NO, "finite", json!({"word": ["go/on", "<string>"]})),
        ("incl both.hoa often.hoa", YES, "infinite", json!(null)),
        ("incl never.hoa often.hoa", NO, "infinite", json!({"prefix": [], "cycle": ["!p"]})),
        ("incl abb.ba ab-again.ba --infinite", NO, "infinite", json!({"prefix": ["a"], "cycle": ["b"]})),
        ("equiv both.hoa often.hoa", NO, "infinite", json!({"cycle": {"<each>": "<string>"}, "only_in": "right"})),
    ] {
        assert_fits(&u2.json(line, status), &json!({"meaning": meaning, "witness": witness}));
    }
}

#[test]
fn fair_simulations_and_spoilers() {
    let u2 = inputs();
    let simulation = json!({"relation": {"<has>": [["s", "s"], ["f", "f"]]}, "answers": {"<has>": [
        {"left": null, "right": null, "letter": null, "to": "s", "answer": "s"},
        {"left": "s", "right": "s", "letter": "a", "to": "f", "answer": "f"},
    ]}});
    assert_fits(&u2.json("sim abb.ba abb.ba --infinite", YES)["witness"], &simulation);
    let spoiler = json!({"<has>": [
        {"left": null, "right": null, "move": "start", "to": "s", "next": ["<count>"]},
        {"left": "f", "right": "s", "move": "step", "letter": "b", "to": "f", "next": []},
    ]});
    assert_fits(&u2.json("sim abb.ba ab-again.ba --infinite", NO)["witness"]["strategy"], &spoiler);
}

#[test]
fn lassos_of_traces() {
    let object = inputs().json("hyper blink.smv --formula 'forall A. F G on[A]' --stats", NO);
    let expected = json!({"meaning": "infinite", "witness": {"loop": "<count>"}, "stats": {"method": "<string>"}});
    assert_fits(&object, &expected);
    let (states, start) = (list(&object["witness"]["traces"]["A"]), object["witness"]["loop"].as_u64().unwrap());
    assert_eq!(object["witness"]["length"], states.len());
    for (step, state) in states.iter().enumerate() {
        assert_fits(state, &json!({"on": step % 2 == 1}));
    }
    assert_eq!(start as usize % 2, states.len() % 2, "the loop goes on blinking");
}

#[test]
fn words_processes_circuits_and_calls_in_traces() {
    let u2 = inputs();
    for (model, formula, state) in [
        ("words.smv", "w[A] != 14", json!({"w": 14, "d": -1, "key": "18446744073709551615"})),
        ("modules.smv", "G !a.busy[A]", json!({"process": "a", "a.busy": false, "b.busy": false})),
        ("leak.aag", "G !done[A]", json!({"secret": true, "start": true, "seen": false})),
        ("leak.bp", "G !h_0[A]", json!({"pc": "line3", "h_0": false})),
    ] {
        let object = u2.json(&format!("hyper {model} --formula 'forall A. {formula}'"), NO);
        assert_fits(&object["witness"]["traces"]["A"], &json!({"<has>": [state]}));
    }
    let calls = json!({"<has>": [{"function": "f", "depth": 1}, {"function": "main", "depth": 0, "resumes": true}]});
    assert_fits(&u2.json("hyper resumes.rec same.dfa", NO)["witness"]["calls"], &calls);
    assert_eq!(u2.json("hyper leak.aag leak.mch", NO)["dialect"], "mchyper");
    assert_eq!(u2.json("hyper blink.smv --format lasso --formula 'Forall A . F on[A]'", YES)["dialect"], "lasso");
}

#[test]
fn specifications() {
    let u2 = inputs();
    let path = json!({"length": 2, "traces": {}});
    let expected = json!({"problem": "hyper", "meaning": "infinite", "witness": path,
        "specs": [
            {"line": 4, "kind": "LTLSPEC", "answer": true, "witness": null, "instance": "", "text": "G F on"},
            {"line": 5, "kind": "INVARSPEC", "answer": false, "witness": path, "instance": "", "text": "!on"},
        ],
        "unchecked": [{"line": 6, "kind": "PSLSPEC", "answer": null, "instance": "", "text": "<string>"}]});
    assert_fits(&u2.json("hyper blink.smv --specs", NO), &expected);
    let specs = json!([{"line": 9, "instance": "a"}, {"line": 9, "instance": "b"}, {"line": 13, "instance": ""}]);
    assert_fits(&u2.json("hyper modules.smv --specs", YES), &json!({"specs": specs, "unchecked": []}));
}

#[test]
fn three_stacks_and_every_bound() {
    let u2 = inputs();
    let object = u2.json("mpdg three.yaml --switches any --least", YES);
    assert_fits(&object, &json!({"switches": null, "switches_used": 3, "least": 3}));
    let run = [0, 2, 1, 0].map(|active| json!({"active": active, "stacks": [["$"], ["$"], ["$"]]}));
    assert_fits(&first_path(&object["witness"]["strategy"]), &json!(run));
    let lost = u2.json("mpdg three.pds --init '0|0,-,0' --target 3 --switches any", NO);
    assert_fits(&lost, &json!({"switches": null, "switches_used": null, "witness": null}));
}

#[test]
fn a_controller_that_reaches_its_target() {
    let arrived: Value = json!({"action": "", "knowledge": ["t"], "next": {}, "in_target": true});
    assert_fits(&inputs().json("iig target.gii", NO)["witness"]["controller"], &json!([{"action": "a"}, arrived]));
}

//! `--method`, and the shares in `--stats`.

use serde_json::Value;

use crate::support::{Folder, Run, u2};

const INCLUDED: [&str; 3] = ["incl", "models/automata/lock.nfa", "models/automata/lock.nfa"];
const LEAKS: [&str; 3] = ["hyper", "models/hardware/lock.aag", "models/hardware/timing.mch"];

fn with(command: &[&str], methods: &str, flags: &[&str]) -> Run {
    u2(&[command, &["--method", methods], flags].concat())
}

fn raced(report: &Value) -> Vec<&str> {
    report["stats"]["shares"].as_array().unwrap().iter().map(|share| share["method"].as_str().unwrap()).collect()
}

#[test]
fn each_method_that_an_unknown_name_lists_runs_alone() {
    let (mut answered, mut declined) = (0, 0);
    for (command, answer) in [(INCLUDED, true), (LEAKS, false)] {
        let unknown = with(&command, "magic", &["--json"]);
        assert_eq!(unknown.status, 2);
        let listed = unknown.json()["error"]["notes"][0].as_str().unwrap().to_owned();
        for method in listed.split('`').skip(1).step_by(2) {
            let report = with(&command, method, &["--json", "--stats", "--timeout", "1"]).json();
            assert_eq!(raced(&report), [method]);
            if report["answer"].is_null() {
                declined += 1;
            } else {
                assert!(report["answer"] == answer && report["stats"]["method"] == method, "{report}");
                answered += 1;
            }
        }
    }
    assert!(answered >= 7 && declined <= 2, "{answered} {declined}");
}

#[test]
fn methods_that_cannot_answer_say_why() {
    let run = with(&LEAKS, "Guess-and-check,observations", &[]);
    assert_eq!(run.status, 3);
    assert!(run.stdout.contains("guess and check: it needs one alternation") && run.stdout.contains("observations: "));
    let refuted = ["incl", "models/automata/client.nfa", "models/automata/lock.nfa"];
    let report = with(&refuted, "simulation", &["--json"]).json();
    assert!(report["gave_up"] == "method" && report["stats"]["shares"][0]["declined"].is_string(), "{report}");
    assert_eq!(with(&["leq", "models/terms/choices.u2", "Incl", "Sim"], "beliefs", &[]).status, 2);
    assert_eq!(with(&refuted, "simulation,backward_antichains", &[]).status, 1);
}

#[test]
fn both_directions_of_an_equivalence_use_the_method() {
    let report = with(&["equiv", INCLUDED[1], INCLUDED[2]], "backward antichains", &["--json", "--stats"]).json();
    assert!(report["answer"] == true && raced(&report) == ["backward antichains"], "{report}");
}

#[test]
fn a_run_that_gives_up_shows_its_shares() {
    let folder = Folder::with(&[("endless.smv", crate::ENDLESS_MODEL)]);
    let command = [&crate::ENDLESS[..], &["--timeout", "0.3", "--stats"]].concat();
    let report = folder.u2(&[&command[..], &["--json"]].concat()).json();
    let shares = report["stats"]["shares"].as_array().unwrap().iter().map(|share| share["share"].as_f64().unwrap());
    assert!((shares.sum::<f64>() - 1.0).abs() < 0.01, "{report}");
    assert!(folder.u2(&command).stderr.contains("shares: "));
}

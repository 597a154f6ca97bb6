//! Lists, results and the flags of `u2 batch`.

use serde_json::{Value, json};

use super::json::verdict;
use super::{BAD, DONE, NO, command_of, inputs};
use crate::pattern::assert_fits;
use crate::sandbox::Sandbox;

/// What the release wrote for `list.tsv`.
const RESULTS: &str = include_str!("written/results.jsonl");

/// Results in the order of their lines in the list.
fn results(text: &str) -> Vec<Value> {
    let mut results: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).expect(line)).collect();
    results.sort_by_key(|result| result["line"].as_u64());
    results
}

#[track_caller]
fn assert_as_released(text: &str) {
    let (now, then) = (results(text), results(RESULTS));
    assert_eq!(now.len(), then.len(), "{text}");
    for (now, then) in now.iter().zip(&then) {
        let kept = ["line", "arguments", "status", "expected", "matches"].map(|key| (key, then[key].clone()));
        assert_fits(now, &kept.into_iter().collect());
        assert_fits(now, &verdict(command_of(then["arguments"].as_str().unwrap()), then["answer"] == true));
    }
}

#[test]
fn a_list_gives_the_results_of_the_release() {
    let u2 = inputs();
    assert_as_released(&u2.run("batch list.tsv -j 2 -o short.jsonl", DONE).stdout);
    assert_as_released(&u2.read("short.jsonl"));
    let flags = "--jobs 2 --output long.jsonl --timeout 600 --max-memory 4G --threads 1";
    u2.pipe(&u2.read("list.tsv"), &format!("batch - {flags}"), DONE);
    assert_as_released(&u2.read("long.jsonl"));
    // Paths are relative to the list.
    let list = shlex::try_quote(u2.path("list.tsv").to_str().unwrap()).unwrap().into_owned();
    assert_as_released(&Sandbox::with(&[]).run(&format!("batch {list}"), DONE).stdout);
}

#[test]
fn the_results_of_the_release_are_resumed() {
    let u2 = inputs();
    u2.write("results.jsonl", RESULTS);
    u2.run("batch list.tsv -o results.jsonl", BAD);
    u2.run("batch list.tsv -o results.jsonl --resume", DONE);
    assert_eq!(u2.read("results.jsonl"), RESULTS);

    // As after a run that was killed while it wrote its fourth result.
    let finished: String = RESULTS.split_inclusive('\n').take(3).collect();
    u2.write("results.jsonl", &RESULTS[..finished.len() + 30]);
    u2.run("batch list.tsv -o results.jsonl --resume", DONE);
    assert!(u2.read("results.jsonl").starts_with(&finished));
    assert_as_released(&u2.read("results.jsonl"));
}

#[test]
fn a_wrong_answer_outranks_a_failure() {
    let u2 = inputs();
    let failing = "solve missing\tyes\n";
    u2.pipe(failing, "batch -", BAD);
    let run = u2.pipe(&format!("{failing}incl late.nfa ab.nfa\tyes\n"), "batch -", NO);
    let expected = json!([
        {"schema": 1, "line": 1, "arguments": "solve missing", "status": BAD, "answer": null, "expected": true,
            "matches": null, "error": {"message": "<string>", "file": "missing"}},
        {"line": 2, "status": NO, "answer": false, "expected": true, "matches": false, "witness": {"word": ["a", "c"]}},
    ]);
    assert_fits(&results(&run.stdout).into(), &expected);
}

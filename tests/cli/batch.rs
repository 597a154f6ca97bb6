//! `u2 batch`, and through it every shipped model and sample case.

use serde_json::{Value, json};

use crate::support::{Folder, run_in, u2};
use crate::{ENDLESS_MODEL, borrowed, listed, root};

fn results(text: &str) -> Vec<Value> {
    let mut results: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    results.sort_by_key(|result| result["line"].as_u64());
    results
}

#[test]
fn every_listed_case_has_its_answer() {
    for list in ["models/cases.tsv", "tests/cases/cases.tsv"] {
        let run = u2(&["batch", list, "--jobs", "2"]);
        let matches: Vec<Value> = results(&run.stdout).iter().map(|result| result["matches"].clone()).collect();
        assert_eq!((run.status, matches), (0, vec![json!(true); listed(list).len()]), "{}", run.stderr);
    }
}

#[test]
fn the_emitted_program_of_each_case_has_the_reported_winner() {
    let folder = Folder::with(&[]);
    let emitted = folder.path().join("case.u2").display().to_string();
    for (command, answer) in listed("tests/cases/cases.tsv") {
        let run = run_in(
            &root().join("tests/cases"),
            &[&borrowed(&command)[..], &["--json", "--emit-ir", &emitted]].concat(),
            b"",
        );
        assert_eq!((run.status, &run.json()["answer"]), (i32::from(!answer), &json!(answer)), "{command:?}");
        assert_eq!(
            json!(folder.u2(&["solve", "case.u2", "--quiet"]).status == 0),
            run.json()["ir"]["eve_wins"],
            "{command:?}"
        );
    }
}

fn folder(list: &str) -> Folder {
    Folder::with(&[("list", list), ("a b.nfa", "initial: q\nfinal: q\nq a q\n"), ("endless.smv", ENDLESS_MODEL)])
}

#[test]
fn one_failure_loses_no_other_result() {
    let list = "u2 incl 'a b.nfa' 'a b.nfa'\tno\nincl missing 'a b.nfa'\n\n# comment\nincl 'open\nfrobnicate\n\
                hyper endless.smv --formula 'forall A. G x[A] >= 0' --timeout 0.2\nsim \"a b.nfa\" 'a b.nfa'\tyes\n";
    let run = folder(list).u2(&["batch", "list", "-j", "3", "--timeout", "600"]);
    let summary = |result: &Value| json!([result["line"], result["status"], result["matches"]]);
    let expected = json!([[1, 0, false], [2, 2, null], [5, 2, null], [6, 2, null], [7, 3, null], [8, 0, true]]);
    assert_eq!(results(&run.stdout).iter().map(summary).collect::<Value>(), expected);
    assert_eq!(
        (run.status, run.stderr.as_str()),
        (1, "6 commands: 2 answered, 1 not as expected, 3 failed, 1 gave up\n")
    );
}

#[test]
fn a_run_resumes_after_half_a_line_and_overwrites_nothing() {
    let folder =
        folder("incl 'a b.nfa' 'a b.nfa'\tyes\nsim 'a b.nfa' 'a b.nfa'\tyes\nequiv 'a b.nfa' 'a b.nfa'\tyes\n");
    assert_eq!(folder.u2(&["batch", "list", "-o", "out"]).status, 0);
    let whole = folder.read("out");
    assert_eq!((folder.u2(&["batch", "list", "-o", "out"]).status, folder.read("out")), (2, whole.clone()));
    assert_eq!(folder.u2(&["batch", "list", "-o", "a b.nfa", "--resume"]).status, 2);

    folder.write("out", &whole[..whole.find('\n').unwrap() + 30]);
    let resumed = folder.u2(&["batch", "list", "-o", "out", "--resume"]);
    assert_eq!((resumed.status, results(&resumed.stdout).len(), results(&folder.read("out")).len()), (0, 2, 3));
}

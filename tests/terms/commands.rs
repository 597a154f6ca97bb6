//! The commands on `.u2` files, with the paper's examples.

use std::path::Path;

use fastrand::Rng;
use serde_json::json;

use crate::random::{LETTERS, read};
use crate::solver::eve_wins;
use crate::support::{Folder, assert_balanced, run_in, seeds, u2};

const CHOICES: &str = "models/terms/choices.u2";

#[test]
fn the_papers_terms_are_ordered_one_way() {
    for (lower, higher) in [("Early", "Late"), ("Incl", "Sim")] {
        assert_eq!(u2(&["leq", CHOICES, lower, higher]).status, 0);
        assert_eq!(u2(&["leq", CHOICES, higher, lower]).status, 1);
        assert_eq!(u2(&["leq", CHOICES, lower, higher, "--equiv", "--json"]).json()["witness"]["reversed"], true);
    }
    let answer = u2(&["leq", CHOICES, "Late", "Early", "--json"]).json();
    assert_eq!((&answer["witness"]["left"], &answer["witness"]["right"]), (&json!("(al &1 ar)"), &json!("skip")));
    assert_eq!(answer["right_separating"], false);
}

#[test]
fn the_standard_objectives_are_right_separating() {
    let folder = Folder::with(&[("p.u2", "letters a loc; Maybe = a &1 loc; Sure = a . loc; Stuck = a . Stuck;")]);
    let below = |lower, higher, objective| {
        let answer = folder.u2(&["leq", "p.u2", lower, higher, "--objective", objective, "--json"]).json();
        assert_eq!(answer["right_separating"], true);
        answer["answer"] == true
    };
    assert!(
        below("Sure", "Maybe", "terminate")
            && below("Stuck", "Maybe", "terminate")
            && !below("Maybe", "Stuck", "terminate")
    );
    assert!(below("Maybe", "Sure", "reach=loc") && !below("Sure", "Maybe", "reach=loc"));
}

#[test]
fn the_papers_normal_form_and_classes() {
    // This objective tells the four words apart, so that nothing is reduced away.
    let form = u2(&["norm", CHOICES, "Incl", "--objective", "regex=al b al | ar b ar | al c b | ar c c"]).stdout;
    assert!(form.contains("Incl = (al . b &1 ar . b) |2 (al . c &1 ar . c);"), "{form}");
    let own = u2(&["norm", CHOICES, "Incl"]).stdout;
    assert!(
        own.contains("6 syntactic classes and the zero: skip, al, ar, b, c, al . c, err")
            && own.contains("Incl = err;"),
        "{own}"
    );
    assert!(eve_wins(&read(&u2(&["norm", CHOICES]).stdout)));
}

#[test]
fn the_papers_two_arenas() {
    insta::assert_snapshot!(["Sim", "Incl"].map(|name| u2(&["draw", CHOICES, name]).stdout).join("\n"));
}

#[test]
fn plays_and_strategies() {
    let folder = Folder::with(&[("loop.u2", "letters a; X = X &1 a; start X; objective = a;")]);
    let runs = [
        u2(&["solve", "models/terms/counting.u2"]),
        u2(&["solve", "models/terms/counting.u2", "--limit", "3"]),
        u2(&["solve", "models/terms/nim.u2", "--strategy"]),
        u2(&["solve", CHOICES, "Incl", "--strategy"]),
        folder.u2(&["solve", "loop.u2"]),
    ];
    insta::assert_snapshot!(runs.map(|run| run.transcript()).join("\n"));
}

#[test]
fn a_game_from_a_pipe() {
    let play = |arguments: &[&str], input: &str| {
        run_in(Path::new(env!("CARGO_MANIFEST_DIR")), &[&["play"], arguments].concat(), input.as_bytes()).transcript()
    };
    let games = [
        play(&["models/terms/nim.u2"], "undo\nhint\n1\nhint\nundo\n7\nwhat\n2\n2\n1\n"),
        play(&["models/terms/counting.u2", "--as", "adam"], "2\n"),
    ];
    insta::assert_snapshot!(games.join("\n"));
}

#[test]
fn an_objective_may_be_a_file_beside_the_program() {
    let folder = Folder::with(&[]);
    std::fs::create_dir(folder.path().join("sub")).unwrap();
    folder.write("sub/goal.nfa", "initial: p\nfinal: r\np a p\np * p\np b q\nq eps r\n");
    folder.write("sub/p.u2", "letters a b c;\nGood = c . a . b; Bad = b . a;\nobjective \"goal.nfa\";");
    assert_eq!(["Good", "Bad"].map(|name| folder.u2(&["solve", "sub/p.u2", name]).status), [0, 1]);
}

#[test]
fn keywords_are_free_as_names_and_names_as_written_survive() {
    let text = "LETTERS start \"skip\" eve1 \"a \\\"b\\\"\" größe;\nStart = EVE2{start . SKIP . \"skip\", Err};\nletters = eve1 . \"a \\\"b\\\"\" . größe;\n\
                START Start . letters;\nObjective { Initial: s\n FINAL: s\n s * s\n}";
    let folder = Folder::with(&[("p.u2", text)]);
    assert_eq!(folder.u2(&["solve", "p.u2", "--emit-ir", "again.u2"]).status, 0);
    let play = folder.u2(&["solve", "again.u2", "--json"]).json()["witness"]["play"].clone();
    assert_eq!(play.as_array().unwrap().last().unwrap()["word"], json!(["start", "skip", "eve1", "a \"b\"", "größe"]));
}

/// A regular expression, and for each start in a word the ends of its matches.
fn random_regex(rng: &mut Rng, depth: usize, word: &[usize]) -> (String, Vec<Vec<bool>>) {
    let places = 0..=word.len();
    let table = |holds: &dyn Fn(usize, usize) -> bool| {
        places.clone().map(|from| places.clone().map(|to| holds(from, to)).collect()).collect()
    };
    let single = |fits: &dyn Fn(usize) -> bool| table(&|from, to| to == from + 1 && fits(word[from]));
    let letter = rng.usize(..3);
    if depth == 0 {
        return match rng.usize(..6) {
            0 => ("eps".to_owned(), table(&|from, to| from == to)),
            1 | 2 => ("_".to_owned(), single(&|_| true)),
            3 => (format!("[^{}]", LETTERS[letter]), single(&|found| found != letter)),
            4 => (format!("[a {}]", LETTERS[letter]), single(&|found| found == 0 || found == letter)),
            _ => (LETTERS[letter].to_owned(), single(&|found| found == letter)),
        };
    }
    let ((first, x), (second, y)) = (random_regex(rng, depth - 1, word), random_regex(rng, depth - 1, word));
    let mut plus = x.clone();
    for (middle, from, to) in places
        .clone()
        .flat_map(|middle| (0..=middle).flat_map(move |from| (middle..=word.len()).map(move |to| (middle, from, to))))
    {
        plus[from][to] |= plus[from][middle] && plus[middle][to];
    }
    match rng.usize(..6) {
        0 => (format!("({first} | {second})"), table(&|from, to| x[from][to] || y[from][to])),
        1 => (format!("({first})*"), table(&|from, to| from == to || plus[from][to])),
        2 => (format!("({first})+"), plus),
        3 => (format!("({first})?"), table(&|from, to| from == to || x[from][to])),
        _ => {
            (format!("{first} {second}"), table(&|from, to| (from..=to).any(|middle| x[from][middle] && y[middle][to])))
        }
    }
}

#[test]
fn regular_expressions_match_what_they_say() {
    let mut answers = Vec::new();
    for seed in seeds(500) {
        let rng = &mut Rng::with_seed(seed);
        let word: Vec<usize> = (0..rng.usize(..5)).map(|_| rng.usize(..3)).collect();
        let (regex, matches) = random_regex(rng, 3, &word);
        let start: String = word.iter().map(|&letter| format!(" . {}", LETTERS[letter])).collect();
        answers.push(eve_wins(&read(&format!("letters a b c; start skip{start}; objective = {regex};"))));
        assert_eq!(answers.last(), Some(&matches[0][word.len()]), "{regex} on {word:?}");
    }
    assert_balanced(&answers);
}

#[test]
fn bad_programs_are_explained() {
    let cases = [
        "letters apple;\nstart aple;\nobjective = apple;",
        "leters a;",
        "letters a b;\nstart a |1 b &1 a;",
        "letters a b;\nstart a | b;",
        "letters a;\nstart a |65 a;",
        "letters a;\nstart eve0{a};",
        "letters a;\na = a;",
        "letters a;\nX = a\nY = a;",
        "letters a;\nstart a;\nstart a;",
        "letters a;\nstart (a . ",
        "letters a;\nstart a;",
        "letters a;\nobjective = a;",
        "letters left;\nstart left;\nobjective {\n  initial: s\n  final: s\n  s lft s\n}",
        "letters a;\nstart a;\nobjective {\n  initial: s",
        "letters a;\nstart a;\nobjective \"missing.nfa\";",
    ];
    let explain = |text: &str| {
        let run = Folder::with(&[("bad.u2", text)]).u2(&["solve", "bad.u2"]);
        assert_eq!(run.status, 2, "{text}");
        run.stderr
    };
    insta::assert_snapshot!(cases.map(explain).join("\n"));
}

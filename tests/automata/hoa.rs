//! HOA files, and the commands on infinite words.

use serde_json::json;
use u2::Budget;
use u2::automata::{Inclusion, Simulation};

use crate::lowerings::nfa;
use crate::support::{Folder, Run, u2};

const HEADER: &str = "HOA: v1 Start: 0 AP: 2 \"p\" \"q\" Acceptance: 1 Inf(0)";
/// Infinitely often `p & !q`.
const OFTEN: &str = "--BODY-- State: 0 [0&!1] 0 {0} [!0|1] 0 --END--";

fn run(command: &str, left: &str, right: &str, flags: &[&str]) -> Run {
    Folder::with(&[("a", left), ("b", right)]).u2(&[&[command, "a", "b"], flags].concat())
}

/// One state with a marked loop, over the propositions `p0`, `p1` and so on.
fn always(count: usize, aliases: &str, label: &str) -> String {
    let names: String = (0..count).map(|number| format!(" \"p{number}\"")).collect();
    format!("HOA: v1 Start: 0 AP: {count}{names} {aliases} Acceptance: 0 t --BODY-- State: 0 [{label}] 0 --END--")
}

#[test]
fn every_spelling_of_one_language() {
    let spellings = [
        format!("{HEADER} --BODY-- State: 0 0 0 {{0}} 0 0 --END--"),
        format!("{HEADER} Start: 1 --BODY-- State: [0&!1] 0 {{0}} 0 1 State: [t] 1 0 1 --END--"),
        format!("/* a /* nested */ one */ {HEADER} tool: \"a\" \"b\" \"c\" spot.x: 1 t name: \"\\\"--END--\" {OFTEN}"),
        format!(
            "{HEADER} States: 2 --BODY-- State: 1 \"same\" {{0}} [t] 0 [0&!1] 1 State: 0 \"same\" [t] 0 [0&!1] 1 --END--"
        ),
        "HOA: v1.1 Alias: @0 !0 Alias: @b @0 & 1 Acceptance: 3 (Inf(2)) & t properties: !complete AP: 2 \"q\" \"p\" \
         Start: 7 --BODY-- State: 7 {0} [@b] 7 {1 2} [!f | 0 & f] 7 {} --END--"
            .to_owned(),
    ];
    for spelling in spellings {
        let run = run("equiv", &format!("{HEADER} {OFTEN}"), &spelling, &["--json"]);
        assert_eq!((run.status, &*run.stderr, &run.json()["meaning"]), (0, "", &json!("infinite")), "{spelling}");
    }
}

#[test]
fn a_proposition_that_a_file_lacks_is_free() {
    let only_q = "HOA: v1 Start: 0 AP: 1 \"q\" Acceptance: 0 t --BODY-- State: 0 [!0] 0 --END--";
    let run = run("incl", only_q, &format!("{HEADER} {OFTEN}"), &["--json"]);
    assert_eq!(run.json()["witness"], json!({"prefix": [], "cycle": ["!p & !q"]}));
}

#[test]
fn propositions_are_not_enumerated() {
    // Each state of a ring asks about another proposition, so every valuation is a minterm of its own.
    let ring = |last: &str| {
        let state = |bit: usize| format!("State: {bit} [{bit}] {0} [!{bit}&!{0}] {0} ", bit + 1);
        let states = format!("{} State: 39 [{last}] 0", (0..39).map(state).collect::<String>());
        always(40, "", "t").replace("State: 0 [t] 0", &states)
    };
    for command in ["incl", "sim"] {
        assert_eq!(run(command, &ring("39"), &ring("39|0"), &[]).status, 0);
        assert_eq!(run(command, &ring("39|0"), &ring("39"), &[]).status, 1);
    }
    // Written out, this parity would have 2⁶⁰ literals.
    let aliases: String = (1..60).map(|bit| format!("Alias: @{bit} @{0}&!{bit} | !@{0}&{bit} ", bit - 1)).collect();
    let odd = always(60, &format!("Alias: @0 0 {aliases}"), "@59");
    let witness = run("incl", &odd, &always(60, "", "!59"), &["--json"]).json()["witness"].to_string();
    assert!(witness.contains("& p59"), "{witness}");
}

#[test]
fn bad_files_are_explained() {
    let with_header = |item: &str| format!("{HEADER}\n{item}\n{OFTEN}");
    let with_body = |body: &str| format!("{HEADER} --BODY--\n{body}\n--END--");
    let with_condition =
        |condition: &str| format!("HOA: v1 Start: 0\nAcceptance: {condition}\n--BODY-- State: 0 --END--");
    let mut files =
        Vec::from(["2 Fin(0) & Inf(1)", "2 Inf(0) | Inf(1)", "1 Inf(!0)", "1 Inf(1)", "1 0"].map(with_condition));
    files.extend(
        ["Start: 0&1", "States: 4000000000", "AP: 2000000000", "Alphabet: 2", "Alias: @a 2", "Alias: @a @a", "/*"]
            .map(with_header),
    );
    files.extend(
        ["State: 0 [t] 0&0", "State: 0 [p] 0", "State: 0 0 0", "State: 0 [t] 0 0", "State: [t] 0 [t] 0"].map(with_body),
    );
    files.extend(["State: 0 State: 0", "State: 0 {1}", "State: 0 --ABORT--", "--END--\nHOA: v1"].map(with_body));
    files.extend(
        [
            "HOA: v2 --BODY--",
            "HOA: v1 AP: 2 \"p\" \"p\" --BODY--",
            "HOA: v1 --BODY-- --END--",
            "HOA: v1 Acceptance: 0 t --BODY--",
        ]
        .map(String::from),
    );
    let runs: Vec<Run> = files.iter().map(|file| run("incl", file, file, &[])).collect();
    assert!(runs.iter().all(|run| run.status == 2));
    insta::assert_snapshot!(runs.into_iter().map(|run| run.stderr).collect::<String>());
}

#[test]
fn doubtful_files_get_a_warning() {
    let files = [
        (format!("{HEADER} States: 2000000000 {OFTEN}"), "the body lists 1"),
        (format!("{HEADER} Start: 5 {OFTEN}"), "does not list the state 5"),
        (format!("{HEADER} start: 0 {OFTEN}"), "did you mean `Start:`?"),
        (format!("VAR_MAP: {{'x': ['p']}}\n{HEADER} {OFTEN}"), "is skipped"),
        ("HOA: v1 Acceptance: 0 t --BODY-- --END--".to_owned(), "no `Start:`"),
        (always(1, "", "t").replace("0 t", "0 f"), "accepts no infinite word"),
        ("initial: 0\nfinal: 1\n0 a 0\n0 a 1".to_owned(), "accepts no infinite word"),
    ];
    for ((file, warning), command) in
        files.iter().flat_map(|file| ["incl", "equiv", "sim"].map(|command| (file, command)))
    {
        let run = run(command, file, file, &["--infinite"]);
        assert!(run.status == 0 && run.stderr.contains(warning), "{file}: {run:?}");
    }
}

#[test]
fn the_flag_changes_the_meaning_of_every_format() {
    // Both accept aω. On finite words, one accepts the even lengths and the other the odd ones.
    let (even, odd) = ("[0]\na,[0]->[1]\na,[1]->[0]\n[0]\n", "initial: 0\nfinal: 1\n0 a 1\n1 a 0\n");
    for command in ["incl", "equiv", "sim"] {
        let (finite, infinite) =
            (run(command, even, odd, &["--json"]), run(command, even, odd, &["--json", "--infinite"]));
        assert_eq!((finite.status, &finite.json()["meaning"]), (1, &json!("finite")));
        assert!(finite.stderr.contains("`--infinite`"));
        assert_eq!((infinite.status, &infinite.json()["meaning"], &*infinite.stderr), (0, &json!("infinite"), ""));
    }
    let others = [
        "des (0, 1, 1)\n(0, a, 0)\n",
        "@NFA-explicit\n%Initial q\n%Final q\nq a q\n",
        "Ops x:0 a:1\nAutomaton A\nStates q\nFinal States q\nTransitions\nx -> q\na(q) -> q\n",
    ];
    others.iter().for_each(|other| assert_eq!(run("equiv", odd, other, &["--infinite"]).status, 0));
    let bits = "@NFA-bits\n%Initial q\n%Final q\nq p0 q\n";
    assert_eq!(run("equiv", bits, &always(1, "", "0"), &["--format", "mata,hoa"]).status, 0);
}

#[test]
fn what_needs_finite_words_is_refused_by_name() {
    let (hoa, plain) = (&*always(1, "", "0"), "initial: 0\nfinal: 0\n0 a 0\n");
    let refusals = [
        (run("incl", hoa, hoa, &["--shortest"]), "`--shortest`"),
        (run("equiv", plain, plain, &["--infinite", "--hide", "a"]), "`--hide`"),
        (run("sim", plain, &format!("{plain}0 eps 0"), &["--infinite"]), "silent steps"),
        (run("incl", "S -> a", plain, &["--infinite"]), "a grammar"),
        (run("incl", "S -> a", hoa, &[]), "HOA"),
        (run("incl", plain, hoa, &[]), "named letters"),
        (u2(&["pdg", "models/games/locking.yaml", "--trace", "models/automata/responsive.hoa"]), "HOA"),
        (u2(&["hyper", "models/automata/responsive.hoa", "models/hyper/pin.hltl"]), "looks like an automaton"),
    ];
    refusals.iter().for_each(|(run, name)| assert!(run.status == 2 && run.stderr.contains(name), "{name}: {run:?}"));
}

#[test]
fn witnesses_as_json_and_as_pictures() {
    let folder = Folder::with(&[
        ("often", "initial: 0\nfinal: 2\n0 go 1\n1 a 1\n1 b 2\n2 a 1\n"),
        ("rarely", "initial: 0\nfinal: 2\n0 go 1\n1 a 1\n1 b 1\n1 a 2\n2 a 2\n"),
        ("marked.hoa", &format!("{HEADER} {OFTEN}")),
    ]);
    let mut shown = String::new();
    for question in [
        ["incl", "often", "rarely"],
        ["equiv", "rarely", "often"],
        ["sim", "often", "often"],
        ["sim", "often", "rarely"],
    ] {
        let run = folder.u2(&[&question[..], &["--infinite", "--json", "--threads", "1", "--draw", "w.dot"]].concat());
        shown += &format!("{}\n{}\n", run.json()["witness"], folder.read("w.dot"));
    }
    insta::assert_snapshot!(shown + &folder.u2(&["draw", "marked.hoa"]).transcript());
}

#[test]
fn the_library_reads_no_hoa_on_finite_words() {
    let (hoa, budget) = (nfa(&always(1, "Alias: @a 0", "@a")), Budget::default());
    assert!(Inclusion::new(&hoa, &hoa, &budget).is_err() && Simulation::new(&hoa, &hoa, &budget).is_err());
}

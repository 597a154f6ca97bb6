//! Models that cannot be listed: their verdicts, witnesses, faults and limits.

use serde_json::Value;

use crate::support::{Folder, Run, assert_balanced, seeds};

fn hyper(model: &str, formula: &str, flags: &[&str]) -> Run {
    Folder::with(&[("m", model)]).u2(&[&["hyper", "m", "--formula", formula], flags].concat())
}

fn steps(witness: &Value, trace: &str, name: &str) -> Vec<u64> {
    witness["traces"][trace].as_array().unwrap().iter().map(|step| step[name].as_u64().unwrap()).collect()
}

fn pipeline(undo: &str) -> String {
    format!(
        "MODULE main IVAR public : word[32]; secret : word[32]; VAR sum : word[32]; pad : word[32]; out : word[32];
         ASSIGN init(sum) := 0ud32_0; init(pad) := 0ud32_0; init(out) := 0ud32_0;
         next(sum) := public + secret; next(pad) := secret; next(out) := sum {undo} pad;"
    )
}

#[test]
fn a_carry_leaks_and_a_subtraction_does_not() {
    for formula in [
        "forall A. forall B. (out[A] = out[B]) W (public[A] != public[B])",
        "forall A. forall B. G (public[A] = public[B]) -> G (out[A] = out[B])",
    ] {
        let fixed = hyper(&pipeline("-"), formula, &["--json", "--stats", "--threads", "1"]).json();
        assert!(
            fixed["answer"] == true && fixed["stats"]["nodes"].is_u64() && fixed["stats"]["method"].is_string(),
            "{fixed}"
        );
        let witness = &hyper(&pipeline("xor"), formula, &["--json"]).json()["witness"];
        for trace in ["A", "B"] {
            let [public, secret, out] = ["public", "secret", "out"].map(|name| steps(witness, trace, name));
            assert!(
                (2..out.len())
                    .all(|step| out[step] == ((public[step - 2] + secret[step - 2]) % (1 << 32)) ^ secret[step - 2])
            );
        }
        assert_eq!(steps(witness, "A", "public"), steps(witness, "B", "public"));
        assert_ne!(steps(witness, "A", "out"), steps(witness, "B", "out"));
    }
}

#[test]
fn any_secret_explains_a_message_only_under_a_whole_key() {
    let model = |mask: &str| {
        format!(
            "MODULE main FROZENVAR secret : word[40]; IVAR key : word[40]; VAR sent : word[40];
             ASSIGN init(sent) := 0ud40_0; next(sent) := secret xor (key & 0uh40_{mask});"
        )
    };
    let formula = "forall A. forall B. exists C. secret[C] = secret[B] & G (sent[C] = sent[A])";
    assert_eq!(hyper(&model("ffffffffff"), formula, &[]).status, 0);
    let witness = &hyper(&model("ffff7fffff"), formula, &["--json"]).json()["witness"];
    assert_eq!((steps(witness, "A", "secret")[0] ^ steps(witness, "B", "secret")[0]) >> 23 & 1, 1);
    assert!(witness["loop"].is_u64());
}

#[test]
fn a_wide_secret_with_a_narrow_output_takes_any_alternation() {
    let model = "MODULE main VAR secret : word[48]; ASSIGN next(secret) := secret[46:0] :: secret[47:47]; DEFINE out := secret = 0ud48_0;";
    let answers = [
        "forall A. exists B. forall C. G (out[A] != out[B]) & (out[C] -> X out[C])",
        "forall A. exists B. forall C. G (out[B] = out[C] | out[A])",
    ]
    .map(|formula| hyper(model, formula, &["--json", "--stats"]).json());
    assert_eq!(
        answers.map(|run| (run["answer"].as_bool(), run["stats"]["method"] == "observations")),
        [(Some(true), true), (Some(false), true)]
    );
}

/// A run picks one of two counters, which moves only on a magic input, and leaves its range after `faulty`.
#[test]
fn faults_count_only_where_the_verdict_depends_on_them() {
    const END: u32 = 9;
    let mut errors = Vec::new();
    for seed in seeds(16) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut place = || if random.bool() { random.u32(2..END) } else { END + 1 };
        let (faulty, target) = ([place(), place()], [place(), place()]);
        let at = |places: [u32; 2]| format!("(side ? x = {} : x = {})", places[0], places[1]);
        let model = format!(
            "MODULE main FROZENVAR side : boolean; VAR x : 0..{END}; key : word[32]; DEFINE hit := {};
             ASSIGN init(x) := 0; next(x) := case key != 0ud32_77 : x; {} : 999; x < {END} : x + 1; TRUE : x; esac;",
            at(target),
            at(faulty)
        );
        let hits = (0..2).any(|side| target[side] <= END.min(faulty[side]));
        let expected = if hits { 1 } else { 2 * i32::from(faulty != [END + 1; 2]) };
        for threads in ["1", "2"] {
            let run = hyper(&model, "forall A. G !hit[A]", &["--threads", threads]);
            assert_eq!(run.status, expected, "{model}\n{run:?}");
            assert!(
                expected != 2 || run.stderr.contains("`x` becomes 999") && run.stderr.contains("step 1: "),
                "{run:?}"
            );
        }
        errors.push(expected == 2);
    }
    assert_balanced(&errors);
}

#[test]
fn each_kind_of_fault_comes_with_its_run() {
    let model = |rest: &str| {
        format!(
            "MODULE main VAR w : word[32]; n : 0..3; b : boolean; a : array 0..2 of boolean;\nASSIGN init(n) := 1; next(n) := w = 0ud32_99 & n < 3 ? n + 1 : n;\n{rest}"
        )
    };
    let cases = [
        (model("next(b) := 6 / (3 - n) = 2;"), "divides by zero", "step 3: n=3"),
        (model("next(b) := a[n];"), "outside its array", "step 3: n=3"),
        (model("b := case n < 3 : TRUE; esac;"), "no branch", "step 3: n=3"),
        (model("next(b) := w << n * 16 = w;"), "shifts by", "step 3: n=3"),
        (
            "var w: word[32], n: 0..1;\nfn main() { w = *; if (w == 99) { up(); up(); } }\nfn up() { n = n + 1; }"
                .to_owned(),
            "`n` becomes 2",
            "line 3: n = n + 1;  with w=99 n=1",
        ),
    ];
    for (model, problem, last) in cases {
        let run = hyper(&model, "forall A. G (n[A] >= 0 | w[A] = 1)", &[]);
        let shows_end = last.split(' ').all(|word| {
            run.stderr.lines().rfind(|line| line.contains("step") || line.contains("line")).unwrap().contains(word)
        });
        assert!(run.status == 2 && run.stderr.contains(problem) && shows_end, "{run:?}");
    }
}

#[test]
fn a_fault_that_is_far_away_hides_no_counterexample() {
    let model = "MODULE main IVAR i : word[32]; VAR t : 0..4000000000; w : word[32]; ASSIGN init(t) := 0; next(t) := t + 1; next(w) := i;";
    assert_eq!(hyper(model, "forall A. G (t[A] < 3 | w[A] != 5)", &[]).status, 1);
}

#[test]
fn dead_ends_and_the_lack_of_paths_are_pointed_out() {
    let model = |last: u32| {
        format!(
            "MODULE main VAR w : word[32]; n : 0..3; INIT n = 0 TRANS n < 3 & next(n) = (w = 0ud32_99 ? 3 : {last})"
        )
    };
    let [some, none] = [0, 3].map(|last| hyper(&model(last), "forall A. G w[A] != 99", &[]));
    assert!(some.status == 0 && some.stderr.contains("no successor") && !some.stderr.contains("vacuous"), "{some:?}");
    assert!(none.status == 0 && none.stderr.contains("vacuous"), "{none:?}");
}

#[test]
fn limits_hold_inside_an_operation_and_tell_the_depth() {
    let model = "MODULE main FROZENVAR a : word[32]; b : word[32]; VAR n : word[32]; ASSIGN init(n) := 0ud32_0; next(n) := n + 0ud32_1;";
    let formula = "forall A. G (n[A] < 1000000 | a[A] * b[A] = b[A] * a[A])";
    let late = hyper(model, formula, &["--timeout", "1.5", "--json"]);
    assert!(
        late.status == 3 && late.json()["gave_up"] == "timeout" && late.json()["progress"]["depth"].is_u64(),
        "{late:?}"
    );
    assert_eq!(hyper(model, formula, &["--max-memory", "40M", "--json"]).json()["gave_up"], "memory");
}

#[test]
fn a_wide_model_is_written_as_its_gates() {
    let rotating = "MODULE main VAR secret : word[48]; ASSIGN next(secret) := secret[46:0] :: secret[47:47]; DEFINE out := secret = 0ud48_0;";
    let program = "var w: word[24], n: word[24]; fn main() { w = *; n = w + 1; if (*) { main(); } }";
    for (model, formula) in [
        (&*pipeline("-"), "forall A. forall B. G (public[A] = public[B]) -> G (out[A] = out[B])"),
        (&*pipeline("xor"), "forall A. forall B. G (public[A] = public[B]) -> G (out[A] = out[B])"),
        (&*pipeline("-"), "forall A. exists B. G (pad[A] != pad[B])"),
        (&*pipeline("-"), "forall A. exists B. G (out[A] = out[B])"),
        (rotating, "forall A. exists B. forall C. G (out[B] = out[C] | out[A])"),
        (program, "forall A. G n[A] != 77"),
    ] {
        let folder = Folder::with(&[("m", model)]);
        let report = folder.u2(&["hyper", "m", "--formula", formula, "--json", "--emit-ir", "ir.u2"]).json();
        assert_eq!(folder.u2(&["solve", "ir.u2", "--json"]).json()["answer"], report["ir"]["eve_wins"], "{formula}");
        assert!(report["answer"].is_boolean() && folder.read("ir.u2").len() < 200_000, "{formula}");
    }
}

#[test]
fn what_no_prefix_decides_has_a_lasso() {
    let model = "MODULE main VAR n : 0..2; ASSIGN init(n) := 0; next(n) := {n, min(n + 1, 2)};";
    for (formula, answer) in [("forall A. F n[A] = 2", false), ("exists A. G n[A] < 2", true)] {
        let run = hyper(model, formula, &["--json"]).json();
        assert!(
            run["answer"] == answer
                && run["witness"]["loop"].is_u64()
                && !steps(&run["witness"], "A", "n").contains(&2),
            "{run}"
        );
    }
}

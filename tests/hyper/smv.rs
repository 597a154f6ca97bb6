//! SMV models and explicit systems: which states they have.

use fastrand::Rng;

use crate::direct::{Dfa, Kripke};
use crate::support::{assert_balanced, seeds};
use crate::{holds, refusal, verdicts};

/// The same system in each format and style. Dead ends need constraints, or a list.
fn written(model: &Kripke, style: usize) -> String {
    let states = 0..model.labels.len();
    let list = |states: &[usize], separator| states.iter().map(usize::to_string).collect::<Vec<_>>().join(separator);
    let any = |name: &str, states: &[usize]| {
        states.iter().map(|state| format!("{name} = {state} | ")).collect::<String>() + "FALSE"
    };
    let holding = |atom: usize| {
        any("s", &states.clone().filter(|&state| model.labels[state] >> atom & 1 == 1).collect::<Vec<_>>())
    };
    let head = format!("MODULE main\nVAR s : 0..{};\nDEFINE p := {}; q := {};\n", states.len(), holding(0), holding(1));
    let each = |line: &dyn Fn(usize, &[usize]) -> String| {
        states.clone().map(|state| line(state, &model.successors[state])).collect::<String>()
    };
    let explicit = |label: &dyn Fn(bool, bool) -> String| {
        each(&|state, next| {
            format!(
                "State: {state} {}\n{}\n",
                label(model.labels[state] & 1 == 1, model.labels[state] & 2 == 2),
                list(next, " ")
            )
        })
    };
    let initial = list(&model.initial, " ");
    match style {
        0 => format!(
            "{head}INIT {}\nTRANS {} FALSE",
            any("s", &model.initial),
            each(&|state, next| format!("s = {state} & ({}) | ", any("next(s)", next)))
        ),
        1 => format!(
            "aps \"p\" \"q\"\ninit {initial}\n--BODY--\n{}",
            explicit(&|p, q| format!("[{} {}]", &p.to_string()[..1], &q.to_string()[..1]))
        ),
        2 => format!(
            "AP: \"p\" \"q\" Init: {initial} --BODY-- {}--END--",
            explicit(&|p, q| format!("{{{} {}}}", if p { "0" } else { "" }, if q { "1" } else { "" }))
        ),
        3 => format!(
            "Variables: (\"p\" Bool) (\"q\" Bool)\nInit: {initial}\n--BODY--\n{}--END--",
            explicit(&|p, q| format!("{{(\"p\" {p}) (\"q\" {q})}}"))
        ),
        4 => format!(
            "{head}ASSIGN init(s) := {{{}}};\nnext(s) := case {} esac;",
            list(&model.initial, ", "),
            each(&|state, next| format!("s = {state} : {{{}}};\n", list(next, ", ")))
        ),
        _ => {
            let steps = each(&|state, next| {
                format!(
                    "TRANS s = {state} -> i < {} & next(s) = (i = 0 ? {} : {})\n",
                    next.len(),
                    next[0],
                    next[next.len() - 1]
                )
            });
            format!("{head}IVAR i : 0..2;\nINIT s in {{{}}}\n{steps}", list(&model.initial, ", "))
        }
    }
}

#[test]
fn every_format_describes_the_same_runs() {
    let mut answers = Vec::new();
    for seed in seeds(400) {
        let (rng, style) = (&mut Rng::with_seed(seed), seed as usize % 6);
        let model = Kripke { finals: None, ..Kripke::random(rng, 4, style >= 4) };
        let property = Dfa::random(rng, 3).text();
        answers.push(holds(&model.text(), &property));
        assert_eq!(answers.last(), Some(&holds(&written(&model, style), &property)), "seed {seed}");
    }
    assert_balanced(&answers);
}

#[test]
fn operators_bind_and_compute_as_in_nusmv() {
    let truths = [
        "1 + 7 mod 4 = 4",
        "2 * 7 mod 4 = 2",
        "7 mod 4 * 2 = 6",
        "-7 mod 4 = -3 & -7 / 2 = -3",
        "7 - 2 - 1 = 4",
        "!(!FALSE = FALSE)",
        "FALSE -> FALSE -> FALSE",
        "TRUE | FALSE & FALSE",
        "FALSE -> FALSE <-> FALSE",
        "(TRUE | FALSE ? 1 : 2) = 1",
        "(FALSE ? 1 : TRUE ? 2 : 3) = 2",
        "toInt(TRUE) = 1 & toBool(5)",
        "2 in 1..3 & !(4 in {1, 2} union 3)",
        "case FALSE : 1; TRUE : 2 esac = 2",
        "!(FALSE & 1 / 0 = 1)",
    ];
    for truth in truths {
        assert!(holds(&format!("MODULE main VAR x : boolean; DEFINE ok := {truth};"), "forall A. ok[A]"), "{truth}");
    }
}

#[test]
fn declarations_mean_what_they_say() {
    let cases = [
        ("VAR x : 0..2; ASSIGN init(x) := 0;", "exists A. x[A] = 0 & X x[A] = 2 & X X x[A] = 1"),
        ("VAR x : 0..2; ASSIGN next(x) := x;", "exists A. exists B. x[A] = 0 & x[B] = 2"),
        ("FROZENVAR x : boolean;", "forall A. G (x[A] <-> X x[A])"),
        ("IVAR i : boolean; VAR x : boolean; ASSIGN next(x) := i;", "forall A. G (i[A] <-> X x[A])"),
        ("IVAR i : boolean; VAR x : boolean; TRANS i = x", "forall A. G (i[A] <-> x[A])"),
        ("VAR x : 0..3; y : 0..3; ASSIGN init(x) := y; next(x) := next(y);", "forall A. G x[A] = y[A]"),
        ("VAR x : 0..3; y : 1..4; ASSIGN y := x + 1;", "forall A. G y[A] > x[A]"),
        ("VAR x : 0..9; INVAR x mod 2 = 0", "forall A. G x[A] != 3"),
        ("VAR x : 0..2000000000; INIT x = 5 TRANS next(x) = (x + 1) mod 9", "forall A. X x[A] = 6"),
        ("VAR x : 0..2000000000; ASSIGN init(x) := 0; next(x) := x + 1;", "exists A. F x[A] = 300"),
        ("VAR x : 0..9; ASSIGN init(x) := {1, 2} + {0, 4};", "forall A. x[A] = 1 | x[A] = 2 | x[A] = 5 | x[A] = 6"),
        (
            "VAR a : array 1..2 of array 0..1 of boolean; i : 0..1; ASSIGN init(a[2][1]) := TRUE; DEFINE at := a[2][i];",
            "forall A. i[A] = 1 -> at[A]",
        ),
        (
            "VAR N[0][1] : -2..2; p.q-r : {1, 3, off}; ASSIGN init(N[0][1]) := -2; init(p.q-r) := off;",
            "forall A. N[0][1][A] = -2 & p.q-r[A] = off",
        ),
        (
            "var größe : Boolean; assign Init(größe) := true; NEXT(größe) := CASE größe : False; true : TRUE; ESAC;",
            "forall A. größe[A] & X !größe[A]",
        ),
        (
            "VAR define : boolean; x : 0..1; DEFINE x := 5; b := a; a := define;",
            "forall A. G (x[A] < 2 & b[A] = define[A])",
        ),
    ];
    for (model, formula) in cases {
        assert!(holds(&format!("MODULE main {model}"), formula), "{model}");
    }
}

#[test]
fn symbols_of_two_models_are_compared_by_name() {
    let models = ["{on, off}", "{idle, off, on}"].map(|values| format!("MODULE main VAR s : {values};"));
    let answer = |formula| verdicts(&[&models[0], &models[1]], formula, false).unwrap()[0].answer;
    assert!(answer("forall A. exists B. G s[A] = s[B]") && !answer("exists A. exists B. s[A] = s[B] & s[B] = idle"));
}

#[test]
fn a_path_that_ends_is_no_trace_and_gets_a_warning() {
    let model = |successors| format!("initial: a\na {{p}} -> {successors}\nb {{}} ->\n");
    for (successors, warnings) in [("a", 0), ("a b", 1), ("b", 1)] {
        let verdicts = verdicts(&[&model(successors)], "forall A. G p[A]", false).unwrap();
        assert!(verdicts.iter().all(|verdict| verdict.answer && verdict.warnings.len() == warnings));
    }
    assert!(!verdicts(&[&model("a b")], "forall A. G p[A]", true).unwrap()[0].answer);
}

#[test]
fn bad_models_are_explained() {
    let smv = [
        "VAR x : 0..2;\nASSIGN init(x) := 0;\n  next(x) := x + 1;",
        "VAR x : 0..2;\nASSIGN init(x) := 0;\n  next(x) := case x = 0 : 1; x = 1 : 2; esac;",
        "VAR x : 0..1;\nASSIGN init(x) := TRUE;",
        "VAR count : 0..3;\nASSIGN next(count) := count-1;",
        "VAR x : boolean;\nASSIGN init(x) := TRUE; init(x) := FALSE;",
        "VAR x : boolean;\nDEFINE a := b; b := !a;",
        "VAR x : boolean;\nFAIRNESS next(x)",
        "VAR x : unsigned word[80];",
        "VAR x : worker(1);",
        "VAR x : boolean;\nMODULE main",
        "VAR x : boolean\nASSIGN",
    ];
    let others = [
        "initial: idle\nidle {p} -> bsy\nbusy {} -> idle\n",
        "inital: s\ns {p} -> s\n",
        "initial: s\ns {p} -> s\ns {} -> s\n",
        "initial: s\ns {p} -> s\nt p -> s\n",
        "AP: \"p\"\nInit: 0\n--BODY--\nState: 0 {0}\n1\n--END--",
        "Variables: (\"p\" Bool) (\"n\" Int)\nInit: 0\n--BODY--\nState: 0 {\"p\"}\n0\n--END--",
    ];
    let models = smv.map(|text| format!("MODULE main\n{text}")).into_iter().chain(others.map(str::to_owned));
    insta::assert_snapshot!(models.map(|model| refusal(&model, "forall A. G true")).collect::<Vec<_>>().join("\n"));
}

#[test]
fn guards_overlap_only_if_some_values_satisfy_both() {
    let model = "MODULE main VAR x : 0..3; wide : 0..99999; out : boolean; ASSIGN wide := 5;";
    let property = |first, second| {
        format!(
            "quantifiers: forall A forall B\ninitial: ok\nfinal: ok also\nok -> ok : {first}\nok -> also : {second}\nalso -> ok : true\n"
        )
    };
    assert!(holds(model, &property("x[A] = x[B]", "x[A] < x[B] | x[A] > x[B]")));
    assert!(
        holds(model, &property("x[A] >= 0", "x[A] > 3")) && !holds(model, &property("wide[A] > 700", "wide[A] < 3"))
    );
    let bad = [
        property("out[A] | out[B]", "!out[A]"),
        property("x[A] > 1", "x[A] + x[B] = 6"),
        property("wide[A] >= 700", "wide[A] <= 700"),
        property("otu[A]", "false"),
        property("G out[A]", "false"),
        property("true", "false").replace("final: ok", "final: okk"),
        property("true", "false").replace("forall B", "exist B"),
    ];
    insta::assert_snapshot!(bad.map(|property| refusal(model, &property)).join("\n"));
}

#[test]
fn an_overlap_inside_a_wide_range_is_refused_once_a_run_meets_it() {
    let model = "MODULE main VAR x : 0..100; ASSIGN init(x) := 0; next(x) := (x + 1) mod 100;";
    for (other, finals) in [("b -> b : true", "a b"), ("b -> b : true", "a"), ("b -> a : true", "a b")] {
        let property = |least: u32| {
            let guards = format!("a -> a : x[A] * x[A] <= 400\na -> b : x[A] * x[A] >= {least}");
            format!("quantifiers: forall A\ninitial: a\nfinal: {finals}\n{guards}\n{other}")
        };
        let error = refusal(model, &property(400));
        assert!(error.contains("two guards of state `a` overlap") && error.contains("property:5:10"), "{error}");
        assert_eq!(holds(model, &property(401)), finals == "a b");
    }
}

#[test]
fn a_name_cannot_clash_with_a_hidden_one() {
    let model = "MODULE main VAR \"\x000\" : boolean; p : boolean; FAIRNESS p";
    assert!(holds(model, "forall A. G F p[A]"));
}

#[test]
fn rarer_names_mean_what_they_do_to_nusmv() {
    let process = "MODULE p VAR b : boolean; ASSIGN init(b) := FALSE; next(b) := TRUE; MODULE main VAR a : process p;";
    let stuck = "MODULE main FROZENVAR f : boolean; VAR x : boolean; DEFINE g := !f; TRANS FALSE";
    let cells = "MODULE main VAR cell : boolean; cell[2].on : boolean; INVAR cell [2] . on";
    for (model, spec, status) in [
        (process, "LTLSPEC G (_process_selector_ = a -> X a.b)", 0),
        (process, "LTLSPEC G (_process_selector_ = main -> X a.b)", 1),
        (process, "LTLSPEC G (_process_selector_ in {a, main})", 0),
        (stuck, "INVARSPEC next(f)", 1),
        (stuck, "INVARSPEC next(g)", 1),
        (stuck, "INVARSPEC next(x)", 0),
        (cells, "INVARSPEC cell[2].on", 0),
        (cells, "INVARSPEC cell", 1),
        (cells, "VAR cell [ -1 ] : boolean; DEFINE cell . d := cell[-1]; INVARSPEC cell.d = cell [-1]", 0),
    ] {
        let run = crate::support::Folder::with(&[("m", &format!("{model} {spec}"))]).u2(&["hyper", "m", "--specs"]);
        assert_eq!(run.status, status, "{spec}\n{run:?}");
    }
}

/// A long `case` has an index, which must pick the branch that going through the guards does.
#[test]
fn a_long_case_takes_the_first_branch_that_applies() {
    for seed in crate::support::seeds(30) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (mut rows, mut table) = (String::new(), [[None; 2]; 12]);
        for row in 0..25 {
            let (one, other) = (rng.usize(..12), rng.usize(..12));
            let (guard, applies): (String, &dyn Fn(usize, bool) -> bool) = match rng.u8(..8) {
                0 => (format!("{one} = s"), &|s, _| s == one),
                1 | 2 => (format!("b & s = {one}"), &|s, b| b && s == one),
                3 => (format!("s in {{{one}, {other}}} & !b"), &|s, b| !b && (s == one || s == other)),
                4 => (format!("s = {one} | s = {other}"), &|s, _| s == one || s == other),
                5 => (format!("s = {one} | b & s = {other}"), &|s, b| s == one || b && s == other),
                6 => (format!("s = {one} & s = {other}"), &|s, _| s == one && s == other),
                _ => (format!("s > 9 & s != {one}"), &|s, _| s > 9 && s != one),
            };
            rows += &format!("{guard} : {row}; ");
            for (s, b) in (0..12).flat_map(|s| [(s, false), (s, true)]).filter(|&(s, b)| applies(s, b)) {
                table[s][usize::from(b)].get_or_insert(row);
            }
        }
        let model = format!("MODULE main VAR s : 0..11; b : boolean; DEFINE row := case {rows} TRUE : 99; esac;");
        let entries = table.iter().enumerate().map(|(s, rows)| {
            let [unset, set] = rows.map(|row| row.unwrap_or(99));
            format!("(s[A] = {s} -> (b[A] -> row[A] = {set}) & (!b[A] -> row[A] = {unset}))")
        });
        assert!(holds(&model, &format!("forall A. {}", entries.collect::<Vec<_>>().join(" & "))), "{model}");
    }
}

#[test]
fn what_is_too_large_to_write_out_is_refused() {
    let sum = "MODULE main VAR x : 0..9; ASSIGN init(x) := (0..16000000) + (0..16000000);";
    assert!(refusal(sum, "exists A. true").contains("combines the members"));
    let windows = format!("forall A. {} x[A] = 0", "O [0,1000] ".repeat(200));
    assert!(refusal("MODULE main VAR x : 0..9;", &windows).contains("limit of 60000"));
}

/// All sets of one assignment share the inputs that choose among their members, and a long disjunction is regrouped.
#[test]
fn every_member_of_nested_sets_can_be_chosen() {
    let rows: Vec<String> = (0..70).map(|n| format!("y = {n} & next(y) = {}", (n + 1) % 70)).collect();
    let model = format!(
        "MODULE main VAR x : 0..9; b : boolean; y : 0..69; DEFINE inner := b ? {{1, 2, 3}} : {{4, 5}};
         ASSIGN init(x) := case y = 0 : inner union {{6, 7}}; y = 1 : {{8, 9}} union inner; TRUE : inner; esac; TRANS {}",
        rows.join(" | ")
    );
    for (start, members) in [("y[A] = 0 & b[A]", &[1, 2, 3, 6, 7][..]), ("y[A] = 1 & !b[A]", &[4, 5, 8, 9])] {
        for x in 0..10 {
            assert_eq!(holds(&model, &format!("exists A. {start} & x[A] = {x}")), members.contains(&x), "{start} {x}");
        }
    }
    assert!(holds(&model, "forall A. y[A] = 69 <-> X y[A] = 0"));
}

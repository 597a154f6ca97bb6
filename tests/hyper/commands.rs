//! The command on the shipped models.

use serde_json::json;

use crate::support::{Folder, Run, u2};

fn hyper(model: &str, property: &str, flags: &[&str]) -> Run {
    u2(&[&["hyper", &format!("models/{model}"), &format!("models/{property}")], flags].concat())
}

#[test]
fn the_leaks_show_and_the_fixes_hold() {
    let cases = [
        ("hyper/leaky.kripke", "hyper/fixed.kripke", "hyper/determinism.dfa"),
        ("hyper/leaky.kripke", "hyper/fixed.kripke", "hyper/noninterference.dfa"),
        ("hyper/pin.smv", "hyper/pin-fixed.smv", "hyper/pin.hltl"),
        ("recursive/karatsuba.rec", "recursive/karatsuba-constant.rec", "recursive/equal-time.dfa"),
    ];
    let runs =
        cases.map(|(leaky, fixed, property)| [leaky, fixed].map(|model| hyper(model, property, &["--threads", "1"])));
    assert!(runs.iter().all(|[leaky, fixed]| (leaky.status, fixed.status) == (1, 0)));
    insta::assert_snapshot!(runs.iter().flatten().map(Run::transcript).collect::<Vec<_>>().join("\n"));
}

#[test]
fn a_mask_makes_secrets_deniable() {
    assert_eq!(hyper("recursive/masked.rec", "recursive/deniable.hltl", &[]).status, 0);
    let unmasked = include_str!("../../models/recursive/masked.rec").replace("key = *;", "key = false;");
    let folder =
        Folder::with(&[("p.rec", &unmasked), ("f.hltl", include_str!("../../models/recursive/deniable.hltl"))]);
    assert_eq!(folder.u2(&["hyper", "p.rec", "f.hltl"]).status, 1);
}

#[test]
fn the_shallowest_leak_is_five_calls_deep() {
    let answer = hyper("recursive/deep.rec", "recursive/same-log.hltl", &["--json"]).json();
    assert_eq!(
        answer["witness"]["calls"].as_array().unwrap().iter().filter_map(|call| call["depth"].as_u64()).max(),
        Some(5)
    );
    let cut = hyper("recursive/deep.rec", "recursive/same-log.hltl", &["--json", "--limit", "4"]).json();
    assert_eq!((&cut["answer"], &cut["witness"]["truncated"]), (&json!(false), &json!(true)));
}

#[test]
fn witnesses_in_json() {
    let answer = hyper("hyper/leaky.kripke", "hyper/determinism.dfa", &["--json"]).json();
    let traces = json!({"A": ["secret0", "idle0", "dark0"], "B": ["secret1", "idle1", "lit1"]});
    assert_eq!((&answer["witness"], &answer["meaning"]), (&json!({"length": 3, "traces": traces}), &json!("finite")));
    let answer = hyper("hyper/pin.smv", "hyper/pin.hltl", &["--json"]).json();
    assert_eq!(
        (&answer["witness"]["traces"]["A"][0]["status"], &answer["meaning"]),
        (&json!("checking"), &json!("infinite"))
    );
}

#[test]
fn the_format_settles_an_ambiguous_formula() {
    let status = |flags: &[&str]| {
        u2(&[&["hyper", "models/hyper/fixed.kripke", "--formula", "forall A. out[A] -> high[A] <-> out[A]"], flags]
            .concat())
        .status
    };
    assert_eq!([status(&[]), status(&["--format", "u2"]), status(&["--format", "kripke,qb-1"])], [2, 1, 0]);
}

#[test]
fn the_lowered_program() {
    let folder = Folder::with(&[("m.kripke", "initial: s\ns {p} -> s t\nt {} -> t\n")]);
    insta::assert_snapshot!(
        folder
            .u2(&["hyper", "m.kripke", "--formula", "forall A. exists B. G (p[A] -> X p[B])", "--emit-ir", "-"])
            .stdout
    );
}

#[test]
fn lassos_are_shown_in_text_json_and_pictures() {
    let command = ["hyper", "models/hyper/printer.smv", "models/hyper/printer.hltl", "--threads=1"];
    let witness = &crate::support::u2(&[&command[..], &["--json"]].concat()).json()["witness"];
    let (length, start) = (witness["length"].as_u64().unwrap(), witness["loop"].as_u64().unwrap());
    assert!(start < length && witness["traces"]["B"].as_array().unwrap().len() as u64 == length);
    let picture = crate::support::u2(&[&command[..], &["--draw", "-", "-q"]].concat()).stdout;
    assert_eq!(picture.matches("label=\"repeat\"").count(), 2);
}

#[test]
fn a_model_without_a_fair_path_gets_a_warning() {
    for rest in ["FAIRNESS FALSE", "TRANS b & !next(b)", "COMPASSION (TRUE, FALSE)"] {
        let folder =
            crate::support::Folder::with(&[("m.smv", &format!("MODULE main VAR b : boolean; {rest} LTLSPEC FALSE"))]);
        for question in ["--formula=forall A. false", "--specs"] {
            let run = folder.u2(&["hyper", "m.smv", question]);
            assert!(run.status == 0 && run.stderr.contains("no infinite fair path"), "{rest} {question}: {run:?}");
        }
    }
}

#[test]
fn a_files_own_specifications() {
    let model = "MODULE cell VAR on : boolean; ASSIGN init(on) := FALSE;\nLTLSPEC G F on\n\
                 MODULE main VAR n : 0..3; a : cell; b : cell;\nINIT n = 0 TRANS next(n) = n + 1 | n = 1 & next(n) = 0\nJUSTICE a.on\n\
                 SPEC AG n < 2\nLTLSPEC G n < 2\nINVARSPEC n < 2\nINVARSPEC next(n) != n\n";
    let folder = crate::support::Folder::with(&[("m.smv", model)]);
    let json = folder.u2(&["hyper", "m.smv", "--specs", "--json"]).json();
    let brief = |spec: &serde_json::Value| {
        format!("{} {} {} {}", spec["line"], spec["kind"], spec["answer"], spec["witness"].is_object())
    };
    let listed: Vec<String> = json["specs"].as_array().unwrap().iter().map(brief).collect();
    let expected = [
        "2 LTLSPEC true false",
        "2 LTLSPEC false true",
        "7 LTLSPEC true false",
        "8 INVARSPEC false true",
        "9 INVARSPEC true false",
    ];
    assert_eq!((listed.join("\n").replace('"', ""), &json["answer"]), (expected.join("\n"), &false.into()));
    let runs = [folder.u2(&["hyper", "m.smv", "--specs", "--threads=1"]), folder.u2(&["hyper", "m.smv"])];
    insta::assert_snapshot!(runs.map(|run| run.transcript()).join("\n"));
}

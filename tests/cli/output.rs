//! Help, JSON, output files and pictures.

use serde_json::json;

use crate::support::{Folder, run_in, u2};
use crate::{borrowed, files_in, listed, root};

const COMMANDS: [&str; 15] = [
    "incl",
    "equiv",
    "sim",
    "hyper",
    "mpdg",
    "pdg",
    "iig",
    "solve",
    "leq",
    "norm",
    "play",
    "draw",
    "batch",
    "completions",
    "man",
];

#[test]
fn every_command_has_an_example_a_completion_and_a_section_in_the_man_page() {
    let (completions, page) = (u2(&["completions", "bash"]).stdout, u2(&["man"]).stdout);
    for command in COMMANDS {
        let help = u2(&[command, "--help"]);
        assert!(
            help.status == 0
                && help
                    .stdout
                    .split("Example")
                    .nth(1)
                    .is_some_and(|example| example.contains(&format!("u2 {command} "))),
            "{command}"
        );
        assert!(
            completions.contains(&format!("u2,{command})"))
                && page.contains(&format!(".SH \"U2 {}\"", command.to_uppercase())),
            "{command}"
        );
    }
}

#[test]
fn errors_in_json_have_their_place() {
    let folder = Folder::with(&[("bad.nfa", "initial: é\nfinal: é\né a \"b\n")]);
    let error = folder.u2(&["incl", "bad.nfa", "bad.nfa", "--json"]).json();
    assert_eq!(
        [&error["schema"], &error["error"]["file"], &error["error"]["line"], &error["error"]["column"]],
        [&json!(1), &json!("bad.nfa"), &json!(3), &json!(5)]
    );
    let usage = folder.u2(&["incl", "bad.nfa", "--json", "--timeout", "soon"]);
    assert!(usage.status == 2 && usage.json()["error"]["message"].as_str().unwrap().contains("--timeout"));
}

#[test]
fn warnings_are_in_the_json_however_the_run_ends() {
    let folder = Folder::with(&[("quiet.nfa", "initial: q\nfinal: q\n"), ("no.nfa", "initial: q\nq a q\n")]);
    assert_eq!(folder.u2(&["incl", "quiet.nfa", "quiet.nfa", "--json"]).json()["warnings"], json!([]));
    for output in ["ir.u2", "missing/ir.u2"] {
        let run = folder.u2(&["incl", "no.nfa", "quiet.nfa", "--emit-ir", output, "--json"]);
        let warning = &run.json()["warnings"][0];
        assert!(warning["file"] == "no.nfa" && run.stderr.contains(warning["message"].as_str().unwrap()), "{run:?}");
    }
    folder.write("list", "incl no.nfa quiet.nfa");
    assert_eq!(folder.u2(&["batch", "list"]).json()["warnings"][0]["file"], "no.nfa");
}

#[test]
fn raising_the_limit_completes_each_cut_witness_under_both_names() {
    let mut cut = std::collections::BTreeSet::new();
    for (command, _) in listed("models/cases.tsv") {
        let run = |flags: &[&str]| run_in(&root().join("models"), &[&borrowed(&command)[..], flags].concat(), b"");
        if run(&["--limit", "1"]).stdout.contains("raise --limit") {
            assert!(!run(&["--limit", "100000"]).stdout.contains("raise --limit"), "{command:?}");
            cut.insert(command[0].clone());
        }
        if ["mpdg", "pdg", "iig"].contains(&&*command[0]) {
            assert_eq!(
                run(&["--limit", "2", "--threads=1"]).stdout,
                run(&["--strategy-limit", "2", "--threads=1"]).stdout
            );
        }
    }
    assert_eq!(Vec::from_iter(cut), ["hyper", "iig", "mpdg", "pdg", "sim", "solve"]);
}

#[test]
fn the_shared_flags_work_on_every_deciding_command() {
    let folder = Folder::with(&[]);
    let picture = folder.path().join("witness.svg");
    for (command, answer) in listed("models/cases.tsv") {
        let run = |flags: &[&str]| run_in(&root().join("models"), &[&borrowed(&command)[..], flags].concat(), b"");
        let quiet = run(&["--quiet"]);
        assert_eq!((quiet.status, quiet.stdout.as_str()), (i32::from(!answer), ""), "{command:?}");
        let bare = run(&["--json", "--no-witness", "--stats"]).json();
        assert_eq!(
            [&bare["problem"], &bare["answer"], &bare["witness"]],
            [&json!(command[0]), &json!(answer), &json!(null)]
        );
        assert!(
            bare["stats"]["terms"].is_u64()
                && ["read", "lower", "solve", "witness"].iter().all(|phase| bare["seconds"][phase].is_f64())
        );
        let has_witness = !run(&["--json", "--draw", picture.to_str().unwrap()]).json()["witness"].is_null();
        assert_eq!(std::fs::remove_file(&picture).is_ok(), has_witness, "{command:?}");
    }
}

#[test]
fn every_model_that_can_be_listed_has_a_picture() {
    let folder = Folder::with(&[]);
    for model in files_in("models").iter().filter(|model| {
        model.extension().is_some_and(|found| !["tsv", "cfg", "hltl", "mch", "v"].map(AsRef::as_ref).contains(&found))
    }) {
        let run = folder.u2(&["draw", model.to_str().unwrap(), "-o", "model.dot"]);
        let is_drawn = match model.file_stem().unwrap().to_str().unwrap() {
            "pin" | "pin-fixed" => run.status == 2 && run.stderr.contains("2000 states for a picture"),
            "copy" => run.status == 2 && run.stderr.contains("a program with a circuit"),
            _ => run.status == 0 && folder.read("model.dot").contains(" -> "),
        };
        assert!(is_drawn, "{}: {}", model.display(), run.stderr);
    }
}

#[test]
fn names_stay_text_in_pictures() {
    let folder = Folder::with(&[("a.nfa", "initial: \"<b>&amp;\"\nfinal:\n\"<b>&amp;\" \"\\\"\\\\N\" \"x\u{1}\"\n")]);
    assert_eq!(
        [folder.u2(&["draw", "a.nfa", "-o", "a.svg"]).status, folder.u2(&["draw", "a.nfa", "-o", "a.dot"]).status],
        [0, 0]
    );
    assert!([">&lt;b&gt;&amp;amp;<", ">\"\\N<", ">x\\u{1}<"].iter().all(|text| folder.read("a.svg").contains(text)));
    assert!(["\"<b>&amp;amp;\"", "\"\\\"\\\\N\""].iter().all(|text| folder.read("a.dot").contains(text)));
}

#[test]
fn a_failed_run_leaves_its_output_file_alone() {
    let folder = Folder::with(&[
        ("out.svg", "precious"),
        ("out.u2", "precious"),
        ("bad.nfa", "initial"),
        ("endless.smv", crate::ENDLESS_MODEL),
    ]);
    assert_eq!(folder.u2(&["draw", "bad.nfa", "-o", "out.svg"]).status, 2);
    assert_eq!(folder.u2(&[&crate::ENDLESS[..], &["--emit-ir", "out.u2", "--timeout", "0.2"]].concat()).status, 3);
    assert_eq!([folder.read("out.svg"), folder.read("out.u2")], ["precious"; 2]);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 4);
}

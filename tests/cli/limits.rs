//! Input past the limits, input just below them, and runs that are stopped.

use std::io::Read;
use std::process::{Command, Stdio};

use serde_json::json;

use crate::files::gzip;
use crate::support::Folder;
use crate::{ENDLESS, ENDLESS_MODEL};

#[test]
fn a_limit_ends_the_run_with_status_3_and_its_progress() {
    let folder = Folder::with(&[("endless.smv", ENDLESS_MODEL)]);
    for (flag, value, reason) in [("--timeout", "0.3", "timeout"), ("--max-memory", "40M", "memory")] {
        let run = folder.u2(&[&ENDLESS[..], &[flag, value, "--json"]].concat());
        assert_eq!((run.status, &run.json()["answer"], &run.json()["gave_up"]), (3, &json!(null), &json!(reason)));
        assert!(run.json()["progress"]["peak_bytes"].as_u64() > Some(0) && run.stderr.is_empty());
    }
}

#[test]
fn a_limit_during_the_witness_keeps_the_verdict() {
    let doubling: String = (0..40)
        .map(|level| format!(" - {{from: a, pop: x{}, push: [x{level}, x{level}], to: a}}\n", level + 1))
        .collect();
    let game = format!(
        "eve: [a, b]\ninitial: a\ngoal: [b]\nrules:\n - {{from: a, pop: $, push: [x40, end, $], to: a}}\n\
         {doubling} - {{from: a, pop: x0, to: a}}\n - {{from: a, pop: end, to: b}}\n"
    );
    let folder = Folder::with(&[("game.yaml", &game)]);
    // Some of these limits fall where a table grows, and the run cannot stop itself.
    for memory in ["30M", "34M", "38M", "43M", "49M", "56M"] {
        let run = folder.u2(&["pdg", "game.yaml", "--strategy-limit", "1000000000", "--max-memory", memory, "--json"]);
        assert_eq!((run.status, &run.json()["answer"], &run.json()["witness"]), (0, &json!(true), &json!(null)));
        assert!(run.json()["ir"]["eve_wins"] == true && run.stderr.contains("the verdict stands"), "{run:?}");
        let run =
            folder.u2(&["mpdg", "game.yaml", "--switches=0", "--limit=1000000000", "--max-memory", memory, "--json"]);
        assert_eq!((run.status, &run.json()["switches"], &run.json()["witness"]), (0, &json!(0), &json!(null)));
        assert!(run.json()["warnings"][0]["message"].as_str().unwrap().contains("the verdict stands"));
    }
}

#[test]
fn a_huge_first_step_does_not_starve_the_other_route() {
    let model = "MODULE main FROZENVAR pin : 0..99; guess : 0..99; DEFINE wrong := pin != guess;";
    let folder = Folder::with(&[("m.smv", model)]);
    for threads in ["1", "2"] {
        let formula = "forall A. forall B. wrong[A] & wrong[B] -> G (wrong[A] = wrong[B])";
        let run = folder.u2(&["hyper", "m.smv", "--formula", formula, "--threads", threads, "--max-memory", "1G"]);
        assert_eq!(run.status, 0, "{run:?}");
    }
}

fn spawn(folder: &Folder, arguments: &[&str]) -> std::process::Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_u2"));
    command
        .args(arguments)
        .current_dir(folder.path())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command.spawn().unwrap()
}

#[test]
fn the_time_limit_holds_while_a_read_blocks() {
    let mut child = spawn(&Folder::with(&[]), &["solve", "-", "--timeout", "0.1"]);
    let _open = child.stdin.take();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(3));
    assert!(String::from_utf8_lossy(&output.stdout).contains("while reading"));
}

#[test]
fn a_closed_pipe_keeps_the_verdict() {
    let rules: String = (0..20_000).map(|state| format!("q{state} a q{}\n", state + 1)).collect();
    let folder = Folder::with(&[("long", &format!("initial: q0\nfinal:\n{rules}"))]);
    let mut child = spawn(&folder, &["sim", "long", "long", "--json"]);
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[test]
fn a_gzip_bomb_is_refused_in_little_memory() {
    let folder = Folder::with(&[]);
    folder.write("bomb.gz", gzip(&vec![b' '; 16 << 20]).repeat(129));
    let run = folder.u2(&["solve", "bomb.gz", "--max-memory", "100M"]);
    assert!(run.status == 2 && run.stderr.contains("2 GiB"), "{run:?}");
}

#[test]
fn nesting_is_fine_up_to_the_limit_and_refused_past_it() {
    type Nested = fn(&dyn Fn(&str, &str, &str) -> String) -> (Vec<&'static str>, String);
    let formats: [Nested; 6] = [
        |nest| {
            (vec!["solve", "file"], format!("letters a; start {}; objective = _*;", nest("(a . err |2 a . ", "a", ")")))
        },
        |nest| (vec!["solve", "file"], format!("letters a; start a; objective = {};", nest("(a | ", "a", ")*"))),
        |nest| {
            (vec!["incl", "file", "file"], format!("@NFA-bits\n%Initial p\n%Final p\np {} p", nest("!(a & ", "b", ")")))
        },
        |nest| (vec!["hyper", "model", "file"], format!("forall A. {}", nest("X (p[A] & ", "p[A]", ")"))),
        |nest| {
            (
                vec!["hyper", "file", "--formula", "forall A. p[A]"],
                format!("MODULE main DEFINE p := {};", nest("case TRUE : ", "TRUE", "; esac")),
            )
        },
        |nest| {
            (
                vec!["hyper", "file", "--formula", "forall A. true"],
                format!("fn main() {}", nest("{ if (true) ", "", "}").replace("if (true) }", "}")),
            )
        },
    ];
    for (format, (depth, status)) in
        formats.into_iter().flat_map(|format| [(1000, 0), (1001, 2), (50_000, 2)].map(|case| (format, case)))
    {
        let (command, text) =
            format(&|open, core, close| format!("{}{core}{}", open.repeat(depth), close.repeat(depth)));
        let run =
            Folder::with(&[("file", &text), ("model", "initial: s\ns {p} -> s")])
                .u2(&[&command[..], &["--quiet"]].concat());
        assert!(
            run.status == status && run.stderr.contains("1,000") == (status == 2),
            "{command:?} at {depth}: {run:?}"
        );
    }
}

#[test]
fn urgencies_and_quantifiers_have_their_limits() {
    let choices: Vec<String> = (1..=64).map(|urgency| format!("(a |{urgency} skip)")).collect();
    let folder = Folder::with(&[
        ("p.u2", &format!("letters a; start {}; objective = a a;", choices.join(" . "))),
        ("model", "initial: s\ns {p} -> s"),
    ]);
    assert_eq!(folder.u2(&["solve", "p.u2"]).status, 0);
    let status = |count: usize| {
        let prefix: String =
            (0..count).map(|trace| format!("{} T{trace}. ", ["forall", "exists"][trace % 2])).collect();
        folder.u2(&["hyper", "model", "--formula", &format!("{prefix}G p[T0]")]).status
    };
    assert_eq!([status(16), status(17)], [0, 2]);
}

#[test]
fn long_chains_do_not_overflow_the_stack() {
    const LENGTH: usize = 30_000;
    let lines = |line: &dyn Fn(usize, usize) -> String| (0..LENGTH).map(|own| line(own, own + 1)).collect::<String>();
    let program = |body: &'static str| {
        format!(
            "letters a; start X0; objective = _*; X{LENGTH} = skip;\n{}",
            lines(&|own, next| format!("X{own} = {};\n", body.replace('#', &next.to_string())))
        )
    };
    let cases: [(&[&str], String); 6] = [
        (&["solve", "file"], program("a . X#")),
        (&["solve", "file"], program("X# . a |2 err")),
        (&["leq", "file", "X1", "X0"], program("X# . (a &1 skip)")),
        (
            &["incl", "file", "file"],
            format!("initial: 0\nfinal: {LENGTH}\n{}", lines(&|own, next| format!("{own} eps {next}\n"))),
        ),
        (
            &["hyper", "file", "--formula", "forall A. d0[A]"],
            format!(
                "MODULE main DEFINE d{LENGTH} := TRUE;\n{}",
                lines(&|own, next| format!("d{own} := d{next} & d{next};\n"))
            ),
        ),
        (
            &["hyper", "file", "--formula", "exists A. true"],
            format!(
                "fn main() {{ f0(); }} fn f{LENGTH}() {{ skip; }}\n{}",
                lines(&|own, next| format!("fn f{own}() {{ f{next}(); }}\n"))
            ),
        ),
    ];
    for (command, text) in cases {
        let run = Folder::with(&[("file", &text)]).u2(command);
        assert_eq!(run.status, 0, "{command:?}: {}", run.stderr);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_limit_on_addresses_costs_only_the_bdds() {
    let under_limit = |variables: &str, property: &str| {
        let line = format!("ulimit -v 2000000; {variables} \"$0\" hyper models/hyper/pin-fixed.smv {property}");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &line, env!("CARGO_BIN_EXE_u2")]).current_dir(env!("CARGO_MANIFEST_DIR"));
        let output = shell.output().unwrap();
        assert_eq!(output.status.code(), Some(0), "{output:?}");
        String::from_utf8(output.stderr).unwrap()
    };
    assert_eq!(under_limit("", "models/hyper/pin.hltl"), "");
    // With this stack no table fits, so SAT has to rule out a bad index as well.
    let for_sat = "--formula 'forall A. G (status[A] = accepted -> digit[A] = 5)'";
    assert!(under_limit("OXIDD_STACK_SIZE=1073741824", for_sat).contains("left the race"));
}

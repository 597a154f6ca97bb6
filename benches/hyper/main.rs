//! HyperLTL on corpora, and growth on generated models and programs.
//!
//!     cargo bench --bench hyper -- [CORPUS] [--only=PART,…] [--plot OUT.svg]
//!
//! `CORPUS` holds the folders `hyper`, `hyperltl` and `smv`. Those are parts, and so is `growth`.

mod circuit;
mod corpora;
#[path = "../support/mod.rs"]
mod support;

use support::{Measured, heading, row};

const TIMEOUT: u32 = 20;
const TRACES: [&str; 5] = ["A", "B", "C", "D", "E"];

fn main() {
    let parts =
        [("hyper", corpora::published as fn(&std::path::Path)), ("hyperltl", corpora::suites), ("smv", corpora::smv)];
    for (part, run) in parts.into_iter().filter(|(part, _)| support::is_wanted(part)) {
        // A folder that has no parts is the first one.
        support::corpus(part)
            .filter(|folder| folder.ends_with(part) || part == "hyper" && folder.join("cases.tsv").exists())
            .inspect(|folder| run(folder));
    }
    if support::is_wanted("growth") {
        generated();
    }
}

fn generated() {
    growth("Seconds by the states of a model, all of which are needed", "states", &[1_600, 16_000, 160_000], &counter);
    growth(
        "Seconds by the variables of a program with 3 functions",
        "variables",
        &[2, 4, 6, 8, 10, 12],
        &|variables| program(variables, 3),
    );
    growth("Seconds by the functions of a program with 4 variables", "functions", &[5, 10, 25, 50], &|functions| {
        program(4, functions)
    });

    heading(
        "Seconds for two universal traces of the program with 3 functions",
        &["variables", "property", "answer", "seconds", "MB"],
    );
    for variables in [12, 24, 48] {
        let file = tempfile::NamedTempFile::new().expect("a scratch file");
        std::fs::write(file.path(), program(variables, 3)).expect("a scratch file");
        for (body, holds) in [
            ("G (alarm[A] = alarm[B])", true),
            ("G (out[A] = out[B])", false),
            ("G (v0[A] = v0[B]) -> G (out[A] = out[B])", true),
        ] {
            let formula = format!("forall A. forall B. {body}");
            let run = support::measure(["hyper", &file.path().display().to_string(), "--formula", &formula], TIMEOUT);
            assert!(run.answer().is_none_or(|answer| answer == holds), "{formula}");
            let (answer, memory) = (run.json["answer"].to_string(), format!("{:.0}", run.peak_megabytes()));
            row(&[variables.to_string(), format!("`{body}`"), answer, format!("{:.2}", run.wall), memory]);
        }
    }

    heading("The shipped programs", &["program", "answer", "seconds", "MB"]);
    for (name, property) in [
        ("karatsuba", "equal-time.dfa"),
        ("karatsuba-constant", "equal-time.dfa"),
        ("masked", "deniable.hltl"),
        ("deep", "same-log.hltl"),
    ] {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/models/recursive");
        let run =
            support::measure(["hyper".to_owned(), format!("{folder}/{name}.rec"), format!("{folder}/{property}")], 10);
        row(&[
            format!("`{name}.rec`"),
            run.json["answer"].to_string(),
            format!("{:.3}", run.wall),
            format!("{:.0}", run.peak_megabytes()),
        ]);
    }
}

/// Each trace that Eve has to match repeats the output of the one before it. So the property holds,
/// and no length ends the search early.
fn formula(alternations: usize) -> String {
    let prefix: String =
        (0..=alternations).map(|trace| format!("{} {}. ", ["forall", "exists"][trace % 2], TRACES[trace])).collect();
    let copies: String = (1..=alternations)
        .step_by(2)
        .map(|trace| format!(" & (out[{}] <-> out[{}])", TRACES[trace - 1], TRACES[trace]))
        .collect();
    format!("{prefix}G (!alarm[{}]{copies})", TRACES[alternations])
}

fn growth(title: &str, varied: &str, sizes: &[usize], model: &dyn Fn(usize) -> String) {
    heading(title, &[varied, "∀", "∀∃", "∀∃∀", "∀∃∀∃", "∀∃∀∃∀"]);
    let mut gave_up = [false; TRACES.len()];
    for &size in sizes {
        let file = tempfile::NamedTempFile::new().expect("a scratch file");
        std::fs::write(file.path(), model(size)).expect("a scratch file");
        let mut cells = vec![size.to_string()];
        for (alternations, gave_up) in gave_up.iter_mut().enumerate() {
            let run: Option<Measured> = (!*gave_up).then(|| {
                support::measure(
                    ["hyper", &file.path().display().to_string(), "--formula", &formula(alternations)],
                    TIMEOUT,
                )
            });
            assert!(run.as_ref().is_none_or(|run| run.answer() == Some(true) || run.json["gave_up"].is_string()));
            let finished = run.filter(|run| run.answer().is_some());
            *gave_up = finished.is_none();
            cells.push(finished.map_or(format!("> {TIMEOUT}"), |run| format!("{:.2}", run.wall)));
        }
        row(&cells);
    }
}

/// A clock, and two hidden bits of which the output shows a mixture.
fn counter(states: usize) -> String {
    let period = states / 4;
    format!(
        "MODULE main\nVAR clock : 0..{}; coin : boolean; kept : boolean;\n\
         ASSIGN init(clock) := 0; next(clock) := (clock + 1) mod {period};\n  next(kept) := clock * clock mod 7 < 3 ? coin : !kept;\n\
         DEFINE out := clock mod 5 = 0 ? kept : coin != kept; alarm := clock < 0;",
        period - 1
    )
}

/// Each function shifts a free bit into a register, shows a mixture of its ends, and may call the next function and itself.
fn program(variables: usize, functions: usize) -> String {
    let names: Vec<String> = (0..variables).map(|variable| format!("v{variable}")).collect();
    let shift: String = (1..variables).rev().map(|variable| format!("v{variable} = v{}; ", variable - 1)).collect();
    let mut text = format!("var out, alarm, {};\nfn main() {{ f0(); }}\n", names.join(", "));
    for function in 0..functions {
        let next = (function + 1) % functions;
        text += &format!(
            "fn f{function}() {{ {shift}v0 = *; out = v0 != v{}; if (*) {{ f{next}(); f{function}(); }} }}\n",
            variables - 1
        );
    }
    text
}

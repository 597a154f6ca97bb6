//! Other people's models, with known verdicts.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::Path;

use crate::TIMEOUT;
use crate::support::{self, Measured, heading, row};

/// A model counts as small up to this many reachable states.
const SMALL: f64 = 10_000.0;
/// Quicker cases get no row of their own.
const NOTABLE_SECONDS: f64 = 1.0;

fn hyper(corpus: &Path, files: &[&str], flags: &[&str]) -> Measured {
    let files = files.iter().map(|file| corpus.join(file).into_os_string());
    let flags = flags.iter().chain(&["--max-memory", "4G"]).map(OsString::from);
    support::measure([OsString::from("hyper")].into_iter().chain(files).chain(flags), TIMEOUT)
}

fn name(file: &str) -> String {
    format!("`{}`", file.rsplit('/').next().unwrap_or(file))
}

/// The answer, or why there is none.
fn outcome(run: &Measured) -> String {
    let reason = || run.json["gave_up"].as_str().or(run.json["error"]["message"].as_str()).unwrap_or("?").to_owned();
    run.answer().map_or_else(reason, |answer| answer.to_string())
}

#[derive(Default)]
struct Tally {
    cases: usize,
    right: usize,
    slowest: f64,
    megabytes: f64,
}

impl Tally {
    /// A wrong answer ends the benchmark.
    fn add(&mut self, run: &Measured, answer: Option<bool>, holds: &str, case: &dyn std::fmt::Debug) {
        assert!(answer.is_none() || answer == holds.parse().ok(), "{case:?}: {}", run.json);
        self.cases += 1;
        if answer.is_some() {
            self.right += 1;
            (self.slowest, self.megabytes) = (self.slowest.max(run.wall), self.megabytes.max(run.peak_megabytes()));
        }
    }

    fn print(&self, what: &str) {
        let Self { cases, right, slowest, megabytes } = self;
        println!(
            "\n{what}: {right} of {cases} right, none wrong. The slowest takes {slowest:.2} s, and the largest {megabytes:.0} MB."
        );
    }
}

fn notable(run: &Measured, model: &str, property: String) {
    if run.wall > NOTABLE_SECONDS || run.answer().is_none() {
        let method = run.json["stats"]["method"].as_str().unwrap_or("-").to_owned();
        row(&[name(model), property, outcome(run), method, format!("{:.2}", run.wall)]);
    }
}

pub fn published(corpus: &Path) {
    heading("Cases with a published time", &["model", "formula", "answer", "seconds", "MB", "AutoHyper, published"]);
    let (mut tally, mut times) = (Tally::default(), Vec::new());
    for case in support::rows(&corpus.join("cases.tsv")) {
        let files: Vec<&str> = case["models"].split(',').chain([case["formula"].as_str()]).collect();
        let run = hyper(corpus, &files, &[]);
        tally.add(&run, run.answer(), &case["holds"], &files);
        if case["published_seconds"] != "-" {
            times.push([run.answer().map(|_| run.wall), case["published_seconds"].parse().ok()]);
        }
        if case["published_seconds"] != "-" || run.wall > 0.1 {
            let (seconds, memory) = (format!("{:.2}", run.wall), format!("{:.0}", run.peak_megabytes()));
            row(&[
                name(files[0]),
                name(&case["formula"]),
                outcome(&run),
                seconds,
                memory,
                case["published_seconds"].clone(),
            ]);
        }
    }
    tally.print("All cases");
    support::plot("HyperLTL cases with a published time", "AutoHyper, on another machine", &times);
}

/// Whether `known_by` says that each model is small.
fn is_small(known_by: &str) -> bool {
    let counts = known_by.split(';').find_map(|part| part.trim().strip_prefix("reachable states "));
    counts.is_some_and(|counts| counts.split('/').all(|count| count.parse().is_ok_and(|count: f64| count <= SMALL)))
}

pub fn suites(corpus: &Path) {
    heading("The suites' cases that take over a second", &["model", "formula", "answer", "method", "seconds"]);
    let mut tallies = [Tally::default(), Tally::default()];
    for case in support::rows(&corpus.join("cases.tsv")) {
        let files: Vec<&str> = case["models"].split(' ').chain([case["formula"].as_str()]).collect();
        let run = hyper(corpus, &files, &[]);
        let is_circuit =
            Path::new(files[0]).extension().is_some_and(|extension| extension == "aag" || extension == "aig");
        tallies[usize::from(is_circuit || !is_small(&case["known_by"]))].add(
            &run,
            run.answer(),
            &case["holds"],
            &files,
        );
        if is_circuit && run.json["witness"].is_object() {
            crate::circuit::replay(&corpus.join(files[0]), &run.json["witness"]);
        }
        notable(&run, files[0], name(&case["formula"]));
    }
    tallies[0].print("Models of at most 10,000 states");
    tallies[1].print("Circuits and larger models");
}

pub fn smv(corpus: &Path) {
    heading("The SMV cases that take over a second", &["model", "property", "answer", "method", "seconds"]);
    let (mut is_large, mut tallies, mut read) = (HashMap::new(), [Tally::default(), Tally::default()], 0);
    for model in support::rows(&corpus.join("models.tsv")) {
        is_large
            .insert(model["path"].clone(), model["reachable_states"].parse().is_ok_and(|count: f64| count >= SMALL));
        read += usize::from(
            hyper(corpus, &[&model["path"]], &["--finite", "--formula", "exists A. true"]).answer().is_some(),
        );
    }
    for case in support::rows(&corpus.join("cases.tsv")) {
        let run = hyper(corpus, &[&case["model"]], &["--formula", &case["formula"]]);
        tallies[usize::from(is_large[&case["model"]])].add(&run, run.answer(), &case["holds"], &case);
        notable(&run, &case["model"], case["kind"].clone());
    }
    // One run answers all of a file's specifications, and each is charged with its whole time.
    let specs = support::rows(&corpus.join("specs.tsv"));
    for cases in specs.chunk_by(|a, b| a["model"] == b["model"]) {
        let (model, run) = (&cases[0]["model"], hyper(corpus, &[&cases[0]["model"]], &["--specs"]));
        let listed = run.json["specs"].as_array().map_or(&[][..], Vec::as_slice);
        // A specification in a module stands once for each instance.
        let written: Vec<_> = listed.chunk_by(|a, b| (&a["line"], &a["text"]) == (&b["line"], &b["text"])).collect();
        for case in cases {
            let own = written.get(case["index"].parse::<usize>().expect("an index") - 1);
            let answer = own.map(|instances| instances.iter().all(|spec| spec["answer"] == true));
            tallies[usize::from(is_large[model])].add(&run, answer, &case["holds"], case);
        }
        notable(&run, model, "`--specs`".to_owned());
    }
    println!("\n{read} of {} models are read.", is_large.len());
    tallies[0].print("Models of under 10,000 states");
    tallies[1].print("Larger models");
}

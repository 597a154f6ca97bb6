//! Inclusion of Büchi automata on a corpus, beside Spot.
//!
//!     cargo bench --bench buchi -- CORPUS [--spot PYTHON] [--threads N] [--plot OUT.svg]
//!
//! `CORPUS` holds `cases.tsv`. `PYTHON` is an interpreter that has spottl. Without it there are no ratios.

#[path = "../support/mod.rs"]
mod support;

use serde_json::Value;
use support::{Measured, heading, option, row};

/// Pairs on which Spot is quicker than this are left out of the ratios.
const LEAST_SECONDS: f64 = 0.02;
const MOST_SECONDS: u32 = 15;
const REPEATS: usize = 3;

fn peer(python: &str, command: &str, files: &[String; 2], input: &str) -> Value {
    support::peer(python, "buchi", &[command, &files[0], &files[1]], input)
}

/// Stops the benchmark at a wrong verdict, at a limit, or at a lasso that does not replay.
fn checked_run(files: &[String; 2], included: bool) -> Measured {
    let threads = option("--threads").map(|threads| format!("--threads={threads}"));
    let arguments = ["incl", &files[0], &files[1], "--infinite", "--max-memory=4G"];
    let measured = support::measure(arguments.into_iter().chain(threads.as_deref()), MOST_SECONDS);
    assert_eq!(measured.answer(), Some(included), "{files:?}: {}", measured.json);
    assert!(included || peer("python3", "replay", files, &measured.json["witness"].to_string()) == true, "{files:?}");
    measured
}

fn main() {
    let Some(corpus) = support::corpus("buchi") else {
        return println!("usage: cargo bench --bench buchi -- CORPUS [--spot PYTHON] [--threads N] [--plot OUT.svg]");
    };
    let (cases, python) = (support::rows(&corpus.join("cases.tsv")), option("--spot"));
    heading(
        "Inclusion, in ms",
        &["pair", "included", "Spot's method", "Spot solves", "u2 lowers and solves", "route", "ratio"],
    );
    let (mut ratios, mut slowest, mut peak, mut unfinished) = (Vec::new(), 0.0_f64, 0.0_f64, 0);
    let mut times = Vec::new();
    for (case, line) in cases.iter().zip(2..) {
        let files = ["left", "right"].map(|side| corpus.join(&case[side]).display().to_string());
        let included = case["included"].parse().expect("`true` or `false`");
        let mut runs: Vec<Measured> = (0..REPEATS).map(|_| checked_run(&files, included)).collect();
        runs.iter().for_each(|run| (slowest, peak) = (slowest.max(run.wall), peak.max(run.peak_megabytes())));
        runs.sort_by(|a, b| a.deciding().total_cmp(&b.deciding()));
        let ours = &runs[REPEATS / 2];

        let spot = python.as_ref().map_or(Value::Null, |python| peer(python, "spot", &files, ""));
        assert!(spot["included"].as_bool().is_none_or(|theirs| theirs == included), "Spot on {files:?}");
        let seconds = spot["seconds"].as_f64();
        times.push([Some(ours.deciding()), seconds]);
        unfinished += usize::from(seconds.is_none());
        if seconds.is_none_or(|seconds| seconds >= LEAST_SECONDS) {
            let ratio = seconds.map(|seconds| seconds / ours.deciding());
            ratios.extend(ratio);
            let figure = |value: Option<f64>| value.map_or("–".to_owned(), |value| format!("{value:.1}"));
            row(&[
                format!("{} (line {line})", case["family"]),
                if included { "yes" } else { "no" }.to_owned(),
                spot["method"].as_str().unwrap_or("–").to_owned(),
                figure(seconds.map(|seconds| 1e3 * seconds)),
                figure(Some(1e3 * ours.deciding())),
                ours.json["stats"]["route"].to_string(),
                figure(ratio),
            ]);
        }
    }
    println!("\n{} verdicts are right, and every lasso replays.", cases.len());
    println!("The slowest whole process takes {slowest:.2} s, and the largest {peak:.0} MB.");
    if python.is_some() {
        println!("Neither of Spot's methods finishes {unfinished} pairs in {MOST_SECONDS} s. They are in no ratio.");
        support::summary("Lowering and solving", &ratios);
        support::plot("Büchi inclusion, without reading", "Spot", &times);
    }
}

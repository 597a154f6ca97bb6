//! Inclusion and simulation on a corpus, beside Mata, the growth of reading, and regular expressions.
//!
//!     cargo bench --bench automata -- [CORPUS] [--only=PART,…] [--mata PYTHON] [--threads N] [--plot OUT.svg]
//!
//! `CORPUS` holds `cases.tsv` and `hard.tsv`. `PYTHON` is an interpreter that has libmata. Without
//! it, Mata's times are those in the lists, and there is no figure for its reading.
//! The parts are `inclusion`, `hard` and `simulation`, and without a corpus `reading` and `expressions`.

mod expressions;
#[path = "../support/mod.rs"]
mod support;

use std::fmt::Write as _;
use std::path::Path;

use serde_json::Value;
use support::{Measured, heading, is_wanted, option, row};

/// Pairs on which Mata is quicker than this are left out of the ratios.
const LEAST_SECONDS: f64 = 0.02;
const REPEATS: usize = 3;

struct Pair {
    files: [String; 2],
    name: String,
    included: Option<bool>,
    listed_seconds: f64,
}

fn main() {
    if let Some(corpus) = support::corpus("nfa") {
        let cases = pairs(&corpus, "cases.tsv");
        is_wanted("inclusion").then(|| inclusion(&cases, option("--mata").as_deref()));
        is_wanted("hard").then(|| hard_pairs(&pairs(&corpus, "hard.tsv")));
        is_wanted("simulation").then(|| simulation(&cases));
    }
    is_wanted("reading").then(reading);
    is_wanted("expressions").then(expressions::run);
}

fn pairs(corpus: &Path, list: &str) -> Vec<Pair> {
    let pair = |(row, line): (std::collections::HashMap<String, String>, usize)| Pair {
        files: ["left", "right"].map(|side| corpus.join(&row[side]).display().to_string()),
        name: format!("{} (line {line})", row["family"]),
        included: row["included"].parse().ok(),
        listed_seconds: row["mata_seconds"].parse().unwrap_or(f64::NAN),
    };
    support::rows(&corpus.join(list)).into_iter().zip(2..).map(pair).collect()
}

fn run(command: &str, pair: &Pair, timeout: u32) -> Measured {
    let threads = option("--threads").map(|threads| format!("--threads={threads}"));
    support::measure([command, &pair.files[0], &pair.files[1]].into_iter().chain(threads.as_deref()), timeout)
}

fn peer(python: &str, command: &str, pair: &Pair, input: &str) -> Value {
    support::peer(python, "automata", &[command, &pair.files[0], &pair.files[1]], input)
}

/// Stops the benchmark at a wrong verdict or at a word that does not replay.
fn check(pair: &Pair, measured: &Measured) {
    assert!(pair.included.is_none() || measured.answer() == pair.included, "{}: {}", pair.name, measured.json);
    if measured.answer() == Some(false) {
        assert_eq!(
            peer("python3", "replay", pair, &measured.json["witness"]["word"].to_string()),
            true,
            "{}",
            pair.name
        );
    }
}

fn milliseconds(seconds: f64) -> String {
    format!("{:.1}", 1e3 * seconds)
}

fn inclusion(pairs: &[Pair], python: Option<&str>) {
    heading(
        "Inclusion, in ms",
        &[
            "pair",
            "Mata solves",
            "u2 lowers and solves",
            "ratio",
            "Mata reads and solves",
            "u2, whole process",
            "ratio",
        ],
    );
    let (mut ratios, mut sums, mut peak) = ([Vec::new(), Vec::new()], [0.0; 2], 0.0_f64);
    let mut times = Vec::new();
    for pair in pairs {
        let mut runs: Vec<Measured> = (0..REPEATS).map(|_| run("incl", pair, 60)).collect();
        runs.sort_by(|a, b| a.deciding().total_cmp(&b.deciding()));
        let ours = &runs[REPEATS / 2];
        check(pair, ours);
        let (read, solve) = python.map_or((f64::NAN, pair.listed_seconds), |python| {
            let mata = peer(python, "mata", pair, "");
            assert_eq!(mata["included"].as_bool(), pair.included, "Mata on {}", pair.name);
            (mata["read"].as_f64().expect("seconds"), mata["solve"].as_f64().expect("seconds"))
        });
        (sums, peak) = ([sums[0] + solve, sums[1] + ours.deciding()], peak.max(ours.peak_megabytes()));
        times.push([Some(ours.deciding()), Some(solve)]);
        if solve >= LEAST_SECONDS {
            let mut cells = vec![pair.name.clone()];
            for (ratios, (theirs, ours)) in ratios.iter_mut().zip([(solve, ours.deciding()), (read + solve, ours.wall)])
            {
                ratios.push(theirs / ours);
                cells.extend([milliseconds(theirs), milliseconds(ours), format!("{:.1}", theirs / ours)]);
            }
            row(&cells);
        }
    }
    println!("\n{} verdicts are right, and every counterexample replays. Peak memory: {peak:.0} MB.", pairs.len());
    println!("In sum Mata solves for {:.2} s, and u2 lowers and solves for {:.2} s.", sums[0], sums[1]);
    for (what, ratios) in ["Lowering and solving", "The whole process"].into_iter().zip(ratios) {
        support::summary(what, &ratios);
    }
    support::plot("Inclusion on finite words, without reading", "Mata", &times);
}

fn hard_pairs(pairs: &[Pair]) {
    heading("Pairs that Mata does not finish in 20 s", &["pair", "answer", "seconds", "MB"]);
    for pair in pairs {
        let measured = run("incl", pair, 20);
        if measured.answer().is_some() {
            check(pair, &measured);
        }
        let answer = measured.answer().map_or("gave up", |included| if included { "included" } else { "not included" });
        row(&[
            pair.name.clone(),
            answer.to_owned(),
            format!("{:.2}", measured.wall),
            format!("{:.0}", measured.peak_megabytes()),
        ]);
    }
}

fn simulation(pairs: &[Pair]) {
    heading("Simulation with its witness: the slowest pairs", &["pair", "answer", "seconds", "MB"]);
    let mut runs: Vec<(&Pair, Measured)> = pairs.iter().map(|pair| (pair, run("sim", pair, 20))).collect();
    assert!(
        runs.iter().all(|(pair, run)| run.answer() != Some(true) || pair.included == Some(true)),
        "simulation implies inclusion"
    );
    runs.sort_by(|a, b| b.1.wall.total_cmp(&a.1.wall));
    for (pair, run) in runs.iter().take(3) {
        row(&[
            pair.name.clone(),
            run.json["answer"].to_string(),
            format!("{:.2}", run.wall),
            format!("{:.0}", run.peak_megabytes()),
        ]);
    }
    println!("\nPeak memory: {:.0} MB.", runs.iter().map(|(_, run)| run.peak_megabytes()).fold(0.0, f64::max));
}

/// A random automaton of about this many bytes, with ten transitions for each state.
fn generated(format: &str, bytes: usize) -> String {
    let (count, rng) = (bytes / 18, &mut fastrand::Rng::with_seed(1));
    let mut text = match format {
        "mata" => "@NFA-explicit\n%Initial q0\n%Final q1\n".to_owned(),
        "timbuk" => "Ops x:0\nAutomaton A\nStates\nFinal States q1\nTransitions\nx -> q0\n".to_owned(),
        "aut" => format!("des (0, {count}, {count})\n"),
        "nfa" => "initial: q0\nfinal: q1\n".to_owned(),
        _ => String::new(),
    };
    for transition in 0..count {
        let (from, letter, to) = (transition / 10, rng.u8(..), rng.usize(..count / 10));
        let written = match format {
            "timbuk" => writeln!(text, "a{letter}(q{from})->q{to}"),
            "aut" => writeln!(text, "({from},a{letter},{to})"),
            "ba" => writeln!(text, "a{letter},q{from}->q{to}"),
            _ => writeln!(text, "q{from} a{letter} q{to}"),
        };
        written.expect("writing to a string succeeds");
    }
    text
}

fn reading() {
    heading(
        "Reading a generated file",
        &["format", "MB of text", "seconds", "peak MB", "MB of text", "seconds", "peak MB"],
    );
    let folder = tempfile::tempdir().expect("a scratch folder");
    let (large, empty) = (folder.path().join("large"), folder.path().join("empty"));
    std::fs::write(&empty, "initial:\nfinal:\n").expect("a scratch file");
    for format in ["nfa", "mata", "timbuk", "ba", "aut"] {
        let mut cells = vec![format.to_owned()];
        for bytes in [3_500_000, 35_000_000] {
            let text = generated(format, bytes);
            std::fs::write(&large, &text).expect("a scratch file");
            let run = support::measure([Path::new("incl"), &empty, &large], 60);
            cells.extend([
                format!("{:.1}", text.len() as f64 / 1e6),
                format!("{:.3}", run.seconds("read")),
                format!("{:.0}", run.peak_megabytes()),
            ]);
        }
        row(&cells);
    }
}

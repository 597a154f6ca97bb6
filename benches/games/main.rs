//! Times the commands for games and prints Markdown tables.
//!
//! `cargo bench --bench games -- [CORPUS] [--only=SECTION,...]`. CORPUS is a folder with a `cases.tsv`
//! of CUBA systems and Alpaga games, an `alpaga-parity.tsv` and a `threads.tsv`.
//! The generated games stay in `target/tmp/games`.

mod families;
#[path = "../support/mod.rs"]
mod support;
mod threads;

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use support::{Measured, heading, is_wanted, measure, row};

const TIMEOUT: u32 = 10;
const ONE_GB: [&str; 2] = ["--max-memory", "1G"];

fn main() {
    if let Some(folder) = support::corpus("pushdown").filter(|_| is_wanted("corpus")) {
        corpus(&folder);
    }
    if let Some(folder) = support::corpus("pushdown").filter(|_| is_wanted("parity")) {
        parity(&folder);
    }
    if let Some(folder) = support::corpus("pushdown").filter(|_| is_wanted("threads")) {
        threads::bounded(&folder);
        threads::unbounded(&folder);
        threads::dekker(&folder);
    }
    let sections: [(&str, fn()); 6] = [
        ("easy", easy),
        ("small", small),
        ("bound", by_bound),
        ("size", by_size),
        ("program", programs),
        ("observed", observed),
    ];
    sections.into_iter().filter(|(name, _)| is_wanted(name)).for_each(|(_, section)| section());
}

fn corpus(folder: &Path) {
    let mut files = BTreeMap::<String, Vec<Measured>>::new();
    for case in support::rows(&folder.join("cases.tsv")) {
        let path = folder.join(&case["path"]).display().to_string();
        let (name, arguments) = match (&*case["kind"], &*case["threads"], &*case["target"]) {
            ("cpds", "2", target) => (
                case["path"].rsplit('/').next().unwrap_or_default(),
                vec![
                    "mpdg",
                    &path,
                    "--init",
                    &case["init"],
                    "--target",
                    target,
                    "--start",
                    &case["start"],
                    "--switches",
                    &case["k"],
                ],
            ),
            ("gii", _, "safe") => ("Alpaga's games", vec!["iig", &path, "--safety"]),
            _ => continue,
        };
        let run = measure(&arguments, TIMEOUT);
        // The corpus says yes where Alpaga's player 1 wins, who is our Adam.
        let expected = (case["verdict"] == "yes") == (case["kind"] == "cpds");
        assert_eq!(run.answer(), Some(expected), "{arguments:?}");
        files.entry(name.to_owned()).or_default().push(run);
    }
    heading("Published systems", &[&["file"][..], &SPREAD].concat());
    files.iter().for_each(|(name, runs)| spread(std::slice::from_ref(name), runs));
}

fn parity(folder: &Path) {
    let run = |case: &HashMap<String, String>| {
        let run = measure(["iig", &folder.join(&case["path"]).display().to_string()], TIMEOUT);
        assert_eq!(run.answer(), Some(case["player1_wins"] == "no"), "{}", case["path"]);
        run
    };
    let runs: Vec<Measured> = support::rows(&folder.join("alpaga-parity.tsv")).iter().map(run).collect();
    heading("Alpaga's games with their own objective", &SPREAD);
    spread(&[], &runs);
}

fn easy() {
    heading("Large systems that are easy", &["rules", "command", "20,000 (s)", "200,000 (s)", "ratio", "peak (MB)"]);
    for (number, (name, family)) in families::EASY.into_iter().enumerate() {
        let paths = [20_000, 200_000].map(|size| save(&format!("easy-{number}-{size}"), &family(size)));
        for command in [&["pdg"][..], &["mpdg", "--switches", "2"]] {
            let [small, large] = paths.each_ref().map(|path| measure([command, &[path], &ONE_GB].concat(), TIMEOUT));
            assert!(small.answer() != Some(true) && large.answer() != Some(true), "{name}");
            let (ratio, peak) = (format!("{:.1}", large.wall / small.wall), format!("{:.0}", large.peak_megabytes()));
            row(&[name.to_owned(), format!("`{}`", command.join(" ")), seconds(&small), seconds(&large), ratio, peak]);
        }
    }
}

fn two_stacks(states: usize, symbols: usize, bound: usize, games: u64) {
    let run = |seed| {
        let path = save(&format!("two-stacks-{states}-{symbols}-{seed}"), &families::two_stacks(states, symbols, seed));
        measure(["mpdg", &path, "--switches", &bound.to_string()], TIMEOUT)
    };
    spread(&[states, symbols, bound].map(|number| number.to_string()), &(0..games).map(run).collect::<Vec<_>>());
}

fn two_stack_heading(title: &str) {
    heading(title, &[&["states", "symbols", "switches"][..], &SPREAD].concat());
}

fn small() {
    two_stack_heading("Small two-player games");
    [(5, 2), (7, 2), (9, 2), (9, 3)].into_iter().for_each(|(states, symbols)| two_stacks(states, symbols, 6, 100));
}

fn by_bound() {
    two_stack_heading("Two-player games by bound");
    [0, 1, 2, 3, 4, 6, 8].into_iter().for_each(|bound| two_stacks(20, 4, bound, 20));
}

fn by_size() {
    two_stack_heading("Two-player games by size");
    let sizes = [(10, 20), (15, 20), (20, 500), (25, 20), (40, 20)];
    sizes.into_iter().for_each(|(states, games)| two_stacks(states, 4, 4, games));
}

fn programs() {
    heading(
        "One-player programs with 100 states",
        &["rules", "Eve wins", "read (s)", "lower (s)", "solve (s)", "whole run (s)", "peak (MB)"],
    );
    for rules in [10_000, 30_000, 100_000, 300_000] {
        for reachable in [true, false] {
            let text = families::program(100, rules, reachable, 1);
            let run = measure(["pdg", &save(&format!("program-{rules}-{reachable}"), &text)], TIMEOUT);
            let mut cells = vec![text.matches("from:").count().to_string(), run.json["answer"].to_string()];
            cells.extend(["read", "lower", "solve"].map(|phase| format!("{:.3}", run.seconds(phase))));
            row(&[cells, vec![seconds(&run), format!("{:.0}", run.peak_megabytes())]].concat());
        }
    }
}

fn observed() {
    heading("Imperfect information", &[&["states", "traps (%)"][..], &SPREAD].concat());
    for (states, traps) in [(30, 14), (100, 12), (300, 10)] {
        let run = |seed| {
            measure(
                ["iig", &save(&format!("observed-{states}-{seed}"), &families::observed(states, traps, seed))],
                TIMEOUT,
            )
        };
        spread(&[states.to_string(), traps.to_string()], &(0..10).map(run).collect::<Vec<_>>());
    }
}

fn save(name: &str, text: &str) -> String {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("games");
    let path = folder.join(format!("{name}.yaml"));
    std::fs::create_dir_all(folder).and_then(|()| std::fs::write(&path, text)).expect("a scratch file");
    path.display().to_string()
}

fn seconds(run: &Measured) -> String {
    if run.answer().is_some() { format!("{:.3}", run.wall) } else { format!("> {TIMEOUT}") }
}

const SPREAD: [&str; 6] = ["Eve wins", "Adam wins", "gave up", "median (s)", "slowest (s)", "peak (MB)"];

/// A row with these cells, and then those of [`SPREAD`].
fn spread(cells: &[String], runs: &[Measured]) {
    let mut by_time: Vec<&Measured> = runs.iter().collect();
    by_time.sort_by(|a, b| a.wall.total_cmp(&b.wall));
    let counts = [Some(true), Some(false), None]
        .map(|answer| runs.iter().filter(|run| run.answer() == answer).count().to_string());
    let peak = runs.iter().map(Measured::peak_megabytes).fold(0.0, f64::max);
    let times = [seconds(by_time[runs.len() / 2]), seconds(by_time[runs.len() - 1]), format!("{peak:.0}")];
    row(&[cells, &counts, &times].concat());
}

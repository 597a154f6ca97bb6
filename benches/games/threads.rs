//! CUBA's systems with any number of threads. Each run is replayed on the file.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use serde_json::Value;

use crate::support::{self, Measured, heading, measure, row};
use crate::{ONE_GB, SPREAD, TIMEOUT, seconds, spread};

const DEKKER: &str = "cuba/examples/pldi18.bm/09_Dekker/dekker.pds";

type Case = HashMap<String, String>;

pub fn bounded(folder: &Path) {
    let cases = support::rows(&folder.join("threads.tsv"));
    let run = |case: &Case| ask(folder, case, &case["switches"], case["reachable"] == "yes");
    by_file("Three to eight threads", &cases, run);
}

pub fn unbounded(folder: &Path) {
    let mut cases = support::rows(&folder.join("cases.tsv"));
    cases.retain(|case| case["kind"] == "cpds" && (case["min_k"] == "never" || case["min_k"].parse::<u64>().is_ok()));
    // Rows that differ only in their bound ask the same.
    cases.dedup_by_key(|case| ["path", "init", "target", "start"].map(|column| case[column].clone()));
    let run = |case: &Case| {
        let run = ask(folder, case, "any", case["min_k"] != "never");
        assert!(run.answer().is_none() || run.json["switches_used"].as_u64() >= case["min_k"].parse().ok(), "{case:?}");
        run
    };
    by_file("Every bound at once", &cases, run);
}

pub fn dekker(folder: &Path) {
    const REPEATS: usize = 9;
    heading("Dekker by bound", &["switches", "unreachable state (s)", "tops that need 5 switches (s)", "peak (MB)"]);
    for bound in ["2", "4", "5", "8", "16", "32", "64", "any"] {
        let median = |(target, is_reachable): (&str, bool)| {
            let case = [("path", DEKKER), ("init", "0|0,0"), ("target", target)];
            let case = case.map(|(column, value)| (column.to_owned(), value.to_owned())).into();
            let mut runs: Vec<Measured> = (0..REPEATS).map(|_| ask(folder, &case, bound, is_reachable)).collect();
            runs.sort_by(|a, b| a.wall.total_cmp(&b.wall));
            runs.swap_remove(REPEATS / 2)
        };
        let [state, tops] = [("128", false), ("18|29,20", !matches!(bound, "2" | "4"))].map(median);
        let peak = format!("{:.0}", state.peak_megabytes().max(tops.peak_megabytes()));
        row(&[bound.to_owned(), seconds(&state), seconds(&tops), peak]);
    }
}

fn by_file(title: &str, cases: &[Case], run: impl Fn(&Case) -> Measured) {
    let mut files = BTreeMap::<[String; 2], Vec<Measured>>::new();
    for case in cases {
        let name = case["path"].rsplit('/').next().unwrap_or_default();
        files.entry([name.to_owned(), case["threads"].clone()]).or_default().push(run(case));
    }
    heading(title, &[&["file", "threads"][..], &SPREAD].concat());
    files.iter().for_each(|(cells, runs)| spread(cells, runs));
    let runs = || files.values().flatten();
    let [reachable, unreachable] =
        [true, false].map(|answer| runs().filter(|run| run.answer() == Some(answer)).count());
    let (right, slowest) = (reachable + unreachable, runs().map(|run| run.wall).fold(0.0, f64::max));
    println!(
        "\nOf {} questions, {right} are answered, all rightly, and the slowest takes {slowest:.2} s.",
        cases.len()
    );
    println!("All {reachable} runs replay on their files.");
}

fn ask(folder: &Path, case: &Case, switches: &str, is_reachable: bool) -> Measured {
    let (path, start) =
        (folder.join(&case["path"]).display().to_string(), case.get("start").map_or("any", |start| start));
    let flags = ["--init", &case["init"], "--target", &case["target"], "--start", start, "--switches", switches];
    let run = measure([&["mpdg", &path][..], &flags, &ONE_GB].concat(), TIMEOUT);
    assert!(run.answer() != Some(!is_reachable) && run.json["error"].is_null(), "{case:?}");
    if run.answer() == Some(true) {
        let nodes = run.json["witness"]["strategy"].as_array().expect("a run");
        let used = replay(&std::fs::read_to_string(&path).expect("the system"), case, nodes);
        assert!(switches.parse().map_or(run.json["switches_used"] == used, |bound: usize| used <= bound), "{case:?}");
        assert!(start == "any" || start.parse().ok() == nodes[0]["active"].as_u64().map(|active| active + 1));
    }
    run
}

/// Takes the run's lines from the initial configuration to the target, and counts its switches.
fn replay(system: &str, case: &Case, nodes: &[Value]) -> usize {
    let lines: Vec<Vec<&str>> =
        system.lines().map(|line| line.split('#').next().unwrap_or_default().split_whitespace().collect()).collect();
    let (mut state, stacks) = case["init"].split_once('|').expect("a configuration");
    let mut stacks: Vec<Vec<&str>> =
        stacks.split(',').map(|stack| stack.split('.').filter(|&top| top != "-").collect()).collect();
    let mut switches = 0;
    for pair in nodes.windows(2) {
        let thread = pair[0]["active"].as_u64().expect("a thread") as usize;
        switches += usize::from(pair[1]["active"] != thread);
        let Some(line) = pair[0]["lines"][0].as_u64().map(|line| line as usize - 1) else { continue };
        let [from, top, "->", to, push @ ..] = &lines[line][..] else { panic!("no rule: {case:?}") };
        let owner = lines[..line].iter().filter(|words| words.first() == Some(&"PDA")).count() - 1;
        assert_eq!((owner, *from, Some(*top)), (thread, state, stacks[thread].pop()), "{case:?}");
        stacks[thread].extend(push.iter().rev().filter(|&&symbol| symbol != "-"));
        state = to;
    }
    let tops: Vec<&str> = stacks.iter().map(|stack| stack.last().copied().unwrap_or("-")).collect();
    assert!([state.to_owned(), format!("{state}|{}", tops.join(","))].contains(&case["target"]), "{case:?}");
    switches
}

//! What the benchmarks share: running the binary, reading lists of cases, and printing tables.
#![allow(dead_code, reason = "each benchmark uses a part")]

use std::collections::HashMap;
use std::ffi::OsStr;
use std::io::Write as _;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::Value;

/// One run of `u2`.
pub struct Measured {
    /// The whole process, by the clock.
    pub wall: f64,
    pub json: Value,
}

impl Measured {
    /// `None` if the run gave up or refused its input.
    pub fn answer(&self) -> Option<bool> {
        self.json["answer"].as_bool()
    }

    /// The seconds of one phase: `read`, `lower`, `solve` or `witness`.
    pub fn seconds(&self, phase: &str) -> f64 {
        self.json["seconds"][phase].as_f64().unwrap_or(f64::NAN)
    }

    /// The seconds for lowering and solving.
    pub fn deciding(&self) -> f64 {
        self.seconds("lower") + self.seconds("solve")
    }

    pub fn peak_megabytes(&self) -> f64 {
        let bytes = self.json["stats"]["peak_bytes"].as_f64().or(self.json["progress"]["peak_bytes"].as_f64());
        bytes.unwrap_or(f64::NAN) / 1e6
    }
}

/// Runs `u2` with `--json --stats` and a time limit.
pub fn measure(arguments: impl IntoIterator<Item = impl AsRef<OsStr>>, timeout_seconds: u32) -> Measured {
    let mut command = Command::new(env!("CARGO_BIN_EXE_u2"));
    command.args(arguments).args(["--json", "--stats", "--timeout", &timeout_seconds.to_string()]);
    let started = Instant::now();
    let output = command.output().expect("u2 starts");
    let wall = started.elapsed().as_secs_f64();
    let json = serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|error| panic!("{command:?}: {error}\n{}", String::from_utf8_lossy(&output.stderr)));
    Measured { wall, json }
}

/// The benchmark's own arguments, without the flag that `cargo bench` adds.
pub fn arguments() -> Vec<String> {
    std::env::args().skip(1).filter(|argument| argument != "--bench").collect()
}

/// The value after a flag of the benchmark.
pub fn option(name: &str) -> Option<String> {
    arguments().into_iter().skip_while(|argument| argument != name).nth(1)
}

/// Runs a benchmark's `peer.py`, and returns the JSON that it prints.
pub fn peer(python: &str, benchmark: &str, arguments: &[&str], input: &str) -> Value {
    serde_json::from_slice(&script(python, &format!("{benchmark}/peer.py"), arguments, input))
        .expect("the peer prints JSON")
}

fn script(python: &str, path: &str, arguments: &[&str], input: &str) -> Vec<u8> {
    let mut command = Command::new(python);
    command.arg(format!("{}/benches/{path}", env!("CARGO_MANIFEST_DIR"))).args(arguments);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("Python starts");
    child.stdin.take().expect("piped").write_all(input.as_bytes()).expect("the script reads its input");
    let output = child.wait_with_output().expect("the script ends");
    assert!(output.status.success(), "{path} has failed");
    output.stdout
}

/// Prints the geometric mean and the least of some ratios.
pub fn summary(what: &str, ratios: &[f64]) {
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    let (count, least) = (ratios.len(), ratios.iter().copied().fold(f64::NAN, f64::min));
    println!("{what}, on {count} pairs: {mean:.1} times as fast in geometric mean, and at least {least:.1} times.");
}

/// Whether to run a part of the benchmark: `--only=PART,…` names some, and by default all run.
pub fn is_wanted(part: &str) -> bool {
    let only = arguments().into_iter().find_map(|argument| argument.strip_prefix("--only=").map(str::to_owned));
    only.is_none_or(|only| only.split(',').any(|wanted| wanted == part))
}

/// After `--plot OUT.svg`, draws the cases that u2 and a peer solve against time. `None` is a case that is not solved.
pub fn plot(title: &str, peer: &str, times: &[[Option<f64>; 2]]) {
    let Some(output) = option("--plot") else { return };
    let [ours, theirs] = [0, 1].map(|tool| Value::from_iter(times.iter().map(|case| case[tool])));
    // u2 comes first, so that it always has the same colour.
    let results =
        format!(r#"{{"title": {}, "times": {{"u2": {ours}, {}: {theirs}}}}}"#, Value::from(title), Value::from(peer));
    script("python3", "plots/cactus.py", &[&output], &results);
}

/// The corpus folder, if the first argument names it or a folder that holds it as `part`.
pub fn corpus(part: &str) -> Option<PathBuf> {
    let folder = arguments().first().filter(|first| !first.starts_with("--")).map(PathBuf::from)?;
    Some(if folder.join(part).is_dir() { folder.join(part) } else { folder })
}

/// The rows of a tab-separated file, by the names in its header.
pub fn rows(path: &Path) -> Vec<HashMap<String, String>> {
    let text = std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let mut lines = text.lines().filter(|line| !line.is_empty()).map(|line| line.split('\t').map(str::to_owned));
    let header: Vec<String> = lines.next().expect("a header").collect();
    lines.map(|cells| header.iter().cloned().zip(cells).collect()).collect()
}

/// Prints a title and the header of a Markdown table.
pub fn heading(title: &str, columns: &[&str]) {
    println!("\n## {title}\n\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

pub fn row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}

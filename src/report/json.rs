//! The JSON objects of reports and errors. Fields may be added, but none may go or change.

use std::num::NonZeroU32;
use std::time::Duration;

use serde::{Serialize, Serializer};
use u2_frontends::Failure;
use u2_frontends::text::{InputError, is_active};
use u2_ir::Stop;

use super::{Error, Facts, Phases, Report, Witness};
use crate::Statistics;
use crate::race;

/// The version of the JSON objects.
pub const SCHEMA: u32 = 1;

#[derive(Serialize)]
struct Answered<'a> {
    schema: u32,
    problem: &'a str,
    answer: bool,
    witness: &'a Option<Witness>,
    #[serde(flatten)]
    facts: &'a Facts,
    ir: Option<Ir>,
    seconds: Seconds,
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<Stats>,
    warnings: Vec<Diagnostic<'a>>,
}

#[derive(Serialize)]
struct Refused<'a> {
    schema: u32,
    error: Diagnostic<'a>,
    warnings: Vec<Diagnostic<'a>>,
}

#[derive(Serialize)]
struct GaveUp<'a> {
    schema: u32,
    problem: &'a str,
    answer: (),
    gave_up: &'a str,
    witness: (),
    progress: Progress<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<Stats>,
    warnings: Vec<Diagnostic<'a>>,
}

#[derive(Serialize)]
struct Progress<'a> {
    phase: &'a str,
    seconds: f64,
    positions: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    depth: Option<NonZeroU32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    switches: Option<u16>,
    peak_bytes: u64,
}

#[derive(Serialize)]
struct Diagnostic<'a> {
    message: &'a str,
    file: Option<&'a str>,
    line: Option<usize>,
    column: Option<usize>,
    notes: &'a [String],
}

#[derive(Serialize)]
struct Ir {
    eve_wins: bool,
    urgency: usize,
    weak: bool,
    linear: bool,
}

#[derive(Serialize)]
struct Seconds {
    read: f64,
    lower: f64,
    solve: f64,
    witness: f64,
}

#[derive(Serialize)]
struct Stats {
    #[serde(flatten)]
    sizes: Option<Sizes>,
    peak_bytes: u64,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    shares: Vec<Share>,
}

#[derive(Serialize)]
struct Share {
    method: &'static str,
    /// Of the time of all methods together.
    share: f64,
    seconds: f64,
    work: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    declined: Option<&'static str>,
}

#[derive(Serialize)]
struct Sizes {
    route: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    method: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    nodes: Option<usize>,
    terms: usize,
    beliefs: usize,
    summaries: usize,
    positions: usize,
}

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let object = Answered {
            schema: SCHEMA,
            problem: self.problem,
            answer: self.answer,
            witness: &self.witness,
            facts: &self.facts,
            ir: ir(self),
            seconds: seconds(self.phases),
            stats: self.shows_stats.then(|| stats(self)),
            warnings: self.warnings.iter().map(diagnostic).collect(),
        };
        object.serialize(serializer)
    }
}

impl Serialize for Error {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (schema, warnings) = (SCHEMA, self.warnings.iter().map(diagnostic).collect());
        let gave_up = match &self.failure {
            Failure::Input(error) => {
                return Refused { schema, error: diagnostic(error), warnings }.serialize(serializer);
            }
            Failure::Stopped(Stop::Timeout) => "timeout",
            Failure::Stopped(Stop::Memory) => "memory",
            Failure::Stopped(Stop::Declined) => "method",
            Failure::Stopped(_) => "cancelled",
        };
        let super::Progress { phase, elapsed, positions, depth, switches, peak_bytes, .. } = self.progress;
        let progress = Progress { phase, seconds: elapsed.as_secs_f64(), positions, depth, switches, peak_bytes };
        let has_stats = self.circumstances.shows_stats || gave_up == "method";
        let stats = has_stats.then(|| Stats { sizes: None, peak_bytes, shares: shares(&self.circumstances.shares) });
        GaveUp {
            schema,
            problem: self.circumstances.problem,
            answer: (),
            gave_up,
            witness: (),
            progress,
            stats,
            warnings,
        }
        .serialize(serializer)
    }
}

fn diagnostic(error: &InputError) -> Diagnostic<'_> {
    let (line, column) = error.location().map(|place| (place.line, place.column)).unzip();
    Diagnostic { message: error.message(), file: error.file(), line, column, notes: error.notes() }
}

fn ir(report: &Report) -> Option<Ir> {
    let &Statistics { eve_wins, urgency, weak, linear, .. } = report.statistics.as_ref()?;
    (urgency > 0).then_some(Ir { eve_wins, urgency, weak, linear })
}

fn rounded(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e6
}

fn shares(shares: &[race::Share]) -> Vec<Share> {
    let total = shares.iter().map(|share| share.time).sum::<Duration>().max(Duration::from_nanos(1));
    let share = |&race::Share { method, time, work, declined }: &race::Share| Share {
        method,
        share: (1000.0 * time.div_duration_f64(total)).round() / 1000.0,
        seconds: rounded(time),
        work,
        declined,
    };
    shares.iter().map(share).collect()
}

/// Nothing if no method has run.
pub fn shares_text(raced: &[race::Share]) -> String {
    let each: Vec<String> =
        shares(raced).iter().map(|Share { method, share, .. }| format!("{method} {:.0}%", 100.0 * share)).collect();
    if each.is_empty() { String::new() } else { format!("shares: {}\n", each.join(", ")) }
}

fn seconds(Phases { read, lower, solve, witness }: Phases) -> Seconds {
    Seconds { read: rounded(read), lower: rounded(lower), solve: rounded(solve), witness: rounded(witness) }
}

fn stats(report: &Report) -> Stats {
    let sizes = report.statistics.as_ref().map(
        |&Statistics { route, method, nodes, terms, beliefs, summaries, positions, .. }| Sizes {
            route,
            method,
            nodes,
            terms,
            beliefs,
            summaries,
            positions,
        },
    );
    Stats { sizes, peak_bytes: report.peak_bytes, shares: shares(&report.shares) }
}

/// The fields `ir`, `stats` and `seconds`, each as a line without JSON's punctuation, and then the shares.
pub fn stats_text(report: &Report) -> String {
    let line = |title: &str, object: String| {
        let fields = object.trim().trim_start_matches("null").trim_matches(['{', '}']).replace('"', "");
        format!("{title}: {}\n", fields.replace([':', '_'], " ").replace(',', ", "))
    };
    line("ir", json_line(&ir(report)))
        + &line("stats", json_line(&Stats { shares: Vec::new(), ..stats(report) }))
        + &line("seconds", json_line(&seconds(report.phases)))
        + &shares_text(&report.shares)
}

/// One line of JSON, in which no character can steer a terminal.
///
/// # Panics
/// If `value` has no JSON form, as when the keys of a map are not strings.
pub fn json_line(value: &impl Serialize) -> String {
    escaped(serde_json::to_string(value).expect("the value has a JSON form")) + "\n"
}

fn escaped(json: String) -> String {
    if !json.contains(is_active) {
        return json;
    }
    let escape = |c: char| if is_active(c) { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() };
    json.chars().map(escape).collect()
}

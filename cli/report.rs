//! What a run says when it ends: the exit status, the text and the JSON object.

use std::time::Duration;

use serde_json::{Map, Value, json};
use u2::Statistics;
use u2_frontends::picture::Picture;
use u2_frontends::text::InputError;
use u2_ir::Stop;

/// The version of the JSON objects.
pub const SCHEMA: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Yes = 0,
    No = 1,
    BadInput = 2,
    GaveUp = 3,
    Interrupted = 130,
}

impl Status {
    pub fn of(answer: bool) -> Self {
        if answer { Self::Yes } else { Self::No }
    }

    /// Shows the error.
    pub fn after(error: &InputError) -> Self {
        crate::output::diagnose(error);
        Self::BadInput
    }
}

/// A verdict in the user's terms.
pub struct Report {
    pub answer: bool,
    /// The first line of the text, without a line end.
    pub headline: String,
    /// The rest of the text: whole lines.
    pub details: String,
    /// The JSON field `witness`.
    pub witness: Value,
    /// More JSON fields.
    pub fields: Map<String, Value>,
    /// The witness for `--draw`.
    pub picture: Option<Picture>,
}

impl Report {
    pub fn new(answer: bool, headline: impl Into<String>) -> Self {
        let headline = headline.into();
        Self { answer, headline, details: String::new(), witness: Value::Null, fields: Map::new(), picture: None }
    }
}

/// The JSON field `ir`.
pub fn ir_json(Statistics { eve_wins, urgency, weak, linear, .. }: &Statistics) -> Value {
    json!({"eve_wins": eve_wins, "urgency": urgency, "weak": weak, "linear": linear})
}

/// The JSON field `seconds`.
pub fn seconds_json(phases: [Duration; 4]) -> Value {
    let [read, lower, solve, witness] = phases.map(|duration| duration.as_micros() as f64 / 1e6);
    json!({"read": read, "lower": lower, "solve": solve, "witness": witness})
}

/// The JSON field `stats`.
pub fn sizes_json(statistics: Option<&Statistics>, peak_bytes: u64) -> Value {
    let mut sizes = statistics.map_or(json!({}), |last| {
        json!({"route": last.route, "terms": last.terms, "beliefs": last.beliefs,
               "summaries": last.summaries, "positions": last.positions})
    });
    sizes["peak_bytes"] = peak_bytes.into();
    sizes
}

pub fn missing_witness(stop: Stop) -> InputError {
    InputError::new(format!("the verdict stands, but its witness is missing: {stop}")).into_warning()
}

pub fn error_json(error: &InputError) -> Value {
    json!({"schema": SCHEMA, "error": diagnostic_json(error), "warnings": []})
}

pub fn diagnostic_json(diagnostic: &InputError) -> Value {
    let place = diagnostic.location();
    json!({
        "message": diagnostic.message(),
        "file": diagnostic.file(),
        "line": place.map(|place| place.line),
        "column": place.map(|place| place.column),
        "notes": diagnostic.notes(),
    })
}

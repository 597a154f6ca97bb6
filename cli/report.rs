//! What a run says when it ends: the exit status, the text and the JSON object.

use serde_json::{Map, Value, json};
use u2_frontends::picture::Picture;
use u2_frontends::text::InputError;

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

pub fn error_json(error: &InputError) -> Value {
    let place = error.location();
    json!({"schema": SCHEMA, "error": {
        "message": error.message(),
        "file": error.file(),
        "line": place.map(|place| place.line),
        "column": place.map(|place| place.column),
        "notes": error.notes(),
    }})
}

//! How a call ended, in the terms that `python/u2/` makes results, exceptions and warnings of.

use pyo3::prelude::*;
use u2::report::{Document, draw_sketch, json_line};
use u2::{Error, Failure, InputError};

use crate::call;

pub enum Product {
    Report(Box<u2::Report>),
    Document(Document),
}

impl From<u2::Report> for Product {
    fn from(report: u2::Report) -> Self {
        Self::Report(Box::new(report))
    }
}

/// The value, or else the error, and the warnings in either case.
#[derive(IntoPyObject)]
pub struct Outcome(Option<Value>, Option<Message>, Vec<Message>);

#[derive(IntoPyObject)]
enum Value {
    Report(Report),
    Text(String),
}

/// Text for people, and the command's JSON object.
type Message = (String, String);

fn warnings(warnings: &[InputError]) -> Vec<Message> {
    warnings.iter().map(|warning| (text(warning), Error::from(warning.clone()).json())).collect()
}

/// As the command shows it, but Python says itself whether it is an error or a warning.
fn text(error: &InputError) -> String {
    let rendered = error.render(false);
    rendered.split_once(": ").map_or(&*rendered, |(_severity, text)| text).trim_end().to_owned()
}

impl From<Result<Product, Error>> for Outcome {
    fn from(result: Result<Product, Error>) -> Self {
        let (warnings, value) = match result {
            Ok(Product::Report(report)) => (warnings(&report.warnings), Value::Report(Report(report))),
            Ok(Product::Document(document)) => (warnings(&document.warnings), Value::Text(document.text)),
            Err(error) => {
                let text = if let Failure::Input(error) = &error.failure { text(error) } else { error.to_string() };
                return Self(None, Some((text, error.json())), warnings(&error.warnings));
            }
        };
        Self(Some(value), None, warnings)
    }
}

/// A verdict. Its text, JSON and picture are made only for those who ask.
#[pyclass(frozen, module = "u2._native")]
pub struct Report(Box<u2::Report>);

#[pymethods]
impl Report {
    fn answer(&self) -> bool {
        self.0.answer
    }

    fn text(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.to_string())
    }

    fn json(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.json())
    }

    /// The whole object would take a good part of a small call's time.
    fn witness_json(&self, py: Python<'_>) -> String {
        py.detach(|| json_line(&self.0.witness))
    }

    fn sketch(&self, py: Python<'_>) -> Option<String> {
        py.detach(|| self.0.sketch())
    }
}

/// The picture of a report's sketch.
#[pyfunction]
pub fn svg(py: Python<'_>, sketch: String) -> PyResult<Option<String>> {
    call::interruptibly(py, move |budget| draw_sketch(&sketch, budget))
}

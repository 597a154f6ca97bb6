//! The answers to a file's own specifications, as text and as JSON.

use serde::Serialize;

use super::{Witness, traces};
use crate::report::text::shortened;

/// One specification of an SMV file, in one instance of its module, or one property of a circuit.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Specification {
    /// Its line, counted from 1.
    pub line: usize,
    /// Its keyword, such as `LTLSPEC`. In a circuit it is `bad`, `output` or `justice`.
    pub kind: &'static str,
    /// Whether it holds; `None` if its kind is not checked.
    pub answer: Option<bool>,
    /// A path that refutes it.
    pub witness: Option<Witness>,
    /// The instance's name; empty in `main`.
    pub instance: String,
    /// Its text.
    pub text: String,
}

pub fn text(checked: &[Specification], unchecked: &[Specification]) -> String {
    let mut all: Vec<&Specification> = checked.iter().chain(unchecked).collect();
    all.sort_by_key(|spec| spec.line);
    let describe = |Specification { line, kind, answer, witness, instance, text }: &Specification| {
        let place = if instance.is_empty() { String::new() } else { format!(" in {instance}") };
        let verdict = answer.map_or("is not checked", |holds| if holds { "holds" } else { "fails" });
        let path = match witness {
            Some(Witness::Traces(path)) => traces::text(path, false, *kind == "LTLSPEC"),
            _ => String::new(),
        };
        let path: String = path.lines().map(|line| format!("  {line}\n")).collect();
        format!("line {line}{place}: {kind} {} {verdict}\n{path}", shortened(text))
    };
    all.into_iter().map(describe).collect()
}

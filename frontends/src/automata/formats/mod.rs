//! The file formats of automata, and telling them apart.

mod aldebaran;
mod built;
mod dot;
mod effort;
mod format;
mod hoa;
mod jflap;
mod lines;
mod mata;
mod own;
mod rabit;
mod regex;
mod slips;
mod timbuk;

use u2_ir::Budget;

use super::Nfa;
use crate::Failure;
use crate::text::{InputError, Kind, Source, foreign_format};
pub use dot::own_letters;
pub use format::Format;
pub use hoa::is_hoa;
use lines::{after_keyword, content_lines, trimmed_lines};
pub use own::read_objective;
pub use slips::{is_deliberate, looks_empty, ordinary_letter};

impl Nfa {
    /// Reads an automaton in `format`, or else in the format that the content shows.
    pub fn read(source: &Source, format: Option<Format>, budget: &Budget) -> Result<Self, Failure> {
        let first =
            content_lines(source).next().or_else(|| rabit::lines(source).find(|(_, line)| rabit::is_transition(line)));
        let format = match (format.or_else(|| is_expression(source).then_some(Format::Regex)), first) {
            // An expression may be empty, or look like a comment.
            (Some(format @ Format::Regex), _) | (Some(format), Some(_)) => format,
            (None, Some((_, first))) => recognise(source, first),
            (_, None) => return Err(InputError::in_file(source.name(), format!("`{}` is empty", source.name())).into()),
        };
        effort::admit(source.text(), format, budget)?;
        let mut nfa = match format {
            Format::Nfa => own::read(source, budget),
            Format::Mata => mata::read(source, budget),
            Format::Timbuk => timbuk::read(source, budget),
            Format::Ba => rabit::read(source, budget),
            Format::Aut => aldebaran::read(source, budget),
            Format::Hoa => hoa::read(source, budget),
            Format::Regex => regex::read(source, budget),
            Format::Dot => dot::read(source, budget),
            Format::Jflap => jflap::read(source, budget),
        }?;
        // These readers are lenient enough to make an automaton of other tools' files, but a senseless one.
        let is_senseless = match format {
            Format::Ba => nfa.edges.is_empty() || nfa.initial.len() > 1,
            Format::Mata => nfa.initial.is_empty(),
            _ => false,
        };
        if is_senseless && let Some(error) = foreign_format(source) {
            return Err(error.into());
        }
        nfa.name = source.name().to_owned();
        // In these formats a character's identity matters beyond the file: it may be `ε`, or in a class.
        if matches!(format, Format::Regex | Format::Dot | Format::Jflap)
            && source.is_latin_1()
            && (nfa.reads_strings() || nfa.letters().any(|letter| !letter.is_ascii()))
        {
            let message = format!("`{}` is not UTF-8, so its letters are read as Latin-1", source.name());
            nfa.warnings.push(InputError::in_file(source.name(), message).note("if that is wrong, save it as UTF-8"));
        }
        Ok(nfa)
    }

    /// The automaton of a regular expression in the syntax of the `regex` crate, which matches whole strings.
    pub fn from_regex(expression: &str, budget: &Budget) -> Result<Self, Failure> {
        regex::read_expression(expression, budget)
    }
}

/// Any line could be an expression, so the extension decides, unless several lines show another format.
pub fn is_expression(source: &Source) -> bool {
    let may_be_other = || trimmed_lines(source).nth(1).is_some() && !source.text().trim_start().starts_with("(?");
    matches!(source.extension().as_deref(), Some("re" | "regex"))
        && !(may_be_other() && Kind::of_text(source.text()).is_some())
}

/// Whether the text is DOT or JFLAP's XML.
pub fn is_drawn(text: &str) -> bool {
    is_dot(text) || jflap::is_xml(text)
}

/// In u2's own formats `graph {` may begin a line too, but they have an `initial:`.
fn is_dot(text: &str) -> bool {
    dot::begins_as_graph(text) && !text.lines().map(str::trim).any(is_key)
}

fn is_key(line: &str) -> bool {
    ["initial", "final"].iter().any(|key| after_keyword(line, key).is_some_and(|rest| rest.starts_with(':')))
}

fn recognise(source: &Source, first: &str) -> Format {
    const LINES_SEEN: usize = 1000;
    let lines = || content_lines(source).map(|(_, line)| line).take(LINES_SEEN);
    if is_hoa(source.text()) {
        Format::Hoa
    } else if is_dot(source.text()) {
        Format::Dot
    } else if jflap::is_xml(source.text()) {
        Format::Jflap
    } else if first.starts_with('@') && !lines().any(is_key) {
        Format::Mata
    } else if after_keyword(first, "des").is_some_and(|rest| rest.starts_with('(')) {
        Format::Aut
    } else if lines().any(is_key) {
        Format::Nfa
    } else if matches!(source.extension().as_deref(), Some("dot" | "gv")) && source.text().contains("digraph") {
        Format::Dot
    } else if ["ops", "automaton"].iter().any(|word| after_keyword(first, word).is_some()) && !first.contains("->") {
        Format::Timbuk
    } else if lines().any(|line| line.split_once("->").is_some_and(|(left, _)| left.contains(',')))
        || lines().all(|line| line.starts_with('[') && line.ends_with(']'))
    {
        Format::Ba
    } else {
        let has_ba_line = || rabit::lines(source).take(LINES_SEEN).any(|(_, line)| rabit::is_transition(line));
        let hinted = source.extension().and_then(|extension| extension.parse().ok());
        hinted.unwrap_or_else(|| if has_ba_line() { Format::Ba } else { Format::Nfa })
    }
}

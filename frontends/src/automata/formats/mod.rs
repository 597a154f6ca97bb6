//! The file formats of automata, and telling them apart.

mod aldebaran;
mod built;
mod dot;
mod effort;
mod formula;
mod hoa;
mod jflap;
mod mata;
mod own;
mod rabit;
mod regex;
mod slips;
mod timbuk;

use std::str::FromStr;

use u2_ir::Budget;

use super::Nfa;
use crate::Failure;
use crate::text::{InputError, Kind, Source, Span, foreign_format};
pub use dot::own_letters;
pub use formula::{Alias, Formula, Formulas, Operation, Variable};
pub use hoa::is_hoa;
pub use own::read_objective;
pub use regex::read_expression;
pub use slips::{is_deliberate, looks_empty, ordinary_letter};

/// A file format for automata.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// u2's own `.nfa`.
    Nfa,
    /// Mata's `@NFA-explicit` and `@NFA-bits`, and plain `@NFA` (`.vtf`).
    Mata,
    /// Timbuk, with symbols of arity 0 and 1.
    Timbuk,
    /// RABIT's `.ba`.
    Ba,
    /// Aldebaran's `.aut`.
    Aut,
    /// The Hanoi Omega-Automata format, for infinite words only.
    Hoa,
    /// One regular expression, in the syntax of the `regex` crate.
    Regex,
    /// Graphviz's language, with an automaton or a Mealy or Moore machine.
    Dot,
    /// JFLAP's `.jff` and `.jflap`.
    Jflap,
}

impl FromStr for Format {
    type Err = InputError;

    fn from_str(name: &str) -> Result<Self, InputError> {
        Ok(match name.to_ascii_lowercase().as_str() {
            "nfa" => Self::Nfa,
            "mata" | "vtf" => Self::Mata,
            "timbuk" | "tmb" => Self::Timbuk,
            "ba" => Self::Ba,
            "aut" => Self::Aut,
            "hoa" => Self::Hoa,
            "re" | "regex" => Self::Regex,
            "dot" | "gv" => Self::Dot,
            "jff" | "jflap" => Self::Jflap,
            _ => {
                return Err(InputError::new(format!(
                    "`{name}` is none of the formats nfa, mata, timbuk, ba, aut, hoa, re, dot and jff"
                )));
            }
        })
    }
}

pub fn read(source: &Source, format: Option<Format>, budget: &Budget) -> Result<Nfa, Failure> {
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

/// What follows `keyword`, in any letter case, if the line begins with it as a whole word.
fn after_keyword<'s>(line: &'s str, keyword: &str) -> Option<&'s str> {
    let (head, rest) = line.split_at_checked(keyword.len())?;
    (head.eq_ignore_ascii_case(keyword) && !rest.starts_with(|c: char| c.is_alphanumeric() || c == '_'))
        .then(|| rest.trim_start())
}

/// The trimmed lines that are neither blank nor comments, with their places.
fn content_lines(source: &Source) -> impl Iterator<Item = (Span, &str)> {
    trimmed_lines(source).filter(|(_, line)| !line.starts_with(['#', '%']))
}

fn trimmed_lines(source: &Source) -> impl Iterator<Item = (Span, &str)> + Clone {
    source.text().split('\n').map(str::trim).filter(|line| !line.is_empty()).map(|line| (source.span_of(line), line))
}

fn tree_automaton(source: &Source, span: Span, reason: &str) -> Failure {
    InputError::new("this is a tree automaton, and u2 reads automata on words only").label(source, span, reason).into()
}

/// Refuses an entry such as `f:2` in a list of symbols with arities.
fn check_arity(source: &Source, span: Span, entry: &str) -> Result<(), Failure> {
    match entry.rsplit_once(':').and_then(|(_, arity)| arity.parse::<u64>().ok()) {
        Some(arity @ 2..) => Err(tree_automaton(source, span, &format!("this symbol has {arity} arguments"))),
        _ => Ok(()),
    }
}

//! What the readers of line-based formats share.

use crate::Failure;
use crate::text::{InputError, Source, Span};

/// What follows `keyword`, in any letter case, if the line begins with it as a whole word.
pub fn after_keyword<'s>(line: &'s str, keyword: &str) -> Option<&'s str> {
    let (head, rest) = line.split_at_checked(keyword.len())?;
    (head.eq_ignore_ascii_case(keyword) && !rest.starts_with(|c: char| c.is_alphanumeric() || c == '_'))
        .then(|| rest.trim_start())
}

/// The trimmed lines that are neither blank nor comments, with their places.
pub fn content_lines(source: &Source) -> impl Iterator<Item = (Span, &str)> {
    trimmed_lines(source).filter(|(_, line)| !line.starts_with(['#', '%']))
}

pub fn trimmed_lines(source: &Source) -> impl Iterator<Item = (Span, &str)> + Clone {
    source.text().split('\n').map(str::trim).filter(|line| !line.is_empty()).map(|line| (source.span_of(line), line))
}

pub fn tree_automaton(source: &Source, span: Span, reason: &str) -> Failure {
    InputError::new("this is a tree automaton, and u2 reads automata on words only").label(source, span, reason).into()
}

/// Refuses an entry such as `f:2` in a list of symbols with arities.
pub fn check_arity(source: &Source, span: Span, entry: &str) -> Result<(), Failure> {
    match entry.rsplit_once(':').and_then(|(_, arity)| arity.parse::<u64>().ok()) {
        Some(arity @ 2..) => Err(tree_automaton(source, span, &format!("this symbol has {arity} arguments"))),
        _ => Ok(()),
    }
}

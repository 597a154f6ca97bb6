//! YAML documents of a known shape. No other module knows that serde_yaml parses them.
//!
//! The shape steers the parser, so every scalar arrives as the text that the user wrote: `no`,
//! `007` and `1.10` stay names. Most scalars are also slices of the input, which gives their place.

mod aliases;
mod bulk;
mod limits;
mod shaped;
mod tidy;

use std::borrow::Cow;

use u2_ir::Budget;

use self::tidy::Tidied;
use crate::Failure;
use crate::text::{InputError, Source, Span};

/// What a part of a document must look like. The text describes it to the user.
#[derive(Clone, Copy)]
pub enum Shape {
    Scalar(&'static str),
    List(&'static str, &'static Shape),
    /// A mapping with known keys, in any letter case.
    Record(&'static str, &'static [(&'static str, Shape)]),
    /// A mapping whose keys are the user's names.
    Table(&'static str, &'static Shape),
}

/// A part of a document. Asked for another shape than its own, it is empty.
pub struct Value<'s> {
    /// A scalar itself, the first key of a record, or else the last scalar before the value.
    pub span: Span,
    content: Content<'s>,
}

enum Content<'s> {
    Scalar(Cow<'s, str>),
    List(Vec<Value<'s>>),
    Record(Vec<(&'static str, Value<'s>)>),
    Table(Vec<(Value<'s>, Value<'s>)>),
}

/// Reads the one document in `source`.
pub fn read<'s>(source: &'s Source, shape: Shape, budget: &Budget) -> Result<Value<'s>, Failure> {
    if source.text().trim().is_empty() {
        return Err(source.error(0..0, format!("`{}` is empty", source.name())).into());
    }
    let survey = limits::survey(source, budget)?;
    // Aliases and tabs would tie the list to the rest.
    if !survey.has_aliases
        && !survey.indents_with_tabs
        && let Some(document) = read_around_bulk(source, shape, &survey.unreadable, budget)
    {
        return Ok(document);
    }
    let attempt = |tab_width| {
        let tidied = Tidied::new(source, tab_width, &survey.unreadable);
        if survey.has_aliases {
            aliases::check_expansion(&tidied, budget)?;
        }
        shaped::read(&tidied, shape, budget)
    };
    // YAML has no tabs in indentation. A wrong width misaligns the keys, which is an error and no other game.
    let other_widths: &[usize] = if survey.indents_with_tabs { &[4, 8] } else { &[] };
    let mut result = attempt(2);
    for &width in other_widths {
        let Err(Failure::Input(error)) = &result else { break };
        let line = |error: &InputError| error.location().map(|place| place.line);
        match attempt(width) {
            Err(Failure::Input(other)) if line(&other) <= line(error) => {}
            further => result = further,
        }
    }
    result.map_err(|failure| match failure {
        Failure::Input(error) if is_near_no_break_space(&error, source) => {
            error.note("this line or the one before holds a no-break space, which is not a blank to YAML").into()
        }
        other => other,
    })
}

fn is_near_no_break_space(error: &InputError, source: &Source) -> bool {
    let nearby =
        error.location().map(|place| source.text().lines().take(place.line).skip(place.line.saturating_sub(2)));
    nearby.into_iter().flatten().any(|line| line.contains('\u{a0}'))
}

/// Takes the short cut for a long list, if the parser then finds that list in its place, with its first item alone.
fn read_around_bulk<'s>(source: &'s Source, shape: Shape, unreadable: &[Span], budget: &Budget) -> Option<Value<'s>> {
    let bulk = bulk::find(source.text(), shape, budget)?;
    let mut document = shaped::read(&Tidied::without(source, bulk.lines, unreadable), shape, budget).ok()?;
    let Content::Record(fields) = &mut document.content else { return None };
    let (_, list) = fields.iter_mut().find(|(key, list)| *key == bulk.key && list.span == bulk.list.span)?;
    (std::mem::replace(list, bulk.list).items().len() == 1).then_some(document)
}

impl<'s> Value<'s> {
    pub fn text(&self) -> &str {
        if let Content::Scalar(text) = &self.content { text } else { "" }
    }

    pub fn items(&self) -> &[Self] {
        if let Content::List(items) = &self.content { items } else { &[] }
    }

    pub fn entries(&self) -> &[(Self, Self)] {
        if let Content::Table(entries) = &self.content { entries } else { &[] }
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        let Content::Record(fields) = &self.content else { return None };
        fields.iter().find(|(name, _)| *name == key).map(|(_, value)| value)
    }

    /// The list under `key`, which may be left out.
    pub fn list(&self, key: &str) -> &[Self] {
        self.get(key).map_or(&[], Self::items)
    }

    /// The value under `key`. `whole` names this record in the error: "this rule".
    pub fn require(&self, key: &str, whole: &str, source: &Source) -> Result<&Self, InputError> {
        self.get(key).ok_or_else(|| source.error(self.span.clone(), format!("{whole} has no `{key}`")))
    }

    /// The truth value under `key`; false if it is left out.
    pub fn flag(&self, key: &str, source: &Source) -> Result<bool, InputError> {
        let Some(value) = self.get(key) else { return Ok(false) };
        match value.text().to_ascii_lowercase().as_str() {
            "true" | "yes" | "on" => Ok(true),
            "false" | "no" | "off" => Ok(false),
            other => {
                Err(value.error(source, format!("`{key}` is `true` or `false`")).suggest(other, ["true", "false"]))
            }
        }
    }

    pub fn error(&self, source: &Source, message: impl Into<String>) -> InputError {
        source.error(self.span.clone(), message)
    }
}

/// Words an error of the parser. `expected` describes the value that was being read.
fn explain(error: &serde_yaml::Error, tidied: &Tidied<'_>, expected: Option<&str>) -> InputError {
    let (source, text) = (tidied.source, error.to_string());
    let start = tidied.original_offset(error.location().map_or(0, |place| place.index()));
    let rest = &source.text()[source.text().floor_char_boundary(start)..];
    let span = start..start + rest.find([' ', ',', '\n', '}', ']']).unwrap_or(rest.len()).max(1);
    match expected {
        Some(expected) if text.contains("invalid type: ") => source.error(span, format!("expected {expected}")),
        _ if text.contains("more than one document") => {
            InputError::in_file(source.name(), format!("`{}` holds several YAML documents", source.name()))
                .note("a file holds one game")
        }
        _ if text.starts_with("repetition limit") => limits::too_many_nodes(source, span),
        _ if text.starts_with("recursion limit") => limits::too_deep(source, span),
        _ => {
            let place = error.location().map(|place| format!(" at line {} column {}", place.line(), place.column()));
            let problem = place.map_or_else(|| text.clone(), |place| text.replacen(&place, "", 1));
            source.error(span, format!("this is not valid YAML: {problem}"))
        }
    }
}

//! Errors and warnings that point into the user's files.

use std::fmt;

use codespan_reporting::diagnostic::{Diagnostic, Label, LabelStyle, Severity};
use codespan_reporting::files::SimpleFiles;
use codespan_reporting::term::{self, termcolor};

use super::{Source, Span, inert, inert_lines};

/// A snippet of a longer line would bury the message, so such a line is cited by position.
const LONGEST_SHOWN_LINE: usize = 400;

/// A fault in the input, or a warning about it.
#[derive(Clone, Debug)]
pub struct InputError(Box<Parts>);

#[derive(Clone, Debug)]
struct Parts {
    severity: Severity,
    kind: ErrorKind,
    /// Whether a note says in which instance of a module it stands.
    names_instance: bool,
    message: String,
    file: Option<String>,
    labels: Vec<(Source, Span, String)>,
    notes: Vec<String>,
}

/// What a diagnostic is about. Code that treats some differently asks this, and never reads the text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// Nothing needs to recognise it.
    Other,
    /// A reachable state of a model has no successor.
    DeadEnd,
    /// A model has a fault, on which the verdict does not depend.
    HarmlessFault,
    /// A model has no trace.
    Vacuous,
    /// A file that may hold a Büchi automaton is read on finite words.
    FiniteReading,
    /// This letter looks like something else, such as a silent step.
    OrdinaryLetter(String),
    /// An automaton has no `final:` line.
    NoFinalLine,
    /// The operator at its place does not group by itself.
    NeedsParentheses,
}

/// A place in a file, counted from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    /// The line.
    pub line: usize,
    /// The column.
    pub column: usize,
}

impl InputError {
    /// An error with no place yet.
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Parts {
            severity: Severity::Error,
            kind: ErrorKind::Other,
            names_instance: false,
            message: message.into(),
            file: None,
            labels: Vec::new(),
            notes: Vec::new(),
        }))
    }

    /// An error about a file as a whole.
    pub fn in_file(name: &str, message: impl Into<String>) -> Self {
        let mut error = Self::new(message);
        error.0.file = Some(name.to_owned());
        error
    }

    /// Underlines `span`. The first label is the error's place. In a binary file, the message gets the offset.
    #[must_use]
    pub fn label(mut self, source: &Source, span: Span, text: impl Into<String>) -> Self {
        self.0.file.get_or_insert_with(|| source.name().to_owned());
        if source.binary().is_some() {
            self.0.message += &format!(" (at byte {} of `{}`)", span.start, source.name());
            return self;
        }
        let start = source.text().floor_char_boundary(span.start);
        let end = source.text().ceil_char_boundary(span.end.max(start));
        self.0.notes.extend(look_alike(&source.text()[start..]).filter(|_| self.0.labels.is_empty()));
        self.0.labels.push((source.clone(), start..end, text.into()));
        self
    }

    /// Adds a line of advice.
    #[must_use]
    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.0.notes.push(text.into());
        self
    }

    /// Adds a note on the instance of a module that it stands in, unless it has one. `main` has an empty `origin`.
    #[must_use]
    pub(crate) fn in_instance(mut self, origin: &str) -> Self {
        if !origin.is_empty() && !self.0.names_instance {
            self.0.names_instance = true;
            self.0.notes.push(origin.to_owned());
        }
        self
    }

    /// Says what it is about.
    #[must_use]
    #[doc(hidden)]
    pub fn of_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    /// What it is about.
    #[doc(hidden)]
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// Suggests the candidate that `unknown` nearly is, if there is one.
    #[must_use]
    #[doc(hidden)]
    pub fn suggest<'a>(self, unknown: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match near_miss(unknown, candidates) {
            Some(closest) => self.note(format!("did you mean `{closest}`?")),
            None => self,
        }
    }

    /// The same text as a warning.
    #[must_use]
    #[doc(hidden)]
    pub fn into_warning(mut self) -> Self {
        self.0.severity = Severity::Warning;
        self
    }

    /// For a fault in a model, the warning that goes with a verdict that stands despite it.
    #[must_use]
    #[doc(hidden)]
    pub fn into_harmless_fault(self) -> Self {
        self.note("the verdict is the same whatever happens there").of_kind(ErrorKind::HarmlessFault)
    }

    /// The headline.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The lines of advice.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// The file at fault.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// What the first label underlines.
    pub(crate) fn span(&self) -> Option<Span> {
        self.0.labels.first().map(|(_, span, _)| span.clone())
    }

    /// Where the first label starts.
    pub fn location(&self) -> Option<Location> {
        self.0.labels.first().map(|(source, span, _)| locate(source, span.start))
    }

    /// The same about its file as a whole.
    pub(crate) fn without_place(mut self) -> Self {
        self.0.labels.clear();
        self
    }

    /// The message with its underlined snippets, for a terminal.
    pub fn render(&self, colour: bool) -> String {
        let mut files = SimpleFiles::new();
        let mut ids = Vec::new();
        let mut diagnostic = Diagnostic::new(self.0.severity).with_message(inert(&self.0.message));
        for (position, (source, span, text)) in self.0.labels.iter().enumerate() {
            if is_on_long_line(source.text(), span) {
                let Location { line, column } = locate(source, span.start);
                let excerpt: String = source.text()[span.start..].chars().take_while(|&c| c != '\n').take(40).collect();
                let place = format!("{}:{line}:{column}, at `{excerpt}` {text}", source.name());
                diagnostic.notes.push(inert(place.trim_end()).into_owned());
                continue;
            }
            let known = ids.iter().find(|&&(seen, _)| std::ptr::eq(seen, source.text())).map(|&(_, id)| id);
            let id = known.unwrap_or_else(|| files.add(inert(source.name()), inert_lines(source.text())));
            ids.push((source.text(), id));
            let style = if position == 0 { LabelStyle::Primary } else { LabelStyle::Secondary };
            let [start, end] = [span.start, span.end].map(|offset| inert_lines(&source.text()[..offset]).len());
            diagnostic.labels.push(Label::new(style, id, start..end).with_message(inert(text)));
        }
        diagnostic.notes.extend(self.0.notes.iter().map(|note| inert_lines(note).into_owned()));
        let mut buffer = if colour { termcolor::Buffer::ansi() } else { termcolor::Buffer::no_color() };
        match term::emit_to_write_style(&mut buffer, &term::Config::default(), &files, &diagnostic) {
            Ok(()) => format!("{}\n", String::from_utf8_lossy(buffer.as_slice()).trim_end()),
            Err(_) => format!("{self}\n"),
        }
    }
}

/// Names what the text begins with, if that is hard to see or to tell from ASCII.
pub fn look_alike(text: &str) -> Option<String> {
    let first = text.chars().next()?;
    let what = match first {
        '\u{1b}' if text[1..].starts_with('[') => return Some("this is a terminal's colour code".to_owned()),
        '\u{a0}' | '\u{2007}' | '\u{202f}' => "a no-break space",
        '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => "an invisible character",
        '‘' | '’' | '“' | '”' | '„' => "a curly quote",
        '‐'..='—' | '−' => "a typographic dash",
        _ => return None,
    };
    Some(format!("this is {what}, U+{:04X}", u32::from(first)))
}

fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind('\n').map_or(0, |end| end + 1)
}

fn locate(source: &Source, offset: usize) -> Location {
    let column = 1 + source.text()[line_start(source.text(), offset)..offset].chars().count();
    Location { line: source.line_of(offset), column }
}

fn is_on_long_line(text: &str, span: &Span) -> bool {
    text[line_start(text, span.start)..].lines().next().is_some_and(|line| line.len() > LONGEST_SHOWN_LINE)
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let (Some(file), Some(Location { line, column })) = (self.file(), self.location()) {
            write!(f, "{}:{line}:{column}: ", inert(file))?;
        }
        f.write_str(&inert(self.message()))
    }
}

impl std::error::Error for InputError {}

/// The candidate closest to `unknown`, if it is close enough to be a typing slip.
pub fn near_miss<'a>(unknown: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 200;
    let unknown = unknown.to_lowercase();
    let allowed = (unknown.chars().count() / 3).max(1);
    candidates
        .into_iter()
        .filter(|candidate| {
            candidate.len() <= LONGEST_COMPARED && candidate.len().abs_diff(unknown.len()) <= 4 * allowed
        })
        .map(|candidate| (strsim::osa_distance(&unknown, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

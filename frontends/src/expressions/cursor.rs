//! The words of a text, for a reader that descends recursively.

use logos::Logos;

use crate::text::{InputError, Source, Span};

/// `Raw` is the kind of a word.
pub struct Cursor<'s, Raw> {
    source: &'s Source,
    /// What is left, in reverse.
    words: Vec<(Raw, &'s str)>,
    /// The place of the word that was taken last.
    pub last: Span,
}

impl<'s, Raw: Copy + Logos<'s, Source = str, Error = (), Extras = ()>> Cursor<'s, Raw> {
    pub fn new(source: &'s Source) -> Result<Self, InputError> {
        let word = |(raw, span): (Result<Raw, ()>, Span)| {
            raw.map(|raw| (raw, &source.text()[span.clone()])).map_err(|()| source.error(span, "unexpected character"))
        };
        let mut words: Vec<_> = Raw::lexer(source.text()).spanned().map(word).collect::<Result<_, _>>()?;
        words.reverse();
        Ok(Self { source, words, last: 0..0 })
    }

    /// The word that comes after skipping this many.
    pub fn peek(&self, skipped: usize) -> Option<(Raw, &'s str)> {
        self.words.iter().rev().nth(skipped).copied()
    }

    /// Where the next word starts.
    pub fn start(&self) -> usize {
        self.peek(0).map_or(self.last.end, |(_, text)| self.source.span_of(text).start)
    }

    pub fn take_if(&mut self, test: impl FnOnce(Raw, &str) -> bool) -> Option<&'s str> {
        let (_, text) = self.words.pop_if(|(raw, text)| test(*raw, text))?;
        self.last = self.source.span_of(text);
        Some(text)
    }

    pub fn take(&mut self, wanted: &str) -> bool {
        self.take_if(|_, text| text == wanted).is_some()
    }

    pub fn expect(&mut self, wanted: &str) -> Result<(), InputError> {
        if self.take(wanted) { Ok(()) } else { Err(self.expected(&format!("`{wanted}`"))) }
    }

    /// An error at the next word.
    pub fn expected(&self, what: &str) -> InputError {
        let (message, span) = match self.peek(0) {
            Some((_, text)) => (format!("unexpected `{text}`"), self.source.span_of(text)),
            None => ("the text ends too early".to_owned(), self.last.end..self.last.end),
        };
        InputError::new(message).label(self.source, span, format!("expected {what}"))
    }
}

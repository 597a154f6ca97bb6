//! The lines of `.kripke` and `.dfa` files: `key: names`, and lines with braces and arrows.

use logos::Logos;

use crate::text::{InputError, Source, Span, Word, unescape};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t,\x0B\x0C\u{A0}]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
enum Raw {
    #[regex(r"->|[{}:]")]
    Mark,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    Quoted,
    #[regex(r##"-?[^ \t,\x0B\x0C\u{A0}\n{}:"#>-]+(-[^ \t,\x0B\x0C\u{A0}\n{}:"#>-]+)*"##)]
    Bare,
}

/// One line, read from left to right.
#[derive(Clone)]
pub struct Line<'s> {
    source: &'s Source,
    lexer: logos::Lexer<'s, Raw>,
}

/// The lines that are neither blank nor comments.
pub fn lines(source: &Source) -> impl Iterator<Item = Line<'_>> {
    let line = |text: &str| {
        let span = source.span_of(text);
        let mut lexer = Raw::lexer(&source.text()[..span.end]);
        lexer.bump(span.start);
        Line { source, lexer }
    };
    source.text().split('\n').map(line).filter(|line| line.lexer.clone().next().is_some())
}

impl<'s> Line<'s> {
    /// The number of the key that the line begins with, if it begins with a name and a colon.
    pub fn key(&mut self, keys: &[&'static str]) -> Result<Option<(usize, Span)>, InputError> {
        let mut ahead = self.clone();
        let Some(name) = ahead.name().filter(|_| ahead.take(":")) else { return Ok(None) };
        *self = ahead;
        let unknown = || {
            let error = self
                .source
                .error(name.span.clone(), format!("unknown key `{}`", name.text))
                .suggest(&name.text, keys.iter().copied());
            error.note(format!("the keys are `{}:`", keys.join(":`, `")))
        };
        keys.iter().position(|key| name.is_keyword(key)).map(|key| Some((key, name.span.clone()))).ok_or_else(unknown)
    }

    pub fn name(&mut self) -> Option<Word<'s>> {
        let mut ahead = self.lexer.clone();
        let quoted = ahead.next()?.ok().filter(|&raw| raw != Raw::Mark)? == Raw::Quoted;
        self.lexer = ahead;
        let text = self.lexer.slice();
        Some(Word { text: if quoted { unescape(text) } else { text.into() }, span: self.lexer.span(), quoted })
    }

    pub fn names(&mut self) -> Vec<Word<'s>> {
        std::iter::from_fn(|| self.name()).collect()
    }

    /// Takes the mark if it comes next.
    pub fn take(&mut self, mark: &str) -> bool {
        let mut ahead = self.lexer.clone();
        let found = ahead.next().is_some() && ahead.slice() == mark;
        if found {
            self.lexer = ahead;
        }
        found
    }

    /// The names up to the end of the line.
    pub fn last_names(mut self) -> Result<Vec<Word<'s>>, InputError> {
        let names = self.names();
        if self.lexer.clone().next().is_some() {
            Err(self.expected("a name or the end of the line"))
        } else {
            Ok(names)
        }
    }

    /// What has not been read.
    pub fn rest(&self) -> Span {
        self.source.span_of(self.lexer.remainder())
    }

    /// An error at the next word.
    pub fn expected(&self, what: &str) -> InputError {
        let mut ahead = self.lexer.clone();
        let (message, span) = match ahead.next() {
            Some(_) => (format!("unexpected `{}`", ahead.slice()), ahead.span()),
            None => ("the line ends too early".to_owned(), self.rest().start..self.rest().start),
        };
        InputError::new(message).label(self.source, span, format!("expected {what}"))
    }
}

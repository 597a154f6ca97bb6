//! Line-based formats: blank-separated words, `"quoted names"` and `#` comments, without copying.

use std::borrow::Cow;

use logos::Logos;

use super::{InputError, Source, Span};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\x0B\x0C\u{A0}]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
enum Token {
    #[token("\n")]
    LineEnd,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    Quoted,
    #[regex(r##"[^ \t\x0B\x0C\u{A0}\n"#]+"##)]
    Bare,
}

/// One word of a line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Word<'s> {
    /// The word, without its quotes.
    pub text: Cow<'s, str>,
    /// Where it stands, with its quotes.
    pub span: Span,
    /// A quoted word is always a name, never a keyword.
    pub quoted: bool,
}

impl Word<'_> {
    /// Whether this is `keyword`, unquoted and in any letter case.
    pub fn is_keyword(&self, keyword: &str) -> bool {
        !self.quoted && self.text.eq_ignore_ascii_case(keyword)
    }
}

/// From the first of some words to the last.
pub fn span_of(words: &[Word<'_>]) -> Span {
    words[0].span.start..words[words.len() - 1].span.end
}

/// Splits a source into lines of words.
pub struct Lines<'s> {
    source: &'s Source,
    lexer: logos::Lexer<'s, Token>,
    words: Vec<Word<'s>>,
}

impl<'s> Lines<'s> {
    /// The lines of the whole source.
    pub fn new(source: &'s Source) -> Self {
        Self::within(source, 0..source.text().len())
    }

    /// The lines of a part of the source.
    pub fn within(source: &'s Source, span: Span) -> Self {
        let mut lexer = Token::lexer(&source.text()[..span.end]);
        lexer.bump(span.start);
        Self { source, lexer, words: Vec::new() }
    }

    /// The words of the next line that has any.
    pub fn next_line(&mut self) -> Result<Option<&[Word<'s>]>, InputError> {
        let mut words = std::mem::take(&mut self.words);
        words.clear();
        let found = self.append_line(&mut words)?;
        self.words = words;
        Ok(found.then_some(&self.words))
    }

    /// Appends the words of the next line that has any. Returns whether there is one.
    #[inline]
    pub fn append_line(&mut self, words: &mut Vec<Word<'s>>) -> Result<bool, InputError> {
        let before = words.len();
        while let Some(token) = self.lexer.next() {
            let (text, span) = (self.lexer.slice(), self.lexer.span());
            match token {
                Ok(Token::LineEnd) if words.len() == before => {}
                Ok(Token::LineEnd) => break,
                Ok(Token::Bare) => words.push(Word { text: text.into(), span, quoted: false }),
                Ok(Token::Quoted) => words.push(Word { text: unescape(text), span, quoted: true }),
                Err(()) => {
                    return Err(self.source.error(span.start..span.start + 1, "this quote is not closed on its line"));
                }
            }
        }
        Ok(words.len() > before)
    }
}

/// The name inside a pair of double quotes. `\"`, `\\`, `\n` and `\r` are escapes; any other backslash stays.
pub fn unescape(quoted: &str) -> Cow<'_, str> {
    let inner = &quoted[1..quoted.len() - 1];
    if !inner.contains('\\') {
        return inner.into();
    }
    let mut name = String::new();
    let mut characters = inner.chars().peekable();
    while let Some(character) = characters.next() {
        let escaped = characters.next_if(|next| character == '\\' && matches!(next, '"' | '\\' | 'n' | 'r'));
        name.push(match escaped {
            Some('n') => '\n',
            Some('r') => '\r',
            other => other.unwrap_or(character),
        });
    }
    name.into()
}

/// Whether textbooks write this for the empty word.
pub fn is_epsilon(name: &str) -> bool {
    matches!(name.to_lowercase().as_str(), "eps" | "epsilon" | "ε" | "ϵ" | "λ")
}

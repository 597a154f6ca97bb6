//! The tokens of HOA.

use logos::{FilterResult, Lexer, Logos};

use crate::text::{InputError, MAX_NESTING, Source, Span, nesting_error};

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[ \t\r\n]+")]
pub enum Token {
    #[token("!")]
    Not,
    #[token("&")]
    And,
    #[token("|")]
    Or,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("[")]
    OpenLabel,
    #[token("]")]
    CloseLabel,
    #[token("{")]
    OpenMarks,
    #[token("}")]
    CloseMarks,
    #[token("Acceptance:")]
    Acceptance,
    #[token("Alias:")]
    Definition,
    #[token("Start:")]
    Start,
    #[token("State:")]
    State,
    #[token("--BODY--")]
    Body,
    #[token("--END--")]
    End,
    #[token("--ABORT--")]
    Abort,
    #[regex(r"[A-Za-z_][A-Za-z0-9_.\-]*:")]
    Header,
    #[regex(r"@[A-Za-z0-9_.\-]+")]
    Alias,
    #[regex(r"[A-Za-z_][A-Za-z0-9_.\-]*")]
    Name,
    #[regex(r#""([^"\\]|\\(.|\n))*""#)]
    String,
    #[regex("[0-9]+", |lexer| lexer.slice().parse::<i32>().ok().map(i32::cast_unsigned))]
    Number(u32),
    /// Never handed out.
    #[token("/*", skip_comment)]
    Comment,
}

/// Comments nest.
fn skip_comment(lexer: &mut Lexer<'_, Token>) -> FilterResult<(), ()> {
    let (rest, mut length, mut depth) = (lexer.remainder().as_bytes(), 0, 1_usize);
    while depth > 0 {
        (length, depth) = match rest[length..] {
            [] => return FilterResult::Error(()),
            [b'/', b'*', ..] => (length + 2, depth + 1),
            [b'*', b'/', ..] => (length + 2, depth - 1),
            _ => (length + 1, depth),
        };
    }
    lexer.bump(length);
    FilterResult::Skip
}

/// The tokens of one automaton, from the offset `start` to the end of the file.
pub fn tokens(source: &Source, start: usize) -> impl Iterator<Item = Result<(usize, Token, usize), InputError>> {
    let mut lexer = Token::lexer(source.text());
    lexer.bump(start);
    let (mut depth, mut has_ended) = (0_usize, false);
    lexer.spanned().map(move |(token, span)| {
        match token {
            Err(()) | Ok(Token::Abort) => return Err(refusal(source, span)),
            Ok(Token::Header) if has_ended => return Err(refusal(source, span)),
            Ok(Token::Open) if depth == MAX_NESTING => return Err(nesting_error(source, span)),
            Ok(Token::Open) => depth += 1,
            Ok(Token::Close) => depth = depth.saturating_sub(1),
            Ok(Token::End) => has_ended = true,
            Ok(_) => {}
        }
        Ok((span.start, token.expect("errors have returned"), span.end))
    })
}

#[cold]
fn refusal(source: &Source, span: Span) -> InputError {
    let text = &source.text()[span.start..];
    let message = match text.as_bytes() {
        [b'0'..=b'9', ..] => "this number is past HOA's limit of 2³¹ − 1",
        [b'"', ..] => return source.error(span.start..span.start + 1, "this string is never closed"),
        [b'/', b'*', ..] => "this comment is never closed",
        _ if text.starts_with("--ABORT--") => "the tool that wrote this automaton gave it up with `--ABORT--`",
        _ if text.starts_with("HOA:") => "this file is a stream of several automata, and u2 reads one from each file",
        _ if text.starts_with(char::is_alphabetic) => "this does not belong here",
        _ => "unexpected character",
    };
    source.error(span, message)
}

/// The text that a string stands for.
pub fn unquote(string: &str) -> String {
    let mut characters = string[1..string.len() - 1].chars();
    std::iter::from_fn(|| characters.next().and_then(|next| if next == '\\' { characters.next() } else { Some(next) }))
        .collect()
}

//! The tokens of DOT.

use logos::{FilterResult, Lexer, Logos};

use crate::text::{InputError, MAX_NESTING, Source, Span, nesting_error};

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[ \t\r\n\u{A0}]+")]
#[logos(skip(r"(//|#)[^\n]*", allow_greedy = true))]
pub enum Token<'s> {
    #[token("strict", ignore(case))]
    Strict,
    #[token("graph", ignore(case))]
    Graph,
    #[token("digraph", ignore(case))]
    Digraph,
    #[token("subgraph", ignore(case))]
    Subgraph,
    #[token("node", ignore(case))]
    Node,
    #[token("edge", ignore(case))]
    Edge,
    #[token("->")]
    Arrow,
    #[regex(r"[{}\[\]=;,:+]", |lexer| lexer.slice().chars().next())]
    Mark(char),
    #[regex(r"[A-Za-z_\u{A1}-\u{10FFFF}][A-Za-z_0-9\u{A1}-\u{10FFFF}]*", priority = 1)]
    #[regex(r"-?(\.[0-9]+|[0-9]+(\.[0-9]*)?)")]
    Name(&'s str),
    /// Graphviz splits these in two, with a warning.
    #[regex(r"-?[0-9]+[A-Za-z_]+")]
    Glued,
    /// With its quotes.
    #[regex(r#""([^"\\]|\\(.|\n))*""#)]
    String(&'s str),
    /// Without its outer brackets.
    #[token("<", html)]
    Html(&'s str),
    /// Never handed out.
    #[token("/*", skip_comment)]
    Comment,
}

fn html<'s>(lexer: &mut Lexer<'s, Token<'s>>) -> Option<&'s str> {
    let (rest, mut depth) = (lexer.remainder(), 1_usize);
    let length = rest.bytes().position(|byte| {
        depth = depth + usize::from(byte == b'<') - usize::from(byte == b'>');
        depth == 0
    })?;
    lexer.bump(length + 1);
    Some(&rest[..length])
}

fn skip_comment<'s>(lexer: &mut Lexer<'s, Token<'s>>) -> FilterResult<(), ()> {
    let Some(length) = lexer.remainder().find("*/") else { return FilterResult::Error(()) };
    lexer.bump(length + 2);
    FilterResult::Skip
}

pub fn tokens(source: &Source) -> impl Iterator<Item = Result<(usize, Token<'_>, usize), InputError>> {
    let mut depth = 0_usize;
    Token::lexer(source.text()).spanned().map(move |(token, span)| {
        match token {
            Err(()) | Ok(Token::Glued) => return Err(refusal(source, span)),
            Ok(Token::Graph) if depth == 0 => return Err(refusal(source, span)),
            Ok(Token::Mark('{')) if depth == MAX_NESTING => return Err(nesting_error(source, span)),
            Ok(Token::Mark('{')) => depth += 1,
            Ok(Token::Mark('}')) => depth = depth.saturating_sub(1),
            Ok(_) => {}
        }
        Ok((span.start, token.expect("errors have returned"), span.end))
    })
}

#[cold]
fn refusal(source: &Source, span: Span) -> InputError {
    let message = match source.text().as_bytes()[span.start..] {
        [b'"', ..] => return source.error(span.start..span.start + 1, "this string is never closed"),
        [b'<', ..] => "this `<` is never closed",
        [b'/', b'*', ..] => "this comment is never closed",
        [b'g' | b'G', ..] | [b'-', b'-', ..] => "an automaton is a `digraph`, whose edges are written `->`",
        [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => "a name that begins with a digit goes in double quotes",
        _ => "unexpected character",
    };
    source.error(span, message)
}

pub fn begins_as_graph(text: &str) -> bool {
    let mut tokens = Token::lexer(text).map_while(Result::ok).take(4).skip_while(|&token| token == Token::Strict);
    let is_name = |token: &Token<'_>| matches!(token, Token::Name(_) | Token::String(_) | Token::Html(_));
    matches!(tokens.next(), Some(Token::Graph | Token::Digraph))
        && tokens.find(|token| !is_name(token)) == Some(Token::Mark('{'))
}

//! A short cut for long lists of one-line records, such as generated rules.
//!
//! serde_yaml takes ten times as long to read these as the solver needs for them. This reads only
//! lines like `- {from: p, push: [x, y]}` with plain names, where YAML leaves nothing to interpret.
//! At anything else, a mistake included, it gives up, and the parser reads the whole document.

use logos::Logos;
use u2_ir::Budget;

use super::shaped::Keys;
use super::{Content, Shape, Value};
use crate::text::Span;

/// Shorter lists are not worth leaving the parser for.
const FEWEST_ITEMS: usize = 100;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip " +")]
enum Token {
    #[regex(r"[A-Za-z0-9_$][A-Za-z0-9_$.\-]*")]
    Name,
    #[token(": ")]
    Colon,
    #[token(",")]
    Comma,
    #[token("[")]
    OpenList,
    #[token("]")]
    CloseList,
    #[token("{")]
    OpenRecord,
    #[token("}")]
    CloseRecord,
}

/// A list that stands under a key of the document's top level.
pub struct Bulk<'s> {
    pub key: &'static str,
    /// The place of the list is that of its key.
    pub list: Value<'s>,
    /// The lines after the first item. The parser still reads that one, to show that such a list may stand here.
    pub lines: Span,
}

pub fn find<'s>(text: &'s str, document: Shape, budget: &Budget) -> Option<Bulk<'s>> {
    let Shape::Record(_, keys) = document else { return None };
    let (key, fields) = keys.iter().find_map(|&(key, shape)| match shape {
        Shape::List(_, &Shape::Record(_, fields)) => Some((key, fields)),
        _ => None,
    })?;
    let mut lines = text.split_inclusive('\n').scan(0, |end, line| {
        *end += line.len();
        Some((*end - line.len(), line))
    });
    let (key_start, _) = lines.find(|(_, line)| line.strip_prefix(key).is_some_and(|rest| code(rest) == ":"))?;
    let (mut items, mut indentation, mut start, mut end) = (Vec::new(), None, None, 0);
    for (offset, line) in lines.take_while(|(_, line)| line.starts_with([' ', '\t', '-', '#', '\n'])) {
        budget.check().ok()?;
        end = offset + line.len();
        let code = code(line);
        if line[code.len()..].contains(needs_parser) {
            return None;
        } else if !code.is_empty() {
            let (blanks, item) = code.split_once("- ")?;
            if *indentation.get_or_insert(blanks) != blanks || blanks.bytes().any(|byte| byte != b' ') {
                return None;
            }
            let mut lexer = Token::lexer(&text[..offset + code.len()]);
            lexer.bump(offset + code.len() - item.len());
            items.push(record(lexer, fields)?);
            start.get_or_insert(end);
        }
    }
    let span = key_start..key_start + key.len();
    (items.len() >= FEWEST_ITEMS).then_some(Bulk {
        key,
        list: Value { span, content: Content::List(items) },
        lines: start?..end,
    })
}

/// Whether YAML may refuse this character in a comment, or end the comment at it.
fn needs_parser(character: char) -> bool {
    character.is_control() && !matches!(character, '\t' | '\n')
        || matches!(character, '\u{2028}' | '\u{2029}' | '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}')
}

/// A line without its comment and its trailing blanks.
fn code(line: &str) -> &str {
    let comment = line.find('#').filter(|&start| start == 0 || line[..start].ends_with(' '));
    line[..comment.unwrap_or(line.len())].trim_end_matches([' ', '\n'])
}

fn record<'s>(mut lexer: logos::Lexer<'s, Token>, keys: Keys) -> Option<Value<'s>> {
    let lexer = &mut lexer;
    let (mut fields, mut first_key) = (Vec::with_capacity(4), None);
    expect(lexer, Token::OpenRecord)?;
    loop {
        expect(lexer, Token::Name)?;
        let (span, &(key, shape)) = (lexer.span(), keys.iter().find(|&&(key, _)| key == lexer.slice())?);
        first_key.get_or_insert(span.clone());
        // YAML limits how far a colon may stand from its key.
        expect(lexer, Token::Colon)
            .filter(|()| lexer.span().start == span.end && fields.iter().all(|&(given, _)| given != key))?;
        let value = match (shape, lexer.next()?.ok()?) {
            (Shape::Scalar(_), Token::Name) => name(lexer),
            (Shape::List(_, Shape::Scalar(_)), Token::OpenList) => {
                Value { span, content: Content::List(names(lexer)?) }
            }
            _ => return None,
        };
        fields.push((key, value));
        match lexer.next()?.ok()? {
            Token::Comma => {}
            Token::CloseRecord if lexer.next().is_none() => {
                return Some(Value { span: first_key?, content: Content::Record(fields) });
            }
            _ => return None,
        }
    }
}

/// The rest of a list, after its opening bracket.
fn names<'s>(lexer: &mut logos::Lexer<'s, Token>) -> Option<Vec<Value<'s>>> {
    let mut names = Vec::with_capacity(2);
    loop {
        match lexer.next()?.ok()? {
            Token::Name => names.push(name(lexer)),
            Token::CloseList => return Some(names),
            _ => return None,
        }
        match lexer.next()?.ok()? {
            Token::Comma => {}
            Token::CloseList => return Some(names),
            _ => return None,
        }
    }
}

fn name<'s>(lexer: &logos::Lexer<'s, Token>) -> Value<'s> {
    Value { span: lexer.span(), content: Content::Scalar(lexer.slice().into()) }
}

fn expect(lexer: &mut logos::Lexer<'_, Token>, token: Token) -> Option<()> {
    (lexer.next()? == Ok(token)).then_some(())
}

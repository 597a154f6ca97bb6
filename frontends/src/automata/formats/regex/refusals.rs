//! Why an expression that Python or PCRE would take is refused, and how to write it.

use regex_syntax::ast::{Error, ErrorKind};

use super::expression::Expression;
use crate::text::{InputError, Span};

/// Each with how it begins, what it is, and the advice.
type Constructs = &'static [(&'static str, &'static str, &'static str)];

const SPELL_OUT: &str = "write out what it stands for";
const NOT_REGULAR: &str = "a backreference is not regular";

const ESCAPES: Constructs = &[
    (r"\Z", "Python's end of the text", r"write `\z`; for PCRE's `\Z`, write `\n?\z`"),
    (r"\0", "an octal escape", r"write the code in hexadecimal, as in `\x00`"),
    (r"\o", "an octal escape", r"write the code in hexadecimal, as in `\x00`"),
    (r"\e", "PCRE's escape character", r"write `\x1B`"),
    (r"\c", "PCRE's control character", r"write the code in hexadecimal, as in `\x01` for `\cA`"),
    (r"\h", "PCRE's horizontal space", r"write `[\t\p{Zs}]`"),
    (r"\H", "PCRE's class of all but horizontal space", r"write `[^\t\p{Zs}]`"),
    (r"\V", "PCRE's class of all but vertical space", r"write `[^\n-\r\x85\u2028\u2029]`"),
    (r"\R", "PCRE's line break", r"write `(?:\r\n|[\n-\r\x85\u2028\u2029])`"),
    (r"\N{", "a character given by its name", r"write the character, or its code as in `\u{2014}`"),
    (r"\N", "PCRE's class of all but a line feed", r"write `[^\n]`"),
    (r"\Q", "PCRE's quotation", "put a backslash before each special character"),
    (r"\K", "PCRE's new start of the match", "leave it out; it does not change which strings match"),
    (r"\G", "PCRE's start of the attempt", r"write `\A`"),
    (r"\k", "a backreference", NOT_REGULAR),
    (r"\g", "a backreference or a call of a group", SPELL_OUT),
];

const IN_BRACKETS: Constructs = &[
    (r"\b", "a backspace in Python's and PCRE's brackets", r"write `\x08`"),
    (r"\<", "the character `<` in Python and PCRE", "leave the backslash out"),
    (r"\>", "the character `>` in Python and PCRE", "leave the backslash out"),
];

const GROUPS: Constructs = &[
    ("(?#", "a comment in Python and PCRE", "leave it out, or use `#` after `(?x)`"),
    ("(?>", "an atomic group", "`(?:` matches the same strings only where giving characters back cannot help"),
    ("(?P=", "a backreference", NOT_REGULAR),
    ("(?P>", "a call of a group", SPELL_OUT),
    ("(?&", "a call of a group", SPELL_OUT),
    ("(?(", "a conditional group", "write the two cases as alternatives"),
    ("(?|", "PCRE's group with shared numbers", "write `(?:`"),
    ("(?'", "PCRE's named group", "write `(?<name>`"),
];

const ASCII_FLAG: &str =
    r"write `(?-u:\d)`, `(?-u:\w)`, `(?-u:\s)` and `(?-u:\b)` for ASCII's, and `[^0-9]` for its `\D`";

/// A part of the expression, what is wrong with it, and the advice.
struct Cause(Span, String, String);

pub fn explain(expression: &Expression<'_>, error: &Error) -> InputError {
    let (text, place) = (expression.text, error.span().start.offset..error.span().end.offset);
    let cause = match error.kind() {
        ErrorKind::EscapeUnrecognized | ErrorKind::UnsupportedBackreference => known(ESCAPES, text, place.start),
        ErrorKind::ClassEscapeInvalid => known(IN_BRACKETS, text, place.start),
        ErrorKind::FlagUnrecognized if &text[place.clone()] == "a" => {
            Some(Cause(place, "u2 does not read `a`, Python's flag for ASCII".to_owned(), ASCII_FLAG.to_owned()))
        }
        ErrorKind::FlagUnrecognized => text[..place.start].rfind("(?").and_then(|start| known(GROUPS, text, start)),
        ErrorKind::ClassUnclosed => unclosed_class(text, place.start),
        ErrorKind::ClassRangeLiteral => {
            let message = "a range cannot begin or end with a class".to_owned();
            Some(Cause(place, message, r"write `\-` for a dash".to_owned()))
        }
        ErrorKind::RepetitionMissing if text[place.start..].starts_with('{') => brace(text, place.start + 1),
        ErrorKind::RepetitionCountUnclosed | ErrorKind::RepetitionCountDecimalEmpty => {
            brace(text, place.start + usize::from(*error.kind() == ErrorKind::RepetitionCountUnclosed))
        }
        ErrorKind::SpecialWordBoundaryUnclosed
        | ErrorKind::SpecialWordBoundaryUnrecognized
        | ErrorKind::SpecialWordOrRepetitionUnexpectedEof => brace(text, place.end),
        _ => None,
    };
    if let Some(Cause(span, message, advice)) = cause {
        return expression.error_at(span, message).note(advice);
    }
    expression.error(error.span(), error.kind().to_string()).note(match error.kind() {
        ErrorKind::UnsupportedBackreference => NOT_REGULAR,
        ErrorKind::UnsupportedLookAround => r"the assertions are `^ $ \A \z \b \B \b{start} \b{end}`",
        _ => "the syntax is that of Rust's `regex` crate",
    })
}

fn known(constructs: Constructs, text: &str, start: usize) -> Option<Cause> {
    let &(mark, what, advice) = constructs.iter().find(|(mark, ..)| text[start..].starts_with(mark))?;
    Some(Cause(start..start + mark.len(), format!("u2 does not read `{mark}`, {what}"), advice.to_owned()))
}

/// The last `{` before `end` opens no repetition that u2 knows.
fn brace(text: &str, end: usize) -> Option<Cause> {
    let start = text.get(..end)?.rfind('{')?;
    if let Some((most, _)) = text[start..].strip_prefix("{,").and_then(|rest| rest.split_once('}'))
        && most.bytes().all(|byte| byte.is_ascii_digit())
    {
        let message = "a counted repetition needs its lower bound".to_owned();
        return Some(Cause(start..start + most.len() + 3, message, format!("write `{{0,{most}}}`")));
    }
    let advice = r"write `\{` for a literal brace, or a repetition such as `a{2,5}`";
    Some(Cause(start..start + 1, "this `{` opens no counted repetition".to_owned(), advice.to_owned()))
}

/// Looks into the brackets that Python would see around `offset`.
fn unclosed_class(text: &str, offset: usize) -> Option<Cause> {
    let mut characters = text.char_indices().peekable();
    while let Some((start, character)) = characters.next() {
        if character == '\\' {
            characters.next();
        }
        if character != '[' {
            continue;
        }
        characters.next_if(|&(_, next)| next == '^');
        characters.next_if(|&(_, next)| next == ']');
        let (mut bracket, mut skipped) = (None, None);
        let end = loop {
            match characters.next()? {
                (end, ']') => break end,
                (_, '\\') => _ = characters.next(),
                (at, '[') => _ = bracket.get_or_insert(at),
                (at, member) if member == '#' || member.is_whitespace() => _ = skipped.get_or_insert((at, member)),
                _ => {}
            }
        };
        if !(start..=end).contains(&offset) {
            continue;
        } else if let Some(at) = bracket {
            let message = "inside brackets, this `[` opens another class".to_owned();
            return Some(Cause(at..at + 1, message, r"write `\[` for the character".to_owned()));
        }
        let (at, member) = skipped?;
        let (message, advice) = skipped_in_brackets(member);
        return Some(Cause(at..at + member.len_utf8(), message.to_owned(), advice));
    }
    None
}

/// The message and the advice for a blank or a `#` that Python and PCRE would keep.
pub fn skipped_in_brackets(member: char) -> (&'static str, String) {
    if member == '#' {
        return ("after `(?x)`, `#` begins a comment even inside brackets", r"write `\#` to match it".to_owned());
    }
    let code = u32::from(member);
    let escape = if member.is_ascii() { format!(r"\x{code:02X}") } else { format!(r"\u{code:04X}") };
    ("after `(?x)`, a blank is left out even inside brackets", format!("write `{escape}` to match it"))
}

//! What is checked on an expression as it is written, while its parts still have their places.

use regex_syntax::ast::{self, Ast, LiteralKind, RepetitionKind, RepetitionRange};

use super::expression::Expression;
use crate::text::{InputError, look_alike};

/// How many characters, classes and assertions all counted repetitions together may add.
const MOST_COPIES: u64 = 100_000;

/// How many classes such as `\w` and `\pL` may be written. Each stands for hundreds of ranges.
const MOST_UNICODE_CLASSES: usize = 50_000;

/// Refuses the class or the repetition that takes the expression past a limit.
pub fn size(expression: &Expression<'_>, syntax: &Ast) -> Result<(), InputError> {
    let escapes = expression.text.match_indices('\\').map(|(at, _)| at);
    let mut classes = escapes.filter(|&at| expression.text[at + 1..].starts_with(['w', 'W', 'p', 'P']));
    if let Some(at) = classes.nth(MOST_UNICODE_CLASSES) {
        let error =
            expression.error_at(at..at + 2, "this takes the expression past the limit of 50,000 Unicode classes");
        return Err(error.note(r"each `\w` and `\p` counts as often as it is written; a repetition shares its class"));
    }
    written_out(syntax, &mut 0).map(drop).map_err(|span| {
        let error = expression.error(span, "this repetition takes the expression past the limit of 100,000 copies");
        error.note("each character or class counts once for every time that it is repeated; `*` and `+` cost nothing")
    })
}

/// The number of leaves once the repetitions are written out. The parser has bounded the depth.
fn written_out<'a>(syntax: &'a Ast, copies: &mut u64) -> Result<u64, &'a ast::Span> {
    let Ast::Repetition(repetition) = syntax else {
        return parts(syntax)
            .iter()
            .map(|part| written_out(part, copies))
            .sum::<Result<u64, _>>()
            .map(|sum| sum.max(1));
    };
    let (least, most) = bounds(repetition);
    let times = most.unwrap_or(least).max(1);
    let once = written_out(&repetition.ast, copies)?;
    let added = once.saturating_mul(u64::from(times - 1));
    *copies = copies.saturating_add(added);
    if *copies > MOST_COPIES { Err(&repetition.op.span) } else { Ok(once + added) }
}

/// Warns of the first character in a file that an editor may have put there. Only the first `length` bytes count.
pub fn slip(expression: &Expression<'_>, syntax: &Ast, length: usize) -> Option<InputError> {
    if length == 0 {
        let warning = expression.error(syntax.span(), "this file is empty, so it matches only the empty string");
        return Some(warning.note("write `()` if that is meant"));
    }
    let mut pending = vec![syntax];
    while let Some(part) = pending.pop() {
        pending.extend(parts(part).iter().rev());
        let Ast::Literal(literal) = part else { continue };
        let (message, advice) = match (&literal.kind, literal.c, literal.span.start.offset) {
            (LiteralKind::Verbatim, '\n', _) => {
                ("this line break is part of the expression", "after `(?x)` an expression may take several lines")
            }
            (LiteralKind::Verbatim, ' ' | '\t', 0) => {
                ("this blank is part of the expression", r"write `\x20` for a space that is meant")
            }
            (_, _, offset) if offset >= length => {
                ("blanks at the end of the file are left out", r"write `\x20` to match a space")
            }
            (LiteralKind::Verbatim, _, offset) if look_alike(&expression.text[offset..]).is_some() => {
                ("this character matches only itself", "put it in brackets if it is meant")
            }
            _ => continue,
        };
        return Some(expression.error(&literal.span, message).note(advice));
    }
    None
}

/// How often a repetition repeats at least, and at most.
pub fn bounds(repetition: &ast::Repetition) -> (u32, Option<u32>) {
    match repetition.op.kind {
        RepetitionKind::ZeroOrOne => (0, Some(1)),
        RepetitionKind::ZeroOrMore => (0, None),
        RepetitionKind::OneOrMore => (1, None),
        RepetitionKind::Range(RepetitionRange::Exactly(times)) => (times, Some(times)),
        RepetitionKind::Range(RepetitionRange::AtLeast(least)) => (least, None),
        RepetitionKind::Range(RepetitionRange::Bounded(least, most)) => (least, Some(most)),
    }
}

pub fn parts(syntax: &Ast) -> &[Ast] {
    match syntax {
        Ast::Repetition(repetition) => std::slice::from_ref(&repetition.ast),
        Ast::Group(group) => std::slice::from_ref(&group.ast),
        Ast::Alternation(alternation) => &alternation.asts,
        Ast::Concat(concatenation) => &concatenation.asts,
        _ => &[],
    }
}

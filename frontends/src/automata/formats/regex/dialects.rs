//! Warnings about the parts of an expression to which Python or PCRE gives another meaning.

use regex_syntax::ast::{
    AssertionKind, Ast, ClassBracketed, ClassSet, ClassSetItem, Flag, Flags, Literal, LiteralKind, Repetition,
    RepetitionKind, SpecialLiteralKind,
};

use super::checks::parts;
use super::expression::{Expression, offsets};
use super::refusals::skipped_in_brackets;
use crate::text::{InputError, Span};

/// Each gets at most one warning.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Difference {
    Angle,
    Possessive,
    SpacedCount,
    Recursion,
    VerticalSpace,
    WideBlank,
    Skipped,
    SetOperator,
    Nested,
    Posix,
    Range,
}

struct Survey<'e> {
    expression: &'e Expression<'e>,
    found: Vec<(Difference, InputError)>,
    /// Whether `(?x)` is in force.
    is_verbose: bool,
    /// Where the last part of the expression ended.
    end: usize,
    has_read: bool,
}

pub fn warnings(expression: &Expression<'_>, syntax: &Ast) -> Vec<InputError> {
    let mut survey = Survey { expression, found: Vec::new(), is_verbose: false, end: 0, has_read: false };
    survey.visit(syntax);
    survey.pass(expression.text.len()..expression.text.len());
    survey.found.into_iter().map(|(_, warning)| warning).collect()
}

impl<'e> Survey<'e> {
    fn warn(&mut self, difference: Difference, span: Span, message: &str, advice: &str) {
        if self.found.iter().all(|&(known, _)| known != difference) {
            self.found.push((difference, self.expression.error_at(span, message).note(advice)));
        }
    }

    fn text(&self, span: Span) -> &'e str {
        &self.expression.text[span]
    }

    /// The parser has bounded the depth.
    fn visit(&mut self, syntax: &Ast) {
        let (span, was_verbose) = (offsets(syntax.span()), self.is_verbose);
        match syntax {
            Ast::Flags(set) => {
                if self.has_read && self.text(span.clone()) == "(?R)" {
                    let message = "`(?R)` sets the flag for CRLF, but in PCRE it is recursion";
                    self.warn(
                        Difference::Recursion,
                        span,
                        message,
                        "recursion is not regular; the flag can stand first",
                    );
                }
                self.set(&set.flags);
            }
            Ast::Group(group) => {
                group.flags().into_iter().for_each(|flags| self.set(flags));
                self.visit(&group.ast);
                self.is_verbose = was_verbose;
            }
            Ast::Repetition(repetition) => {
                self.visit(&repetition.ast);
                self.repetition(repetition);
            }
            Ast::Alternation(_) | Ast::Concat(_) => parts(syntax).iter().for_each(|part| self.visit(part)),
            Ast::Empty(_) => {}
            _ => {
                self.pass(span);
                self.leaf(syntax);
            }
        }
    }

    fn set(&mut self, flags: &Flags) {
        self.is_verbose = flags.flag_state(Flag::IgnoreWhitespace).unwrap_or(self.is_verbose);
    }

    /// Looks at what the parser has skipped before `span`. Python and PCRE skip only ASCII's blanks.
    fn pass(&mut self, span: Span) {
        let mut start = self.end.min(span.start);
        for line in self.text(start..span.start).split_inclusive('\n') {
            let code = line.split('#').next().unwrap_or(line);
            if let Some((at, blank)) = code.char_indices().find(|&(_, c)| c.is_whitespace() && !c.is_ascii()) {
                let message = "after `(?x)` this blank is left out, but Python and PCRE match it";
                let (_, advice) = skipped_in_brackets(blank);
                self.warn(Difference::WideBlank, start + at..start + at + blank.len_utf8(), message, &advice);
            }
            start += line.len();
        }
        (self.end, self.has_read) = (span.end, true);
    }

    fn leaf(&mut self, syntax: &Ast) {
        let span = offsets(syntax.span());
        match syntax {
            Ast::Assertion(assertion) => {
                let (character, side) = match assertion.kind {
                    AssertionKind::WordBoundaryStartAngle => ('<', "start"),
                    AssertionKind::WordBoundaryEndAngle => ('>', "end"),
                    _ => return,
                };
                let message =
                    format!(r"`\{character}` is the {side} of a word, but in Python and PCRE it is a `{character}`");
                let advice = format!(r"write `{character}` for the character, or `\b{{{side}}}` for the boundary");
                self.warn(Difference::Angle, span, &message, &advice);
            }
            Ast::Literal(literal) if literal.kind == LiteralKind::Special(SpecialLiteralKind::VerticalTab) => {
                let message = r"`\v` is a vertical tab, but in PCRE it is any line break";
                let advice = r"write `\x0B` for the tab, or `[\n-\r\x85\u2028\u2029]`";
                self.warn(Difference::VerticalSpace, span, message, advice);
            }
            Ast::ClassBracketed(class) => self.class(class),
            _ => {}
        }
    }

    fn repetition(&mut self, repetition: &Repetition) {
        let span = offsets(&repetition.op.span);
        if repetition.op.kind == RepetitionKind::OneOrMore && matches!(*repetition.ast, Ast::Repetition(_)) {
            let message = "this `+` repeats a repetition, but in Python and PCRE it makes that possessive";
            let advice =
                "to repeat, write `(?:…)+`; u2 has no possessive repetition, and without the `+` more may match";
            self.warn(Difference::Possessive, span, message, advice);
        } else if let Some((count, _)) = self.text(span.clone()).split_once('}')
            && count.contains(char::is_whitespace)
        {
            let message = "this is a counted repetition, but with its blanks Python reads it as plain text";
            self.warn(Difference::SpacedCount, span, message, r"leave the blanks out, or write `\{` for the text");
        }
    }

    fn class(&mut self, class: &ClassBracketed) {
        if self.is_verbose {
            self.skipped_member(offsets(&class.span));
        }
        let members = match &class.kind {
            ClassSet::BinaryOp(operation) => return self.set_operator(offsets(operation.lhs.span()).end),
            ClassSet::Item(ClassSetItem::Union(union)) => &union.items[..],
            ClassSet::Item(item) => std::slice::from_ref(item),
        };
        if let [ClassSetItem::Literal(first), ClassSetItem::Literal(dash), last, ..] = members
            && (is_bare(first, '-') || is_bare(first, ']'))
            && is_bare(dash, '-')
        {
            let message = "these are single characters, but in Python and PCRE they make a range";
            let advice = format!(r"write `\{0}-` to begin a range, or `\{0}\-` for the characters", first.c);
            self.warn(Difference::Range, first.span.start.offset..last.span().end.offset, message, &advice);
        }
        for member in members {
            let span = offsets(member.span());
            match member {
                ClassSetItem::Ascii(_) => {
                    let message = "this is a POSIX class, but Python reads its characters one by one";
                    self.warn(
                        Difference::Posix,
                        span,
                        message,
                        r"write it out, as in `[A-Za-z]`, or `\[` for a bracket",
                    );
                }
                ClassSetItem::Bracketed(_) => {
                    let message = "this `[` opens a nested class, but in Python and PCRE it is a character";
                    let advice = r"write `\[` for the character, or the members without the inner brackets";
                    self.warn(Difference::Nested, span.start..span.start + 1, message, advice);
                }
                _ => {}
            }
        }
    }

    /// The operator is the first after `start`.
    fn set_operator(&mut self, start: usize) {
        let rest = &self.expression.text[start..];
        let Some(at) = rest.find(['&', '-', '~']) else { return };
        let mark = &rest[at..=at];
        let message = format!("`{mark}{mark}` is an operation on classes, but Python and PCRE have none");
        let advice = format!(r"write `\{mark}` for the character, or list the members of the result");
        self.warn(Difference::SetOperator, start + at..start + at + 2, &message, &advice);
    }

    fn skipped_member(&mut self, class: Span) {
        let mut characters = self.text(class.clone()).char_indices();
        while let Some((at, member)) = characters.next() {
            if member == '\\' {
                characters.next();
            } else if member == '#' || member.is_whitespace() {
                let (start, (message, advice)) = (class.start + at, skipped_in_brackets(member));
                let advice = format!("Python and PCRE keep it; {advice}");
                return self.warn(Difference::Skipped, start..start + member.len_utf8(), message, &advice);
            }
        }
    }
}

fn is_bare(literal: &Literal, character: char) -> bool {
    literal.kind == LiteralKind::Verbatim && literal.c == character
}

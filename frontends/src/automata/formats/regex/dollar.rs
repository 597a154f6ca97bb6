//! In Python and PCRE, `$` also holds before a last line feed. Whole strings are matched, so that makes a difference
//! only if the rest of the expression can read just that line feed.

use regex_syntax::ast::{self, AssertionKind, Ast, Flag, Flags};
use regex_syntax::hir::translate::Translator;
use regex_syntax::hir::{Class, HirKind};

use super::checks::{bounds, parts};
use super::expression::Expression;
use crate::text::InputError;

/// What a part of the expression can do at the end of a string, its other assertions aside.
#[derive(Clone, Copy, Default)]
struct Ending {
    reads_nothing: bool,
    reads_line_feed: bool,
    /// A `$` after which the part can end.
    last: Option<ast::Span>,
    /// A `$` after which it can read a line feed and end.
    before_line_feed: Option<ast::Span>,
}

#[derive(Clone, Copy, Default)]
struct Mode {
    is_multi_line: bool,
    dot_reads_all: bool,
}

pub fn warning(expression: &Expression<'_>, syntax: &Ast) -> Option<InputError> {
    if !expression.text.contains('$') {
        return None;
    }
    let dollar = ending(expression.text, syntax, &mut Mode::default()).before_line_feed?;
    let message = "this `$` holds only at the very end, but in Python and PCRE also before a last line feed";
    Some(expression.error(&dollar, message).note(r"write `\z` for the very end, or `\n?\z` to allow the line feed"))
}

fn ending(text: &str, syntax: &Ast, mode: &mut Mode) -> Ending {
    let nothing = Ending { reads_nothing: true, ..Ending::default() };
    let one_character = |reads_line_feed| Ending { reads_line_feed, ..Ending::default() };
    match syntax {
        Ast::Assertion(assertion) if assertion.kind == AssertionKind::EndLine && !mode.is_multi_line => {
            Ending { last: Some(assertion.span), ..nothing }
        }
        Ast::Assertion(_) | Ast::Empty(_) => nothing,
        Ast::Flags(set) => {
            mode.set(&set.flags);
            nothing
        }
        Ast::Literal(literal) => one_character(literal.c == '\n'),
        Ast::Dot(_) => one_character(mode.dot_reads_all),
        Ast::ClassUnicode(_) | Ast::ClassPerl(_) | Ast::ClassBracketed(_) => one_character(has_line_feed(text, syntax)),
        Ast::Group(group) => {
            let mut inner = *mode;
            group.flags().into_iter().for_each(|flags| inner.set(flags));
            ending(text, &group.ast, &mut inner)
        }
        Ast::Concat(_) => parts(syntax).iter().fold(nothing, |all, part| all.then(ending(text, part, mode))),
        Ast::Alternation(_) => {
            parts(syntax).iter().fold(Ending::default(), |all, part| all.or(ending(text, part, mode)))
        }
        Ast::Repetition(repetition) => {
            // More than two copies can do nothing new.
            let (once, (least, most)) = (ending(text, &repetition.ast, mode), bounds(repetition));
            let copies = [nothing, once, once.then(once)];
            copies[least.min(2) as usize..=most.unwrap_or(2).min(2) as usize]
                .iter()
                .fold(Ending::default(), |all, &next| all.or(next))
        }
    }
}

fn has_line_feed(text: &str, class: &Ast) -> bool {
    Translator::new().translate(text, class).is_ok_and(|meaning| match meaning.kind() {
        HirKind::Class(Class::Unicode(set)) => set.iter().any(|range| (range.start()..=range.end()).contains(&'\n')),
        HirKind::Literal(literal) => *literal.0 == *b"\n",
        _ => false,
    })
}

impl Mode {
    fn set(&mut self, flags: &Flags) {
        self.is_multi_line = flags.flag_state(Flag::MultiLine).unwrap_or(self.is_multi_line);
        self.dot_reads_all = flags.flag_state(Flag::DotMatchesNewLine).unwrap_or(self.dot_reads_all);
    }
}

impl Ending {
    fn or(self, other: Self) -> Self {
        Self {
            reads_nothing: self.reads_nothing || other.reads_nothing,
            reads_line_feed: self.reads_line_feed || other.reads_line_feed,
            last: self.last.or(other.last),
            before_line_feed: self.before_line_feed.or(other.before_line_feed),
        }
    }

    fn then(self, next: Self) -> Self {
        let mut both = Self { last: next.last, before_line_feed: next.before_line_feed, ..Self::default() };
        if next.reads_nothing {
            both = both.or(self);
        }
        if next.reads_line_feed {
            both =
                both.or(Self { reads_line_feed: self.reads_nothing, before_line_feed: self.last, ..Self::default() });
        }
        both
    }
}

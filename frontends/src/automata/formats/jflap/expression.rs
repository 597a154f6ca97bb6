//! JFLAP's regular expressions: `+` is union, `*` repeats, `!` and `λ` are the empty word, and all else is a letter.

use std::iter::Peekable;

use regex_syntax::hir::{Hir, Repetition};
use roxmltree::Node;
use u2_ir::Budget;

use super::xml::text;
use crate::Failure;
use crate::automata::Nfa;
use crate::automata::formats::regex;
use crate::text::{InputError, Source, Span};

/// As in other expressions.
const MAX_NESTING: usize = 250;

/// Letters to JFLAP, and operators or layout to most people.
const DOUBTFUL: [char; 9] = [' ', '\t', '|', '∪', '?', '[', '{', '^', '·'];

#[derive(Clone, Copy)]
pub struct Notation {
    pub union: char,
    pub skips_blanks: bool,
}

impl Notation {
    pub const SEVEN: Self = Self { union: '+', skips_blanks: false };
}

struct Parser<'s> {
    source: &'s Source,
    union: char,
    characters: Peekable<std::vec::IntoIter<(Span, char)>>,
    /// Where the expression's element ends.
    end: Span,
    doubt: Option<InputError>,
}

pub fn read(source: &Source, node: Node<'_, '_>, notation: Notation, budget: &Budget) -> Result<Nfa, Failure> {
    let whole = text(node);
    // JFLAP writes no line break here, so one is the layout of the XML.
    let expression = if whole.contains('\n') { whole.trim() } else { &whole };
    // With entities in it, the text's places are not those of the file.
    let content = node.first_child().map_or(node.range(), |first| first.range().start..node.range().end);
    let start = source.text()[content.clone()].find(expression).map(|at| content.start + at);
    let place = |at: usize, length: usize| start.map_or(node.range(), |start| start + at..start + at + length);
    let characters = expression.char_indices().filter(|(_, c)| !(notation.skips_blanks && c.is_whitespace()));
    let characters = Vec::from_iter(characters.map(|(at, c)| (place(at, c.len_utf8()), c)));
    if characters.is_empty() {
        return Err(source.error(node.range(), "this expression is empty").note("the empty word is `!`").into());
    }
    let (characters, end) = (characters.into_iter().peekable(), place(expression.len(), 0));
    let mut parser = Parser { source, union: notation.union, characters, end, doubt: None };
    // JFLAP 7 writes this when it converts an automaton that accepts nothing.
    let meaning = if expression == "ø" { Hir::fail() } else { parser.whole()? };
    let mut nfa = regex::automaton(source, &meaning, node.range(), budget)?;
    nfa.warnings.extend(parser.doubt);
    Ok(nfa)
}

impl Parser<'_> {
    fn whole(&mut self) -> Result<Hir, InputError> {
        let meaning = self.alternatives(0)?;
        match self.characters.next() {
            Some((span, _)) => Err(self.source.error(span, "this `)` closes nothing")),
            None => Ok(meaning),
        }
    }

    fn take(&mut self, wanted: char) -> bool {
        self.characters.next_if(|&(_, next)| next == wanted).is_some()
    }

    fn is_at_operand(&mut self) -> bool {
        self.characters.peek().is_some_and(|&(_, next)| ![self.union, '*', ')'].contains(&next))
    }

    fn alternatives(&mut self, depth: usize) -> Result<Hir, InputError> {
        let mut alternatives = vec![self.sequence(depth)?];
        while self.take(self.union) {
            alternatives.push(self.sequence(depth)?);
        }
        Ok(Hir::alternation(alternatives))
    }

    fn sequence(&mut self, depth: usize) -> Result<Hir, InputError> {
        let (mut parts, mut exclamation) = (Vec::new(), None);
        while self.is_at_operand()
            && let Some((span, first)) = self.characters.next()
        {
            if first == '!' {
                exclamation = Some(span.clone());
            }
            let mut part = self.operand(first, span, depth)?;
            if self.take('*') {
                while self.take('*') {}
                part = Hir::repetition(Repetition { min: 0, max: None, greedy: true, sub: Box::new(part) });
            }
            parts.push(part);
        }
        if parts.is_empty() {
            let span = self.characters.peek().map_or(self.end.clone(), |(span, _)| span.clone());
            let note =
                format!("in JFLAP `{}` is union, `*` follows what it repeats, and the empty word is `!`", self.union);
            return Err(self.source.error(span, "an expression is missing here").note(note));
        } else if parts.len() > 1
            && let Some(span) = exclamation
        {
            return Err(self.source.error(span, "`!` is JFLAP's empty word, which stands alone in its alternative"));
        }
        Ok(Hir::concat(parts))
    }

    fn operand(&mut self, first: char, span: Span, depth: usize) -> Result<Hir, InputError> {
        match first {
            '(' if depth == MAX_NESTING => {
                Err(self.source.error(span, "this is nested deeper than the limit of 250 levels"))
            }
            '(' => {
                let inner = self.alternatives(depth + 1)?;
                if self.take(')') { Ok(inner) } else { Err(self.source.error(span, "this `(` is never closed")) }
            }
            '!' | 'λ' | 'ε' => Ok(Hir::empty()),
            '∅' => Ok(Hir::fail()),
            letter => {
                if self.doubt.is_none() && DOUBTFUL.contains(&letter) {
                    let warning = self.source.error(span, format!("as in JFLAP, `{letter}` is read as a letter"));
                    self.doubt =
                        Some(warning.note(format!("its only operators are `{}`, `*` and parentheses", self.union)));
                }
                Ok(Hir::literal(letter.to_string().into_bytes()))
            }
        }
    }
}

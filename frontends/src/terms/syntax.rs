//! The syntax tree of a `.u2` file. Children precede their parents, so no walk over it recurses.

use lalrpop_util::lalrpop_mod;
use u2_ir::{IndexVec, Urgency, index_type};

use super::lexer::{Lexer, Operator};
use crate::text::{InputError, Source, Span, Word, syntax_error};

lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/terms/grammar.rs"
);

index_type! {
    pub ExpressionId
}
index_type! {
    pub RegexId
}

pub enum Expression<'s> {
    Name(Word<'s>),
    Concat(Vec<ExpressionId>),
    Choice(Operator, Vec<ExpressionId>),
}

pub enum Regex<'s> {
    /// A letter, `_` for any letter, or `eps`.
    Name(Word<'s>),
    Class {
        negated: bool,
        letters: Vec<Word<'s>>,
    },
    Concat(RegexId, RegexId),
    Union(RegexId, RegexId),
    Repeat {
        body: RegexId,
        optional: bool,
        many: bool,
    },
}

pub enum ObjectiveSyntax<'s> {
    Block(Span),
    File(Word<'s>),
    /// The last of [`Syntax::regexes`].
    Regex,
}

/// A `duty` or a `parity` statement.
pub struct Condition<'s> {
    pub span: Span,
    pub is_parity: bool,
    pub operator: Operator,
    /// The states of each mark or priority.
    pub lists: Vec<Vec<Word<'s>>>,
}

#[derive(Default)]
pub struct Syntax<'s> {
    pub expressions: IndexVec<ExpressionId, Expression<'s>>,
    pub regexes: IndexVec<RegexId, Regex<'s>>,
    pub letters: Vec<Word<'s>>,
    pub definitions: Vec<(Word<'s>, ExpressionId)>,
    pub starts: Vec<(Span, ExpressionId)>,
    pub objectives: Vec<(Span, ObjectiveSyntax<'s>)>,
    /// The keyword `circuit`, and its block.
    pub circuits: Vec<(Span, Span)>,
    /// The keyword `loop`, and what it repeats after the start term.
    pub repeated: Option<(Span, ExpressionId)>,
    /// Each layer's heading, number and block.
    pub layers: Vec<(Span, Urgency, Span)>,
    pub conditions: Vec<Condition<'s>>,
    /// Where the operator of each choice stands.
    pub choices: Vec<(ExpressionId, Span)>,
}

impl<'s> Syntax<'s> {
    pub fn of_program(source: &'s Source) -> Result<Self, InputError> {
        Self::parse(source, 'F', Lexer::for_program(source))
    }

    /// A regular expression that stands alone.
    pub fn of_regex(source: &'s Source) -> Result<Self, InputError> {
        Self::parse(source, 'R', Lexer::for_regex(source))
    }

    fn parse(source: &'s Source, start: char, lexer: Lexer<'s>) -> Result<Self, InputError> {
        let (mut syntax, tokens) =
            (Self::default(), [Ok((0, super::lexer::Token::Mark(start), 0))].into_iter().chain(lexer));
        let parsed = grammar::StartParser::new().parse(source, &mut syntax, tokens);
        parsed.map(|()| syntax).map_err(|error| syntax_error(source, error))
    }

    fn choice(&mut self, span: Span, operator: Operator, alternatives: Vec<ExpressionId>) -> ExpressionId {
        let choice = self.expressions.push(Expression::Choice(operator, alternatives));
        self.choices.push((choice, span));
        choice
    }

    /// Operands joined by infix choices, which must all be the same.
    fn chain(
        &mut self,
        source: &Source,
        first: ExpressionId,
        rest: Vec<(Span, Operator, ExpressionId)>,
    ) -> Result<ExpressionId, InputError> {
        let Some((first_span, operator, _)) = rest.first().cloned() else { return Ok(first) };
        if let Some((span, ..)) = rest.iter().find(|(_, other, _)| *other != operator) {
            return Err(InputError::new("different choice operators need parentheses between them")
                .label(source, span.clone(), "this operator")
                .label(source, first_span, "differs from this one"));
        }
        let operands = [first].into_iter().chain(rest.into_iter().map(|(.., operand)| operand));
        Ok(self.choice(first_span, operator, operands.collect()))
    }
}

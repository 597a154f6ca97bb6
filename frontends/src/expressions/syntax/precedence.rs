//! Grouping a row of operands and operators, without recursion.

use super::{Expr, ExprId, InfixOperator, PrefixOperator, Token, Tokens, Tree};
use crate::expressions::value::{Binary, Unary};
use crate::text::{ErrorKind, InputError, Source, Span};

/// A higher power binds tighter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Prefix {
    pub operator: PrefixOperator,
    pub power: u8,
    pub window: Option<Window>,
}

/// The first and the last step that a bounded operator such as `F [2,3]` speaks of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window(u16, u16);

impl Window {
    const FARTHEST: u16 = 1000;
    /// The most steps that all windows of one formula may reach over.
    const MOST_STEPS: usize = 60_000;

    /// Refuses a formula whose windows are too many to write out.
    pub(super) fn count(source: &Source, tokens: &Tokens) -> Result<(), InputError> {
        let mut steps = 0;
        for (start, token, end) in tokens {
            if let Token::Prefix(Prefix { window: Some(Self(_, last)), .. }) = token {
                steps += usize::from(*last);
                if steps > Self::MOST_STEPS {
                    let message =
                        format!("written out, this has more than the limit of {} temporal operators", Self::MOST_STEPS);
                    return Err(source.error(*start..*end, message));
                }
            }
        }
        Ok(())
    }

    pub fn new(source: &Source, span: Span, first: &str, last: &str) -> Result<Self, InputError> {
        let [first, last] = [first, last].map(|digits| digits.parse().ok().filter(|&steps| steps <= Self::FARTHEST));
        match first.zip(last) {
            Some((first, last)) if first <= last => Ok(Self(first, last)),
            Some(_) => Err(source.error(span, "the first bound is greater than the second")),
            None => Err(source.error(span, format!("a bound is a number from 0 to the limit of {}", Self::FARTHEST))),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Infix {
    pub operator: InfixOperator,
    pub power: u8,
    pub grouping: Grouping,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grouping {
    Left,
    Right,
    /// Two operators of this power need parentheses.
    NoChain,
    /// This and any other infix operator need parentheses.
    Alone,
    /// Like `Alone`, but it may end a row of implications.
    AloneOrImplied,
}

impl Infix {
    /// The comparison or arithmetic operator with this spelling. Products bind with `power + 4`, sums
    /// with `power + 2`, and comparisons with `power`. `::` is just above products, and shifts are just below sums.
    pub fn numeric(text: &str, power: u8) -> Option<Self> {
        let (operator, above) = match text {
            "*" => (Binary::Multiply, 4),
            "/" => (Binary::Divide, 4),
            "mod" | "%" => (Binary::Modulo, 4),
            "::" => (Binary::Concatenate, 5),
            "<<" => (Binary::ShiftLeft, 1),
            ">>" => (Binary::ShiftRight, 1),
            "+" => (Binary::Add, 2),
            "-" => (Binary::Subtract, 2),
            "=" | "==" => (Binary::Equal, 0),
            "!=" => (Binary::Unequal, 0),
            "<" => (Binary::Less, 0),
            "<=" => (Binary::AtMost, 0),
            ">" => (Binary::Greater, 0),
            ">=" => (Binary::AtLeast, 0),
            _ => return None,
        };
        Some(Self::plain(operator, power + above, Grouping::Left))
    }

    pub fn plain(operator: Binary, power: u8, grouping: Grouping) -> Self {
        Self { operator: InfixOperator::Plain(operator), power, grouping }
    }
}

impl Prefix {
    pub const NEGATE: Self = Self { operator: PrefixOperator::Plain(Unary::Negate), power: 100, window: None };

    pub fn not(power: u8) -> Self {
        Self { operator: PrefixOperator::Plain(Unary::Not), power, window: None }
    }

    /// The temporal operator with this letter.
    pub fn temporal(letter: char, power: u8) -> Option<Self> {
        let operator = match letter {
            'X' => PrefixOperator::Next,
            'F' => PrefixOperator::Finally,
            'G' => PrefixOperator::Globally,
            'Y' => PrefixOperator::Yesterday,
            'Z' => PrefixOperator::WeakYesterday,
            'O' => PrefixOperator::Once,
            'H' => PrefixOperator::Historically,
            _ => return None,
        };
        Some(Self { operator, power, window: None })
    }

    /// If the operator can be bounded, what joins the steps of its window and what leads from one to the next.
    pub fn unrolled(self) -> Option<(Binary, PrefixOperator)> {
        match self.operator {
            PrefixOperator::Finally => Some((Binary::Or, PrefixOperator::Next)),
            PrefixOperator::Globally => Some((Binary::And, PrefixOperator::Next)),
            PrefixOperator::Once => Some((Binary::Or, PrefixOperator::Yesterday)),
            PrefixOperator::Historically => Some((Binary::And, PrefixOperator::Yesterday)),
            _ => None,
        }
    }
}

/// An expression with the prefix operators before it, each with its start.
pub type Operand = (Vec<(usize, Prefix)>, ExprId);

enum Waiting {
    Prefix(usize, Prefix),
    Infix(ExprId, Infix),
}

impl Tree {
    pub(super) fn group(&mut self, first: Operand, rest: Vec<((Span, Infix), Operand)>) -> Result<ExprId, InputError> {
        let is_implied =
            rest.iter().rev().skip(1).all(|((_, infix), _)| infix.operator == InfixOperator::Plain(Binary::Implies));
        let alone = rest.iter().find(|((_, infix), _)| match infix.grouping {
            Grouping::Alone => rest.len() > 1,
            Grouping::AloneOrImplied => !is_implied,
            _ => false,
        });
        if let Some(((span, _), _)) = alone {
            return Err(self.needs_parentheses(span.clone()));
        }
        let prefixed = |(prefixes, _): &Operand| {
            prefixes.iter().map(|&(start, prefix)| Waiting::Prefix(start, prefix)).collect::<Vec<_>>()
        };
        let (mut waiting, mut current) = (prefixed(&first), first.1);
        for ((span, infix), operand) in rest {
            while let Some(top) = waiting.pop_if(|top| match top {
                Waiting::Prefix(_, prefix) => prefix.power > infix.power,
                Waiting::Infix(_, left) => {
                    left.power > infix.power || left.power == infix.power && infix.grouping == Grouping::Left
                }
            }) {
                current = self.close(top, current);
            }
            if infix.grouping == Grouping::NoChain
                && matches!(waiting.last(), Some(Waiting::Infix(_, left)) if left.power == infix.power)
            {
                return Err(self.needs_parentheses(span));
            }
            waiting.push(Waiting::Infix(current, infix));
            waiting.extend(prefixed(&operand));
            current = operand.1;
        }
        Ok(waiting.into_iter().rev().fold(current, |current, top| self.close(top, current)))
    }

    fn close(&mut self, waiting: Waiting, operand: ExprId) -> ExprId {
        let end = self.span(operand).end;
        match waiting {
            Waiting::Prefix(start, prefix)
                if let Some((Window(first, last), (joint, step))) = prefix.window.zip(prefix.unrolled()) =>
            {
                (0..last).rev().fold(operand, |further, place| {
                    let further = self.add(Expr::Prefix(step, further), start..end);
                    if place < first {
                        further
                    } else {
                        self.add(Expr::Infix(InfixOperator::Plain(joint), operand, further), start..end)
                    }
                })
            }
            Waiting::Prefix(start, prefix) => self.add(Expr::Prefix(prefix.operator, operand), start..end),
            Waiting::Infix(left, infix) => {
                self.add(Expr::Infix(infix.operator, left, operand), self.span(left).start..end)
            }
        }
    }

    fn needs_parentheses(&self, span: Span) -> InputError {
        let operator = &self.source.text()[span.clone()];
        let message = format!("`{operator}` needs parentheses around its two operands here");
        self.source.error(span, message).of_kind(ErrorKind::NeedsParentheses)
    }
}

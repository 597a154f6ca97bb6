//! Grouping a row of operands and operators, without recursion.

use super::{Expr, ExprId, InfixOperator, PrefixOperator, Tree};
use crate::expressions::value::{Binary, Unary};
use crate::text::{InputError, Span};

/// A higher power binds tighter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Prefix {
    pub operator: PrefixOperator,
    pub power: u8,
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
}

impl Infix {
    /// The comparison or arithmetic operator with this spelling. Products bind with `power + 4`, sums
    /// with `power + 2`, and comparisons with `power`.
    pub fn numeric(text: &str, power: u8) -> Option<Self> {
        let (operator, above) = match text {
            "*" => (Binary::Multiply, 4),
            "/" => (Binary::Divide, 4),
            "mod" | "%" => (Binary::Modulo, 4),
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
    pub const NEGATE: Self = Self { operator: PrefixOperator::Plain(Unary::Negate), power: 100 };

    pub fn not(power: u8) -> Self {
        Self { operator: PrefixOperator::Plain(Unary::Not), power }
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
        let alone = rest.iter().find(|((_, infix), _)| infix.grouping == Grouping::Alone).filter(|_| rest.len() > 1);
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
            Waiting::Prefix(start, prefix) => self.add(Expr::Prefix(prefix.operator, operand), start..end),
            Waiting::Infix(left, infix) => {
                self.add(Expr::Infix(infix.operator, left, operand), self.span(left).start..end)
            }
        }
    }

    fn needs_parentheses(&self, span: Span) -> InputError {
        let operator = &self.source.text()[span.clone()];
        self.source.error(span, format!("`{operator}` needs parentheses around its two operands here"))
    }
}

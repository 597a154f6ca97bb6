//! MCHyper's formulas, which are Haskell terms: each operator is followed by its arguments, in parentheses.

use logos::Logos;
use u2_ir::with_stack;

use super::{Body, Dialect, Property, Quantifier, add_quantifier};
use crate::expressions::cursor::Cursor;
use crate::expressions::syntax::{Agreement, Compared, Expr, ExprId, InfixOperator, Name, PrefixOperator, Tree};
use crate::expressions::value::{Binary, Unary};
use crate::text::{InputError, MAX_NESTING, Source, Span, nesting_error, unescape};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\x0B\x0C\u{A0}]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
enum Raw {
    #[regex(r"[A-Za-z_][A-Za-z0-9_']*")]
    Word,
    #[regex(r"[0-9]+")]
    Number,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    Quoted,
    #[regex(r"[(),\[\]]")]
    Mark,
}

#[derive(Clone, Copy)]
enum Operator {
    Constant,
    Atom,
    Prefix(PrefixOperator),
    Infix(InfixOperator),
    Agree(Compared),
    Quantifier { is_universal: bool },
}

const NOT: PrefixOperator = PrefixOperator::Plain(Unary::Not);
const OPERATORS: [(&str, Operator); 24] = [
    ("Const", Operator::Constant),
    ("AP", Operator::Atom),
    ("Neg", Operator::Prefix(NOT)),
    ("X", Operator::Prefix(PrefixOperator::Next)),
    ("F", Operator::Prefix(PrefixOperator::Finally)),
    ("G", Operator::Prefix(PrefixOperator::Globally)),
    ("Y", Operator::Prefix(PrefixOperator::Yesterday)),
    ("O", Operator::Prefix(PrefixOperator::Once)),
    ("H", Operator::Prefix(PrefixOperator::Historically)),
    ("And", Operator::Infix(InfixOperator::Plain(Binary::And))),
    ("Or", Operator::Infix(InfixOperator::Plain(Binary::Or))),
    ("Implies", Operator::Infix(InfixOperator::Plain(Binary::Implies))),
    ("Eq", Operator::Infix(InfixOperator::Plain(Binary::Equal))),
    ("Neq", Operator::Infix(InfixOperator::Plain(Binary::Unequal))),
    ("Until", Operator::Infix(InfixOperator::Until)),
    ("WUntil", Operator::Infix(InfixOperator::WeakUntil)),
    ("Release", Operator::Infix(InfixOperator::Release)),
    ("Since", Operator::Infix(InfixOperator::Since)),
    ("Trigger", Operator::Infix(InfixOperator::Triggered)),
    ("EqualOn", Operator::Agree(Compared::Listed)),
    ("SameInputsExcept", Operator::Agree(Compared::OtherInputs)),
    ("SameState", Operator::Agree(Compared::Latches)),
    ("Forall", Operator::Quantifier { is_universal: true }),
    ("Exists", Operator::Quantifier { is_universal: false }),
];

/// Where a term stands.
#[derive(Clone, Copy)]
enum Place {
    /// Under nothing but quantifiers and negations.
    Prefix {
        is_negated: bool,
    },
    Body,
}

struct Reader<'s> {
    source: &'s Source,
    words: Cursor<'s, Raw>,
    depth: usize,
    tree: Tree,
    quantifiers: Vec<Quantifier>,
}

pub fn read(source: &Source) -> Result<Property, InputError> {
    let words = Cursor::new(source)?;
    let mut reader = Reader { source, words, depth: 0, tree: Tree::new(source), quantifiers: Vec::new() };
    let root = reader.parenthesised(|this| this.term(Place::Prefix { is_negated: false }))?;
    if reader.words.peek(0).is_some() {
        return Err(reader.words.expected("the end of the formula"));
    } else if reader.quantifiers.is_empty() {
        return Err(reader.tree.error(root, "a formula begins with `Forall` or `Exists`"));
    }
    let Reader { tree, quantifiers, .. } = reader;
    Ok(Property::new(tree, quantifiers, Body::Formula(root, Dialect::McHyper)))
}

impl<'s> Reader<'s> {
    /// Something within any number of parentheses.
    fn parenthesised<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T, InputError>) -> Result<T, InputError> {
        let outside = self.depth;
        while self.words.take("(") {
            if self.depth == MAX_NESTING {
                return Err(nesting_error(self.source, self.words.last.clone()));
            }
            self.depth += 1;
        }
        let inside = with_stack(|| read(self))?;
        while self.depth > outside {
            self.words.expect(")")?;
            self.depth -= 1;
        }
        Ok(inside)
    }

    fn literal(&mut self, what: &str, test: impl FnOnce(Raw, &str) -> bool) -> Result<(&'s str, Span), InputError> {
        self.parenthesised(|this| {
            Ok((this.words.take_if(test).ok_or_else(|| this.words.expected(what))?, this.words.last.clone()))
        })
    }

    fn trace(&mut self) -> Result<Name, InputError> {
        let (digits, span) = self.literal("the number of a trace", |raw, _| raw == Raw::Number)?;
        Ok(Name { text: digits.parse::<u64>().map_or_else(|_| digits.to_owned(), |number| number.to_string()), span })
    }

    fn name(&mut self) -> Result<Name, InputError> {
        let (quoted, span) = self.literal("a name in double quotes", |raw, _| raw == Raw::Quoted)?;
        if quoted.replace("\\\\", "").replace("\\\"", "").contains('\\') {
            return Err(self.source.error(span, "of Haskell's escapes, only `\\\\` and `\\\"` are read"));
        }
        Ok(Name { text: unescape(quoted).into(), span })
    }

    fn names(&mut self) -> Result<Vec<Name>, InputError> {
        let mut names = Vec::new();
        self.words.expect("[")?;
        while !self.words.take("]") {
            if !names.is_empty() && !self.words.take(",") {
                return Err(self.words.expected("`,` or `]`"));
            }
            names.push(self.name()?);
        }
        Ok(names)
    }

    fn argument(&mut self, place: Place) -> Result<ExprId, InputError> {
        if !matches!(self.words.peek(0), Some((_, "("))) {
            return Err(self.words.expected("a formula in parentheses"));
        }
        self.parenthesised(|this| this.term(place))
    }

    fn operator(&mut self) -> Result<Operator, InputError> {
        let word = self.words.take_if(|raw, _| raw == Raw::Word).ok_or_else(|| self.words.expected("an operator"))?;
        let unknown = || {
            let error = self.source.error(self.words.last.clone(), format!("`{word}` is not an operator of MCHyper"));
            error.suggest(word, OPERATORS.map(|(name, _)| name))
        };
        OPERATORS.into_iter().find(|&(name, _)| name == word).map(|(_, operator)| operator).ok_or_else(unknown)
    }

    /// A negation in the prefix turns the quantifiers under it, and stays in the tree, where it meets the body.
    fn term(&mut self, place: Place) -> Result<ExprId, InputError> {
        let (operator, span) = (self.operator()?, self.words.last.clone());
        let expr = match (operator, place) {
            (Operator::Quantifier { is_universal }, Place::Prefix { is_negated }) => {
                let trace = Name { text: self.quantifiers.len().to_string(), span };
                add_quantifier(&mut self.quantifiers, self.source, is_universal != is_negated, trace)?;
                return self.argument(place);
            }
            (Operator::Quantifier { .. }, Place::Body) => {
                return Err(self.source.error(span, "a quantifier stands before every operator except `Neg`"));
            }
            (Operator::Prefix(NOT), Place::Prefix { is_negated }) => {
                Expr::Prefix(NOT, self.argument(Place::Prefix { is_negated: !is_negated })?)
            }
            (Operator::Prefix(operator), _) => Expr::Prefix(operator, self.argument(Place::Body)?),
            (Operator::Infix(operator), _) => {
                Expr::Infix(operator, self.argument(Place::Body)?, self.argument(Place::Body)?)
            }
            (Operator::Constant, _) => {
                Expr::Bool(self.literal("`True` or `False`", |_, text| matches!(text, "True" | "False"))?.0 == "True")
            }
            (Operator::Atom, _) => {
                let Name { text, span } = self.name()?;
                Expr::OnTrace(self.tree.add(Expr::Name(text), span), self.trace()?)
            }
            (Operator::Agree(compared), _) => {
                let traces = [self.trace()?, self.trace()?];
                let names = if compared == Compared::Latches { Vec::new() } else { self.parenthesised(Self::names)? };
                Expr::Agree(Box::new(Agreement { compared, traces, names }))
            }
        };
        Ok(self.tree.add(expr, span.start..self.words.last.end))
    }
}

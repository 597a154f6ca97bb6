//! Boolean formulas on transitions, and their syntax in Mata's files.

use std::borrow::Cow;

use lalrpop_util::lalrpop_mod;
use logos::Logos;
use u2_ir::{IndexVec, index_type};

use super::indices::Symbol;
use crate::text::{InputError, MAX_NESTING, Names, Source, Span, nesting_error, syntax_error, unescape};

lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/automata/formula.rs"
);

index_type! {
    /// A variable of a formula.
    pub Variable
}

index_type! {
    /// A formula that later ones refer to.
    pub Alias
}

/// The formulas on the transitions of one automaton.
#[derive(Clone, Debug, Default)]
pub struct Formulas {
    pub variables: Names<Variable>,
    pub of_alias: IndexVec<Alias, Formula>,
    pub of_symbol: IndexVec<Symbol, Formula>,
}

/// One operation, with the values of its operands.
#[derive(Clone, Copy, Debug)]
pub enum Operation<Value> {
    Constant(bool),
    Variable(Variable),
    /// Only in HOA.
    Alias(Alias),
    Not(Value),
    And(Value, Value),
    Or(Value, Value),
}

/// A formula in postfix order, so that no walk over it recurses.
#[derive(Clone, Debug)]
pub struct Formula(Vec<Operation<()>>);

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"([ \t\n]|\\[ \t\n])+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
pub enum Token<'s> {
    #[token("!")]
    Not,
    #[token("&")]
    And,
    #[token("|")]
    Or,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[regex(r"\\?true", |_| true, priority = 9)]
    #[regex(r"\\?false", |_| false, priority = 9)]
    Constant(bool),
    #[regex(r#"[A-Za-z0-9_.'\u{A1}-\u{10FFFF}]+|"([^"\\\n]|\\[^\n])*""#)]
    // Mata's quotes cannot hold every name, so pictures also have `\"…"`, with the escapes of u2's own formats.
    #[regex(r#"\\"([^"\\\n]|\\[^\n])*""#)]
    Name(&'s str),
}

fn intern(variables: &mut Names<Variable>, name: &str) -> Variable {
    variables.intern(&meant(name))
}

/// The name inside a pair of double quotes. Only `\"` is an escape.
pub fn unquote(quoted: &str) -> Cow<'_, str> {
    let inner = &quoted[1..quoted.len() - 1];
    if inner.contains("\\\"") { inner.replace("\\\"", "\"").into() } else { inner.into() }
}

fn meant(name: &str) -> Cow<'_, str> {
    match name.strip_prefix('\\') {
        Some(escaped) => unescape(escaped),
        None if name.starts_with('"') => unquote(name),
        None => name.into(),
    }
}

/// The plainest spelling that is read as `name`.
fn spelling(name: &str) -> String {
    let reads_back = |text: &String| Token::lexer(text).eq([Ok(Token::Name(text))]) && meant(text) == name;
    let quoted = |name: &str| format!("\"{}\"", name.replace('"', "\\\""));
    match [name.to_owned(), quoted(name)].into_iter().find(reads_back) {
        Some(text) if !name.contains('\r') => text,
        _ => format!("\\{}", quoted(&name.replace('\\', r"\\").replace('\n', r"\n").replace('\r', r"\r"))),
    }
}

/// A formula's text, with how tightly its outermost operator binds.
type Spelled = (String, u8);

const LONGEST_TEXT: usize = 1 << 16;

impl Formulas {
    /// Each symbol's formula in Mata's syntax, with the aliases written out.
    pub fn texts(&self) -> IndexVec<Symbol, String> {
        const ROOM_WITH_ALIASES: usize = 1 << 28;
        let longest = match self.of_alias.len() {
            0 => LONGEST_TEXT,
            count => LONGEST_TEXT.min(ROOM_WITH_ALIASES / (count + self.of_symbol.len())),
        };
        let mut aliases = IndexVec::default();
        self.of_alias.iter().for_each(|alias| _ = aliases.push(alias.spelled(&self.variables, &aliases, longest)));
        self.of_symbol.iter().map(|formula| formula.spelled(&self.variables, &aliases, longest).0).collect()
    }
}

impl Formula {
    pub fn of_text(text: &str, variables: &mut Names<Variable>) -> Result<Self, InputError> {
        // A source drops a byte-order mark at its start, and a name may begin with that character.
        let source = Source::new("formula", format!(" {text}"));
        Self::parse(&source, 0..source.text().len(), variables)
    }

    /// Whether `label` is, but for its layout, the formula that has this [text](Formulas::texts).
    pub fn is_spelled(text: &str, label: &str) -> bool {
        let mut variables = Names::default();
        Self::of_text(label, &mut variables)
            .is_ok_and(|read| read.spelled(&variables, &IndexVec::default(), LONGEST_TEXT).0 == text)
    }

    /// Aliases can double a text again and again, so one that grows too long becomes `?`, which no reader takes.
    fn spelled(&self, variables: &Names<Variable>, aliases: &IndexVec<Alias, Spelled>, longest: usize) -> Spelled {
        let within = |(text, own): Spelled, least: u8| if own < least { format!("({text})") } else { text };
        let spelled = self.fold(|operation| {
            let spelled: Spelled = match operation {
                Operation::Constant(value) => (format!("\\{value}"), 2),
                Operation::Variable(variable) => (spelling(&variables[variable]), 2),
                Operation::Alias(alias) => aliases[alias].clone(),
                Operation::Not(operand) => (format!("!{}", within(operand, 2)), 2),
                Operation::And(left, right) => (within(left, 1) + " & " + &within(right, 1), 1),
                Operation::Or(left, right) => (left.0 + " | " + &right.0, 0),
            };
            if spelled.0.len() > longest { Err(()) } else { Ok(spelled) }
        });
        spelled.unwrap_or(("?".to_owned(), 2))
    }

    pub fn parse(source: &Source, span: Span, variables: &mut Names<Variable>) -> Result<Self, InputError> {
        let mut lexer = Token::lexer(&source.text()[..span.end]);
        lexer.bump(span.start);
        let mut depth = 0_usize;
        let tokens = lexer.spanned().map(|(token, span)| {
            let token = token.map_err(|()| source.error(span.clone(), "unexpected character in a formula"))?;
            depth = (depth + usize::from(token == Token::Open)).saturating_sub(usize::from(token == Token::Close));
            if depth > MAX_NESTING { Err(nesting_error(source, span)) } else { Ok((span.start, token, span.end)) }
        });
        let mut operations = Vec::new();
        grammar::FormulaParser::new()
            .parse(&mut operations, variables, tokens)
            .map_err(|error| syntax_error(source, error))?;
        Ok(Self(operations))
    }

    pub fn from_postfix(operations: Vec<Operation<()>>) -> Self {
        Self(operations)
    }

    /// The number of its operations.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn or(mut self, other: Self) -> Self {
        self.0.extend(other.0.into_iter().chain([Operation::Or((), ())]));
        self
    }

    /// Makes the formula false where `other` holds.
    pub fn exclude(&mut self, other: &Self) {
        self.0.extend(other.0.iter().copied().chain([Operation::Not(()), Operation::And((), ())]));
    }

    /// Evaluates the formula from the leaves up.
    pub fn fold<Value, Error>(
        &self,
        mut evaluate: impl FnMut(Operation<Value>) -> Result<Value, Error>,
    ) -> Result<Value, Error> {
        let mut stack = Vec::new();
        for &operation in &self.0 {
            let mut operand = || stack.pop().expect("operands precede their operator");
            let operation = match operation {
                Operation::Constant(value) => Operation::Constant(value),
                Operation::Variable(variable) => Operation::Variable(variable),
                Operation::Alias(alias) => Operation::Alias(alias),
                Operation::Not(()) => Operation::Not(operand()),
                Operation::And((), ()) => Operation::And(operand(), operand()),
                Operation::Or((), ()) => Operation::Or(operand(), operand()),
            };
            stack.push(evaluate(operation)?);
        }
        Ok(stack.pop().expect("a formula has a value"))
    }
}

//! The syntax of guards, formulas, SMV models and recursive programs.
//!
//! All share one grammar for expressions. It reads operands and operators in a row, and each
//! language's lexer says how tightly its operators bind.

mod items;
mod precedence;

use lalrpop_util::{ParseError, lalrpop_mod};
use u2_ir::{IndexVec, index_type};

use super::value::{Binary, Type, Unary, Value};
use super::word;
use crate::text::{InputError, MAX_NESTING, Source, Span, nesting_error, syntax_error};
pub use items::{
    Action, Assigned, Function, Global, GlobalType, ProgramItem, SmvElement, SmvItem, SmvModule, SmvType, Statement,
};
pub use precedence::{Grouping, Infix, Prefix, Window};

lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/expressions/syntax/grammar.rs"
);

index_type! {
    /// An expression. Children precede their parents.
    pub ExprId
}

/// A name with its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PrefixOperator {
    Plain(Unary),
    Next,
    Finally,
    Globally,
    /// `Y`, which is false at the start.
    Yesterday,
    /// `Z`, which is true at the start.
    WeakYesterday,
    Once,
    Historically,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InfixOperator {
    Plain(Binary),
    Until,
    WeakUntil,
    Release,
    StrongRelease,
    Since,
    Triggered,
    Union,
    In,
    Range,
    /// `? this :`
    Select(ExprId),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    Bool(bool),
    Int(i64),
    Word(Value),
    Name(String),
    /// `*` in a program.
    Any,
    /// An expression over the variables of one trace.
    OnTrace(ExprId, Name),
    Prefix(PrefixOperator, ExprId),
    Infix(InfixOperator, ExprId, ExprId),
    Set(Vec<ExprId>),
    Case(Vec<(ExprId, ExprId)>),
    /// `[a, b]`
    Array(Vec<ExprId>),
    Index(ExprId, ExprId),
    /// `.name` after what is not part of one name.
    Member(ExprId, Name),
    /// `word[high:low]`
    Bits(ExprId, ExprId, ExprId),
    Apply(Name, Vec<ExprId>),
    Agree(Box<Agreement>),
}

/// Two traces have the same values now.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Agreement {
    pub compared: Compared,
    pub traces: [Name; 2],
    pub names: Vec<Name>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compared {
    Listed,
    /// A circuit's inputs, except those that are listed.
    OtherInputs,
    Latches,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Name(Name),
    Operand(Expr),
    /// A name on a trace.
    Atom((Name, Name)),
    /// A name that an argument list follows.
    Function(Name),
    Prefix(Prefix),
    Infix(Infix),
    /// Closes a parenthesis whose content speaks of this trace.
    CloseOn(Name),
    /// A whole specification: its keyword, and the places of its words among the file's.
    Spec((&'static str, std::ops::Range<usize>)),
    /// A keyword or a punctuation mark.
    Fixed(&'static str),
}

pub type Tokens = Vec<(usize, Token, usize)>;

pub enum Parsed {
    Expression(ExprId),
    Smv(Vec<SmvModule>),
    Program(Vec<ProgramItem>),
}

#[derive(Clone, Debug)]
pub struct Tree {
    pub source: Source,
    nodes: IndexVec<ExprId, (Expr, Span)>,
}

impl Tree {
    pub fn new(source: &Source) -> Self {
        Self { source: source.clone(), nodes: IndexVec::default() }
    }

    /// Parses an expression. If there is no token, the error points at `end`.
    pub fn expression(&mut self, tokens: Tokens, end: usize) -> Result<ExprId, InputError> {
        Window::count(&self.source, &tokens)?;
        if tokens.is_empty() {
            return Err(InputError::new("the text ends too early").label(
                &self.source,
                end..end,
                "expected an expression",
            ));
        }
        let Parsed::Expression(root) = self.parse("<expression>", tokens)? else { unreachable!("as asked") };
        Ok(root)
    }

    pub fn smv(&mut self, tokens: Tokens) -> Result<Vec<SmvModule>, InputError> {
        let Parsed::Smv(items) = self.parse("<smv>", tokens)? else { unreachable!("as asked") };
        Ok(items)
    }

    pub fn program(&mut self, tokens: Tokens) -> Result<Vec<ProgramItem>, InputError> {
        let Parsed::Program(items) = self.parse("<program>", tokens)? else { unreachable!("as asked") };
        Ok(items)
    }

    fn parse(&mut self, start: &'static str, tokens: Tokens) -> Result<Parsed, InputError> {
        self.check_nesting(&tokens)?;
        let tokens = [(0, Token::Fixed(start), 0)].into_iter().chain(tokens).map(Ok);
        grammar::StartParser::new().parse(self, tokens).map_err(|error| self.explain(error))
    }

    /// The many ways to begin an expression are not listed one by one.
    fn explain(&self, mut error: ParseError<usize, Token, InputError>) -> InputError {
        if let ParseError::UnrecognizedToken { expected, .. } | ParseError::UnrecognizedEof { expected, .. } =
            &mut error
            && expected.iter().any(|token| token == "PrefixOperator")
        {
            expected.retain(|token| {
                token.starts_with('"') && !["\"(\"", "\"[\"", "\"{\"", "\"case\""].contains(&token.as_str())
            });
            expected.insert(0, "Expression".to_owned());
        }
        syntax_error(&self.source, error)
    }

    fn check_nesting(&self, tokens: &Tokens) -> Result<(), InputError> {
        let mut depth = 0_usize;
        for (start, token, end) in tokens {
            match token {
                Token::Fixed("(" | "{" | "[" | "case") if depth == MAX_NESTING => {
                    return Err(nesting_error(&self.source, *start..*end));
                }
                Token::Fixed("(" | "{" | "[" | "case") => depth += 1,
                Token::Fixed(")" | "}" | "]" | "esac") | Token::CloseOn(_) => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
        Ok(())
    }

    pub fn add(&mut self, expr: Expr, span: Span) -> ExprId {
        self.nodes.push((expr, span))
    }

    pub fn ids(&self) -> impl Iterator<Item = ExprId> {
        self.nodes.ids()
    }

    pub fn span(&self, id: ExprId) -> Span {
        self.nodes[id].1.clone()
    }

    pub fn text(&self, id: ExprId) -> &str {
        &self.source.text()[self.span(id)]
    }

    pub fn error(&self, id: ExprId, message: impl Into<String>) -> InputError {
        self.source.error(self.span(id), message)
    }

    pub fn type_error(&self, id: ExprId, found: Type, wanted: Type) -> InputError {
        let error = self.error(id, format!("this is {found}, but {wanted} is needed"));
        if let (Expr::Int(bit @ (0 | 1)), Type::Bool) = (&self[id], wanted) {
            let constant = if *bit == 1 { "TRUE" } else { "FALSE" };
            return error.note(format!("Booleans and integers do not mix: write `{constant}`"));
        } else if [found, wanted].contains(&Type::Bool) && [found, wanted].contains(&Type::Int) {
            return error.note("Booleans and integers do not mix: compare the integer, as in `x = 1`");
        } else if let (Type::Int, Type::Word(word)) = (found, wanted)
            && word.width > 0
        {
            let sign = if word.is_signed { 's' } else { 'u' };
            return error.note(format!("words and integers do not mix: the word for 1 is `0{sign}d{}_1`", word.width));
        }
        error
    }

    /// The type of the operation `id`, given its operands and their types.
    pub fn check(&self, id: ExprId, operator: Binary, operands: [(ExprId, Type); 2]) -> Result<Type, InputError> {
        let result = operator
            .check(operands.map(|(_, found)| found))
            .map_err(|(wrong, wanted)| self.type_error(operands[wrong].0, operands[wrong].1, wanted))?;
        if let Type::Word(word) = result {
            word::WordType::new(word.width.into(), false).map_err(|problem| self.error(id, problem))?;
        }
        Ok(result)
    }
}

impl std::ops::Index<ExprId> for Tree {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.nodes[id].0
    }
}

/// Whether a minus sign after these tokens subtracts, and does not negate.
pub fn ends_in_operand(tokens: &Tokens) -> bool {
    matches!(
        tokens.last(),
        Some((
            _,
            Token::Name(_)
                | Token::Operand(_)
                | Token::Atom(..)
                | Token::CloseOn(_)
                | Token::Fixed(")" | "]" | "}" | "esac"),
            _
        ))
    )
}

pub fn word_constant(source: &Source, span: Span) -> Result<Token, InputError> {
    let value = word::constant(&source.text()[span.clone()]).map_err(|problem| source.error(span, problem))?;
    Ok(Token::Operand(Expr::Word(value)))
}

pub fn number(source: &Source, span: Span, digits: &str, radix: u32) -> Result<Token, InputError> {
    let too_large = |_| source.error(span, format!("an integer is at most {}", i64::MAX));
    Ok(Token::Operand(Expr::Int(i64::from_str_radix(digits, radix).map_err(too_large)?)))
}

/// An integer, or a word of 64 bits if it is too large for one.
pub fn number_or_word(source: &Source, span: Span, digits: &str, radix: u32) -> Result<Token, InputError> {
    let number =
        u64::from_str_radix(digits, radix).map_err(|_| source.error(span, "this number does not fit in 64 bits"))?;
    Ok(Token::Operand(
        i64::try_from(number).map_or(Expr::Word(Value::Word(word::WordType::unsigned(64), number)), Expr::Int),
    ))
}

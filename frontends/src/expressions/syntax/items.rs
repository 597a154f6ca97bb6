//! The declarations of SMV models and of recursive programs, as parsed.

use super::{ExprId, Name};
use crate::text::Span;

pub struct SmvModule {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub items: Vec<SmvItem>,
}

pub enum SmvItem {
    /// The section's keyword is `VAR`, `IVAR` or `FROZENVAR`.
    Variable(&'static str, Name, SmvType),
    /// The target and the value.
    Assignment(Assigned, ExprId, ExprId),
    Definition(Name, ExprId),
    /// The keyword is `INIT`, `INVAR` or `TRANS`.
    Constraint(&'static str, ExprId),
    Constants(Vec<Name>),
    Justice(ExprId),
    Compassion(ExprId, ExprId),
    /// `ISA`
    Inclusion(Name),
    /// Its keyword, and the places of its words among the file's.
    Spec(&'static str, std::ops::Range<usize>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assigned {
    Init,
    Next,
    Always,
}

pub struct SmvType {
    /// The index range of each dimension, the innermost first.
    pub dimensions: Vec<ExprId>,
    pub element: SmvElement,
}

#[derive(Clone, Copy)]
pub enum SmvElement {
    Boolean,
    Word {
        is_signed: bool,
        width: ExprId,
    },
    /// A range, an enumeration, or a module with its arguments.
    Written(ExprId),
    Process(ExprId),
}

pub enum ProgramItem {
    Variables(Vec<Global>),
    Function(Function),
}

pub struct Global {
    pub name: Name,
    pub written: GlobalType,
    pub initial: Option<ExprId>,
}

#[derive(Clone, Copy)]
pub enum GlobalType {
    Boolean,
    Range(ExprId, ExprId),
    Word { is_signed: bool, width: ExprId },
}

pub struct Function {
    pub name: Name,
    pub body: Vec<Statement>,
}

pub struct Statement {
    /// Of an `if`, only its head.
    pub span: Span,
    pub action: Action,
}

pub enum Action {
    Assign(Name, ExprId),
    Emit(Name),
    Assume(ExprId),
    Skip,
    Call(Name),
    /// Each test of a chain of `else if`s with its place and its block, and the last `else` block.
    If(Vec<(Span, ExprId, Vec<Statement>)>, Vec<Statement>),
}

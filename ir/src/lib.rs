//! The intermediate representation of u2.
//!
//! A [`Program`] is a term of a [`Grammar`] with an [`Objective`]. Eve and Adam resolve the term's
//! choices, the most urgent and then the leftmost first. Eve wins if the play ends in a word that
//! the objective accepts. A term may also end in a loop, whose infinite plays are judged by an
//! [`Acceptance`]. A solver answers with a [`Strategy`].
//!
//! The theory is in Keskin, Meyer and van der Wall, *Urgency Annotations for Alternating Choices*.
#![warn(missing_docs)]

mod acceptance;
mod analysis;
mod budget;
mod builder;
#[doc(hidden)]
pub mod circuit;
#[doc(hidden)]
pub mod components;
mod grammar;
mod index;
mod objective;
pub mod print;
mod strategy;
mod table;
mod urgency;

pub use acceptance::{Acceptance, Checkpoint, Component, Duty, Marks};
pub use analysis::{Rank, Shape};
pub use budget::{Budget, Pacer, Stop};
pub use builder::{GrammarBuilder, InvalidGrammar};
pub use grammar::{Case, FamilyId, Grammar, Letter, LetterIndex, NonTerminalId, Term, TermId, case_of};
pub use index::{Index, IndexVec};
pub use objective::{Enabled, Objective, StateId};
pub use strategy::{Alternative, Move, PositionId, Search, Strategy, Turn};
pub use table::{Row, Table};
pub use urgency::{Layers, Player, Urgency};

/// One problem for the backend: does Eve win `start`?
#[derive(Clone, Copy)]
pub struct Program<'a> {
    /// The terms and the definitions of the non-terminals.
    pub grammar: &'a Grammar,
    /// The term that is played.
    pub start: TermId,
    /// The words that Eve wants.
    pub objective: &'a dyn Objective,
}

/// Runs one level of a recursion over nested syntax, on a fresh piece of stack if need be.
///
/// Nesting is bounded by a constant, but a caller's thread may have too little stack even for that.
#[inline]
pub fn with_stack<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 2 << 20, level)
}

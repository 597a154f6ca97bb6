//! The solver of u2. It decides urgency programs, and knows no source problem.
//!
//! The solver runs through a term from left to right and keeps only what the prefix has done so
//! far: a *belief* (`beliefs`). `evaluate` says what each term does to a belief, `summaries` finds
//! the least fixed point for non-terminals, and `tail` searches the calls that nothing follows.
//! `loops` decides the programs that never end. `strategy` turns the result into moves, and `preorder`
//! compares and normalises terms. An objective that is a circuit goes through `circuits`, to the
//! same solver or, if it has one of their `shapes`, to the one on BDDs (`symbolic`) or on SAT (`sat`).
//!
//! The theory is in Keskin, Meyer and van der Wall, *Urgency Annotations for Alternating Choices*.
//! The paper tabulates a term for every state of the objective; beliefs visit only what occurs.
#![warn(missing_docs)]

mod beliefs;
mod circuits;
mod evaluate;
mod loops;
mod preorder;
mod sat;
mod shapes;
mod solver;
mod strategy;
mod summaries;
mod symbolic;
mod tail;
mod thresholds;

#[doc(hidden)]
pub use circuits::CircuitSolver;
pub use preorder::{Comparison, Context, NormalForms, compare, normal_forms};
pub use solver::{Sizes, Solver};
pub use symbolic::{STACK_VARIABLE, address_limit};
#[doc(hidden)]
pub use thresholds::Thresholds;

//! The frontends of u2: for each kind of problem its model, its readers, its lowering to the IR and
//! the lifting of strategies to witnesses.
//!
//! Hyper model checking takes four modules, each of which imports only those before it:
//! `expressions`, `systems`, `logic` and `hyper`.
//!
//! No frontend decides its own problem. This crate cannot even name the backend.

pub mod automata;
mod expressions;
pub mod games;
pub mod hyper;
mod logic;
pub mod picture;
mod question;
mod systems;
pub mod terms;
pub mod text;

#[doc(hidden)]
pub use question::{CircuitLowering, LAST_RESORT, Lowered};
pub use question::{Failure, Lowering, Question, Route};

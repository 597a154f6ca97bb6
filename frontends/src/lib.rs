//! The frontends of u2: one module for each kind of problem, with its model, its readers, its
//! lowering to the IR and the lifting of strategies to witnesses.
//!
//! No frontend decides its own problem. This crate cannot even name the backend.

pub mod automata;
pub mod games;
pub mod hyper;
pub mod picture;
mod question;
pub mod terms;
pub mod text;

pub use question::{Failure, Lowering, Question, Route};

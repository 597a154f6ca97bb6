//! The solver on SAT, for circuits whose BDDs are too large.
//!
//! Where Eve is alone, `bounded` looks for her win, and `induction` for a proof that she has none. Where Adam chooses
//! first, `guessing` looks for his win. Nothing is concluded from a bound.

pub mod bounded;
mod cnf;
pub mod guessing;
pub mod induction;
mod system;
mod unrolling;

pub use cnf::Meter;

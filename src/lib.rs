//! A verifier built on urgency programs.
#![warn(missing_docs)]

mod race;
mod verifier;

pub use verifier::{Statistics, Verdict, Verifier};

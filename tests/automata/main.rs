//! Automata: each lowering against a direct algorithm, the formats, and the commands.

mod direct;
mod lowerings;
#[path = "../support/mod.rs"]
mod support;

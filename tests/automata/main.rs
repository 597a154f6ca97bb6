//! Automata: each lowering against a direct algorithm, the formats, and the commands.

mod buchi;
mod buchi_direct;
mod commands;
mod direct;
mod dot_tools;
mod drawn;
mod expansion;
mod expressions;
mod formats;
mod hoa;
mod jflap;
mod lowerings;
mod notations;
mod peers;
mod propositions;
mod slips;
#[path = "../support/mod.rs"]
mod support;
mod vacuous;
mod wide;

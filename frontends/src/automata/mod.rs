//! Automata on finite and infinite words, and grammars: inclusion, equivalence and simulation.
//!
//! In each lowering Eve refutes. She runs the left automaton and Adam answers with the right one,
//! after her whole word for inclusion and after each of her steps for simulation.

mod actions;
mod alignment;
mod buchi;
mod characters;
mod columns;
mod context_free;
mod diagrams;
mod dominated;
mod formats;
mod formula;
mod graph;
mod inclusion;
mod indices;
mod machines;
mod minterms;
mod nfa;
mod oriented;
mod pair;
mod picture;
mod right_run;
mod silent;
mod simulation;

pub use actions::{Operand, hide_and_check};
pub use buchi::{Answer, BuchiInclusion, FairSimulation, FairWitness, Lasso};
pub use characters::Legibility;
pub use context_free::{Cfg, Derived, GrammarInclusion};
pub use formats::Format;
pub(crate) use formats::{is_drawn, is_expression, is_hoa, read_objective};
pub use inclusion::{Counterexample, Inclusion};
pub use nfa::Nfa;
pub(crate) use nfa::{State, Symbol};
pub use pair::Side;
pub use simulation::{Attack, Simulation, SimulationWitness, SpoilerNode};

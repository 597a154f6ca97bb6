//! A verifier for automata, hyperproperties and stack games.
//!
//! Whatever the command `u2` does, one call in [`commands`] does: files and [`Options`] in, a [`Report`] out.
//!
//! Beneath that, each problem is a *question*. A [`Verifier`] lowers it to an urgency program, solves that, and
//! lifts the winner's strategy to a witness in the question's own terms.
//!
//! ```
//! use u2::automata::{Inclusion, Nfa};
//! use u2::{Budget, Verifier};
//!
//! let mut any_number = Nfa::new();
//! any_number.add_initial("p").add_final("p").add_transition("p", "a", "p");
//! let mut even = Nfa::new();
//! even.add_initial("e").add_final("e").add_transition("e", "a", "o").add_transition("o", "a", "e");
//!
//! let verdict = Verifier::new().decide(&Inclusion::new(&any_number, &even, &Budget::default())?)?;
//! assert!(!verdict.answer);
//! assert_eq!(verdict.witness.unwrap().word, ["a"]);
//! # Ok::<(), u2::Failure>(())
//! ```
//!
//! What this crate documents keeps working in later versions. The crates `u2-ir`, `u2-backend` and
//! `u2-frontends` are its insides, and promise nothing beyond that. With `default-features = false`
//! nothing of the command line is built.
#![warn(missing_docs)]

pub mod commands;
mod race;
pub mod report;
mod run;
mod verifier;

pub use report::{Error, Report};
pub use run::{Input, Observer, Options};
pub use u2_frontends::Failure;
pub use u2_frontends::text::{InputError, Location, Source};
pub use u2_ir::{Budget, Stop};
pub use verifier::{Statistics, Verdict, Verifier};

/// Inclusion, equivalence and simulation of finite automata.
///
/// ```
/// use u2::automata::{Nfa, Simulation, SimulationWitness};
/// use u2::{Budget, Source, Verifier};
///
/// let budget = Budget::default();
/// let nfa = Nfa::read(&Source::new("loop.nfa", "initial: q\nfinal: q\nq a q"), None, &budget)?;
/// let verdict = Verifier::new().decide(&Simulation::new(&nfa, &nfa, &budget)?)?;
/// assert_eq!(verdict.witness, Some(SimulationWitness::Relation(vec![("q".into(), "q".into())])));
/// # Ok::<(), u2::Failure>(())
/// ```
pub mod automata {
    pub use u2_frontends::automata::{
        Answer, Attack, Counterexample, Format, Inclusion, Nfa, Side, Simulation, SimulationWitness, SpoilerNode,
    };
}

/// Hyperproperties of Kripke structures, SMV models and recursive programs.
///
/// ```
/// use u2::hyper::{Model, ModelCheck, Property};
/// use u2::{Budget, Source, Verifier};
///
/// let budget = Budget::default();
/// let text = "MODULE main FROZENVAR secret : boolean; DEFINE out := !secret;";
/// let model = Model::read(&Source::new("leak.smv", text), None, &budget)?;
/// let formula = Source::new("formula", "forall A. forall B. G (out[A] <-> out[B])");
/// let property = Property::read(&formula, None)?;
///
/// let verdict = Verifier::new().decide(&ModelCheck::new(&[&model], &property, false, &budget)?)?;
/// assert!(!verdict.answer);
/// assert_eq!(verdict.witness.unwrap().traces.len(), 2);
/// # Ok::<(), u2::Failure>(())
/// ```
pub mod hyper {
    pub use u2_frontends::hyper::{
        Call, Datum, Dialect, Meaning, Model, ModelCheck, ModelFormat, Property, Snapshot, Statement, Trace, Traces,
    };
}

/// Pushdown games, and context-bounded games on several stacks.
///
/// ```
/// use u2::games::{ContextBounded, StackGame};
/// use u2::{Budget, Source, Verifier};
///
/// let text = "eve: [here, there]\nadam: []\ninitial: here\ngoal: [there]\n\
///             rules: [{from: here, switch: true, to: there}]";
/// let game = StackGame::read_yaml(&Source::new("game.yaml", text), &Budget::default())?;
/// assert!(!Verifier::new().decide(&ContextBounded::new(&game, 0)?)?.answer);
/// assert!(Verifier::new().decide(&ContextBounded::new(&game, 1)?)?.answer);
/// # Ok::<(), u2::Failure>(())
/// ```
pub mod games {
    pub use u2_frontends::games::{ContextBounded, Place, Pushdown, StackGame, StackStrategy, Step, StrategyNode};
}

/// What it takes to add a problem of your own: implement [`Question`](frontend::Question), and a
/// [`Verifier`] decides it.
///
/// This is `examples/new_frontend.rs`:
///
/// ```
#[doc = include_str!("../examples/new_frontend.rs")]
/// ```
pub mod frontend {
    pub use u2_frontends::{Lowering, Question, Route};
    pub use u2_ir::{
        Acceptance, Alternative, Checkpoint, Component, Duty, FamilyId, Grammar, GrammarBuilder, Index, InvalidGrammar,
        Layers, Letter, LetterIndex, Marks, Move, NonTerminalId, Objective, Player, PositionId, Program, Search,
        StateId, Strategy, TermId, Turn, Urgency,
    };
}

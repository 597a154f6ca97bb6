//! Games: each lowering against a direct algorithm, the readers, the output and the shipped models.

mod bounded;
mod cliffs;
mod cuba;
mod explicit;
mod models;
mod observation;
mod parity;
mod pushdown;
mod random;
mod short_runs;
mod slips;
#[path = "../support/mod.rs"]
mod support;
mod threads;
mod yaml;

use u2::{Verdict, Verifier};
use u2_frontends::games::StackGame;
use u2_frontends::text::Source;
use u2_frontends::{Failure, Question};
use u2_ir::{Budget, Stop};

fn read_game(text: &str) -> StackGame {
    StackGame::read_yaml(&Source::new("game.yaml", text), &Budget::default())
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn decide<Q: Question>(question: &Q) -> Verdict<Q::Witness> {
    Verifier::new().decide(question).expect("no limit is set")
}

/// What one lowering says by itself, if anything. In a race, the quickest would hide the others.
fn decide_by<Q: Question>(question: &Q, route: usize) -> Option<Verdict<Q::Witness>> {
    match Verifier::new().decide(&support::Only(question, route)) {
        Err(Failure::Stopped(Stop::Cancelled)) => None,
        verdict => Some(verdict.expect("no limit is set")),
    }
}

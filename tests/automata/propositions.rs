//! Büchi automata over many independent propositions.

use u2::{Budget, Source, Verifier};
use u2_frontends::automata::{BuchiInclusion, FairSimulation, Nfa};
use u2_frontends::{Question, Route};
use u2_ir::Index;

use crate::support::Only;

/// Waits for each proposition in turn. With `split`, each edge is two, which another proposition tells apart.
fn ring(count: usize, split: bool) -> Nfa {
    let names = String::from_iter((0..count).map(|bit| format!(" \"p{bit}\"")));
    let mut text = format!("HOA: v1\nStart: 0\nAP: {count}{names}\nAcceptance: 1 Inf(0)\n--BODY--\n");
    for state in 0..count {
        let next = (state + 1) % count;
        text += &format!("State: {state} {}\n[!{state}] {state}\n", if next == 0 { "{0}" } else { "" });
        text += &if split {
            format!("[{state}&{next}] {next}\n[{state}&!{next}] {next}\n")
        } else {
            format!("[{state}] {next}\n")
        };
    }
    Nfa::read(&Source::new("ring", text + "--END--"), None, &Budget::default()).unwrap()
}

#[test]
fn no_number_of_propositions_makes_an_exponential_program() {
    let budget = Budget::default();
    for count in 2..=20 {
        let [left, right] = [false, true].map(|split| ring(count, split));
        let question = BuchiInclusion::new(&left, &right, &budget).unwrap().both_ways();
        let terms = question.lower(Route::new(0), &budget).unwrap().program().grammar.term_count();
        assert!(terms < 1000, "{terms} terms for {count} propositions");
        assert!(Verifier::new().decide(&question).unwrap().answer);
        assert!(Verifier::new().decide(&FairSimulation::new(&left, &right, &budget).unwrap()).unwrap().answer);
    }
}

/// Adam would lose if he had to pick one of two edges at the first bit of their letter.
#[test]
fn the_simulation_that_helps_inclusion_waits_for_the_whole_letter() {
    const SIMULATION: usize = 2;
    let ([left, right], budget) = ([false, true].map(|split| ring(16, split)), Budget::default());
    let question = BuchiInclusion::new(&left, &right, &budget).unwrap();
    assert!(Verifier::new().decide(&Only(&question, SIMULATION)).unwrap().answer);
}

//! A counterexample for regular expressions that people can read.

use u2_frontends::automata::{Counterexample, Inclusion, Legibility, Nfa};
use u2_ir::Budget;

use crate::race::quick_witnesses;

/// Asks the question again of the printable strings only, if `found` is none. With `shortest`, its length is kept.
pub fn most_legible(
    found: Counterexample,
    automata: [&Nfa; 2],
    both_ways: bool,
    shortest: bool,
    budget: &Budget,
) -> Counterexample {
    let better = |legibility: Legibility| {
        let [left, right] = automata.map(|nfa| nfa.limited_to(legibility));
        let question = Inclusion::new(&left, &right, budget).ok()?;
        let question = if both_ways { question.both_ways() } else { question };
        let question = if shortest { question.shortest() } else { question };
        quick_witnesses(&question, budget).find(|other| !shortest || other.word.len() <= found.word.len())
    };
    let has_strings = automata.iter().any(|nfa| nfa.reads_strings());
    let unmet = Legibility::ALL.into_iter().take_while(|legibility| has_strings && !legibility.holds_for(&found.word));
    unmet.filter_map(better).next().unwrap_or(found)
}

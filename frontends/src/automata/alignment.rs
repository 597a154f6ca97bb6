//! Rewrites two automata so that letters of one name mean the same in both.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use u2_ir::Budget;

use super::{Nfa, actions, characters, machines};
use crate::Failure;
use crate::text::InputError;

/// Two automata over bits stay as they are.
pub fn align(automata: &mut [Cow<'_, Nfa>; 2], budget: &Budget) -> Result<(), Failure> {
    let with_letters =
        |is_bits| automata.iter().find(|nfa| nfa.formulas.is_some() == is_bits && !nfa.symbols.is_empty());
    if let Some((bits, named)) = with_letters(true).zip(with_letters(false)) {
        return Err(mixed_alphabets(&bits.name, &named.name).into());
    } else if with_letters(true).is_none() && automata.iter().any(|nfa| nfa.reads_strings()) {
        *automata = characters::over_shared_letters([&automata[0], &automata[1]], budget)?.map(Cow::Owned);
    } else if automata.iter().any(|nfa| nfa.has_actions) {
        spell_alike(automata);
    }
    if machines::first_outputs_differ([&automata[0], &automata[1]]) {
        automata.iter_mut().for_each(|nfa| machines::announce_first_output(nfa.to_mut()));
    }
    Ok(())
}

/// Gives all orders of a multi-action the spelling that comes first.
fn spell_alike(automata: &mut [Cow<'_, Nfa>; 2]) {
    let mut first: FxHashMap<String, String> = FxHashMap::default();
    for nfa in automata {
        let mut spelling = |letter: &str| {
            first.entry(actions::sorted(letter).into_owned()).or_insert_with(|| letter.to_owned()).clone()
        };
        if nfa.named_letters().any(|letter| letter.contains('|') && spelling(letter) != letter) {
            nfa.to_mut().rename_letters(|letter| Some(spelling(letter)));
        }
    }
}

/// Refuses to give an automaton this many transitions, where each of its own is copied for the letters that it reads.
pub fn check_transitions(count: usize, nfa: &Nfa) -> Result<(), InputError> {
    const MOST_ADDED: usize = 100_000_000;
    if count <= MOST_ADDED + nfa.edges.iter().map(Vec::len).sum::<usize>() {
        return Ok(());
    }
    let message =
        format!("over the letters of this question, `{}` is past the limit of 100,000,000 transitions", nfa.name);
    Err(InputError::in_file(&nfa.name, message).note("a class or a formula counts once for each letter that it reads"))
}

pub fn mixed_alphabets(bits: &str, named: &str) -> InputError {
    InputError::in_file(bits, format!("`{bits}` reads valuations of bits, but `{named}` has named letters"))
        .note("no name stands for a valuation, so the two cannot be compared; give both as `@NFA-bits`, or neither")
}

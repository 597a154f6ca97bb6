//! Mealy and Moore machines, as the automata of their pairs of an input and an output. Every state accepts.
//!
//! A Moore machine's step has the output of its target. What it shows before any input has no counterpart
//! in other automata, so that counts only against another Moore machine.

use super::Nfa;

/// The letter of one step.
pub fn letter(input: &str, output: &str) -> String {
    format!("{input}/{output}")
}

pub fn first_outputs_differ([left, right]: [&Nfa; 2]) -> bool {
    let mut outputs = left.first_outputs.iter().chain(&right.first_outputs).map(|(_, output)| output);
    let first = outputs.next();
    !left.first_outputs.is_empty() && !right.first_outputs.is_empty() && outputs.any(|output| Some(output) != first)
}

/// Begins each word with a letter that has the first output and no input.
pub fn announce_first_output(nfa: &mut Nfa) {
    let start = nfa.add_fresh_state("start");
    for (state, output) in std::mem::take(&mut nfa.first_outputs) {
        let symbol = nfa.symbols.intern(&letter("", &output));
        nfa.edges.grow_to(symbol, Vec::new).push((start, state));
    }
    nfa.initial = vec![start];
    nfa.finals.push(start);
}

//! The first release. `inputs/` holds samples of its formats, and `written/` what its binary wrote.

mod api;
mod batch;
mod commands;
mod files;
mod json;
mod limits;

use crate::sandbox::Sandbox;

const YES: i32 = 0;
const NO: i32 = 1;
const BAD: i32 = 2;
const GAVE_UP: i32 = 3;
/// The status of a command without a verdict.
const DONE: i32 = 0;

/// Each deciding command, with an answer that has a witness and then with the other answer.
const DECIDING: [(&str, i32, &str); 9] = [
    ("incl late.nfa ab.nfa", NO, "incl ab.nfa late.nfa"),
    ("equiv ab.nfa late.nfa", NO, "equiv early.nfa late.nfa"),
    ("sim late.nfa early.nfa", NO, "sim early.nfa late.nfa"),
    ("hyper leak.kripke same.dfa", NO, "hyper ends.kripke same.dfa"),
    ("mpdg stacks.yaml", YES, "mpdg stacks.yaml --switches 1"),
    ("pdg calls.yaml", YES, "pdg calls.yaml --trace none.nfa"),
    ("iig lit.yaml", NO, "iig dark.yaml"),
    ("solve choices.u2", YES, "solve choices.u2 Incl"),
    ("leq choices.u2 Late Early", NO, "leq choices.u2 Early Late"),
];

fn inputs() -> Sandbox {
    Sandbox::with(&["release_7598f32/inputs"])
}

fn command_of(line: &str) -> &str {
    line.split(' ').next().expect("a command")
}

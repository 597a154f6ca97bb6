//! The warnings of a file, for an automaton that a program has built.

use u2_ir::IndexVec;

use super::slips::{Mentions, no_initial_state};
use crate::automata::{Nfa, State};
use crate::text::{InputError, Source};

impl Nfa {
    /// Gives it the warnings that its file would get, unless it was read from one. `role` is `left`, for example.
    #[doc(hidden)]
    #[must_use]
    pub fn checked_as(mut self, role: &str) -> Self {
        let was_read = !self.name.is_empty();
        self.name = role.to_owned();
        if was_read {
            return self;
        }
        // The checks point into a file, so they get an empty one.
        let source = Source::new(format!("<{role}>"), "");
        let mentions = Mentions {
            initial: self.initial.iter().map(|&state| (state, 0..0)).collect(),
            finals: self.finals.iter().map(|&state| (state, 0..0)).collect(),
            letters: self.symbols.iter().map(|_| 0..0).collect(),
            ..Mentions::default()
        };
        if self.initial.is_empty() {
            self.warnings.push(no_initial_state(&source, 0..0));
        }
        if has_letters_for_targets(&self) {
            let warning = source.error(0..0, "the letters look like states, and the targets like letters");
            let order = "the order is source, letter, target; networkx's `edges(data=...)` has the letter last";
            self.warnings.push(warning.note(order));
        }
        mentions.check_states(&source, &mut self);
        mentions.check_letters(&source, &mut self, |_| {
            "a silent step has the letter `None` in Python, and is `add_silent` in Rust".to_owned()
        });
        mentions.check_shorthands(&source, &mut self, "give each letter a transition of its own");

        let place = |warning: InputError| warning.without_place().note(format!("in the {role} automaton"));
        self.warnings = self.warnings.into_iter().map(place).collect();
        self
    }
}

/// Whether the transitions seem to be in the order source, target, letter.
fn has_letters_for_targets(nfa: &Nfa) -> bool {
    let named: Vec<State> = nfa.letters().filter_map(|letter| nfa.states.get(letter)).collect();
    if named.is_empty() {
        return false;
    }
    // A state is of use if it is final or has a way out.
    let mut is_of_use = nfa.is_final();
    let mut is_target: IndexVec<State, bool> = vec![false; nfa.states.len()].into();
    for &(from, to) in nfa.edges.iter().flatten().chain(&nfa.silent) {
        (is_of_use[from], is_target[to]) = (true, true);
    }
    let targets: Vec<State> = nfa.states.ids().filter(|&state| is_target[state]).collect();
    if !targets.iter().any(|&state| is_of_use[state]) {
        return named.iter().any(|&state| is_of_use[state]);
    }
    // Where letters are numbers as the states are, only their counts tell.
    let is_unreached = |&state: &State| !is_target[state] && !nfa.initial.contains(&state);
    named.len() == nfa.symbols.len() && named.len() > targets.len() && named.iter().any(is_unreached)
}

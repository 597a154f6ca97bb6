//! RABIT's `.ba`: initial states, then lines `letter,source->target`, then final states.

use u2_ir::Budget;

use super::trimmed_lines;
use crate::Failure;
use crate::automata::Nfa;
use crate::text::{InputError, Source, Span};

/// Only `%` starts a comment in RABIT, so `#` can begin a letter. Any other line that it begins is skipped.
fn content_lines(source: &Source) -> impl Iterator<Item = (Span, &str)> {
    let is_transition = |line: &str| {
        line.split_once(',')
            .is_some_and(|(letter, rest)| !letter.trim_end().contains([' ', '\t']) && rest.contains("->"))
    };
    trimmed_lines(source)
        .filter(move |(_, line)| !line.starts_with('%') && (!line.starts_with('#') || is_transition(line)))
}

pub fn read(source: &Source, budget: &Budget) -> Result<Nfa, Failure> {
    let mut nfa = Nfa::new();
    let has_transitions = content_lines(source).any(|(_, line)| line.contains("->"));
    let mut first_final = None;
    for (span, line) in content_lines(source) {
        budget.check()?;
        let Some((left, target)) = line.split_once("->") else {
            if nfa.initial.is_empty() || has_transitions && nfa.edges.is_empty() {
                nfa.add_initial(line);
            } else {
                first_final.get_or_insert(span);
                nfa.add_final(line);
            }
            continue;
        };
        let parts = left.split_once(',').map(|(letter, from)| [letter, from, target].map(str::trim));
        let Some([letter, from, to]) = parts.filter(|parts| !parts.contains(&"")) else {
            return Err(source.error(span, "a transition looks like `letter,source->target`").into());
        };
        if let Some(stray) = first_final {
            let error = source.error(stray, "this line is no transition, but transitions follow it");
            return Err(error
                .note("a transition looks like `letter,source->target`, and final states come last")
                .into());
        }
        if nfa.initial.is_empty() {
            nfa.add_initial(from);
        }
        nfa.add_edge(from, letter, to);
    }
    if nfa.finals.is_empty() {
        nfa.finals = nfa.states.ids().collect();
    }
    let message = format!("`{}` is read as an automaton on finite words, not as a Büchi automaton", source.name());
    nfa.warnings.push(InputError::in_file(source.name(), message));
    Ok(nfa)
}

//! RABIT's `.ba`: initial states, then lines `letter,source->target`, then final states.

use rustc_hash::FxHashSet;
use u2_ir::Budget;

use super::slips::{Mentions, advise_hiding, is_list};
use crate::Failure;
use crate::automata::Nfa;
use crate::automata::formats::lines::trimmed_lines;
use crate::text::{ErrorKind, InputError, Source, Span};

/// The lines that are no comments to RABIT.
pub fn lines(source: &Source) -> impl Iterator<Item = (Span, &str)> + Clone {
    trimmed_lines(source).filter(|(_, line)| !line.starts_with('%'))
}

/// Whether a line that begins with `#` is a transition, and no remark.
pub fn is_transition(line: &str) -> bool {
    line.split_once(',').is_some_and(|(letter, rest)| !letter.trim_end().contains([' ', '\t']) && rest.contains("->"))
}

/// `#` can begin a letter or a state. Any other line that it begins is skipped.
fn content_lines(source: &Source) -> impl Iterator<Item = (Span, &str)> + Clone {
    let searched = source.text().contains('#').then(|| lines(source)).into_iter().flatten();
    let with_mark = searched.filter(|(_, line)| line.contains('#') && (!line.starts_with('#') || is_transition(line)));
    let ends = with_mark.filter_map(|(_, line)| line.split_once(',')?.1.split_once("->"));
    let states: FxHashSet<&str> = ends.flat_map(|(from, to)| [from.trim(), to.trim()]).collect();
    lines(source).filter(move |(_, line)| !line.starts_with('#') || is_transition(line) || states.contains(line))
}

pub fn read(source: &Source, budget: &Budget) -> Result<Nfa, Failure> {
    let (mut nfa, mut mentions) = (Nfa::new(), Mentions::default());
    let lines = content_lines(source);
    let has_transitions = lines.clone().any(|(_, line)| line.contains("->"));
    let (mut first_final, mut first_list) = (None, None);
    let (is_odd, mut has_odd_initial) = (|name: &str| is_list(name) || name.contains("->"), false);
    for (span, line) in lines {
        budget.check()?;
        let Some((left, target)) = line.split_once("->") else {
            if nfa.initial.is_empty() || has_transitions && nfa.edges.is_empty() {
                has_odd_initial |= is_odd(line);
                mentions.add_initial(&mut nfa, line, span);
            } else {
                first_final.get_or_insert(span.clone());
                mentions.add_final(&mut nfa, line, span);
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
            has_odd_initial = is_odd(from);
            nfa.add_initial(from);
        }
        let known = nfa.states.len();
        mentions.add_edge(&mut nfa, [from, letter, to], source.span_of(letter));
        // A name that an earlier transition brought in has been looked at.
        if first_list.is_none() && (nfa.states.len() > known || has_odd_initial) {
            first_list = [from, to].into_iter().find(|name| is_odd(name));
        }
    }
    if let Some(name) = first_list {
        let warning = source.error(source.span_of(name), format!("`{name}` is read as one state"));
        nfa.warnings.push(warning.note("a line has one letter, one source and one target"));
    }
    if let Some((_, span)) = mentions.initial.get(1) {
        let warning = source.error(span.clone(), "this line is read as a further initial state");
        nfa.warnings.push(warning.note("RABIT has only one, and would take this for a final state"));
    }
    mentions.check_letters(source, &mut nfa, advise_hiding);
    if nfa.finals.is_empty() {
        nfa.finals = nfa.states.ids().collect();
    }
    mentions.check_states(source, &mut nfa);
    let file = source.name();
    let message =
        format!("`{file}` is read as an automaton on finite words, not as a Büchi automaton, which takes `--infinite`");
    nfa.warnings.push(InputError::in_file(file, message).of_kind(ErrorKind::FiniteReading));
    Ok(nfa)
}

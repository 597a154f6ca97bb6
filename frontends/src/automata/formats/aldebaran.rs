//! Aldebaran's `.aut`: a transition system in which every state accepts.

use u2_ir::Budget;

use super::{after_keyword, content_lines};
use crate::Failure;
use crate::automata::Nfa;
use crate::text::{InputError, Source};

pub fn read(source: &Source, budget: &Budget) -> Result<Nfa, Failure> {
    let mut lines = content_lines(source);
    let (header_span, header) = lines.next().unwrap_or_default();
    let fields = after_keyword(header, "des").and_then(triple);
    let [initial, transitions, states] = fields
        .ok_or_else(|| source.error(header_span, "the first line must be `des (initial, transitions, states)`"))?;
    let state_count = number(source, states)?;
    let state = |name| {
        if number(source, name)? >= state_count {
            let error = source.error(source.span_of(name), format!("unknown state `{name}`"));
            return Err(error.label(source, source.span_of(states), "states are numbered from 0 to below this"));
        }
        Ok(&name[(name.len() - name.trim_start_matches('0').len()).min(name.len() - 1)..])
    };

    let mut nfa = Nfa::new();
    nfa.add_initial(state(initial)?);
    let mut count = 0;
    for (span, line) in lines {
        budget.check()?;
        let [from, label, to] =
            triple(line).ok_or_else(|| source.error(span, "a transition looks like `(0, \"label\", 1)`"))?;
        let unquoted = label.strip_prefix('"').map_or(Some(label), |rest| rest.strip_suffix('"'));
        let unquoted = unquoted.ok_or_else(|| source.error(source.span_of(label), "this quote is not closed"))?;
        nfa.add_edge(state(from)?, unquoted, state(to)?);
        count += 1;
    }
    if count != number(source, transitions)? {
        let message = format!("the header announces {transitions} transitions, but the file has {count}");
        nfa.warnings.push(source.error(source.span_of(transitions), message));
    }
    nfa.finals = nfa.states.ids().collect();
    Ok(nfa)
}

/// The parts of `(first, middle, last)`. The middle may hold commas.
fn triple(text: &str) -> Option<[&str; 3]> {
    let (first, rest) = text.strip_prefix('(')?.strip_suffix(')')?.split_once(',')?;
    let (middle, last) = rest.rsplit_once(',')?;
    Some([first, middle, last].map(str::trim))
}

fn number(source: &Source, text: &str) -> Result<u128, InputError> {
    let parsed = text.parse().ok().filter(|_| !text.starts_with('+'));
    parsed.ok_or_else(|| source.error(source.span_of(text), format!("`{text}` is not a number")))
}

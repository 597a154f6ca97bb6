//! Aldebaran's `.aut`: a transition system in which every state accepts.

use u2_ir::Budget;

use super::slips::{Mentions, advise_hiding};
use crate::Failure;
use crate::automata::Nfa;
use crate::automata::formats::lines::{after_keyword, content_lines};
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

    let (mut nfa, mut mentions) = (Nfa { has_actions: true, ..Nfa::new() }, Mentions::default());
    mentions.add_initial(&mut nfa, state(initial)?, source.span_of(initial));
    let mut first_with_blanks = None;
    let mut count = 0;
    for (span, line) in lines {
        budget.check()?;
        let [from, label, to] =
            triple(line).ok_or_else(|| source.error(span.clone(), "a transition looks like `(0, \"label\", 1)`"))?;
        let unquoted = label.strip_prefix('"').map_or(Some(label), |rest| rest.strip_suffix('"'));
        let unquoted = unquoted.ok_or_else(|| source.error(source.span_of(label), "this quote is not closed"))?;
        // mCRL2 drops the blanks of a label without quotes. It reads none with a comma.
        let has_blanks = unquoted.len() == label.len() && label.contains([' ', '\t']) && !label.contains(',');
        let squeezed = has_blanks.then(|| label.replace([' ', '\t'], ""));
        first_with_blanks = first_with_blanks.or(has_blanks.then_some(label));
        let (letter, known) = (squeezed.as_deref().unwrap_or(unquoted), nfa.symbols.len());
        mentions.add_edge(&mut nfa, [state(from)?, letter, state(to)?], source.span_of(unquoted));
        if nfa.symbols.len() > known && runs_into_next_transition(letter) {
            return Err(source.error(span, "each transition needs a line of its own").into());
        }
        count += 1;
    }
    if let Some(label) = first_with_blanks {
        let warning = source.error(source.span_of(label), "this label is read without its blanks, as mCRL2 reads it");
        nfa.warnings.push(warning.note("in double quotes, it keeps them"));
    }
    mentions.check_letters(source, &mut nfa, advise_hiding);
    if count != number(source, transitions)? {
        let message = format!("the header announces {transitions} transitions, but the file has {count}");
        nfa.warnings.push(source.error(source.span_of(transitions), message));
    }
    nfa.finals = nfa.states.ids().collect();
    mentions.check_states(source, &mut nfa);
    Ok(nfa)
}

/// Whether a label is really the `a, 1) (1, b` of two transitions.
fn runs_into_next_transition(label: &str) -> bool {
    let mut depth = 0_isize;
    let unopened = label.split_once(|character| {
        depth += isize::from(character == '(') - isize::from(character == ')');
        depth < 0
    });
    let Some((before, after)) = unopened else { return false };
    before.trim_end().ends_with(|c: char| c.is_ascii_digit())
        && after.trim_start_matches([' ', '\t', ',', ';']).starts_with('(')
}

/// The parts of `(first, middle, last)`. The middle may hold commas.
fn triple(text: &str) -> Option<[&str; 3]> {
    let (first, rest) = text.strip_prefix('(')?.strip_suffix(')')?.split_once(',')?;
    let (middle, last) = rest.rsplit_once(',')?;
    Some([first, middle, last].map(str::trim))
}

fn number(source: &Source, text: &str) -> Result<u128, InputError> {
    if text.contains('/') && text.split_whitespace().count() > 2 {
        let error = InputError::new("this is a probabilistic `.aut` file, which u2 does not read");
        return Err(error.label(source, source.span_of(text), "a distribution over states"));
    }
    let parsed = text.parse().ok().filter(|_| !text.starts_with('+'));
    parsed.ok_or_else(|| source.error(source.span_of(text), format!("`{text}` is not a number")))
}

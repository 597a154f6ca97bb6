//! u2's own format: `initial:` and `final:` lines, and one transition on each other line.

use u2_ir::{Budget, IndexVec};

use super::slips::{ACCEPTS_NOTHING, Mentions, Stray, is_deliberate, no_initial_state};
use crate::Failure;
use crate::automata::nfa::{Edge, Nfa, Symbol};
use crate::text::{ErrorKind, InputError, Lines, Source, Span, Word, near_miss, span_of};

const KEYS: [&str; 2] = ["initial", "final"];

/// An automaton that serves as an objective, where `*` is no letter.
pub struct ObjectiveNfa {
    pub nfa: Nfa,
    /// Transitions for the letters that their source does not list.
    pub otherwise: Vec<Edge>,
    /// Where each letter first occurs.
    pub spans: IndexVec<Symbol, Span>,
}

pub fn read(source: &Source, budget: &Budget) -> Result<Nfa, Failure> {
    Ok(read_lines(source, 0..source.text().len(), false, budget)?.nfa)
}

/// Reads the objective that stands at `span`.
pub fn read_objective(source: &Source, span: Span, budget: &Budget) -> Result<ObjectiveNfa, Failure> {
    read_lines(source, span, true, budget)
}

fn read_lines(source: &Source, span: Span, has_wildcard: bool, budget: &Budget) -> Result<ObjectiveNfa, Failure> {
    let (mut nfa, mut mentions) = (Nfa::new(), Mentions::default());
    let mut seen = [None, None];
    // Where a transition leaves a state that is named like a key.
    let mut without_colon = [None, None];
    let mut lines = Lines::within(source, span.clone());
    while let Some(words) = lines.next_line()? {
        budget.check()?;
        if let Some((key, states)) = key_line(source, words)? {
            seen[key].get_or_insert(words[0].span.clone());
            let add = [Mentions::add_initial, Mentions::add_final][key];
            states.into_iter().for_each(|(state, span)| add(&mut mentions, &mut nfa, state, span));
            continue;
        }
        let [from, letter, to] = words else { return Err(not_a_transition(source, words).into()) };
        if let Some(key) = KEYS.iter().position(|key| from.is_keyword(key)) {
            without_colon[key].get_or_insert(from.span.clone());
        }
        match &*letter.text {
            "eps" | "ε" if !letter.quoted => drop(nfa.add_silent(&from.text, &to.text)),
            "*" if !letter.quoted && has_wildcard => {
                mentions.other_edges.push((nfa.states.intern(&from.text), nfa.states.intern(&to.text)))
            }
            "->" if !letter.quoted => return Err(not_a_transition(source, words).into()),
            name => drop(mentions.add_edge(&mut nfa, [&from.text, name, &to.text], letter.span.clone())),
        }
    }
    if let Some(span) = without_colon.into_iter().zip(&seen).find_map(|(span, seen)| span.filter(|_| seen.is_none())) {
        return Err(needs_colon(source, span).into());
    }
    let missing = |key: &str| source.error(span.start..span.start, format!("this automaton has no `{key}:` line"));
    match seen {
        [None, None] => {
            return Err(missing("initial")
                .note("an automaton begins like this: `initial: q0`, then `final: q1`")
                .into());
        }
        [Some(key), Some(_)] => nfa.warnings.extend(nfa.initial.is_empty().then(|| no_initial_state(source, key))),
        [None, Some(_)] => nfa.warnings.push(missing("initial").note(ACCEPTS_NOTHING)),
        [Some(_), None] => nfa.warnings.push(missing("final").note(ACCEPTS_NOTHING).of_kind(ErrorKind::NoFinalLine)),
    }
    refuse_lists(source, &nfa, &mentions)?;
    mentions.check_states(source, &mut nfa);
    // An objective's letters are checked against those of its program.
    if !has_wildcard {
        check_letters(source, &mut nfa, &mentions);
    }
    Ok(ObjectiveNfa { nfa, otherwise: mentions.other_edges, spans: mentions.letters })
}

/// Refuses `final: p,q` where `p` and `q` are states and `p,q` is in no transition.
fn refuse_lists(source: &Source, nfa: &Nfa, mentions: &Mentions) -> Result<(), InputError> {
    if !mentions.initial.iter().chain(&mentions.finals).any(|&(state, _)| nfa.states[state].contains(',')) {
        return Ok(());
    }
    for Stray { name, span, listed } in mentions.strays(nfa).0.into_iter().flatten() {
        if let Some(parts) = listed.filter(|_| !is_deliberate(source, &span)) {
            let error = source.error(span, format!("`{name}` does not look like a state"));
            return Err(error.note(format!("blanks separate states: write `{}`", parts.join(" "))));
        }
    }
    Ok(())
}

fn check_letters(source: &Source, nfa: &mut Nfa, mentions: &Mentions) {
    mentions.check_letters(source, nfa, |_| {
        "write `eps` for a silent step; in double quotes, a name stays a letter".to_owned()
    });
    mentions.check_shorthands(
        source,
        nfa,
        "give each letter a line of its own; in double quotes, a name stays a letter",
    );
}

/// States with their places.
type Listed<'w> = Vec<(&'w str, Span)>;

/// The number of the line's key and the states after it, unless the line is a transition.
fn key_line<'w>(source: &Source, words: &'w [Word<'_>]) -> Result<Option<(usize, Listed<'w>)>, InputError> {
    let (first, rest) = (&words[0], &words[1..]);
    let position = |name: &str| KEYS.iter().position(|key| key.eq_ignore_ascii_case(name));
    let bare = |word: &'w Word<'_>| Some(&*word.text).filter(|_| !word.quoted);
    let (name, glued, rest) = match (bare(first).map(|text| (text, text.split_once(':'))), rest.first().and_then(bare))
    {
        (Some((_, Some((name, glued)))), _) => (name, glued, rest),
        (Some((name, None)), Some(second)) if second.starts_with(':') && position(name).is_some() => {
            (name, &second[1..], &rest[1..])
        }
        (Some((name, None)), _) if position(name).is_some() && words.len() != 3 => {
            return Err(needs_colon(source, first.span.clone()));
        }
        _ => return Ok(None),
    };
    let Some(key) = position(name) else {
        if !glued.is_empty() && near_miss(name, KEYS).is_none() {
            return Ok(None);
        }
        let error = source.error(first.span.clone(), format!("unknown key `{name}`")).suggest(name, KEYS);
        return Err(
            error.note("the keys are `initial:` and `final:`; a state's name with a colon goes in double quotes")
        );
    };
    if let Some(stray) = rest.iter().find(|word| bare(word).is_some_and(|text| text.ends_with([':', ',']))) {
        let error = source.error(stray.span.clone(), format!("`{}` does not look like a state", stray.text));
        return Err(error.note(
            "blanks separate states, and each key has a line of its own; an unusual name goes in double quotes",
        ));
    }
    let key_end = words[words.len() - rest.len() - 1].span.end;
    let glued = (!glued.is_empty()).then(|| (glued, key_end - glued.len()..key_end));
    Ok(Some((key, glued.into_iter().chain(rest.iter().map(|word| (&*word.text, word.span.clone()))).collect())))
}

fn needs_colon(source: &Source, span: Span) -> InputError {
    let name = &source.text()[span.clone()];
    source.error(span, format!("`{name}` needs a colon")).note(format!("write `{name}:`"))
}

fn not_a_transition(source: &Source, words: &[Word<'_>]) -> InputError {
    InputError::new("a transition is three words: source, letter and target")
        .label(source, span_of(words), "")
        .note("for example `q0 a q1`; a name with blanks goes in double quotes")
}

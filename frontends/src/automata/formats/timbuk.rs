//! Timbuk's tree automata whose symbols have at most one argument. Those with none mark initial states.

use u2_ir::Budget;

use super::{after_keyword, check_arity, content_lines, tree_automaton};
use crate::Failure;
use crate::automata::Nfa;
use crate::text::Source;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Ops,
    Automaton,
    States,
    Final,
    Transitions,
}

pub fn read(source: &Source, budget: &Budget) -> Result<Nfa, Failure> {
    let mut nfa = Nfa::new();
    let mut section = None;
    for (span, line) in content_lines(source) {
        budget.check()?;
        let mut rest = line.split('#').next().unwrap_or_default().trim_end();
        if section != Some(Section::Transitions)
            && let Some((opened, after)) = heading(rest)
        {
            (section, rest) = (Some(opened), after);
        }
        match section {
            None => return Err(source.error(span, "a Timbuk file begins with `Ops`").into()),
            Some(Section::Transitions) if rest.is_empty() => {}
            Some(Section::Transitions) => rule(source, rest, &mut nfa)?,
            _ if rest.contains("->") => {
                return Err(source.error(span, "a rule stands before the heading `Transitions`").into());
            }
            Some(Section::Ops) => {
                rest.split_whitespace().try_for_each(|entry| check_arity(source, source.span_of(entry), entry))?
            }
            Some(Section::Automaton) => {}
            Some(Section::States) => states(rest).for_each(|state| _ = nfa.states.intern(state)),
            Some(Section::Final) => states(rest).for_each(|state| _ = nfa.add_final(state)),
        }
    }
    if section != Some(Section::Transitions) {
        let end = source.text().trim_end().len();
        return Err(source.error(end..end, "the file ends before the heading `Transitions`").into());
    }
    Ok(nfa)
}

fn heading(line: &str) -> Option<(Section, &str)> {
    let plain = [
        ("ops", Section::Ops),
        ("automaton", Section::Automaton),
        ("states", Section::States),
        ("transitions", Section::Transitions),
    ];
    let finals = after_keyword(line, "final").and_then(|rest| after_keyword(rest, "states"));
    let found = finals.map(|rest| (Section::Final, rest));
    let found =
        found.or_else(|| plain.into_iter().find_map(|(word, section)| Some((section, after_keyword(line, word)?))));
    found.filter(|(_, rest)| !rest.starts_with(':'))
}

/// States may be declared with the arity 0.
fn states(list: &str) -> impl Iterator<Item = &str> {
    list.split_whitespace().map(|state| state.strip_suffix(":0").unwrap_or(state))
}

fn rule(source: &Source, line: &str, nfa: &mut Nfa) -> Result<(), Failure> {
    let malformed = || {
        source.error(source.span_of(line), "a rule looks like `a(q0) -> q1`, or like `x -> q0` for an initial state")
    };
    let (left, target) =
        line.split_once("->").map(|(left, target)| (left.trim(), target.trim())).ok_or_else(malformed)?;
    let (symbol, argument) = match left.split_once('(') {
        Some((symbol, rest)) => (symbol.trim(), rest.strip_suffix(')').ok_or_else(malformed)?.trim()),
        None => (left, ""),
    };
    if argument.contains(',') {
        return Err(tree_automaton(source, source.span_of(left), "this symbol has several arguments"));
    }
    if symbol.is_empty()
        || target.is_empty()
        || [symbol, argument, target].iter().any(|name| name.contains(char::is_whitespace))
    {
        return Err(malformed().into());
    }
    if left == symbol && nfa.states.get(symbol).is_some() {
        let error =
            source.error(source.span_of(symbol), format!("`{symbol}` is a state, so this could be a silent step"));
        return Err(error
            .note(format!(
                "u2 reads no silent steps in Timbuk files; write `{symbol}() -> {target}` for an initial state"
            ))
            .into());
    }
    if argument.is_empty() {
        nfa.add_initial(target)
    } else {
        nfa.add_transition(argument, symbol, target)
    };
    Ok(())
}

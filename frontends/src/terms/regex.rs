//! Thompson's construction, for objectives written as regular expressions.

use u2_ir::{IndexVec, LetterIndex};

use super::objective::{Automaton, Transitions, letter};
use super::syntax::{Regex, RegexId, Syntax};
use crate::automata::State;
use crate::text::{InputError, Names, Source, Word};

/// The automaton of the syntax's last regular expression.
pub fn automaton(
    source: &Source,
    syntax: &Syntax<'_>,
    letters: &Names<LetterIndex>,
    warnings: &mut Vec<InputError>,
) -> Result<Automaton, InputError> {
    let resolve = |name: &Word<'_>| letter(source, name.span.clone(), &name.text, letters);
    let mut states: IndexVec<State, Transitions> = IndexVec::default();
    // The entry and the exit of each part.
    let mut parts: IndexVec<RegexId, (State, State)> = IndexVec::default();
    for regex in syntax.regexes.iter() {
        let (entry, exit) = (states.push(Transitions::default()), states.push(Transitions::default()));
        let mut link = |links: &[(State, State)]| links.iter().for_each(|&(from, to)| states[from].silent.push(to));
        match *regex {
            Regex::Concat(left, right) => {
                link(&[(entry, parts[left].0), (parts[left].1, parts[right].0), (parts[right].1, exit)])
            }
            Regex::Union(left, right) => {
                [parts[left], parts[right]].into_iter().for_each(|(first, last)| link(&[(entry, first), (last, exit)]))
            }
            Regex::Repeat { body, optional, many } => {
                let (first, last) = parts[body];
                link(&[(entry, first), (last, exit)]);
                link(optional.then_some((entry, exit)).as_slice());
                link(many.then_some((last, first)).as_slice());
            }
            Regex::Name(ref name) => match &*name.text {
                "eps" | "ε" | "skip" if !name.quoted => link(&[(entry, exit)]),
                "_" if !name.quoted => states[entry].otherwise.push(exit),
                _ => states[entry].listed.push((resolve(name)?, Some(exit))),
            },
            Regex::Class { negated, letters: ref listed } => {
                for name in listed {
                    states[entry].listed.push((resolve(name)?, (!negated).then_some(exit)));
                }
                states[entry].otherwise.extend(negated.then_some(exit));
            }
        }
        parts.push((entry, exit));
    }
    let hides_letter = |name: &&Word<'_>| {
        !name.quoted && matches!(&*name.text, "eps" | "ε" | "skip" | "_") && letters.get(&name.text).is_some()
    };
    let mut names =
        syntax.regexes.iter().filter_map(|regex| if let Regex::Name(name) = regex { Some(name) } else { None });
    warnings.extend(names.find(hides_letter).map(|Word { text, span, .. }| {
        let meaning = if text == "_" { "any letter" } else { "the empty word" };
        let warning =
            source.error(span.clone(), format!("`{text}` is {meaning} here, although a letter has this name"));
        warning.note(format!("the letter is written `\"{text}\"`"))
    }));
    let &(entry, exit) = parts.last().expect("a regular expression has a part");
    states[exit].is_final = true;
    Ok(Automaton { initial: vec![entry], states })
}

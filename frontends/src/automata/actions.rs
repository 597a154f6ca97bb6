//! Letters as mCRL2's multi-actions, such as `send(1, 2)|log`, and hiding them.

use std::borrow::Cow;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::{Cfg, Nfa};
use crate::text::{ErrorKind, InputError};

/// Splits at each `separator` that no bracket encloses. Text with unbalanced brackets stays whole.
pub fn split_outside_brackets(text: &str, separator: char) -> Vec<&str> {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0_usize);
    for (at, character) in text.char_indices() {
        match character {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' if depth == 0 => return vec![text],
            ')' | ']' | '}' => depth -= 1,
            _ if character == separator && depth == 0 => parts.push(&text[std::mem::replace(&mut start, at + 1)..at]),
            _ => {}
        }
    }
    parts.push(&text[start..]);
    if depth == 0 { parts } else { vec![text] }
}

fn actions(letter: &str) -> Vec<&str> {
    Some(split_outside_brackets(letter, '|')).filter(|parts| !parts.contains(&"")).unwrap_or_else(|| vec![letter])
}

fn without_arguments(action: &str) -> &str {
    action.split_once('(').map(|(name, _)| name).filter(|name| !name.is_empty()).unwrap_or(action)
}

/// The spelling that all orders of a multi-action share.
pub fn sorted(letter: &str) -> Cow<'_, str> {
    if !letter.contains('|') {
        return letter.into();
    }
    let mut actions = actions(letter);
    actions.sort_unstable();
    actions.join("|").into()
}

/// The left side of a comparison.
pub enum Operand<'a> {
    /// An automaton.
    Automaton(&'a mut Nfa),
    /// A grammar.
    Grammar(&'a mut Cfg),
}

/// Hides what the `arguments` name on both sides, and returns all warnings about the two.
///
/// An argument is a letter, or else a list with commas. If either side is an Aldebaran file, it also names an
/// action with any arguments and inside any multi-action.
pub fn hide_and_check(mut left: Operand<'_>, right: &mut Nfa, arguments: &[String]) -> Vec<InputError> {
    for letter in arguments.iter().flat_map(|argument| argument.split(',').map(str::trim).chain([&**argument])) {
        right.single_out(letter);
        if let Operand::Automaton(left) = &mut left {
            left.single_out(letter);
        }
    }
    let (mut letters, mut warnings, as_actions): (Vec<&str>, _, _) = match &left {
        Operand::Automaton(nfa) => (nfa.named_letters().collect(), nfa.warnings.clone(), nfa.has_actions),
        Operand::Grammar(cfg) => (cfg.letters().collect(), cfg.warnings.clone(), false),
    };
    letters.extend(right.named_letters());
    warnings.extend_from_slice(&right.warnings);
    if let Operand::Automaton(left) = &left {
        warnings.extend(different_leaves(left, right));
        if left.is_jflap || right.is_jflap {
            warnings.extend(left.beside_jflap.iter().chain(&right.beside_jflap).cloned());
        }
    }
    if arguments.is_empty() {
        return warnings;
    }
    let hidden = Hidden::new(arguments, &letters, as_actions || right.has_actions, &mut warnings);
    warnings.retain(|warning| match warning.kind() {
        ErrorKind::OrdinaryLetter(letter) => hidden.rest(letter).is_some(),
        _ => true,
    });
    let has_unnamed = right.named_letters().count() < right.symbols.len()
        || matches!(&left, Operand::Automaton(left) if left.named_letters().count() < left.symbols.len());
    if !has_unnamed && !letters.is_empty() && letters.iter().all(|letter| hidden.rest(letter).is_none()) {
        warnings.push(InputError::new("`--hide` hides every letter, so only the empty word is compared"));
    }
    match &mut left {
        Operand::Automaton(nfa) => nfa.rename_letters(|letter| hidden.rest(letter)),
        Operand::Grammar(cfg) => cfg.rename_letters(|letter| hidden.rest(letter)),
    }
    right.rename_letters(|letter| hidden.rest(letter));
    warnings
}

fn different_leaves(left: &Nfa, right: &Nfa) -> Option<InputError> {
    let (one, other) = left.leaf.as_ref().zip(right.leaf.as_ref()).filter(|(one, other)| one != other)?;
    let message =
        format!("the terms of `{}` begin with `{one}`, and those of `{}` with `{other}`", left.name, right.name);
    Some(
        InputError::new(message)
            .note("a symbol without arguments only marks initial states, so the two count as equal"),
    )
}

struct Hidden {
    names: FxHashSet<String>,
    as_actions: bool,
}

impl Hidden {
    fn new(arguments: &[String], letters: &[&str], as_actions: bool, warnings: &mut Vec<InputError>) -> Self {
        let mut hidden = Self { names: FxHashSet::default(), as_actions };
        let mut known: IndexSet<Cow<'_, str>> = letters.iter().map(|letter| hidden.key(letter)).collect();
        if as_actions {
            let parts = letters.iter().flat_map(|letter| actions(letter));
            known.extend(parts.flat_map(|action| [action, without_arguments(action)]).map(Cow::from));
        }
        for argument in arguments {
            let mut names: Vec<&str> = split_outside_brackets(argument, ',').into_iter().map(str::trim).collect();
            names.retain(|name| !name.is_empty());
            if names.is_empty() || known.contains(&hidden.key(argument)) {
                names = vec![argument];
            }
            for name in names {
                let key = hidden.key(name);
                if !known.contains(&key) {
                    let warning = InputError::new(format!("neither side has a letter `{name}` to hide"));
                    warnings.push(warning.suggest(name, known.iter().map(|known| &**known)));
                }
                hidden.names.insert(key.into_owned());
            }
        }
        hidden
    }

    fn key<'l>(&self, letter: &'l str) -> Cow<'l, str> {
        if self.as_actions { sorted(letter) } else { letter.into() }
    }

    /// What stays visible of a letter.
    fn rest(&self, letter: &str) -> Option<String> {
        if self.names.contains(&*self.key(letter)) {
            return None;
        } else if !self.as_actions {
            return Some(letter.to_owned());
        }
        let mut actions = actions(letter);
        actions.retain(|&action| !self.names.contains(action) && !self.names.contains(without_arguments(action)));
        (!actions.is_empty()).then(|| actions.join("|"))
    }
}

//! Warnings about names that are allowed, but were hardly meant.

use u2_ir::{Index, IndexVec};

use super::yaml::Value;
use crate::text::{InputError, Names, Source, Span};

/// More warnings of one kind would only bury the first, and each looks through all names.
pub const MOST_WARNINGS: usize = 10;

/// The warning about a state that has a role, such as "goal", but that no `step`, such as "rule", mentions.
pub fn isolated<S: Index>(
    (role, step): (&str, &str),
    (name, span): (&str, Span),
    states: &Names<S>,
    is_mentioned: &IndexVec<S, bool>,
    source: &Source,
) -> InputError {
    let mentioned = states.ids().filter(|&state| is_mentioned[state]).map(|state| &states[state]);
    source.error(span, format!("the {role} state `{name}` occurs in no {step}")).suggest(name, mentioned)
}

/// For a game in YAML: an empty `goal`, an initial state that is a goal, and the goals and the initial state if no rule mentions them.
pub fn isolated_ends<S: Index>(
    document: &Value<'_>,
    states: &Names<S>,
    rules: impl Iterator<Item = [S; 2]>,
    is_excused: impl Fn(&str) -> bool,
    source: &Source,
) -> Vec<InputError> {
    let (Some(initial), Some(goal)) = (document.get("initial"), document.get("goal")) else { return Vec::new() };
    if let Some(goal) = goal.items().iter().find(|goal| goal.text() == initial.text()) {
        if document.flag("exhaust_switches", source).unwrap_or(true) {
            return Vec::new();
        }
        return vec![goal.error(source, "the initial state is a goal, so the game ends before any rule is taken")];
    }
    let mut is_mentioned: IndexVec<S, bool> = vec![false; states.len()].into();
    rules.flatten().for_each(|state| is_mentioned[state] = true);
    let ends = [("initial", initial)].into_iter().chain(goal.items().iter().map(|goal| ("goal", goal)));
    ends.filter(|(_, name)| {
        states.get(name.text()).is_some_and(|state| !is_mentioned[state]) && !is_excused(name.text())
    })
    .take(MOST_WARNINGS)
    .map(|(role, name)| isolated((role, "rule"), (name.text(), name.span.clone()), states, &is_mentioned, source))
    .chain(goal.items().is_empty().then(|| goal.error(source, "`goal` lists no state")))
    .collect()
}

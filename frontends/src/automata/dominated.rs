//! Transitions that no counterexample needs.
//!
//! A letter is *weaker* than another if the right automaton has each of its transitions for the other too. Where the
//! left automaton can take one step with either letter, Eve loses nothing by the weaker one: the word keeps its
//! length, and Adam gains no run. So a wildcard costs one move, and not one for each letter.

use rustc_hash::FxHashMap;
use u2_ir::IndexVec;

use super::nfa::Edge;
use super::pair::Class;

/// Only this many letters, those with the fewest transitions on the right, are tried as the weaker one.
const CANDIDATES: usize = 4;
/// A smaller alphabet has too little to gain.
const FEWEST_LETTERS: usize = 8;

/// The left transitions that remain of each letter that may lose some. `letters` has the left and the right ones.
pub fn remaining(letters: &IndexVec<Class, [&[Edge]; 2]>) -> IndexVec<Class, Option<Vec<Edge>>> {
    // A transition gives way only to one that comes earlier in this order, so one always stays.
    let order = |class: Class| (letters[class][1].len(), class);
    let mut weak: Vec<Class> = letters.ids().filter(|&class| !letters[class][0].is_empty()).collect();
    weak.sort_unstable_by_key(|&class| order(class));
    weak.truncate(if weak.len() < FEWEST_LETTERS { 0 } else { CANDIDATES });
    let those = |test: &dyn Fn(Class) -> bool| {
        weak.iter().enumerate().fold(0_u8, |bits, (place, &class)| bits | u8::from(test(class)) << place)
    };

    let mut weak_steps: FxHashMap<Edge, u8> = FxHashMap::default();
    let remaining = |(class, &[left, right]): (Class, &[&[Edge]; 2])| {
        let weaker = those(&|other| order(other) < order(class) && is_subsequence(letters[other][1], right));
        if weaker == 0 {
            return None;
        }
        if weak_steps.is_empty() {
            for (place, &class) in weak.iter().enumerate() {
                letters[class][0].iter().for_each(|&edge| *weak_steps.entry(edge).or_default() |= 1 << place);
            }
        }
        Some(left.iter().copied().filter(|edge| weak_steps.get(edge).is_none_or(|has| has & weaker == 0)).collect())
    };
    letters.enumerated().map(remaining).collect()
}

/// Generated files list the transitions of all letters in one order. A subset that is missed costs only time.
fn is_subsequence(part: &[Edge], whole: &[Edge]) -> bool {
    let mut rest = whole.iter();
    part.iter().enumerate().all(|(done, edge)| part.len() - done <= rest.len() && rest.any(|other| other == edge))
}

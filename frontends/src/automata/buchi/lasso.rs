//! The witness of a failed inclusion: a word that ends in a cycle.

use super::Board;
use super::automaton::Step;
use crate::automata::Side;

/// An infinite word that only one of two automata accepts: the prefix, and then the cycle for ever.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lasso {
    /// The first letters. Over bits, each is a conjunction that gives every variable a value.
    pub prefix: Vec<String>,
    /// The letters that repeat. There is at least one.
    pub cycle: Vec<String>,
    /// The automaton that accepts the word.
    pub only_in: Side,
}

impl Lasso {
    /// The shortest spelling of the word that Eve's run reads.
    pub(super) fn new(board: &Board<'_>, [mut prefix, mut cycle]: [Vec<Step>; 2]) -> Self {
        let width = board.contest.alphabet.width();
        let missing = prefix.len().next_multiple_of(width) - prefix.len();
        prefix.extend(&cycle[..missing]);
        cycle.rotate_left(missing);
        let letter = |steps: &[Step]| board.letter(&Vec::from_iter(steps.iter().map(|step| step.sign)));
        let [mut prefix, mut cycle] = [prefix, cycle].map(|steps| Vec::from_iter(steps.chunks(width).map(letter)));

        let is_period =
            |&length: &usize| cycle.len().is_multiple_of(length) && cycle[length..] == cycle[..cycle.len() - length];
        let period = (1..cycle.len()).find(is_period).unwrap_or(cycle.len());
        cycle.truncate(period);
        let shared =
            prefix.iter().rev().zip(cycle.iter().rev().cycle()).take_while(|(one, other)| one == other).count();
        prefix.truncate(prefix.len() - shared);
        cycle.rotate_right(shared % period);
        Self { prefix, cycle, only_in: board.contest.side }
    }
}

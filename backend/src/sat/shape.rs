//! The programs that the SAT solver is used on: Eve alone, with one round that she repeats.

use u2_ir::circuit::{Chosen, CircuitProgram, Play};
use u2_ir::{FamilyId, Player, Stop, Term};

use crate::circuits::picks;

#[derive(Clone, Copy)]
pub struct Rounds {
    pub first: FamilyId,
    pub round: FamilyId,
    /// `None` in a loop.
    pub last: Option<FamilyId>,
}

impl Rounds {
    /// Of `first . loop round`, or of `first . More` where `More = last ∨ round . More`.
    pub fn of(CircuitProgram { grammar, start, .. }: CircuitProgram<'_>) -> Result<Self, Stop> {
        let only = |term| {
            if let [(Player::Eve, family)] = picks(grammar, term)?[..] { Ok(family) } else { Err(Stop::Cancelled) }
        };
        let then_more = |term| match grammar.term(term) {
            Term::Concat(&[pick, call]) if let Term::Call(more) = grammar.term(call) => Ok((only(pick)?, more)),
            _ => Err(Stop::Cancelled),
        };
        if let Term::Loop { stem, body, .. } = grammar.term(start) {
            return Ok(Self { first: only(stem)?, round: only(body)?, last: None });
        }
        let (first, more) = then_more(start)?;
        let Term::Choice { player: Player::Eve, alternatives: &[last, again], .. } = grammar.term(grammar.body(more))
        else {
            return Err(Stop::Cancelled);
        };
        let (round, called) = then_more(again)?;
        if called == more { Ok(Self { first, round, last: Some(only(last)?) }) } else { Err(Stop::Cancelled) }
    }

    /// From the letters of `first`, of the rounds and of `last`, and the round with which a cycle begins.
    pub fn play(self, letters: Vec<Vec<bool>>, cycle: Option<usize>) -> Play {
        let (count, mut moves) = (letters.len(), Vec::new());
        for (place, letter) in letters.into_iter().enumerate() {
            let last = self.last.filter(|_| place + 1 == count);
            moves.extend((place > 0 && self.last.is_some()).then_some(Chosen::Listed(usize::from(last.is_none()))));
            moves.push(Chosen::Letter(if place == 0 { self.first } else { last.unwrap_or(self.round) }, letter));
        }
        Play { moves, loop_start: cycle.map(|round| round + 1), truncated: false }
    }
}

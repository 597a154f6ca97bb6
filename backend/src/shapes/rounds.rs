//! Eve alone, with one round that she repeats: a transition system with bad states, or with fairness.

use u2_ir::circuit::{Chosen, CircuitProgram, Play};
use u2_ir::{FamilyId, Player, Term, Urgency};

use super::picks;

/// The families of `first . loop round`, or of `first . More` where `More = last ∨ round . More`.
#[derive(Clone, Copy)]
pub struct Rounds {
    pub first: FamilyId,
    pub round: FamilyId,
    /// `None` in a loop.
    pub last: Option<FamilyId>,
}

/// The places of `last` and of `round . More` in their choice.
const END: Chosen = Chosen::Listed(0);
const GO_ON: Chosen = Chosen::Listed(1);

impl Rounds {
    pub fn of(program: CircuitProgram<'_>) -> Option<Self> {
        let CircuitProgram { grammar, start, .. } = program;
        let only = |term| if let [(Player::Eve, family)] = picks(grammar, term)?[..] { Some(family) } else { None };
        let then_more = |term| match grammar.term(term) {
            Term::Concat(&[pick, call]) if let Term::Call(more) = grammar.term(call) => Some((only(pick)?, more)),
            _ => None,
        };
        if grammar.level(start) > Urgency::ONE {
            return None;
        } else if let Term::Loop { stem, body, .. } = grammar.term(start) {
            let round = only(body).filter(|&round| program.has_all_marks(round))?;
            return Some(Self { first: only(stem)?, round, last: None });
        }
        let (first, more) = then_more(start)?;
        let Term::Choice { player: Player::Eve, alternatives: &[last, again], .. } = grammar.term(grammar.body(more))
        else {
            return None;
        };
        let (round, called) = then_more(again)?;
        if called == more { Some(Self { first, round, last: Some(only(last)?) }) } else { None }
    }

    /// From the letters of `first`, of the rounds and of `last`, and the round with which a cycle begins.
    pub fn play(self, letters: Vec<Vec<bool>>, cycle: Option<usize>) -> Play {
        let (count, mut moves) = (letters.len(), Vec::new());
        for (place, letter) in letters.into_iter().enumerate() {
            match self.last {
                _ if place == 0 => moves.push(Chosen::Letter(self.first, letter)),
                None => moves.push(Chosen::Letter(self.round, letter)),
                Some(last) if place + 1 == count => moves.extend([END, Chosen::Letter(last, letter)]),
                Some(_) => moves.extend([GO_ON, Chosen::Letter(self.round, letter)]),
            }
        }
        Play { moves, loop_start: cycle.map(|round| round + 1), truncated: false }
    }
}

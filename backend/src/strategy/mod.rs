//! Strategies, for any term: the play is replayed move by move against the solver's tables.
//!
//! Adam needs only to keep the position lost for Eve. Eve must also end the play, so each call
//! limits her to what was known before its own summary or win arose.

mod copies;
mod frames;
mod outlook;
mod passes;

use rustc_hash::FxHashMap;
use u2_ir::{
    Alternative, Index, IndexVec, Letter, Move, NonTerminalId, Player, PositionId, StateId, Stop, Strategy, Term,
    TermId, Turn, case_of,
};

use crate::beliefs::BeliefId;
use crate::evaluate::Evaluator;
use crate::summaries::View;
use crate::tail::{TailGame, WinId};
pub use copies::Copies;
use frames::{Aside, AsideId, Frame, FrameId, Piece, Place};
use passes::Next;

pub struct Extraction<'s, 'p> {
    evaluator: &'s mut Evaluator<'p>,
    /// `None` in a loop, where no term is in tail position.
    game: Option<&'s mut TailGame>,
    start: TermId,
    winner: Player,
    places: IndexVec<PositionId, Place>,
    frames: IndexVec<FrameId, Frame>,
    asides: IndexVec<AsideId, Aside>,
    known: FxHashMap<(FrameId, BeliefId), bool>,
}

impl Strategy for Extraction<'_, '_> {
    fn winner(&self) -> Player {
        self.winner
    }

    fn start(&mut self) -> Result<PositionId, Stop> {
        let top = self.evaluator.top;
        let end = self.frames.push(Frame::End(vec![StateId::new(0); top.get()].into()));
        let piece = self.part_of(Piece::Tail(self.start, WinId::NEVER), self.start);
        let rest = self.frames.push(Frame::Then(piece, end));
        Ok(self.places.push(Place { element: self.evaluator.initial(top), doomed: false, rest, aside: None }))
    }

    fn turn(&mut self, position: PositionId) -> Result<Option<Turn>, Stop> {
        let Next::Choice(piece, choice, place) = self.next_choice(self.places[position])? else { return Ok(None) };
        self.choose(piece, choice, place).map(Some)
    }

    fn summary(&mut self, non_terminal: NonTerminalId, state: StateId) -> Result<Vec<Vec<StateId>>, Stop> {
        let element = self.evaluator.beliefs.of_state(state);
        let belief = self.evaluator.after(self.evaluator.grammar.call(non_terminal), element)?;
        let beliefs = &mut self.evaluator.beliefs;
        let clauses = beliefs.clauses(belief).into_iter();
        Ok(clauses.map(|clause| beliefs.elements(clause).map(|element| element.state).collect()).collect())
    }
}

impl<'s, 'p> Extraction<'s, 'p> {
    pub fn new(
        evaluator: &'s mut Evaluator<'p>,
        game: Option<&'s mut TailGame>,
        start: TermId,
        winner: Player,
    ) -> Self {
        let (places, frames, asides, known) = Default::default();
        Self { evaluator, game, start, winner, places, frames, asides, known }
    }

    /// The piece for a subterm that takes the place of `whole`.
    fn part_of(&self, whole: Piece, part: TermId) -> Piece {
        let grammar = self.evaluator.grammar;
        match whole {
            Piece::Tail(_, limit) if grammar.level(part) == self.evaluator.top && grammar.has_choice(part) => {
                Piece::Tail(part, limit)
            }
            Piece::Term(_, view) => Piece::Term(part, view),
            _ => Piece::Term(part, View::Final),
        }
    }

    /// The turn at a choice of the pass's level. `place` is just behind it.
    fn choose(&mut self, piece: Piece, choice: TermId, place: Place) -> Result<Turn, Stop> {
        let (player, letters, alternatives, cases) = match self.evaluator.grammar.term(choice) {
            Term::Choice { player, alternatives, .. } => (player, None, alternatives, None),
            Term::Pick { player, family } => (player, Some(family), &[][..], None),
            Term::Dispatch { family, cases } => (Player::Eve, Some(family), &[][..], Some(cases)),
            _ => unreachable!("only choices make a turn"),
        };
        let mut turn = Turn { choice, player, moves: Vec::new() };
        for (index, &alternative) in alternatives.iter().enumerate() {
            let rest = self.frames.push(Frame::Then(self.part_of(piece, alternative), place.rest));
            if self.offer(&mut turn, Alternative::Listed(index), Place { rest, ..place })? {
                return Ok(turn);
            }
        }
        if let Some(family) = letters {
            let mut enabled = Vec::new();
            self.evaluator.objective.enabled(
                self.evaluator.beliefs.element(place.element).state,
                family,
                &mut enabled,
            )?;
            for (index, target) in enabled {
                let letter = Letter { family, index };
                let mut next = self.read(letter, Some(target), place)?;
                if let Some(cases) = cases {
                    next.rest = self.frames.push(Frame::Then(self.part_of(piece, case_of(cases, index)), place.rest));
                }
                if self.offer(&mut turn, Alternative::Letter(letter), next)? {
                    return Ok(turn);
                }
            }
        }
        assert_ne!(player, self.winner, "the winner has a winning move");
        Ok(turn)
    }

    /// Adds any move of the loser, and a winning one of the winner. `true` if that completes the turn.
    fn offer(&mut self, turn: &mut Turn, alternative: Alternative, next: Place) -> Result<bool, Stop> {
        let by_winner = turn.player == self.winner;
        if by_winner && (!next.doomed && self.wins(next.element, next.rest)?) != (self.winner == Player::Eve) {
            return Ok(false);
        }
        turn.moves.push(Move { alternative, next: self.places.push(next) });
        Ok(by_winner)
    }
}

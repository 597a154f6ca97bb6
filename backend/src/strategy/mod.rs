//! Strategies, for any term: the play is replayed move by move against the solver's tables.
//!
//! Adam needs only to keep the position lost for Eve. Eve must also end the play, so each call
//! limits her to what was known before its own summary or win arose.

mod frames;
mod outlook;

use rustc_hash::FxHashMap;
use u2_ir::{
    Alternative, Index, IndexVec, Letter, Move, NonTerminalId, Player, PositionId, StateId, Stop, Strategy, Term,
    TermId, Turn, Urgency, case_of,
};

use crate::beliefs::BeliefId;
use crate::evaluate::Evaluator;
use crate::summaries::View;
use crate::tail::{TailGame, WinId};
use frames::{Aside, AsideId, Frame, FrameId, Piece, Place};

pub struct Extraction<'s, 'p> {
    evaluator: &'s mut Evaluator<'p>,
    game: &'s mut TailGame,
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
        let place = Place {
            element: self.evaluator.initial(top),
            rest: self.frames.push(Frame::Then(piece, end)),
            aside: None,
        };
        Ok(self.places.push(place))
    }

    fn turn(&mut self, position: PositionId) -> Result<Option<Turn>, Stop> {
        let mut place = self.places[position];
        while place.element != BeliefId::BOTTOM {
            self.evaluator.budget.check()?;
            let level = self.evaluator.beliefs.level(place.element);
            let Frame::Then(piece, rest) = self.frames[place.rest] else {
                match self.next_pass(place, level) {
                    Some(next) => place = next,
                    None => break,
                }
                continue;
            };
            let (term, view) = match piece {
                Piece::Term(term, view) => (term, view),
                Piece::Tail(term, _) => (term, View::Final),
                Piece::Letter(letter) => {
                    place = self.read(letter, Place { rest, ..place })?;
                    continue;
                }
            };
            let grammar = self.evaluator.grammar;
            place.rest = rest;
            if grammar.level(term) > level {
                let resume = self.frames.push(Frame::Resume(place));
                let element = self.evaluator.wrap(place.element, grammar.level(term));
                place = Place { element, rest: self.frames.push(Frame::Then(piece, resume)), aside: None };
            } else if grammar.level(term) < level || level == Urgency::ONE && !grammar.has_choice(term) {
                place.element = self.evaluator.after_in(view, term, place.element)?;
                place.aside = self.set_aside(Piece::Term(term, view), place.aside, level);
            } else {
                match grammar.term(term) {
                    Term::Letter(letter) => place = self.read(letter, place)?,
                    Term::Concat(parts) => {
                        for (from_end, &part) in parts.iter().rev().enumerate() {
                            let piece = if from_end == 0 { self.part_of(piece, part) } else { Piece::Term(part, view) };
                            place.rest = self.frames.push(Frame::Then(piece, place.rest));
                        }
                    }
                    Term::Call(_) if self.winner == Player::Adam && grammar.diverges(term) => break,
                    Term::Call(called) => {
                        let body = self.enter(piece, called, place.element, rest)?;
                        place.rest = self.frames.push(Frame::Then(body, rest));
                    }
                    _ => return self.choose(piece, term, place).map(Some),
                }
            }
        }
        Ok(None)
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
    pub fn new(evaluator: &'s mut Evaluator<'p>, game: &'s mut TailGame, start: TermId, winner: Player) -> Self {
        let (places, frames, asides, known) = Default::default();
        Self { evaluator, game, start, winner, places, frames, asides, known }
    }

    /// The piece for a subterm that takes the place of `whole`.
    fn part_of(&self, whole: Piece, part: TermId) -> Piece {
        match whole {
            Piece::Tail(_, limit) if self.evaluator.grammar.level(part) == self.evaluator.top => {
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
            for enabled in self.evaluator.enabled(family, place.element)? {
                let letter = Letter { family, index: enabled.0 };
                let mut next = Place { element: self.evaluator.pick(family, enabled, place.element)?, ..place };
                next.aside = self.set_letter_aside(letter, place);
                if let Some(cases) = cases {
                    next.rest =
                        self.frames.push(Frame::Then(self.part_of(piece, case_of(cases, letter.index)), place.rest));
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
        if by_winner && self.wins(next.element, next.rest)? != (self.winner == Player::Eve) {
            return Ok(false);
        }
        turn.moves.push(Move { alternative, next: self.places.push(next) });
        Ok(by_winner)
    }

    fn read(&mut self, letter: Letter, place: Place) -> Result<Place, Stop> {
        let aside = self.set_letter_aside(letter, place);
        Ok(Place { element: self.evaluator.read_letter(letter, place.element)?, aside, ..place })
    }

    fn set_letter_aside(&mut self, letter: Letter, place: Place) -> Option<AsideId> {
        let level = self.evaluator.beliefs.level(place.element);
        let moves_lower_layers = self.evaluator.grammar.layers(letter.family).lowest() < level;
        if moves_lower_layers { self.set_aside(Piece::Letter(letter), place.aside, level) } else { place.aside }
    }

    fn set_aside(&mut self, piece: Piece, previous: Option<AsideId>, level: Urgency) -> Option<AsideId> {
        (level > Urgency::ONE).then(|| self.asides.push(Aside { piece, previous }))
    }

    /// Starts the pass below `level` on what was set aside. `None` after the last pass.
    fn next_pass(&mut self, place: Place, level: Urgency) -> Option<Place> {
        let lower = level.lower()?;
        let mut next = match &self.frames[place.rest] {
            &Frame::Resume(outer) if self.evaluator.beliefs.level(outer.element) == lower => outer,
            &Frame::Resume(outer) => {
                Place { element: self.evaluator.wrap(outer.element, lower), rest: place.rest, aside: None }
            }
            Frame::End(states) => {
                let mut states = states.clone();
                states[level.get() - 1] = self.evaluator.beliefs.element(place.element).state;
                Place {
                    element: self.evaluator.initial(lower),
                    rest: self.frames.push(Frame::End(states)),
                    aside: None,
                }
            }
            Frame::Then(..) => unreachable!("the pass is over"),
        };
        let mut aside = place.aside;
        while let Some(Aside { piece, previous }) = aside.map(|id| self.asides[id]) {
            next.rest = self.frames.push(Frame::Then(piece, next.rest));
            aside = previous;
        }
        Some(next)
    }
}

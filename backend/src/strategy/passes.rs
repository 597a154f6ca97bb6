//! Moving through a play from one choice to the next.

use u2_ir::{Letter, Player, StateId, Stop, Term, TermId, Urgency};

use super::Extraction;
use super::copies::Beginning;
use super::frames::{Aside, Frame, Piece, Place};
use crate::beliefs::{BeliefId, Element};
use crate::summaries::View;

pub enum Next {
    /// A choice, as a piece and as a term, and the place just behind it.
    Choice(Piece, TermId, Place),
    /// The copy of a loop that has this beginning ends in this element.
    Checkpoint(Beginning, BeliefId),
    Decided,
}

impl Extraction<'_, '_> {
    pub(super) fn next_choice(&mut self, mut place: Place) -> Result<Next, Stop> {
        let grammar = self.evaluator.grammar;
        while place.element != BeliefId::BOTTOM {
            self.evaluator.budget.check()?;
            let level = self.evaluator.beliefs.level(place.element);
            let Frame::Then(piece, rest) = self.frames[place.rest] else {
                if let Frame::Goal(goal) = &self.frames[place.rest] {
                    return Ok(if place.doomed {
                        Next::Decided
                    } else {
                        Next::Checkpoint(goal.beginning, place.element)
                    });
                }
                let Some(lower) = level.lower() else { break };
                place = self.next_pass(place, lower);
                continue;
            };
            place.rest = rest;
            let (term, view) = match piece {
                Piece::Term(term, view) => (term, view),
                Piece::Tail(term, _) => (term, View::Final),
                Piece::Letter(letter) => {
                    place = self.read_plain(letter, place)?;
                    continue;
                }
            };
            match grammar.term(term) {
                Term::Err => break,
                _ if grammar.level(term) > level => {
                    let resume = self.frames.push(Frame::Resume(place));
                    let element = self.evaluator.wrap(place.element, grammar.level(term));
                    place = Place { element, rest: self.frames.push(Frame::Then(piece, resume)), aside: None, ..place };
                }
                _ if grammar.level(term) < level => {
                    let Element { state, inner } = self.evaluator.beliefs.element(place.element);
                    let inner =
                        if place.doomed { BeliefId::BOTTOM } else { self.evaluator.after_in(view, term, inner)? };
                    place = self.set_aside(Piece::Term(term, view), Element { state, inner }, place);
                }
                _ if level == Urgency::ONE && !grammar.has_choice(term) => {
                    place.element = self.evaluator.after(term, place.element)?;
                }
                Term::Letter(letter) => place = self.read_plain(letter, place)?,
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
                _ => return Ok(Next::Choice(piece, term, place)),
            }
        }
        Ok(Next::Decided)
    }

    fn read_plain(&mut self, letter: Letter, place: Place) -> Result<Place, Stop> {
        let level = self.evaluator.beliefs.level(place.element);
        let state = self.evaluator.beliefs.element(place.element).state;
        let moves_this_layer = self.evaluator.grammar.layers(letter.family).contains(level);
        let target = if moves_this_layer { self.evaluator.objective.step(level, state, letter)? } else { Some(state) };
        self.read(letter, target, place)
    }

    /// The place after a letter that takes the pass's layer to `target`.
    pub(super) fn read(&mut self, letter: Letter, target: Option<StateId>, place: Place) -> Result<Place, Stop> {
        let Some(state) = target else { return Ok(Place { element: BeliefId::BOTTOM, ..place }) };
        let level = self.evaluator.beliefs.level(place.element);
        let inner = self.evaluator.beliefs.element(place.element).inner;
        if self.evaluator.grammar.layers(letter.family).lowest() >= level {
            return Ok(Place { element: self.evaluator.beliefs.one(level, Element { state, inner }), ..place });
        }
        let inner = if place.doomed { BeliefId::BOTTOM } else { self.evaluator.read_letter(letter, inner)? };
        Ok(self.set_aside(Piece::Letter(letter), Element { state, inner }, place))
    }

    /// Leaves a piece to the next pass. `after` is the element that it leads to.
    fn set_aside(&mut self, piece: Piece, mut after: Element, place: Place) -> Place {
        let beliefs = &mut self.evaluator.beliefs;
        let doomed = after.inner == BeliefId::BOTTOM;
        if doomed {
            after.inner = beliefs.element(place.element).inner;
        }
        let aside = Some(self.asides.push(Aside { piece, previous: place.aside }));
        Place { element: beliefs.one(beliefs.level(place.element), after), doomed, rest: place.rest, aside }
    }

    /// Starts the pass of level `lower` on what the pass above it has set aside.
    fn next_pass(&mut self, place: Place, lower: Urgency) -> Place {
        let mut next = match &self.frames[place.rest] {
            &Frame::Resume(outer) if self.evaluator.beliefs.level(outer.element) == lower => outer,
            &Frame::Resume(outer) => {
                Place { element: self.evaluator.wrap(outer.element, lower), rest: place.rest, aside: None, ..outer }
            }
            Frame::End(states) => {
                let mut states = states.clone();
                states[lower.get()] = self.evaluator.beliefs.element(place.element).state;
                let rest = self.frames.push(Frame::End(states));
                Place { element: self.evaluator.initial(lower), doomed: false, rest, aside: None }
            }
            Frame::Then(..) | Frame::Goal(_) => unreachable!("the pass is over"),
        };
        let mut aside = place.aside;
        while let Some(Aside { piece, previous }) = aside.map(|id| self.asides[id]) {
            next.rest = self.frames.push(Frame::Then(piece, next.rest));
            aside = previous;
        }
        next
    }
}

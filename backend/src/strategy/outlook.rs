//! Whether Eve wins the rest of a play, using only what each piece lets her rely on.

use u2_ir::{NonTerminalId, Player, Stop, Term};

use super::Extraction;
use super::frames::{Frame, FrameId, Piece};
use crate::beliefs::{BeliefId, BeliefList, Cursor};
use crate::summaries::View;
use crate::tail::{Position, WinId};

/// A belief whose value is being worked out, clause by clause.
struct Pending {
    /// The question that this value answers.
    asked: Option<(FrameId, BeliefId)>,
    rest: FrameId,
    /// The untried clauses. The last is the present one.
    clauses: BeliefList,
    cursor: Cursor,
}

impl Extraction<'_, '_> {
    /// Whether Eve wins `rest` after `belief`. Frames can be very many, so this keeps its own stack.
    pub(super) fn wins(&mut self, belief: BeliefId, rest: FrameId) -> Result<bool, Stop> {
        let mut stack = vec![self.pending(None, belief, rest)];
        let mut element_won = true;
        loop {
            self.evaluator.budget.check()?;
            let top = stack.last_mut().expect("the first entry leaves last");
            if !element_won {
                top.clauses.pop();
                top.cursor = Cursor::default();
            }
            let next = top.clauses.last().map(|&clause| self.evaluator.beliefs.next_one(clause, &mut top.cursor));
            let Some(Some(element)) = next else {
                element_won = next.is_some();
                match stack.pop().and_then(|done| done.asked) {
                    Some(asked) => self.known.insert(asked, element_won),
                    None => return Ok(element_won),
                };
                continue;
            };
            let asked = (top.rest, element);
            if let Some(&known) = self.known.get(&asked) {
                element_won = known;
                continue;
            }
            let (after, rest) = match &mut self.frames[asked.0] {
                Frame::End(states) => {
                    element_won = self.evaluator.accepts(element, states);
                    continue;
                }
                Frame::Goal(goal) => {
                    element_won =
                        goal.ends.contains(&self.evaluator.beliefs.element(element)) == (goal.by == Player::Eve);
                    continue;
                }
                &mut Frame::Then(Piece::Tail(term, limit), _) => {
                    element_won = self.wins_tail((term, self.evaluator.beliefs.element(element)), limit)?;
                    continue;
                }
                &mut Frame::Then(Piece::Term(term, view), rest) => {
                    (self.evaluator.after_in(view, term, element)?, rest)
                }
                &mut Frame::Then(Piece::Letter(letter), rest) => (self.evaluator.read_letter(letter, element)?, rest),
                &mut Frame::Resume(outer) => {
                    let level = self.evaluator.beliefs.level(outer.element);
                    (self.evaluator.flatten(element, level)?, outer.rest)
                }
            };
            stack.push(self.pending(Some(asked), after, rest));
            element_won = true;
        }
    }

    fn pending(&mut self, asked: Option<(FrameId, BeliefId)>, belief: BeliefId, rest: FrameId) -> Pending {
        Pending { asked, rest, clauses: self.evaluator.beliefs.clauses(belief), cursor: Cursor::default() }
    }

    fn wins_tail(&mut self, position: Position, limit: WinId) -> Result<bool, Stop> {
        let game = self.game.as_mut().expect("a term is in tail position");
        if self.winner == Player::Adam {
            return game.eve_wins(self.evaluator, position);
        }
        if game.won_before(self.evaluator, position, limit)? {
            return Ok(true);
        }
        if matches!(self.evaluator.grammar.term(position.0), Term::Call(_)) {
            return Ok(false);
        }
        let mut clauses = Vec::new();
        if self.evaluator.options(position, &mut clauses)? {
            return Ok(true);
        }
        'clauses: for mut clause in clauses {
            while let Some(next) = clause.next(self.evaluator) {
                if !game.won_before(self.evaluator, next, limit)? {
                    continue 'clauses;
                }
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// The body of a call that Eve wins, with the least that she needs to rely on in it.
    pub(super) fn enter(
        &mut self,
        call: Piece,
        called: NonTerminalId,
        element: BeliefId,
        rest: FrameId,
    ) -> Result<Piece, Stop> {
        let grammar = self.evaluator.grammar;
        let (term, body) = (grammar.call(called), grammar.body(called));
        let view = match call {
            _ if self.winner == Player::Adam => return Ok(self.part_of(call, body)),
            Piece::Term(_, view) => view,
            _ => {
                let won = self
                    .game
                    .as_mut()
                    .expect("a term is in tail position")
                    .earliest_win(self.evaluator, (term, self.evaluator.beliefs.element(element)))?
                    .unwrap_or(WinId::FIRST);
                return Ok(self.part_of(Piece::Tail(term, won), body));
            }
        };
        let mut earliest = None;
        for history in self.evaluator.histories(view, called, element)? {
            for (version, value) in history {
                if earliest.is_some_and(|earliest| earliest < version) {
                    continue;
                }
                if !self.wins(value, rest)? {
                    break;
                }
                earliest = Some(version);
            }
        }
        Ok(Piece::Term(body, View::Before(grammar.rank(term), earliest.expect("Eve wins this call"))))
    }
}

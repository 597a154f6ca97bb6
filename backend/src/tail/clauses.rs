//! The edges of the tail game: Eve's options at a position, each a list of positions that she must all win.

use u2_ir::{Index, Player, StateId, Stop, Term, TermId, Urgency, case_of, with_stack};

use crate::beliefs::{BeliefId, Cursor};
use crate::evaluate::Evaluator;

/// A term that nothing follows, and the element that it starts from.
pub type Position = (TermId, BeliefId);

/// The positions of a clause that are still to be won.
#[derive(Clone, Copy, Debug)]
pub enum Clause {
    /// One term from each element of a conjunction.
    Elements { term: TermId, set: BeliefId, cursor: Cursor },
    /// Each alternative of a choice of Adam's.
    Alternatives { choice: TermId, element: BeliefId, next: u32 },
}

impl Clause {
    pub fn single((term, element): Position) -> Self {
        Self::Elements { term, set: element, cursor: Cursor::default() }
    }

    /// Takes the next position off the clause.
    #[inline]
    pub fn next(&mut self, evaluator: &mut Evaluator<'_>) -> Option<Position> {
        match self {
            Self::Elements { term, set, cursor } => Some((*term, evaluator.beliefs.next_one(*set, cursor)?)),
            Self::Alternatives { choice, element, next } => {
                let Term::Choice { alternatives, .. } = evaluator.grammar.term(*choice) else {
                    unreachable!("a choice")
                };
                let &alternative = alternatives.get(*next as usize)?;
                *next += 1;
                Some((alternative, *element))
            }
        }
    }

    #[inline]
    pub fn is_finished(&self, evaluator: &mut Evaluator<'_>) -> bool {
        match *self {
            Self::Elements { set, mut cursor, .. } => evaluator.beliefs.next_element(set, &mut cursor).is_none(),
            Self::Alternatives { .. } => self.clone().next(evaluator).is_none(),
        }
    }
}

impl Evaluator<'_> {
    /// Appends Eve's options at a position. `true` if one of them wins outright.
    pub fn options(&mut self, (term, element): Position, clauses: &mut Vec<Clause>) -> Result<bool, Stop> {
        let is_top = self.grammar.level(term) == self.top;
        match self.grammar.term(term) {
            _ if !is_top => return self.wins_outright((term, element)),
            Term::Call(called) => return self.nested_options((self.grammar.body(called), element), clauses),
            Term::Choice { player: Player::Adam, .. } => {
                clauses.push(Clause::Alternatives { choice: term, element, next: 0 })
            }
            Term::Choice { player: Player::Eve, alternatives, .. } => {
                for &alternative in alternatives {
                    if self.nested_options((alternative, element), clauses)? {
                        return Ok(true);
                    }
                }
            }
            Term::Dispatch { family, cases } => {
                for letter in self.enabled(family, element)? {
                    let picked = self.pick(family, letter, element)?;
                    if picked != BeliefId::BOTTOM && self.nested_options((case_of(cases, letter.0), picked), clauses)? {
                        return Ok(true);
                    }
                }
            }
            Term::Concat(&[ref prefix @ .., last]) => {
                let belief = prefix.iter().try_fold(element, |belief, &part| self.after(part, belief))?;
                clauses.extend(self.beliefs.clauses(belief).into_iter().map(|set| Clause::single((last, set))));
            }
            _ => return self.wins_outright((term, element)),
        }
        Ok(false)
    }

    /// Calls and shared terms become positions of their own, so that each is unfolded once.
    fn nested_options(&mut self, (term, element): Position, clauses: &mut Vec<Clause>) -> Result<bool, Stop> {
        let stands_alone = match self.grammar.term(term) {
            Term::Call(_) => true,
            Term::Concat(_) | Term::Choice { .. } | Term::Dispatch { .. } => self.grammar.is_shared(term),
            _ => false,
        };
        if stands_alone {
            clauses.push(Clause::single((term, element)));
            return Ok(false);
        }
        with_stack(|| self.options((term, element), clauses))
    }

    /// Whether Eve wins by an alternative of a lower level, such as `skip`. Looking when a position
    /// is found, and not when its turn comes, saves a breadth-first search its last and widest layer.
    pub fn can_stop(&mut self, (term, element): Position) -> Result<bool, Stop> {
        let Term::Call(called) = self.grammar.term(term) else { return Ok(false) };
        let body = self.grammar.body(called);
        if let Term::Choice { player: Player::Eve, urgency, alternatives } = self.grammar.term(body)
            && urgency == self.top
            && urgency > Urgency::ONE
        {
            for &alternative in alternatives {
                if self.grammar.level(alternative) < urgency && self.wins_outright((alternative, element))? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn wins_outright(&mut self, (term, element): Position) -> Result<bool, Stop> {
        let belief = self.after(term, element)?;
        Ok(self.accepts(belief, &mut [StateId::new(0); 64]))
    }
}

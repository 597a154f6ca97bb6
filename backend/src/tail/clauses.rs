//! The edges of the tail game: Eve's options at a position, each a list of positions that she must all win.

use u2_ir::{Index, Player, StateId, Stop, Term, TermId, Urgency, case_of, with_stack};

use crate::beliefs::{BeliefId, Cursor, Element, Form};
use crate::evaluate::Evaluator;

/// A term that nothing follows, and the element of the top level that it starts from.
pub type Position = (TermId, Element);

/// The positions of a clause that are still to be won.
#[derive(Clone, Copy, Debug)]
pub enum Clause {
    Empty,
    Single(Position),
    /// One term from each element of a conjunction.
    Elements {
        term: TermId,
        set: BeliefId,
        cursor: Cursor,
    },
    /// Each alternative of a choice of Adam's.
    Alternatives {
        choice: Position,
        next: u32,
    },
}

impl Clause {
    /// Takes the next position off the clause.
    #[inline]
    pub fn next(&mut self, evaluator: &Evaluator<'_>) -> Option<Position> {
        match self {
            Self::Empty => None,
            &mut Self::Single(position) => {
                *self = Self::Empty;
                Some(position)
            }
            Self::Elements { term, set, cursor } => Some((*term, evaluator.beliefs.next_element(*set, cursor)?)),
            Self::Alternatives { choice: (choice, element), next } => {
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
    pub fn is_finished(mut self, evaluator: &Evaluator<'_>) -> bool {
        self.next(evaluator).is_none()
    }
}

impl Evaluator<'_> {
    /// Appends Eve's options at a position. `true` if one of them wins outright.
    pub fn options(&mut self, position: Position, clauses: &mut Vec<Clause>) -> Result<bool, Stop> {
        let (term, element) = position;
        match self.grammar.term(term) {
            _ if self.grammar.level(term) != self.top => return self.wins_outright(position),
            Term::Call(called) => return self.nested_options((self.grammar.body(called), element), clauses),
            Term::Choice { player: Player::Adam, .. } => {
                clauses.push(Clause::Alternatives { choice: position, next: 0 })
            }
            Term::Choice { player: Player::Eve, alternatives, .. } => {
                for &alternative in alternatives {
                    if self.nested_options((alternative, element), clauses)? {
                        return Ok(true);
                    }
                }
            }
            Term::Dispatch { family, cases } => {
                if self.play_rounds(position, (family, cases), clauses)? {
                    return Ok(false);
                }
                return self.each_letter(family, element, |this, letter, picked| {
                    Ok(this.is_alive(picked) && this.nested_options((case_of(cases, letter), picked), clauses)?)
                });
            }
            Term::Concat(&[ref prefix @ .., last]) => self.options_after(prefix, (last, element), clauses)?,
            _ => return self.wins_outright(position),
        }
        Ok(false)
    }

    /// Calls and shared terms become positions of their own, so that each is unfolded once.
    #[inline]
    fn nested_options(&mut self, position: Position, clauses: &mut Vec<Clause>) -> Result<bool, Stop> {
        let (term, element) = position;
        match self.grammar.term(term) {
            Term::Call(_) => clauses.push(Clause::Single(position)),
            Term::Concat(_) | Term::Choice { .. } | Term::Dispatch { .. } if self.grammar.is_shared(term) => {
                clauses.push(Clause::Single(position));
            }
            Term::Concat(&[ref prefix @ .., last]) if self.grammar.level(term) == self.top => {
                self.options_after(prefix, (last, element), clauses)?;
            }
            _ => return with_stack(|| self.options(position, clauses)),
        }
        Ok(false)
    }

    /// The options for `last` once `prefix` is played. As long as the outcome is a single element,
    /// or Eve's last pick, no belief of the top level is made.
    fn options_after(
        &mut self,
        mut prefix: &[TermId],
        (last, mut element): Position,
        clauses: &mut Vec<Clause>,
    ) -> Result<(), Stop> {
        while let [part, rest @ ..] = prefix
            && self.grammar.level(*part) < self.top
        {
            (element.inner, prefix) = (self.after_inner(*part, element.inner)?, rest);
            if element.inner == BeliefId::BOTTOM {
                return Ok(());
            }
        }
        match *prefix {
            [] => clauses.push(Clause::Single((last, element))),
            [part] if let Term::Pick { player: Player::Eve, family } = self.grammar.term(part) => {
                self.each_letter(family, element, |this, _, picked| {
                    clauses.extend(this.is_alive(picked).then_some(Clause::Single((last, picked))));
                    Ok::<_, Stop>(false)
                })?;
            }
            _ => {
                let one = self.beliefs.one(self.top, element);
                let belief = prefix.iter().try_fold(one, |belief, &part| self.after(part, belief))?;
                let conjunction = |set| Clause::Elements { term: last, set, cursor: Cursor::default() };
                match self.beliefs.form(belief) {
                    Form::One | Form::Any => {
                        clauses.extend(self.beliefs.elements(belief).map(|next| Clause::Single((last, next))))
                    }
                    Form::All => clauses.push(conjunction(belief)),
                    Form::Mixed | Form::Row => {
                        clauses.extend(self.beliefs.clauses(belief).into_iter().map(conjunction))
                    }
                }
            }
        }
        Ok(())
    }

    fn is_alive(&self, element: Element) -> bool {
        self.top == Urgency::ONE || element.inner != BeliefId::BOTTOM
    }

    /// Whether the position is a call that Eve wins at once, by a first alternative such as `skip`.
    ///
    /// Looking when a position is found, and not when its turn comes, saves storing it, and saves a
    /// breadth-first search its last and widest layer.
    #[inline]
    pub fn can_stop(&mut self, (term, element): Position) -> Result<bool, Stop> {
        if let Term::Call(called) = self.grammar.term(term)
            && let Term::Choice { player: Player::Eve, urgency, alternatives: &[exit, ..] } =
                self.grammar.term(self.grammar.body(called))
            && urgency == self.top
            && (self.grammar.level(exit) < urgency || !self.grammar.has_choice(exit))
        {
            return self.wins_outright((exit, element));
        }
        Ok(false)
    }

    fn wins_outright(&mut self, (term, element): Position) -> Result<bool, Stop> {
        let states = &mut [StateId::new(0); 64];
        if term == TermId::SKIP {
            return Ok(self.accepts_element(self.top, element, states));
        }
        let one = self.beliefs.one(self.top, element);
        let belief = self.after(term, one)?;
        Ok(belief != BeliefId::BOTTOM && self.accepts(belief, states))
    }
}

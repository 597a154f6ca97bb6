//! The elements that one player can end a term in, without a belief of the top level for each step.

use smallvec::SmallVec;
use u2_ir::{Stop, Term, TermId, Urgency, case_of, with_stack};

use crate::beliefs::{BeliefId, Element};
use crate::evaluate::Evaluator;

#[derive(Default)]
pub struct Outcomes {
    /// Perhaps with repeats.
    pub elements: SmallVec<[Element; 8]>,
    /// Whether Eve loses some way through the term outright. Where Adam chooses, `elements` may then be incomplete.
    pub has_loss: bool,
}

impl Evaluator<'_> {
    /// For a top level with one chooser.
    pub fn outcomes(&mut self, term: TermId, from: Element) -> Result<Outcomes, Stop> {
        let mut outcomes = Outcomes::default();
        self.add_outcomes(term, from, &mut outcomes)?;
        Ok(outcomes)
    }

    fn add_outcome(&mut self, element: Element, outcomes: &mut Outcomes) {
        self.beliefs.work += 2;
        if self.top > Urgency::ONE && element.inner == BeliefId::BOTTOM {
            outcomes.has_loss = true;
        } else {
            outcomes.elements.push(element);
        }
    }

    fn add_outcomes(&mut self, term: TermId, from: Element, outcomes: &mut Outcomes) -> Result<(), Stop> {
        let is_unfolded = !self.grammar.is_shared(term);
        match self.grammar.term(term) {
            Term::Skip => outcomes.elements.push(from),
            _ if self.grammar.level(term) < self.top => {
                let inner = self.after_inner(term, from.inner)?;
                self.add_outcome(Element { inner, ..from }, outcomes);
            }
            Term::Concat(parts) if is_unfolded => with_stack(|| self.add_sequence(parts, from, outcomes))?,
            Term::Choice { alternatives, .. } if is_unfolded => {
                with_stack(|| alternatives.iter().try_for_each(|&chosen| self.add_outcomes(chosen, from, outcomes)))?
            }
            node @ (Term::Pick { family, .. } | Term::Dispatch { family, .. }) => {
                let mut is_stuck = true;
                self.each_letter(family, from, |this, letter, picked| {
                    is_stuck = false;
                    match node {
                        Term::Dispatch { cases, .. }
                            if this.top == Urgency::ONE || picked.inner != BeliefId::BOTTOM =>
                        {
                            with_stack(|| this.add_outcomes(case_of(cases, letter), picked, outcomes))?
                        }
                        _ => this.add_outcome(picked, outcomes),
                    }
                    Ok::<_, Stop>(false)
                })?;
                outcomes.has_loss |= is_stuck;
            }
            _ => {
                let one = self.beliefs.one(self.top, from);
                let set = self.after(term, one)?;
                outcomes.has_loss |= set == BeliefId::BOTTOM;
                outcomes.elements.extend(self.beliefs.elements(set));
            }
        }
        Ok(())
    }

    fn add_sequence(&mut self, parts: &[TermId], from: Element, outcomes: &mut Outcomes) -> Result<(), Stop> {
        let (&last, parts) = parts.split_last().expect("a concatenation has parts");
        let mut reached = Outcomes::default();
        reached.elements.push(from);
        for &part in parts {
            for element in std::mem::take(&mut reached.elements) {
                self.add_outcomes(part, element, &mut reached)?;
            }
            if reached.elements.len() > 1 {
                self.budget.check()?;
                reached.elements.sort_unstable();
                reached.elements.dedup();
            }
        }
        outcomes.has_loss |= reached.has_loss;
        reached.elements.into_iter().try_for_each(|element| self.add_outcomes(last, element, outcomes))
    }
}

//! The contextual preorder of a regular objective, and the normal forms that decide it.
//!
//! With h the higher of their levels, S is below T exactly when `apply(S, e)` is dominated by
//! `apply(T, e)` for every element e of level h. A failing e is the left context, and the clause
//! that is not dominated gives the right one.
//!
//! For a right-separating objective the initial element is enough. Otherwise elements are tried
//! from the smallest up. That search is complete but can be too large, so quicker methods that are not
//! complete come first (`structure`) or take turns with it: the two normal forms above level 1, and
//! `goals` at urgency 1.

mod context;
mod elements;
mod goals;
mod minimal;
mod monoid;
mod normal_form;
mod regions;
mod structure;
#[cfg(test)]
mod tests;
mod writer;

use u2_ir::{Budget, Grammar, Index, Player, Program, Search, StateId, Stop, Table, TermId, Urgency};

use crate::beliefs::BeliefId;
use crate::evaluate::Evaluator;
use crate::{Sizes, Solver};
pub use context::Context;
use elements::Elements;
use goals::{Finding, Goals};
use minimal::Minimal;
use monoid::Monoid;
pub use normal_form::{NormalForms, normal_forms};

/// The work of each method's first turn. It doubles from turn to turn.
const FIRST_TURN: u64 = 50_000;

/// The outcome of [`compare`].
pub struct Comparison {
    /// A context in which Eve wins with the lower term and loses with the higher; `None` if the order holds.
    pub context: Option<Context>,
    /// Whether what follows a word is enough to tell it from any other.
    pub right_separating: bool,
    /// What the search stored.
    pub sizes: Sizes,
}

/// Decides whether Eve wins with `higher` in every context in which she wins with `lower`.
pub fn compare(
    grammar: &Grammar,
    table: &Table,
    lower: TermId,
    higher: TermId,
    budget: &Budget,
) -> Result<Comparison, Stop> {
    let minimal = Minimal::new(table, budget)?;
    let right_separating = minimal.is_right_separating(budget)?;
    let level = grammar.level(lower).max(grammar.level(higher));
    let mut evaluator = Evaluator::new(grammar, &minimal, level, budget);
    let context = if minimal.is_empty() || structure::shows_below(grammar, lower, higher, budget)? {
        None
    } else {
        let states = if right_separating { 1 } else { minimal.state_count() };
        Contest { evaluator: &mut evaluator, minimal: &minimal, table, terms: [lower, higher] }.run(states)?
    };
    Ok(Comparison { context, right_separating, sizes: evaluator.sizes() })
}

/// The methods that take turns on one pair of terms.
struct Contest<'c, 'p> {
    evaluator: &'c mut Evaluator<'p>,
    minimal: &'c Minimal,
    table: &'c Table,
    terms: [TermId; 2],
}

impl Contest<'_, '_> {
    /// Tries the elements over the first `states` states.
    fn run(&mut self, states: usize) -> Result<Option<Context>, Stop> {
        let (grammar, top, budget) = (self.evaluator.grammar, self.evaluator.top, self.evaluator.budget.clone());
        let [lower, higher] = self.terms;
        let monoid = Monoid::new(self.minimal);
        let mut forms = (top > Urgency::ONE && states > 1).then(|| Evaluator::new(grammar, &monoid, top, &budget));
        let has_goals = self.terms.iter().all(|&term| grammar.shape(term).urgency == Urgency::ONE);
        let (mut elements, mut goals, mut turn) = (Elements::new(top, states), None, FIRST_TURN);
        loop {
            let search = |evaluator: &mut Evaluator<'_>| {
                while let Some(element) = elements.current(&mut evaluator.beliefs)? {
                    if !evaluator.is_below(lower, higher, element)? {
                        return Ok(Some(element));
                    }
                    elements.advance();
                }
                Ok(None)
            };
            if let Some(found) = self.evaluator.within(turn, search)? {
                return found.map(|element| self.context_at(element)).transpose();
            }
            if let Some(evaluator) = &mut forms {
                let identity = evaluator.initial(top);
                // Comparing classes of words takes longer than comparing states, so this method gets less work.
                match evaluator.within(turn / 4, |evaluator| evaluator.is_below(lower, higher, identity))? {
                    Some(true) => return Ok(None),
                    Some(false) => forms = None,
                    None => {}
                }
            }
            if has_goals {
                let goals = goals.get_or_insert_with(|| Goals::new(grammar, self.minimal, self.terms, &budget));
                match goals.search(turn)? {
                    Some(Finding::Below) => return Ok(None),
                    Some(Finding::Separated(state, goal)) => return self.context_for(state, &goal).map(Some),
                    None => {}
                }
            }
            turn = turn.saturating_mul(2);
        }
    }

    /// The context for a failing element. Its summaries were within reach, so solving it as a check is too.
    fn context_at(&mut self, element: BeliefId) -> Result<Context, Stop> {
        let outcomes = [self.evaluator.after(self.terms[0], element)?, self.evaluator.after(self.terms[1], element)?];
        let context = context::separating(self.evaluator, self.minimal, element, outcomes, self.terms)?;
        assert_eq!(self.winners(&context)?, (Player::Eve, Player::Adam), "the context separates the terms");
        Ok(context)
    }

    /// Who wins the context around the lower term, and around the higher.
    fn winners(&self, context: &Context) -> Result<(Player, Player), Stop> {
        let winner = |start| {
            let program = Program { grammar: &context.grammar, start, objective: self.table };
            Solver::new(program, Search::Broad, &self.evaluator.budget).solve()
        };
        Ok((winner(context.around[0])?, winner(context.around[1])?))
    }

    /// A word that leads to `state`, and a test that Eve wins from just the states of the goal.
    fn context_for(&mut self, state: StateId, goal: &regions::States) -> Result<Context, Stop> {
        let beliefs = &mut self.evaluator.beliefs;
        let inside = beliefs.of_states(Player::Adam, &goal.ones().map(StateId::new).collect::<Vec<_>>());
        let outside = beliefs.of_states(Player::Eve, &goal.zeroes().map(StateId::new).collect::<Vec<_>>());
        let element = beliefs.of_state(state);
        context::separating(self.evaluator, self.minimal, element, [inside, outside], self.terms)
    }
}

impl Evaluator<'_> {
    fn is_below(&mut self, lower: TermId, higher: TermId, element: BeliefId) -> Result<bool, Stop> {
        if lower == higher {
            return Ok(true);
        }
        let lower = self.after(lower, element)?;
        Ok(lower == BeliefId::BOTTOM || {
            let higher = self.after(higher, element)?;
            self.beliefs.leq(lower, higher)
        })
    }

    /// Runs `task` for about `work` steps; `None` if that was not enough. What it has found is kept for the next try.
    fn within<T>(&mut self, work: u64, task: impl FnOnce(&mut Self) -> Result<T, Stop>) -> Result<Option<T>, Stop> {
        self.beliefs.allowance = self.beliefs.work.saturating_add(work);
        let result = self.finish_summaries().and_then(|()| task(self));
        self.beliefs.allowance = u64::MAX;
        self.budget.check()?;
        Ok(result.ok())
    }
}

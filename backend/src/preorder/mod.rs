//! The contextual preorder of a regular objective, and the normal forms that decide it.
//!
//! With h the higher of their levels, S is below T exactly when `apply(S, e)` is dominated by
//! `apply(T, e)` for every element e of level h. A failing e is the left context, and the clause
//! that is not dominated gives the right one.
//!
//! For a right-separating objective the initial element is enough. Otherwise elements are tried
//! from the smallest up. Above level 1 they can be too many, so that search takes turns with the
//! comparison of the two normal forms, which can only prove.

mod context;
mod elements;
mod minimal;
mod monoid;
mod normal_form;
mod writer;

use u2_ir::{Budget, Grammar, Player, Program, Search, Stop, Table, TermId, Urgency};

use crate::beliefs::BeliefId;
use crate::evaluate::Evaluator;
use crate::{Sizes, Solver};
pub use context::Context;
use elements::Elements;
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
    let failing = if minimal.is_empty() {
        None
    } else if right_separating {
        let initial = evaluator.initial(level);
        (!evaluator.is_below(lower, higher, initial)?).then_some(initial)
    } else {
        failing_element(&mut evaluator, &minimal, lower, higher)?
    };
    let context =
        failing.map(|element| context::separating(&mut evaluator, &minimal, element, lower, higher)).transpose()?;
    if let Some(context) = &context {
        let winner = |start| {
            Solver::new(Program { grammar: &context.grammar, start, objective: table }, Search::Broad, budget).solve()
        };
        let winners = (winner(context.around[0])?, winner(context.around[1])?);
        assert_eq!(winners, (Player::Eve, Player::Adam), "the context separates the terms");
    }
    Ok(Comparison { context, right_separating, sizes: evaluator.sizes() })
}

fn failing_element(
    evaluator: &mut Evaluator<'_>,
    minimal: &Minimal,
    lower: TermId,
    higher: TermId,
) -> Result<Option<BeliefId>, Stop> {
    let monoid = Monoid::new(minimal);
    let mut forms = Some(Evaluator::new(evaluator.grammar, &monoid, evaluator.top, &evaluator.budget))
        .filter(|_| evaluator.top > Urgency::ONE);
    let mut elements = Elements::new(evaluator.top, minimal.state_count());
    let mut turn = FIRST_TURN;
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
        if let Some(found) = evaluator.within(if forms.is_some() { turn } else { u64::MAX }, search)? {
            return Ok(found);
        }
        if let Some(evaluator) = &mut forms {
            let identity = evaluator.initial(evaluator.top);
            // Comparing classes of words takes longer than comparing states, so this method gets less work.
            match evaluator.within(turn / 4, |evaluator| evaluator.is_below(lower, higher, identity))? {
                Some(true) => return Ok(None),
                Some(false) => forms = None,
                None => {}
            }
        }
        turn = turn.saturating_mul(2);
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

//! A short try at a question whose answer would only make a witness nicer.

use u2_backend::CircuitSolver;
use u2_frontends::{Question, Route};
use u2_ir::{Budget, Index, Stop};

use super::solution::Solution;
use super::turns::TURN;

/// The work for each part. It is counted and not timed, so that witnesses stay reproducible.
const EFFORT: u64 = 20 * TURN;

/// The witnesses that the first route of each part finds with little work.
pub fn quick_witnesses<Q: Question>(question: &Q, budget: &Budget) -> impl Iterator<Item = Q::Witness> {
    let backend = CircuitSolver::default();
    (0..question.parts()).map(Route::new).filter_map(move |route| {
        let lowered = question.lower_with(route, &backend, budget).ok()?;
        let solution =
            Solution::of(&lowered, &backend, budget, &mut |solver| solver.advance(EFFORT)?.ok_or(Stop::Cancelled));
        solution.ok()?.lift(budget).ok()?
    })
}

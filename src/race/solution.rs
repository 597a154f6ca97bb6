//! A lowered question with the solver that has found its winner.

use u2_backend::{CircuitSolver, Solver};
use u2_frontends::text::InputError;
use u2_frontends::{CircuitLowering, Failure, Lowered, Lowering};
use u2_ir::circuit::{Backend, Solved};
use u2_ir::{Budget, Player, Stop};

use super::{Setback, explain};
use crate::Statistics;

pub struct Solution<'l, Witness> {
    pub winner: Player,
    solver: Solving<'l, Witness>,
}

enum Solving<'l, Witness> {
    Beliefs(&'l dyn Lowering<Witness>, Box<Solver<'l>>),
    Circuit(&'l dyn CircuitLowering<Witness>, Box<dyn Solved + 'l>),
}

/// The fault that a lowering has met.
pub fn fault<Witness>(lowered: &Lowered<'_, Witness>) -> Option<InputError> {
    match lowered {
        Lowered::Listed(lowering) => lowering.fault(),
        Lowered::Circuit(lowering) => lowering.fault(),
        Lowered::Fault(fault) => Some(fault.clone()),
    }
}

impl<'l, Witness> Solution<'l, Witness> {
    /// `drive` runs the solver on beliefs. Those on circuits give way through the budget.
    pub(super) fn of(
        lowered: &'l Lowered<'_, Witness>,
        budget: &'l Budget,
        drive: &mut dyn FnMut(&mut Solver<'_>) -> Result<Player, Stop>,
    ) -> Result<Self, Setback> {
        match lowered {
            Lowered::Listed(lowering) => {
                let mut solver = Box::new(Solver::new(lowering.program(), lowering.search(), budget));
                match drive(&mut solver).map_err(|stop| explain(&**lowering, stop)) {
                    Ok(winner) => Ok(Self { winner, solver: Solving::Beliefs(&**lowering, solver) }),
                    Err(Failure::Input(fault)) => Err(Setback::Fault(fault)),
                    Err(stopped) => Err(Setback::Failure(stopped)),
                }
            }
            Lowered::Circuit(lowering) => {
                let solved = CircuitSolver.solve(lowering.program(), lowering.tactic(), lowering.effort(), budget);
                let solved = solved
                    .and_then(|solved| solved.ok_or(Stop::Cancelled))
                    .map_err(|stop| Setback::Failure(stop.into()))?;
                Ok(Self { winner: solved.winner(), solver: Solving::Circuit(&**lowering, solved) })
            }
            Lowered::Fault(fault) => Err(Setback::Fault(fault.clone())),
        }
    }

    pub fn answer(&self) -> Option<bool> {
        match &self.solver {
            Solving::Beliefs(lowering, _) => lowering.answer(self.winner),
            Solving::Circuit(lowering, _) => lowering.answer(self.winner),
        }
    }

    pub fn statistics(&self) -> Statistics {
        let (grammar, start, sizes, nodes) = match &self.solver {
            Solving::Beliefs(lowering, solver) => {
                (lowering.program().grammar, lowering.program().start, Some(solver.sizes()), None)
            }
            Solving::Circuit(lowering, solved) => {
                (lowering.program().grammar, lowering.program().start, None, solved.nodes())
            }
        };
        let (shape, sizes) = (grammar.shape(start), sizes.unwrap_or_default());
        Statistics {
            eve_wins: self.winner == Player::Eve,
            urgency: shape.urgency.get(),
            weak: shape.weak,
            linear: shape.linear,
            terms: grammar.term_count(),
            beliefs: sizes.beliefs,
            summaries: sizes.summaries,
            positions: sizes.positions,
            nodes,
            ..Statistics::default()
        }
    }

    pub fn lift(&mut self, budget: &Budget) -> Result<Option<Witness>, Stop> {
        match &mut self.solver {
            Solving::Beliefs(lowering, solver) => lowering.lift(&mut *solver.strategy()?, budget),
            Solving::Circuit(lowering, solved) => lowering.lift(&mut **solved, budget),
        }
    }

    pub fn warnings(&self) -> Vec<InputError> {
        match &self.solver {
            Solving::Beliefs(lowering, _) => lowering.warnings(),
            Solving::Circuit(lowering, _) => lowering.warnings(),
        }
    }
}

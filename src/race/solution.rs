//! A lowered question with the solver that has found its winner.

use u2_backend::Solver;
use u2_frontends::text::InputError;
use u2_frontends::{CircuitLowering, Failure, Lowered, Lowering};
use u2_ir::circuit::{Backend, Solved};
use u2_ir::{Budget, Player, Stop};

use crate::Statistics;

pub struct Solution<'l, Witness> {
    pub winner: Player,
    solver: Solving<'l, Witness>,
}

enum Solving<'l, Witness> {
    Beliefs(&'l dyn Lowering<Witness>, Box<Solver<'l>>),
    Circuit(&'l dyn CircuitLowering<Witness>, Box<dyn Solved>),
}

/// Why a lowering has no solution.
pub enum Setback {
    Failure(Failure),
    /// The objective met a fault in the model.
    Fault(InputError),
}

impl Setback {
    pub fn is(&self, stop: Stop) -> bool {
        matches!(self, Self::Failure(Failure::Stopped(own)) if *own == stop)
    }
}

impl From<Stop> for Setback {
    fn from(stop: Stop) -> Self {
        Self::Failure(stop.into())
    }
}

/// Puts the frontend's own error in the place of [`Stop::Fault`].
pub fn explain<Witness>(lowering: &dyn Lowering<Witness>, stop: Stop) -> Failure {
    match lowering.fault() {
        Some(fault) if stop == Stop::Fault => Failure::Input(fault),
        _ => Failure::Stopped(stop),
    }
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
        backend: &dyn Backend,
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
                let solved = backend.solve(lowering.program(), lowering.tactic(), lowering.effort(), budget)?;
                let solved = solved.ok_or_else(|| budget.decline("its effort is spent"))?;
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

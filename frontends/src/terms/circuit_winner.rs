//! Who wins a `.u2` program with a circuit? Every solver on circuits enters the race, and leaves if it does not fit.

use u2_ir::circuit::{Backend, CircuitProgram, Solved, Tactic};
use u2_ir::{Budget, Index, Player, Stop, TermId};

use super::{Play, UrgencyProgram};
use crate::text::InputError;
use crate::{CircuitLowering, Failure, Lowered, Lowering, Question, Route};

/// Does Eve win this term? There is no witness.
pub struct CircuitWinner<'a>(CircuitProgram<'a>);

impl<'a> CircuitWinner<'a> {
    /// `None` if the program has no circuit.
    pub fn new(program: &'a UrgencyProgram, start: TermId) -> Option<Self> {
        Some(Self(CircuitProgram { grammar: program.grammar(), start, circuit: program.circuit()? }))
    }
}

impl Question for CircuitWinner<'_> {
    type Witness = Play;

    fn routes(&self) -> usize {
        Tactic::ALL.len()
    }

    fn method(&self, route: Route) -> Option<&'static str> {
        Some(Tactic::ALL[route.index()].name())
    }

    /// Listing has the first turn alone, and after it the interleaved BDDs have a thread to themselves.
    fn handicap(&self, route: Route) -> u64 {
        u64::from(Tactic::ALL[route.index()] != Tactic::Interleaved)
    }

    fn lower(&self, _: Route, _: &Budget) -> Result<Box<dyn Lowering<Play> + '_>, Failure> {
        Err(InputError::new("a program with a circuit has no table").into())
    }

    fn lower_with(&self, route: Route, _: &dyn Backend, _: &Budget) -> Result<Lowered<'_, Play>, Failure> {
        Ok(Lowered::Circuit(Box::new((self.0, Tactic::ALL[route.index()]))))
    }

    fn lower_for_file(&self, backend: &dyn Backend, budget: &Budget) -> Result<Lowered<'_, Play>, Failure> {
        self.lower_with(Route::new(0), backend, budget)
    }
}

impl CircuitLowering<Play> for (CircuitProgram<'_>, Tactic) {
    fn program(&self) -> CircuitProgram<'_> {
        self.0
    }

    fn tactic(&self) -> Tactic {
        self.1
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        Some(winner == Player::Eve)
    }

    fn lift(&self, _: &mut dyn Solved, _: &Budget) -> Result<Option<Play>, Stop> {
        Ok(None)
    }
}

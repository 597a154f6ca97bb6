//! How each method lowers a question, and what it does about faults first.
//!
//! A method that lists states stops at the first fault that it meets. One that works on gates never meets any, so it
//! asks beforehand whether a fault can be reached.

use u2_ir::circuit::{Backend, Tactic};
use u2_ir::print::can_print;
use u2_ir::{Budget, Index, Player, Stop};

use super::circuits::BitBlasted;
use super::methods::{HOPELESS_STEP, Method};
use super::{ModelCheck, Traces};
use crate::systems::Finding;
use crate::text::InputError;
use crate::{Failure, Lowered, Lowering, Question, Route};

impl Question for ModelCheck<'_> {
    type Witness = Traces;

    fn routes(&self) -> usize {
        self.portfolio.methods.len()
    }

    fn method(&self, route: Route) -> Option<&'static str> {
        Some(self.portfolio.methods[route].name())
    }

    fn unfit_methods(&self) -> Vec<(&'static str, &'static str)> {
        self.portfolio.unfit.iter().map(|&(method, obstacle)| (method.name(), obstacle)).collect()
    }

    fn handicap(&self, route: Route) -> u64 {
        self.handicap_of(self.portfolio.methods[route])
    }

    fn pace(&self, route: Route) -> u64 {
        self.pace_of(self.portfolio.methods[route])
    }

    fn waits(&self, route: Route) -> bool {
        self.portfolio.methods[route] == Method::Thorough
    }

    /// A route that needs the backend falls back on the plain one.
    fn lower(&self, route: Route, budget: &Budget) -> Result<Box<dyn Lowering<Traces> + '_>, Failure> {
        if self.portfolio.is_hopeless() {
            let message =
                format!("a step of this model has more than the limit of 2^{HOPELESS_STEP} outcomes for a table");
            return Err(InputError::new(message).note("leave out `--emit-ir`").into());
        }
        self.refuse_near_faults(budget)?;
        self.game(self.portfolio.methods[route], None, None, budget)
    }

    fn lower_with(&self, route: Route, backend: &dyn Backend, budget: &Budget) -> Result<Lowered<'_, Traces>, Failure> {
        let method = self.portfolio.methods[route];
        if matches!(method, Method::Plain | Method::Quotient) {
            self.refuse_near_faults(budget)?;
            return self.game(method, None, None, budget).map(Lowered::Listed);
        }
        // Where Eve is alone on a circuit, she can be asked for a win that passes no fault, whether or not there is one.
        let can_avoid_faults = self.is_one_sided() && method.tactic().is_some();
        let mut fault = self.reachable_fault(!can_avoid_faults, backend, budget)?;
        if method == Method::Thorough {
            if !matches!(fault, Finding::Unknown) {
                // The route before this one has tried all that is left.
                return Err(Stop::Cancelled.into());
            }
            fault = self.reachable_fault(true, backend, budget)?;
        }
        match (fault, method.tactic()) {
            (Finding::None, Some(tactic)) => self.bit_blasted(tactic, backend, budget).map(circuit),
            (Finding::None, None) => self.game(method, None, Some(backend), budget).map(Lowered::Listed),
            (Finding::Unknown, Some(tactic)) if can_avoid_faults => {
                self.refuse_near_faults(budget)?;
                self.bit_blasted_around_faults(tactic, budget).map(circuit)
            }
            (Finding::Unknown, _) => Err(budget.decline("it cannot rule out a fault in the model").into()),
            (Finding::Reachable(fault), _) if self.portfolio.is_large() => Ok(Lowered::Fault(fault)),
            (Finding::Reachable(_), _) => {
                Err(budget.decline("the model has a fault, which in a small model is left to `states`").into())
            }
        }
    }

    /// Whether it uses gates depends on the question and not on the race, so that the outcome does too.
    fn lower_past_faults(
        &self,
        favoured: Player,
        chosen: &[Route],
        backend: &dyn Backend,
        budget: &Budget,
    ) -> Result<Lowered<'_, Traces>, Failure> {
        self.refuse_near_faults(budget)?;
        let may_use_gates = chosen.iter().any(|&route| self.portfolio.methods[route].tactic().is_some());
        if may_use_gates && self.portfolio.is_large() && self.is_one_sided() {
            match self.bit_blasted_past_faults(favoured, backend, budget) {
                Err(Failure::Stopped(Stop::Declined)) => {}
                lowered => return lowered.map(circuit),
            }
        }
        if self.portfolio.is_hopeless() {
            return Err(Stop::Fault.into());
        }
        self.game(Method::Plain, Some(favoured), None, budget).map(Lowered::Listed)
    }

    /// A table grows with the product of the traces' states, so all but a tiny question is written as a circuit.
    fn lower_for_file(&self, backend: &dyn Backend, budget: &Budget) -> Result<Lowered<'_, Traces>, Failure> {
        if let Some(observations) = self.only_hope() {
            match self.lower_with(observations, backend, budget) {
                Ok(Lowered::Listed(lowering)) if can_print(lowering.program()) => return Ok(Lowered::Listed(lowering)),
                Ok(_) | Err(Failure::Stopped(Stop::Declined)) => {}
                Err(failure) => return Err(failure),
            }
        }
        if self.have_gates() && !self.portfolio.is_tiny() && (self.is_one_sided() || self.meaning.is_infinite()) {
            self.refuse_near_faults(budget)?;
            match self.conclusive_circuit(backend, budget) {
                Err(Failure::Stopped(Stop::Declined)) => {}
                lowered => return lowered.map(circuit),
            }
        }
        self.lower(Route::new(0), budget).map(Lowered::Listed)
    }
}

impl ModelCheck<'_> {
    /// Each route does this before it answers, unless it knows that no fault can be reached.
    fn refuse_near_faults(&self, budget: &Budget) -> Result<(), Failure> {
        self.models.iter().try_for_each(|model| model.refuse_near_fault(budget))
    }

    /// That of the observations, where they alone can answer. No solver would do so for the circuit.
    fn only_hope(&self) -> Option<Route> {
        let methods = &self.portfolio.methods;
        if !self.portfolio.is_hopeless() || methods.iter().any(|method| method.tactic().is_some()) {
            return None;
        }
        methods.ids().find(|&route| methods[route] == Method::Observations)
    }

    fn conclusive_circuit(&self, backend: &dyn Backend, budget: &Budget) -> Result<BitBlasted<'_>, Failure> {
        match self.reachable_fault(!self.is_one_sided(), backend, budget)? {
            Finding::None => self.bit_blasted(Tactic::Interleaved, backend, budget),
            // A verdict stands only if it does not depend on the player that faults count for.
            _ if self.is_one_sided() => self.bit_blasted_past_faults(Player::Adam, backend, budget),
            _ => Err(budget.decline("it cannot rule out a fault in the model").into()),
        }
    }
}

fn circuit(lowering: BitBlasted<'_>) -> Lowered<'_, Traces> {
    Lowered::Circuit(Box::new(lowering))
}

//! The SAT solver behind a small interface: it takes bits of an and-inverter graph, and encodes them when they are used.

use std::cell::Cell;
use std::rc::Rc;

use batsat::{Callbacks, Lit, Solver, SolverInterface, SolverOpts, lbool};
use u2_ir::circuit::{Bit, Gate, GateId, Gates};
use u2_ir::{Budget, IndexVec, Stop};

use crate::thresholds::Thresholds;

/// In the budget's steps.
const DECISION_COST: u64 = 12;
const CONFLICT_COST: u64 = 400;
const PROPAGATION_COST: u64 = 2;
const GATE_COST: u64 = 30;
/// One step of effort is this many of the budget's.
const EFFORT_UNIT: u64 = 10;

/// The budget, and the effort that is left to all solvers of one search.
#[derive(Clone)]
pub struct Meter {
    pub budget: Budget,
    pub thresholds: Thresholds,
    left: Rc<Cell<u64>>,
}

impl Meter {
    pub fn new(effort: u64, thresholds: Thresholds, budget: &Budget) -> Self {
        Self { budget: budget.clone(), thresholds, left: Rc::new(effort.saturating_mul(EFFORT_UNIT).into()) }
    }

    pub fn spend(&self, work: u64) -> Result<(), Stop> {
        self.left.set(self.left.get().saturating_sub(work));
        self.budget.spend(work)?;
        if self.is_spent() { Err(self.budget.decline("its effort is spent")) } else { Ok(()) }
    }

    pub fn is_spent(&self) -> bool {
        self.left.get() == 0
    }

    pub fn spend_effort(&self, effort: u64) -> Result<(), Stop> {
        self.left.set(self.left.get().saturating_sub(effort.saturating_mul(EFFORT_UNIT)));
        self.spend(0)
    }
}

impl Callbacks for Meter {
    fn on_new_clause(&mut self, _: &[Lit], _: batsat::ClauseKind) {
        // The next decision sees a stop.
        let _ = self.spend(CONFLICT_COST);
    }

    fn stop(&self) -> bool {
        self.spend(DECISION_COST).is_err()
    }
}

pub struct Cnf {
    solver: Solver<Meter>,
    meter: Meter,
    literals: IndexVec<GateId, Option<Lit>>,
    /// Switches on the clause of the last call of [`solve_with`](Self::solve_with).
    temporary: Option<Lit>,
    /// How many such clauses it has had.
    pub temporaries: usize,
}

impl Cnf {
    /// With a seed, each decision takes a random value.
    pub fn new(meter: &Meter, seed: Option<u32>) -> Self {
        let random_seed = f64::from(seed.unwrap_or(0)) * 7919.0 + 91_648_253.0;
        let options =
            SolverOpts { rnd_pol: seed.is_some(), random_seed, min_learnts_lim: 2000, ..SolverOpts::default() };
        let solver = Solver::new(options, meter.clone());
        Self { solver, meter: meter.clone(), literals: IndexVec::default(), temporary: None, temporaries: 0 }
    }

    fn known(&self, bit: Bit) -> Option<Lit> {
        (*self.literals.get(bit.gate().raw() as usize)?).map(|literal| literal.apply_sign(!bit.is_negated()))
    }

    /// Tseitin's encoding of the bit's cone, so that a solution has a value for it.
    pub fn encode(&mut self, gates: &Gates, bit: Bit) -> Lit {
        let mut pending = vec![bit.gate()];
        while let Some(&id) = pending.last() {
            if self.known(id.into()).is_some() {
                pending.pop();
                continue;
            }
            let operands = gates.operands(id);
            if let Some(missing) = operands.iter().find(|&&operand| self.known(operand).is_none()) {
                pending.push(missing.gate());
                continue;
            }
            let out = Lit::new(self.solver.new_var_default(), true);
            *self.literals.grow_to(id, || None) = Some(out);
            let clauses = match operands.iter().filter_map(|&operand| self.known(operand)).collect::<Vec<_>>()[..] {
                [a, b] => vec![vec![!out, a], vec![!out, b], vec![out, !a, !b]],
                [c, t, e] => vec![vec![!c, !t, out], vec![!c, t, !out], vec![c, !e, out], vec![c, e, !out]],
                _ if gates.gate(id) == Gate::False => vec![vec![!out]],
                _ => Vec::new(),
            };
            clauses.into_iter().for_each(|mut clause| _ = self.solver.add_clause_reuse(&mut clause));
            let _ = self.meter.spend(GATE_COST);
        }
        self.known(bit).expect("just encoded")
    }

    /// From now on, one of the bits holds.
    pub fn add_clause(&mut self, gates: &Gates, bits: impl IntoIterator<Item = Bit>) {
        let mut clause: Vec<Lit> = bits.into_iter().map(|bit| self.encode(gates, bit)).collect();
        self.solver.add_clause_reuse(&mut clause);
    }

    /// From now on, all of them hold.
    pub fn require(&mut self, gates: &Gates, bits: &[Bit]) {
        gates.conjuncts(bits).into_iter().for_each(|bit| self.add_clause(gates, [bit]));
    }

    pub fn solve(&mut self, gates: &Gates, assumed: &[Bit]) -> Result<bool, Stop> {
        self.solve_with(gates, assumed, None)
    }

    /// With one more clause, for this call only.
    pub fn solve_with(&mut self, gates: &Gates, assumed: &[Bit], clause: Option<&[Bit]>) -> Result<bool, Stop> {
        if let Some(old) = self.temporary.take() {
            self.solver.add_clause_reuse(&mut vec![!old]);
        }
        if let Some(clause) = clause {
            let switch = Lit::new(self.solver.new_var(lbool::UNDEF, false), true);
            let mut clause: Vec<Lit> = clause.iter().map(|&bit| self.encode(gates, bit)).chain([!switch]).collect();
            self.solver.add_clause_reuse(&mut clause);
            (self.temporary, self.temporaries) = (Some(switch), self.temporaries + 1);
        }
        let (switch, before) = (self.temporary, self.solver.num_propagations());
        let assumed: Vec<Lit> = switch.into_iter().chain(assumed.iter().map(|&bit| self.encode(gates, bit))).collect();
        let result = self.solver.solve_limited(&assumed);
        self.meter.spend(20 + PROPAGATION_COST * (self.solver.num_propagations() - before))?;
        if result == lbool::UNDEF { Err(Stop::Cancelled) } else { Ok(result == lbool::TRUE) }
    }

    /// In the last solution; `None` if the solver had not been told of the bit.
    pub fn value(&self, bit: Bit) -> Option<bool> {
        let literal =
            self.known(bit).filter(|literal| (literal.var().idx() as usize) < self.solver.get_model().len())?;
        Some(self.solver.value_lit(literal) == lbool::TRUE)
    }

    /// The same, where such a bit is an input that nothing reads.
    pub fn values(&self, bits: &[Bit]) -> Vec<bool> {
        bits.iter().map(|&bit| self.value(bit).unwrap_or(bit.is_negated())).collect()
    }

    /// Whether this assumption is in the unsatisfiable core of the last call.
    pub fn is_in_core(&self, bit: Bit) -> bool {
        self.known(bit).is_some_and(|literal| self.solver.unsat_core_contains_lit(!literal))
    }
}

//! The body as gates, for a player who wants it to hold and can guess. See Clarke, Grumberg and Hamaguchi, *Another
//! Look at LTL Model Checking*.
//!
//! Each obligation is a latch. A step guesses the obligations of the next, and must meet those that are pending. An
//! obligation that is pending in every step needs no latch, so what it asks becomes a plain constraint. That lets
//! two traces share the bits of which the body says that they are equal.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use u2_ir::circuit::{Bit, Gates, Label, LatchId};
use u2_ir::{Index, IndexVec, Stop, with_stack};

use super::monitor::{Monitor, shared_symbol};
use super::residual::{Obligation, RegisterId, Residual, Residuals, Shape, TraceId};
use super::temporal::Standing;
use crate::expressions::signal::{Signal, Vector};
use crate::expressions::value::Binary;
use crate::systems::{Move, Vocabulary};

const MAY_FAULT: &str = "the arithmetic of the property may have a fault";

/// What the traces are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Horizon {
    /// Beginnings of infinite traces, which have to prove the body.
    Prefix,
    Finite,
    Infinite,
}

pub struct SymbolicTableau<'m, 'p> {
    monitor: &'m Monitor<'p>,
    horizon: Horizon,
    /// Whether the monitor's states are to be read as their opposites.
    is_dual: bool,
    /// What the first step is asked for, beyond what every step is.
    opening: Vec<Residual>,
    permanent: Vec<Obligation>,
    /// With the guess for each.
    pending: IndexMap<Obligation, (LatchId, Bit), FxBuildHasher>,
    registers: IndexVec<RegisterId, LatchId>,
    /// Holds before the first step.
    pub is_fresh: Bit,
    pub start: Move,
    /// What all steps have in common.
    common: Move,
    /// Whether the traces may end between two steps.
    pub may_end: Bit,
}

/// What the body asks of one step.
pub struct Demands {
    pub step: Move,
    /// These count only while the tableau is fresh.
    pub opening: Vec<Bit>,
}

impl<'p> Monitor<'p> {
    fn conjuncts(&self, id: Residual) -> Vec<Residual> {
        if let Shape::Junction(true, members) = &self.residuals[id] { members.to_vec() } else { vec![id] }
    }

    /// A model's value, with its symbols in the numbering that all models share.
    pub fn renumbered(&self, vector: &Vector, vocabulary: &Vocabulary) -> Vector {
        vector.renumbered(|own| shared_symbol(own, vocabulary, &self.symbols))
    }

    /// Those that `root` or a register can lead to.
    fn obligations(&self, root: Residual) -> Vec<Obligation> {
        let mut pending: Vec<Residual> =
            self.registers.iter().map(|register| register.unfolded).chain([root]).collect();
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some(id) = pending.pop() {
            match self.residuals[id] {
                _ if self.residuals.mentions(id) & Residuals::LATER == 0 || !seen.insert(id) => {}
                Shape::Later(due) => {
                    found.push(due);
                    pending.push(self.demands[due].unfolded);
                }
                _ => pending.extend(self.residuals.operands(id)),
            }
        }
        found.sort_unstable();
        found
    }

    /// The monitor must be one for infinite traces. A formula is negated there, but a `.dfa` only by `is_dual`.
    pub fn symbolic_tableau(
        &self,
        gates: &mut Gates,
        horizon: Horizon,
        is_dual: bool,
        next: &mut Label,
    ) -> Result<SymbolicTableau<'_, 'p>, Stop> {
        if !self.overlaps.is_empty() {
            return Err(self.budget.decline("two guards of the property may overlap"));
        }
        let (root, empty_is_met) = match self.residuals[self.residuals.main(self.initial)] {
            Shape::Later(main) => (self.demands[main].unfolded, self.demands[main].holds_at_end),
            _ => (self.initial, self.initial == Residual::TRUE),
        };
        let (obligations, mut opening) =
            (self.obligations(root), if is_dual { vec![root] } else { self.conjuncts(root) });
        let is_permanent = |&due: &Obligation| {
            let asked = self.conjuncts(self.demands[due].unfolded);
            let renews = || {
                asked.iter().any(|&part| self.residuals[part] == Shape::Later(due)) && self.demands[due].holds_at_end
            };
            // A prefix goes on only while some obligation is left.
            let lasts = if horizon == Horizon::Prefix { obligations.len() == 1 } else { renews() };
            !is_dual && lasts && asked.iter().all(|part| opening.contains(part))
        };
        let (permanent, others): (Vec<Obligation>, Vec<Obligation>) =
            obligations.iter().copied().partition(is_permanent);
        let always: FxHashSet<Residual> =
            permanent.iter().flat_map(|&due| self.conjuncts(self.demands[due].unfolded)).collect();
        opening.retain(|part| !always.contains(part));

        let (mut start, mut common, fresh) = (Move::default(), Move::default(), gates.new_latch(next.take()));
        start.next.push((fresh, Bit::TRUE));
        common.next.push((fresh, Bit::FALSE));
        let mut unmet = vec![gates.and(gates.latch(fresh), (empty_is_met == is_dual).into())];
        let (mut pending, mut passing) = (IndexMap::default(), Vec::new());
        for due in others {
            let (label, demand) = (next.take(), self.demands[due]);
            let (latch, guess) = (gates.new_latch(label), common.any_bits(gates, 1, &[label])[0]);
            common.next.push((latch, guess));
            pending.insert(due, (latch, guess));
            unmet.extend((demand.holds_at_end == is_dual).then(|| gates.latch(latch)));
            match demand.standing {
                Standing::Recurring => common.marks.push(!gates.latch(latch)),
                Standing::Unmet | Standing::Passing => passing.push(gates.latch(latch)),
                Standing::Met | Standing::Lasting => {}
            }
        }
        // These arise only finitely often, so they can all end together.
        common.marks.extend((!passing.is_empty()).then(|| !gates.any(passing)));
        common.marks.retain(|_| horizon == Horizon::Infinite);
        let registers: IndexVec<RegisterId, LatchId> =
            self.registers.iter().map(|_| gates.new_latch(next.take())).collect();
        start.next.extend(
            registers.iter().zip(self.registers.iter()).map(|(&latch, register)| (latch, register.at_start.into())),
        );
        let (is_fresh, may_end) = (gates.latch(fresh), !gates.any(unmet));
        Ok(SymbolicTableau {
            monitor: self,
            horizon,
            is_dual,
            opening,
            permanent,
            pending,
            registers,
            is_fresh,
            start,
            common,
            may_end,
        })
    }
}

/// Turns residuals into gates for one step.
struct Reader<'r> {
    tableau: &'r SymbolicTableau<'r, 'r>,
    gates: &'r mut Gates,
    slots: &'r IndexVec<TraceId, Vec<Vector>>,
    is_last: bool,
    known: FxHashMap<Residual, Signal>,
}

impl SymbolicTableau<'_, '_> {
    /// For a step in which the traces' slots have these values, with symbols as the monitor numbers them.
    /// Arithmetic that may be undefined is left to the monitor, which can point at it.
    pub fn demands(
        &self,
        gates: &mut Gates,
        slots: &IndexVec<TraceId, Vec<Vector>>,
        is_last: bool,
    ) -> Result<Demands, Stop> {
        let (monitor, mut step) = (self.monitor, if is_last { Move::default() } else { self.common.clone() });
        let mut reader = Reader { tableau: self, gates, slots, is_last, known: FxHashMap::default() };
        for &due in &self.permanent {
            step.constraints.push(reader.holds(monitor.demands[due].unfolded)?);
        }
        for (&due, &(latch, _)) in &self.pending {
            let is_met = reader.holds(monitor.demands[due].unfolded)?;
            for part in reader.gates.conjuncts(&[is_met]) {
                monitor.budget.check()?;
                step.constraints.push(reader.gates.or(!reader.gates.latch(latch), part));
            }
        }
        for (&latch, register) in self.registers.iter().zip(monitor.registers.iter()).filter(|_| !is_last) {
            step.next.push((latch, reader.holds(register.unfolded)?));
        }
        let opening: Vec<Bit> = self.opening.iter().map(|&part| reader.holds(part)).collect::<Result<_, _>>()?;
        Ok(Demands { step, opening: gates.conjuncts(&opening) })
    }
}

impl Reader<'_> {
    fn holds(&mut self, id: Residual) -> Result<Bit, Stop> {
        let signal = self.signal(id)?;
        if signal.undefined != Bit::FALSE {
            return Err(self.tableau.monitor.budget.decline(MAY_FAULT));
        }
        Ok(signal.vector.bit().negated_if(self.tableau.is_dual))
    }

    fn signal(&mut self, id: Residual) -> Result<Signal, Stop> {
        if let Some(known) = self.known.get(&id) {
            return Ok(known.clone());
        }
        let SymbolicTableau { monitor, horizon, is_dual, pending, registers, .. } = self.tableau;
        monitor.budget.check()?;
        let signal = with_stack(|| {
            Ok(match monitor.residuals[id] {
                Shape::Constant(value) => Vector::from(value).into(),
                Shape::Slot(trace, slot) => self.slots[trace][slot.index()].clone().into(),
                Shape::Later(due) if self.is_last => {
                    Vector::Bool((*horizon == Horizon::Finite && monitor.demands[due].holds_at_end).into()).into()
                }
                Shape::Later(due) => {
                    Vector::Bool(pending.get(&due).map_or(Bit::TRUE, |&(_, guess)| guess).negated_if(*is_dual)).into()
                }
                Shape::Past(register) => Vector::Bool(self.gates.latch(registers[register])).into(),
                Shape::Unary(operator, operand) => self.signal(operand)?.unary(self.gates, operator),
                Shape::Binary(operator, left, right) => {
                    let (left, right) = (self.signal(left)?, self.signal(right)?);
                    left.binary(self.gates, operator, &right)
                }
                Shape::Junction(is_conjunction, ref members) => {
                    let mut whole = Signal::from(Vector::Bool(is_conjunction.into()));
                    for &member in members {
                        let member = self.signal(member)?;
                        whole =
                            whole.binary(self.gates, if is_conjunction { Binary::And } else { Binary::Or }, &member);
                    }
                    whole
                }
                Shape::Undefined | Shape::Remembering(_) => return Err(monitor.budget.decline(MAY_FAULT)),
            })
        })?;
        Ok(self.known.entry(id).or_insert(signal).clone())
    }
}

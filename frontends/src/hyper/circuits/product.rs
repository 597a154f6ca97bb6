//! The traces of finite-state models side by side with the body's tableau, as the parts of a circuit's steps.
//! `one_block` and `alternation` make programs of them.

use std::ops::Range;

use u2_ir::circuit::{Bit, Gate, Gates, Label, Replica, Rewriter};
use u2_ir::{Budget, Index, IndexVec, Stop};

use super::draft::{Draft, Labels};
use crate::expressions::signal::Vector;
use crate::hyper::ModelCheck;
use crate::logic::{Demands, Horizon, Monitor, SymbolicTableau, TraceId};
use crate::systems::{Machine, Move};

pub struct Product<'a, 'm> {
    pub draft: Draft,
    pub machines: IndexVec<TraceId, Machine<'a>>,
    /// The fairness of each trace.
    duties: IndexVec<TraceId, Move>,
    /// What the body reads of each trace.
    slots: IndexVec<TraceId, Vec<Vector>>,
    tableau: SymbolicTableau<'m, 'a>,
    pub horizon: Horizon,
    /// For a latch or an input that belongs to no model.
    spare: Label,
    pub budget: &'m Budget,
}

/// The moves of some traces together.
pub struct Moves {
    /// Picks their first states.
    pub start: Move,
    /// Picks the inputs of a position.
    pub position: Move,
    /// Picks the next states.
    pub step: Move,
}

/// What a formula asks of the moves of the traces.
pub struct Asked {
    pub start: Move,
    pub round: Move,
    /// In place of a round, at the last position of finite traces.
    pub last: Move,
}

/// A mark for each constraint. Compassion becomes justice: a latch may promise that the trigger never holds again.
pub fn duty(gates: &mut Gates, machine: &Machine<'_>, next: &mut Label) -> Move {
    let holds = |name| machine.signal(name).vector.bit();
    let mut duty = Move { marks: machine.vocabulary.justice.iter().copied().map(holds).collect(), ..Move::default() };
    for &[trigger, response] in &machine.vocabulary.compassion {
        let label = next.take();
        let (latch, promises) = (gates.new_latch(label), duty.any_bits(gates, 1, &[label])[0]);
        let has_promised = gates.latch(latch);
        duty.next.push((latch, promises));
        duty.constraints.extend([gates.or(!has_promised, promises), gates.or(!has_promised, !holds(trigger))]);
        duty.marks.push(gates.or(has_promised, holds(response)));
    }
    duty
}

impl<'a, 'm> Product<'a, 'm> {
    pub fn new(
        check: &ModelCheck<'a>,
        monitor: &'m Monitor<'a>,
        horizon: Horizon,
        budget: &'m Budget,
    ) -> Result<Self, Stop> {
        let (mut draft, mut labels) = (Draft::default(), Labels::default());
        let (mut machines, mut duties, mut slots) = (IndexVec::default(), IndexVec::default(), IndexVec::default());
        for (trace, &model) in check.models.enumerated() {
            let (machine, duty) = labels.with(model, trace, |next| {
                let machine = model.machine(&check.needed(monitor, trace), &mut draft.gates, next, budget)?;
                let duty =
                    if horizon == Horizon::Infinite { duty(&mut draft.gates, &machine, next) } else { Move::default() };
                Ok::<_, Stop>((machine, duty))
            })?;
            // A last position has the inputs that allow a step, or any if none does. To say that takes a quantifier.
            if horizon == Horizon::Finite && machine.constrains_inputs() && machine.reads_inputs(&monitor.slots[trace])
            {
                return Err(budget.decline("the property reads constrained inputs of a finite trace"));
            }
            let slot = |&name| monitor.renumbered(&machine.signal(name).vector, machine.vocabulary);
            slots.push(monitor.slots[trace].iter().map(slot).collect());
            machines.push(machine);
            duties.push(duty);
        }
        // With an alternation, whether the body can hold hangs on the outer traces, so its latches come after theirs.
        let replica = Replica::new(if check.blocks().count() > 1 { check.models.len() + 1 } else { 0 });
        let mut next = Label { replica, ..labels.spare() };
        let tableau = monitor.symbolic_tableau(&mut draft.gates, horizon, check.negates_automaton(), &mut next)?;
        Ok(Self { draft, machines, duties, slots, tableau, horizon, spare: next, budget })
    }

    pub fn moves(&mut self, traces: Range<usize>) -> Moves {
        let (machines, gates) = (&(*self.machines)[traces.clone()], &mut self.draft.gates);
        let steps = machines.iter().map(|machine| &machine.step).chain(&(*self.duties)[traces]);
        Moves {
            start: Move::joined(gates, machines.iter().map(|machine| &machine.start)),
            position: Move::joined(gates, machines.iter().map(|machine| &machine.position)),
            step: Move::joined(gates, steps),
        }
    }

    /// What the body asks. For `start`, see [`asked`].
    pub fn body(&mut self, start: Option<&Move>) -> Result<Asked, Stop> {
        asked(&self.tableau, &mut self.draft.gates, &self.slots, start)
    }

    /// What a further formula asks of the infinite traces that have this start.
    pub fn assumption(&mut self, monitor: &Monitor<'a>, start: &Move) -> Result<Asked, Stop> {
        let tableau = monitor.symbolic_tableau(&mut self.draft.gates, Horizon::Infinite, false, &mut self.spare)?;
        asked(&tableau, &mut self.draft.gates, &self.slots, Some(start))
    }
}

/// Given the traces' start, what the formula asks of their first states alone becomes a constraint on that start.
/// There an equation such as `key[A] = key[B]` lets two traces share their bits.
fn asked(
    tableau: &SymbolicTableau<'_, '_>,
    gates: &mut Gates,
    slots: &IndexVec<TraceId, Vec<Vector>>,
    traces_start: Option<&Move>,
) -> Result<Asked, Stop> {
    let (round, last) = (tableau.demands(gates, slots, false)?, tableau.demands(gates, slots, true)?);
    let (mut start, mut at_start) = (tableau.start.clone(), Vec::new());
    if let Some(traces_start) = traces_start {
        let mut first_state = Rewriter::default();
        for &(latch, value) in traces_start.next.iter().chain(&start.next) {
            first_state.set(gates.latch(latch).gate(), value);
        }
        for &bit in round.opening.iter().filter(|bit| last.opening.contains(bit)) {
            if gates.support(bit).into_iter().all(|leaf| matches!(gates.gate(leaf), Gate::Latch(_))) {
                start.constraints.push(first_state.rewrite(None, gates, bit, |_, leaf| leaf.into()));
                at_start.push(bit);
            }
        }
    }
    let [round, last] = [round, last].map(|Demands { mut step, opening }| {
        let remaining = opening.into_iter().filter(|bit| !at_start.contains(bit));
        step.constraints.extend(remaining.map(|bit: Bit| gates.or(!tableau.is_fresh, bit)));
        step
    });
    Ok(Asked { start, round, last })
}

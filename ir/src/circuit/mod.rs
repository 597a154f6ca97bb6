//! Objectives too large to list: a state is a vector of latches, and a letter a vector of inputs.

mod gates;
mod reduce;
mod solving;

use crate::{FamilyId, Grammar, IndexVec, TermId};
pub use gates::{Bit, Gate, GateId, Gates, InputId, Label, LatchId, Origin, Replica, Rewriter};
pub use reduce::Reduced;
pub use solving::{Backend, Chosen, Observed, Play, Solved, SubsetId, Subsets, Tactic};

/// An objective of one layer, as an and-inverter graph. Every latch starts as false.
///
/// A player who has no enabled letter loses. Eve wins every play that ends, so a last pick is the test of acceptance.
#[derive(Clone, Debug, Default)]
pub struct Circuit {
    /// The logic of all steps.
    pub gates: Gates,
    /// What the letters of each family do.
    pub steps: IndexVec<FamilyId, Step>,
}

/// The meaning of a family. Its bits read the latches as they were before the letter.
#[derive(Clone, Debug, Default)]
pub struct Step {
    /// The inputs that spell a letter.
    pub letter: Vec<InputId>,
    /// A letter is enabled if all of these hold.
    pub enabled: Vec<Bit>,
    /// The latches that change.
    pub next: Vec<(LatchId, Bit)>,
    /// In a loop, what the family's owner has to make true infinitely often.
    pub marks: Vec<Bit>,
    /// Whether the step changes no latch, and leaves its letter for the pick that follows it to read.
    pub keeps_letter: bool,
}

impl Step {
    /// Every bit that the step computes.
    pub fn outputs(&self) -> impl Iterator<Item = Bit> {
        self.enabled.iter().chain(&self.marks).copied().chain(self.next.iter().map(|&(_, next)| next))
    }
}

/// A term that is made of picks, with a circuit as its objective.
///
/// Only Eve makes the listed choices. Adam's picks stand in a loop or its stem, or right before `err`.
/// The body of a loop is a pick of Eve's, perhaps after one of Adam's that keeps its letter.
/// Everything has urgency 1, except that all of Adam's picks may have 2 if they depend on nothing that Eve's do.
#[derive(Clone, Copy)]
pub struct CircuitProgram<'a> {
    /// The terms and the definitions of the non-terminals.
    pub grammar: &'a Grammar,
    /// The term that is played.
    pub start: TermId,
    /// What the letters mean.
    pub circuit: &'a Circuit,
}

/// The values of a circuit's gates along one play.
#[derive(Clone, Debug)]
pub struct Simulation<'c> {
    circuit: &'c Circuit,
    /// The state.
    pub latches: IndexVec<LatchId, bool>,
    inputs: IndexVec<InputId, bool>,
    values: IndexVec<GateId, bool>,
}

impl<'c> Simulation<'c> {
    /// In the initial state.
    pub fn new(circuit: &'c Circuit) -> Self {
        let gates = &circuit.gates;
        let (latches, inputs) = (gates.latches().map(|_| false).collect(), gates.inputs().map(|_| false).collect());
        Self { circuit, latches, inputs, values: gates.ids().map(|_| false).collect() }
    }

    /// Reads a letter, and tells whether it was enabled. Missing bits are false.
    pub fn read(&mut self, family: FamilyId, letter: &[bool]) -> bool {
        let (gates, step) = (&self.circuit.gates, &self.circuit.steps[family]);
        for (place, &input) in step.letter.iter().enumerate() {
            self.inputs[input] = letter.get(place) == Some(&true);
        }
        for id in gates.ids() {
            self.values[id] = match gates.gate(id) {
                Gate::False => false,
                Gate::Latch(latch) => self.latches[latch],
                Gate::Input(input) => self.inputs[input],
                Gate::And(left, right) => self.value(left) && self.value(right),
            };
        }
        for &(latch, next) in &step.next {
            self.latches[latch] = self.value(next);
        }
        step.enabled.iter().all(|&bit| self.value(bit))
    }

    /// What a bit was while the last letter was read.
    pub fn value(&self, bit: Bit) -> bool {
        self.values[bit.gate()] != bit.is_negated()
    }
}

//! Objectives too large to list: a state is a vector of latches, and a letter a vector of inputs.
//!
//! The rules of play are those of every program, and [`Listing`] spells a circuit out as an objective. A player who has no
//! enabled letter gives up. In a word that ends, the first to give up loses, and Eve wins if nobody does. In a loop, to
//! give up is to fail one's duty.

mod gates;
mod listing;
mod reduce;
mod solving;
mod ternary;

use crate::{Duty, FamilyId, Grammar, IndexVec, Player, TermId, Urgency};
pub use gates::{Bit, Gate, GateId, Gates, InputId, Label, LatchId, Origin, Replica, Rewriter};
pub use listing::Listing;
pub use reduce::Reduced;
pub use solving::{Backend, Chosen, Observed, Play, Solved, SubsetId, Subsets, Tactic};

/// An objective as an and-inverter graph. Every latch starts as false.
///
/// A latch is set by steps of one urgency only, and no more urgent step reads it.
#[derive(Clone, Debug, Default)]
pub struct Circuit {
    /// The logic of all steps.
    pub gates: Gates,
    /// What the letters of each family do.
    pub steps: IndexVec<FamilyId, Step>,
}

/// The meaning of a family. Its bits read its own letter, and the latches as they were before it.
#[derive(Clone, Debug, Default)]
pub struct Step {
    /// The inputs that spell a letter.
    pub letter: Vec<InputId>,
    /// A letter is enabled if all of these hold.
    pub enabled: Vec<Bit>,
    /// The latches that change.
    pub next: Vec<(LatchId, Bit)>,
    /// In a loop, when a letter collects each mark of its level's duty.
    pub marks: Vec<Bit>,
    /// The promise that some letter is enabled wherever the family is picked. Only speed depends on making it.
    pub is_total: bool,
    /// Never in a program. A solver that merges two steps into one move lets the second read the letter of the first.
    pub keeps_letter: bool,
}

impl Step {
    /// Every bit that the step computes.
    pub fn outputs(&self) -> impl Iterator<Item = Bit> {
        self.enabled.iter().chain(&self.marks).copied().chain(self.next.iter().map(|&(_, next)| next))
    }

    /// Replaces each of those.
    pub fn map_outputs(&mut self, mut replace: impl FnMut(Bit) -> Bit) {
        for bit in self.enabled.iter_mut().chain(&mut self.marks).chain(self.next.iter_mut().map(|(_, next)| next)) {
            *bit = replace(*bit);
        }
    }
}

impl Circuit {
    /// The duty of a player whose steps have this many marks. With none, it is not to give up, which counts as a mark.
    pub fn duty(player: Player, marks: usize) -> Duty {
        Duty::new(player, marks.max(1))
    }
}

/// A term whose letters are picks, with a circuit as its objective.
///
/// A family moves all [layers up to](crate::Layers::up_to) its urgency, and a loop has the circuit's [duties](Circuit::duty).
#[derive(Clone, Copy)]
pub struct CircuitProgram<'a> {
    /// The terms and the definitions of the non-terminals.
    pub grammar: &'a Grammar,
    /// The term that is played.
    pub start: TermId,
    /// What the letters mean.
    pub circuit: &'a Circuit,
}

impl CircuitProgram<'_> {
    /// Who picks the family's letters.
    pub fn owner(self, family: FamilyId) -> Player {
        self.grammar.arena.families[family].owner.expect("each family of a circuit is guarded")
    }

    /// The urgency of that pick.
    pub fn urgency(self, family: FamilyId) -> Urgency {
        self.grammar.layers(family).highest()
    }

    /// Whether the step speaks of every mark of its level's duty.
    pub fn has_all_marks(self, family: FamilyId) -> bool {
        self.circuit.steps[family].marks.len() == self.mark_count(self.urgency(family))
    }

    fn mark_count(self, level: Urgency) -> usize {
        let steps = self.circuit.steps.enumerated().filter(|&(family, _)| self.urgency(family) == level);
        steps.map(|(_, step)| step.marks.len()).max().unwrap_or(0)
    }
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

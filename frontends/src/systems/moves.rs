//! The pieces from which the steps of a circuit are put together.

use u2_ir::circuit::{Bit, Gates, InputId, Label, LatchId};

use crate::expressions::signal::number::{self, Bits, width_of};

/// A part of a step of a circuit.
#[derive(Clone, Debug)]
pub struct Move {
    pub letter: Vec<InputId>,
    /// What keeps the letter's numbers in their ranges.
    pub bounds: Vec<Bit>,
    pub constraints: Vec<Bit>,
    pub next: Vec<(LatchId, Bit)>,
    pub marks: Vec<Bit>,
    /// Where it holds, the constraints and the next state mean nothing.
    pub fault: Bit,
}

impl Default for Move {
    fn default() -> Self {
        Self {
            letter: Vec::new(),
            bounds: Vec::new(),
            constraints: Vec::new(),
            next: Vec::new(),
            marks: Vec::new(),
            fault: Bit::FALSE,
        }
    }
}

impl Move {
    /// All of them at once.
    pub fn joined<'m>(gates: &mut Gates, parts: impl IntoIterator<Item = &'m Self>) -> Self {
        let mut whole = Self::default();
        for part in parts {
            whole.letter.extend(&part.letter);
            whole.bounds.extend(&part.bounds);
            whole.constraints.extend(&part.constraints);
            whole.next.extend(&part.next);
            whole.marks.extend(&part.marks);
            whole.fault = gates.or(whole.fault, part.fault);
        }
        whole
    }

    /// One that has no letter.
    pub fn never() -> Self {
        Self { constraints: vec![Bit::FALSE], ..Self::default() }
    }

    /// The letters for which `condition` holds, whatever the constraints say. They change nothing.
    pub fn letters_with(&self, condition: Bit) -> Self {
        Self {
            letter: self.letter.clone(),
            bounds: self.bounds.clone(),
            constraints: vec![condition],
            ..Self::default()
        }
    }

    /// New inputs that spell any number up to `most`. Bits beyond the labels share the last.
    pub fn any_number(&mut self, gates: &mut Gates, most: u64, labels: &[Label]) -> Bits {
        let bits = self.any_bits(gates, width_of(most.into()), labels);
        self.bounds.push(number::is_at_most(gates, &bits, most));
        bits
    }

    pub fn any_bits(&mut self, gates: &mut Gates, count: usize, labels: &[Label]) -> Bits {
        let input = |place: usize| {
            self.letter.push(gates.new_input(labels[place.min(labels.len() - 1)]));
            gates.input(self.letter[self.letter.len() - 1])
        };
        (0..count).map(input).collect()
    }
}

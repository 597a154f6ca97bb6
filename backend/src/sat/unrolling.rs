//! Copies of a circuit's steps, one after the other, as gates without latches.

use u2_ir::IndexVec;
use u2_ir::circuit::{Bit, Circuit, Gate, Gates, InputId, Label, LatchId, Rewriter, Step};

/// A bit for each latch.
pub type State = IndexVec<LatchId, Bit>;

pub fn fresh(gates: &mut Gates) -> Bit {
    let input = gates.new_input(Label::first(0));
    gates.input(input)
}

pub fn fresh_letter(gates: &mut Gates, step: &Step) -> Vec<Bit> {
    step.letter.iter().map(|_| fresh(gates)).collect()
}

pub fn initial(circuit: &Circuit) -> State {
    circuit.gates.latches().map(|_| Bit::FALSE).collect()
}

/// One copy of a step.
pub struct Frame {
    pub enabled: Vec<Bit>,
    pub marks: Vec<Bit>,
    pub after: State,
}

/// The step from `before`, with these bits for the inputs.
pub fn frame(
    gates: &mut Gates,
    circuit: &Circuit,
    step: &Step,
    before: &State,
    inputs: impl IntoIterator<Item = (InputId, Bit)>,
) -> Frame {
    let (source, mut rewriter, mut after) = (&circuit.gates, Rewriter::default(), before.clone());
    inputs.into_iter().for_each(|(input, bit)| rewriter.set(source.input(input).gate(), bit));
    let leaf = |_: &mut Gates, id| if let Gate::Latch(latch) = source.gate(id) { before[latch] } else { Bit::FALSE };
    let mut copy = |bit: &Bit| rewriter.rewrite(Some(source), gates, *bit, leaf);
    step.next.iter().for_each(|(latch, next)| after[*latch] = copy(next));
    Frame { enabled: step.enabled.iter().map(&mut copy).collect(), marks: step.marks.iter().map(copy).collect(), after }
}

/// The step with a letter of new inputs, which comes second.
pub fn free_frame(gates: &mut Gates, circuit: &Circuit, step: &Step, before: &State) -> (Frame, Vec<Bit>) {
    let letter = fresh_letter(gates, step);
    (frame(gates, circuit, step, before, step.letter.iter().copied().zip(letter.iter().copied())), letter)
}

/// Says that the frames so far end in a cycle with each mark. It grows with them at a constant cost, as in Biere et al.,
/// *Linear Encodings of Bounded LTL Model Checking*.
pub struct Closure {
    latches: Vec<LatchId>,
    /// The values of those where the cycle begins.
    head: Vec<Bit>,
    /// For each frame, that the cycle begins with it.
    pub starts: Vec<Bit>,
    is_inside: Bit,
    seen: Vec<Bit>,
}

impl Closure {
    pub fn new(gates: &mut Gates, latches: Vec<LatchId>, marks: usize) -> Self {
        let head = latches.iter().map(|_| fresh(gates)).collect();
        Self { latches, head, starts: Vec::new(), is_inside: Bit::FALSE, seen: vec![Bit::FALSE; marks] }
    }

    fn is_head(&self, gates: &mut Gates, state: &State) -> Vec<Bit> {
        self.latches.iter().zip(&self.head).map(|(&latch, &head)| gates.same(state[latch], head)).collect()
    }

    /// Adds the frame from `before`, and returns what has to hold from now on.
    pub fn extend(&mut self, gates: &mut Gates, before: &State, marks: &[Bit]) -> Vec<Bit> {
        let starts = fresh(gates);
        let required = self
            .is_head(gates, before)
            .into_iter()
            .chain([!self.is_inside])
            .map(|bit| gates.or(!starts, bit))
            .collect();
        self.is_inside = gates.or(self.is_inside, starts);
        for (seen, &mark) in self.seen.iter_mut().zip(marks) {
            let now = gates.and(self.is_inside, mark);
            *seen = gates.or(*seen, now);
        }
        self.starts.push(starts);
        required
    }

    /// That the cycle closes in this state.
    pub fn closes(&self, gates: &mut Gates, state: &State) -> Bit {
        let parts = [self.is_head(gates, state), self.seen.clone(), vec![self.is_inside]].concat();
        gates.all(parts)
    }
}

//! The and-inverter graph. Equal gates are one gate, and constants never reach one.

use std::ops::Not;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Index, IndexVec, index_type};

index_type! {
    /// A node of the graph. Its operands have smaller ids.
    pub GateId
}
index_type! {
    /// A bit of the state.
    pub LatchId
}
index_type! {
    /// A bit of a letter.
    pub InputId
}
index_type! {
    /// A bit of the source, numbered as it was declared.
    pub Origin
}
index_type! {
    /// One of several copies of the source.
    pub Replica
}

/// Where a latch or an input comes from. It guides a solver's order of variables, and means nothing else.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label {
    /// The same for all copies of a bit.
    pub origin: Origin,
    /// The copy.
    pub replica: Replica,
}

impl Label {
    /// For bits that steer all others.
    pub const LEADING: Self = Self { origin: Origin(u32::MAX), replica: Replica(0) };

    /// The first of a copy.
    pub fn first(replica: usize) -> Self {
        Self { origin: Origin::new(0), replica: Replica::new(replica) }
    }

    /// Returns this one, and goes on to the next origin.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self { origin: Origin::new(self.origin.index() + 1), ..*self })
    }
}

/// A gate's output or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bit(u32);

impl Bit {
    /// Never holds.
    pub const FALSE: Self = Self(0);
    /// Always holds.
    pub const TRUE: Self = Self(1);

    /// The gate that it reads.
    pub fn gate(self) -> GateId {
        GateId::from_raw(self.0 >> 1)
    }

    /// Whether it is the opposite of its gate.
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// The opposite if `negate` is set.
    #[must_use]
    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

impl From<bool> for Bit {
    fn from(value: bool) -> Self {
        Self::FALSE.negated_if(value)
    }
}

impl From<GateId> for Bit {
    fn from(gate: GateId) -> Self {
        Self(gate.raw() << 1)
    }
}

impl Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// A node of the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gate {
    /// The constant.
    False,
    /// The value of a latch.
    Latch(LatchId),
    /// The value of an input.
    Input(InputId),
    /// A conjunction.
    And(Bit, Bit),
}

/// An and-inverter graph.
#[derive(Clone, Debug)]
pub struct Gates {
    nodes: IndexVec<GateId, Gate>,
    known: FxHashMap<(Bit, Bit), GateId>,
    latches: IndexVec<LatchId, (GateId, Label)>,
    inputs: IndexVec<InputId, (GateId, Label)>,
}

impl Default for Gates {
    fn default() -> Self {
        let nodes = vec![Gate::False].into();
        Self { nodes, known: FxHashMap::default(), latches: IndexVec::default(), inputs: IndexVec::default() }
    }
}

impl Gates {
    /// Every gate, after its operands.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = GateId> + ExactSizeIterator + Clone + use<> {
        self.nodes.ids()
    }

    /// Every latch.
    pub fn latches(&self) -> impl DoubleEndedIterator<Item = LatchId> + ExactSizeIterator + Clone + use<> {
        self.latches.ids()
    }

    /// Every input.
    pub fn inputs(&self) -> impl DoubleEndedIterator<Item = InputId> + ExactSizeIterator + Clone + use<> {
        self.inputs.ids()
    }

    /// What a gate computes.
    pub fn gate(&self, id: GateId) -> Gate {
        self.nodes[id]
    }

    /// The label of a latch or an input.
    pub fn label(&self, id: GateId) -> Option<Label> {
        match self.nodes[id] {
            Gate::Latch(latch) => Some(self.latches[latch].1),
            Gate::Input(input) => Some(self.inputs[input].1),
            _ => None,
        }
    }

    /// Adds a latch.
    pub fn new_latch(&mut self, label: Label) -> LatchId {
        let gate = self.nodes.push(Gate::Latch(LatchId::new(self.latches.len())));
        self.latches.push((gate, label))
    }

    /// Adds an input.
    pub fn new_input(&mut self, label: Label) -> InputId {
        let gate = self.nodes.push(Gate::Input(InputId::new(self.inputs.len())));
        self.inputs.push((gate, label))
    }

    /// The value of a latch.
    pub fn latch(&self, latch: LatchId) -> Bit {
        self.latches[latch].0.into()
    }

    /// The value of an input.
    pub fn input(&self, input: InputId) -> Bit {
        self.inputs[input].0.into()
    }

    /// Both.
    pub fn and(&mut self, left: Bit, right: Bit) -> Bit {
        let (low, high) = (left.min(right), left.max(right));
        if low == Bit::FALSE || low == !high {
            return Bit::FALSE;
        }
        if low == Bit::TRUE || low == high {
            return high;
        }
        if let Gate::And(first, second) = self.nodes[high.gate()] {
            match high.is_negated() {
                false if first == low || second == low => return high,
                false if first == !low || second == !low => return Bit::FALSE,
                true if first == !low || second == !low => return low,
                _ => {}
            }
        }
        (*self.known.entry((low, high)).or_insert_with(|| self.nodes.push(Gate::And(low, high)))).into()
    }

    /// At least one.
    pub fn or(&mut self, left: Bit, right: Bit) -> Bit {
        !self.and(!left, !right)
    }

    /// `then` where `condition` holds, and `otherwise` elsewhere.
    pub fn choose(&mut self, condition: Bit, then: Bit, otherwise: Bit) -> Bit {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Bit::TRUE, _) => self.or(condition, otherwise),
            (_, Bit::TRUE) => self.or(!condition, then),
            _ => {
                let (first, second) = (self.and(condition, then), self.and(!condition, otherwise));
                self.or(first, second)
            }
        }
    }

    /// Exactly one.
    pub fn xor(&mut self, left: Bit, right: Bit) -> Bit {
        let (low, high): (Bit, Bit) = (left.min(right).gate().into(), left.max(right).gate().into());
        self.choose(low, !high, high).negated_if(left.is_negated() != right.is_negated())
    }

    /// Both or neither.
    pub fn same(&mut self, left: Bit, right: Bit) -> Bit {
        !self.xor(left, right)
    }

    /// Every one.
    pub fn all(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        bits.into_iter().fold(Bit::TRUE, |all, bit| self.and(all, bit))
    }

    /// At least one.
    pub fn any(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        bits.into_iter().fold(Bit::FALSE, |any, bit| self.or(any, bit))
    }

    /// The arguments of [`choose`](Self::choose), if the bit has its shape.
    pub fn as_choice(&self, bit: Bit) -> Option<[Bit; 3]> {
        let Gate::And(first, second) = self.nodes[bit.gate()] else { return None };
        let (Gate::And(a, b), Gate::And(c, d)) = (self.nodes[first.gate()], self.nodes[second.gate()]) else {
            return None;
        };
        let ways = [[a, b, c, d], [a, b, d, c], [b, a, c, d], [b, a, d, c]];
        let [condition, then, _, otherwise] = ways.into_iter().find(|way| way[0] == !way[2])?;
        let flip = !bit.is_negated();
        (first.is_negated() && second.is_negated())
            .then(|| [condition, then.negated_if(flip), otherwise.negated_if(flip)])
    }

    /// What a gate reads: two bits for a conjunction, and three for a choice, which counts as one gate.
    pub fn operands(&self, id: GateId) -> SmallVec<[Bit; 3]> {
        match (self.as_choice(id.into()), self.nodes[id]) {
            (Some(parts), _) => parts.into(),
            (None, Gate::And(left, right)) => [left, right].into_iter().collect(),
            _ => SmallVec::new(),
        }
    }

    /// Bits whose conjunction is that of `bits`, split as far as they go.
    pub fn conjuncts(&self, bits: &[Bit]) -> Vec<Bit> {
        let mut pending: Vec<Bit> = bits.iter().rev().copied().collect();
        let (mut seen, mut found) = (rustc_hash::FxHashSet::from_iter([Bit::TRUE]), Vec::new());
        while let Some(bit) = pending.pop() {
            match self.nodes[bit.gate()] {
                _ if !seen.insert(bit) => {}
                Gate::And(left, right) if !bit.is_negated() && self.as_choice(bit).is_none() => {
                    pending.extend([right, left]);
                }
                _ => found.push(bit),
            }
        }
        found
    }

    /// The latches and inputs that `bits` read through gates that are new.
    pub fn leaves(&self, bits: impl IntoIterator<Item = Bit>, mut is_new: impl FnMut(GateId) -> bool) -> Vec<GateId> {
        let (mut pending, mut leaves): (Vec<GateId>, _) = (bits.into_iter().map(Bit::gate).collect(), Vec::new());
        while let Some(id) = pending.pop() {
            match self.nodes[id] {
                Gate::False => {}
                _ if !is_new(id) => {}
                Gate::And(left, right) => pending.extend([right.gate(), left.gate()]),
                _ => leaves.push(id),
            }
        }
        leaves
    }

    /// The latches and inputs that `bit` reads.
    pub fn support(&self, bit: Bit) -> Vec<GateId> {
        let mut seen = rustc_hash::FxHashSet::default();
        self.leaves([bit], |gate| seen.insert(gate))
    }
}

/// Builds bits anew with other bits for their latches and inputs.
#[derive(Clone, Debug, Default)]
pub struct Rewriter(FxHashMap<GateId, Bit>);

impl Rewriter {
    /// Says what a latch or an input becomes.
    pub fn set(&mut self, leaf: GateId, replacement: Bit) {
        self.0.insert(leaf, replacement);
    }

    /// How many gates it has been through.
    pub fn work(&self) -> usize {
        self.0.len()
    }

    /// `bit` of `source` as a bit of `target`, or of `target` itself if there is no source. `leaf` is asked once for
    /// each latch or input that has not been set.
    pub fn rewrite(
        &mut self,
        source: Option<&Gates>,
        target: &mut Gates,
        bit: Bit,
        mut leaf: impl FnMut(&mut Gates, GateId) -> Bit,
    ) -> Bit {
        let mut pending = vec![bit.gate()];
        while let Some(&id) = pending.last() {
            let done = |bit: Bit| self.0.get(&bit.gate()).map(|done| done.negated_if(bit.is_negated()));
            let result = match source.unwrap_or(target).nodes[id] {
                _ if self.0.contains_key(&id) => self.0[&id],
                Gate::False => Bit::FALSE,
                Gate::And(left, right) => match (done(left), done(right)) {
                    (Some(left), Some(right)) => target.and(left, right),
                    (Some(Bit::FALSE), _) => Bit::FALSE,
                    (first, _) => {
                        pending.push(if first.is_none() { left.gate() } else { right.gate() });
                        continue;
                    }
                },
                _ => leaf(target, id),
            };
            self.0.insert(id, result);
            pending.pop();
        }
        self.0[&bit.gate()].negated_if(bit.is_negated())
    }
}

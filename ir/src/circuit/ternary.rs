//! What a family's letters can do in one state, by ternary simulation with case splits.
//!
//! The first six inputs take all their values at once, one in each bit of a word. The others are unknown until the
//! search splits on them, which it stops doing once no letter is enabled or the outcome is known.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Bit, Circuit, Gate, GateId, InputId, LatchId};
use crate::{Budget, FamilyId, IndexVec, Stop};

/// Of one step in one state: the case splits, and the different effects.
const MOST_CASES: usize = 1 << 16;
/// In lane n, input i is bit i of n.
const LANES: [u64; 6] = [
    0xAAAA_AAAA_AAAA_AAAA,
    0xCCCC_CCCC_CCCC_CCCC,
    0xF0F0_F0F0_F0F0_F0F0,
    0xFF00_FF00_FF00_FF00,
    0xFFFF_0000_FFFF_0000,
    0xFFFF_FFFF_0000_0000,
];

/// What a letter does.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Effect {
    /// A value for each latch that the step sets.
    pub next: Box<[bool]>,
    pub marks: u64,
}

/// The lanes in which a bit is known to be true, and those in which it is known to be false.
#[derive(Clone, Copy, Default)]
struct Ternary {
    ones: u64,
    zeros: u64,
}

impl Ternary {
    fn known(ones: u64) -> Self {
        Self { ones, zeros: !ones }
    }

    fn constant(value: bool) -> Self {
        Self::known(if value { u64::MAX } else { 0 })
    }

    fn and(self, other: Self) -> Self {
        Self { ones: self.ones & other.ones, zeros: self.zeros | other.zeros }
    }
}

struct Values(IndexVec<GateId, Ternary>);

impl Values {
    fn simulate(&mut self, circuit: &Circuit, latches: &IndexVec<LatchId, bool>, inputs: &IndexVec<InputId, Ternary>) {
        for id in circuit.gates.ids() {
            self.0[id] = match circuit.gates.gate(id) {
                Gate::False => Ternary::constant(false),
                Gate::Latch(latch) => Ternary::constant(latches[latch]),
                Gate::Input(input) => inputs[input],
                Gate::And(left, right) => self.of(left).and(self.of(right)),
            };
        }
    }

    fn of(&self, bit: Bit) -> Ternary {
        let value = self.0[bit.gate()];
        if bit.is_negated() { Ternary { ones: value.zeros, zeros: value.ones } } else { value }
    }
}

/// Those of the enabled letters, each once.
pub fn effects(
    circuit: &Circuit,
    family: FamilyId,
    latches: &IndexVec<LatchId, bool>,
    budget: &Budget,
) -> Result<IndexSet<Effect, FxBuildHasher>, Stop> {
    let step = &circuit.steps[family];
    let (parallel, split) = step.letter.split_at(step.letter.len().min(LANES.len()));
    let used_lanes = u64::MAX >> (64 - (1 << parallel.len()));
    let mut inputs: IndexVec<InputId, Ternary> = circuit.gates.inputs().map(|_| Ternary::constant(false)).collect();
    for (&input, lanes) in parallel.iter().zip(LANES) {
        inputs[input] = Ternary::known(lanes);
    }
    let mut values = Values(circuit.gates.ids().map(|_| Ternary::default()).collect());
    let mut found = IndexSet::default();
    // The values of the first inputs in `split`.
    let mut cases: Vec<Vec<bool>> = vec![Vec::new()];
    for _ in 0..MOST_CASES {
        let Some(case) = cases.pop() else { return Ok(found) };
        if found.len() > MOST_CASES {
            break;
        }
        for (place, &input) in split.iter().enumerate() {
            inputs[input] = case.get(place).map_or(Ternary::default(), |&value| Ternary::constant(value));
        }
        values.simulate(circuit, latches, &inputs);
        budget.spend(1 + values.0.len() as u64 / 16)?;
        let enabled = step.enabled.iter().fold(Ternary::constant(true), |all, &bit| all.and(values.of(bit)));
        let open_lanes = used_lanes & !enabled.zeros;
        let is_known = |bit: Bit| open_lanes & !(values.of(bit).ones | values.of(bit).zeros) == 0;
        if !step.outputs().all(is_known) {
            cases.extend([true, false].map(|value| [&case[..], &[value]].concat()));
            continue;
        }
        for lane in (0..64).filter(|lane| open_lanes >> lane & 1 == 1) {
            let holds = |bit: Bit| values.of(bit).ones >> lane & 1 == 1;
            budget.spend(2 + step.next.len() as u64 / 16)?;
            found.insert(Effect {
                next: step.next.iter().map(|&(_, next)| holds(next)).collect(),
                marks: step.marks.iter().rev().fold(0, |marks, &mark| marks << 1 | u64::from(holds(mark))),
            });
        }
    }
    Err(budget.decline("a step has too many letters to list"))
}

//! The variables that stand for a circuit's latches and inputs, and its gates as BDDs.

use rustc_hash::FxHashMap;
use u2_ir::circuit::{Bit, Circuit, Gate, GateId, InputId, Label, LatchId, Tactic};
use u2_ir::{Budget, Index, IndexVec, Stop};

use super::diagrams::{Bdd, Diagrams, Variable};
use super::order;
use crate::thresholds::Thresholds;

/// What a solver on BDDs gets beside its circuit.
#[derive(Clone, Copy)]
pub struct Setting<'b> {
    /// Says how the variables are ordered at first.
    pub tactic: Tactic,
    pub thresholds: Thresholds,
    pub budget: &'b Budget,
}

/// A value for each latch.
pub type State = IndexVec<LatchId, bool>;

/// When a latch is looked at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Moment {
    /// At the entry of the running procedure. Only a latch that procedures change has it.
    Entry,
    Now,
    Next,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Slot {
    /// Families share the variables of their inputs. This is the n-th with its label in one letter.
    Input(usize),
    Latch(LatchId),
}

pub struct Encoding {
    pub diagrams: Diagrams,
    pub circuit: Circuit,
    now: IndexVec<LatchId, Variable>,
    /// An input that a latch takes as it is has the variable of that latch's next value.
    pub inputs: IndexVec<InputId, Variable>,
    meanings: IndexVec<Variable, Option<(LatchId, Moment)>>,
}

impl Encoding {
    /// The circuit must be reduced. The `carried` latches get a variable for [`Moment::Entry`].
    pub fn new(circuit: &Circuit, carried: &[LatchId], setting: Setting<'_>) -> Result<Self, Stop> {
        let Setting { tactic, thresholds, budget } = setting;
        let gates = &circuit.gates;
        let label = |leaf: Bit| gates.label(leaf.gate()).expect("a leaf has a label");
        let mut slot_of: IndexVec<InputId, Option<(Label, Slot)>> = gates.inputs().map(|_| None).collect();
        for &(latch, next) in circuit.steps.iter().flat_map(|step| &step.next) {
            if let (Gate::Input(input), false) = (gates.gate(next.gate()), next.is_negated()) {
                slot_of[input].get_or_insert((label(gates.latch(latch)), Slot::Latch(latch)));
            }
        }
        let kept = circuit.steps.iter().filter(|step| step.keeps_letter).flat_map(|step| &step.letter);
        for step in circuit.steps.iter().filter(|step| !step.keeps_letter) {
            let mut counts: FxHashMap<Label, usize> = FxHashMap::default();
            for &input in kept.clone().chain(&step.letter) {
                let label = label(gates.input(input));
                let count = counts.entry(label).and_modify(|count| *count += 1).or_default();
                slot_of[input].get_or_insert((label, Slot::Input(*count)));
            }
        }
        let latches = gates.latches().map(|latch| (label(gates.latch(latch)), Slot::Latch(latch)));
        let mut slots: Vec<(Label, Slot)> = latches.chain(slot_of.iter().flatten().copied()).collect();
        slots.sort_unstable();
        slots.dedup();
        if tactic == Tactic::Sequential {
            slots.sort_by_key(|(label, _)| label.replica);
        } else {
            let keys = order::by_structure(circuit, budget)?;
            slots.sort_by_key(|(label, _)| (*label != Label::LEADING, keys[&label.origin]));
        }

        let (mut meanings, mut last, mut lengths) = (IndexVec::default(), FxHashMap::default(), Vec::new());
        let mut now: IndexVec<LatchId, Variable> = gates.latches().map(|_| Variable::new(0)).collect();
        for &(label, slot) in &slots {
            let before = meanings.len();
            let variable = if let Slot::Latch(latch) = slot {
                if carried.binary_search(&latch).is_ok() {
                    meanings.push(Some((latch, Moment::Entry)));
                }
                now[latch] = meanings.push(Some((latch, Moment::Now)));
                meanings.push(Some((latch, Moment::Next)))
            } else {
                meanings.push(None)
            };
            last.insert((label, slot), variable);
            lengths.push((meanings.len() - before) as u32);
        }
        let inputs = slot_of.iter().map(|slot| last[&slot.expect("each input is in a letter")]).collect();
        Ok(Self {
            diagrams: Diagrams::new(lengths.into_iter(), thresholds, budget)?,
            circuit: circuit.clone(),
            now,
            inputs,
            meanings,
        })
    }

    pub fn variable(&self, latch: LatchId, moment: Moment) -> Variable {
        let now = self.now[latch].index();
        Variable::new(match moment {
            Moment::Entry => now - 1,
            Moment::Now => now,
            Moment::Next => now + 1,
        })
    }

    pub fn meaning(&self, variable: Variable) -> Option<(LatchId, Moment)> {
        self.meanings[variable]
    }

    pub fn initial_state(&self) -> State {
        self.now.iter().map(|_| false).collect()
    }

    /// The set of one state.
    pub fn only(&self, state: &State) -> Result<Bdd, Stop> {
        self.diagrams.cube(state.enumerated().map(|(latch, &value)| (self.now[latch], value)))
    }

    /// The set must not be empty.
    pub fn member(&self, set: &Bdd) -> State {
        let solution = self.diagrams.solution(set);
        self.now.iter().map(|variable| solution[variable.index()]).collect()
    }

    /// The BDDs of `bits`. Those of the gates on the way are dropped as soon as they have been used.
    pub fn functions(&self, bits: &[Bit]) -> Result<Vec<Bdd>, Stop> {
        let (gates, diagrams) = (&self.circuit.gates, &self.diagrams);
        let mut uses = order::uses(gates, bits.iter().copied());
        let mut needed: Vec<GateId> = uses.keys().copied().collect();
        needed.sort_unstable();
        let mut built: FxHashMap<GateId, Bdd> = FxHashMap::default();
        let mut take = |built: &mut FxHashMap<GateId, Bdd>, bit: Bit| {
            let function =
                if bit.is_negated() { diagrams.not(&built[&bit.gate()]) } else { built[&bit.gate()].clone() };
            let left = uses.entry(bit.gate()).and_modify(|left| *left -= 1).or_default();
            if *left == 0 {
                built.remove(&bit.gate());
            }
            function
        };
        for id in needed {
            let operands: Vec<Bdd> = gates.operands(id).into_iter().map(|bit| take(&mut built, bit)).collect();
            let function = match (gates.gate(id), &operands[..]) {
                (Gate::Latch(latch), _) => diagrams.variable(self.now[latch])?,
                (Gate::Input(input), _) => diagrams.variable(self.inputs[input])?,
                (_, [left, right]) => diagrams.and(left, right)?,
                (_, [condition, then, otherwise]) => diagrams.choose(condition, then, otherwise)?,
                _ => diagrams.falsity.clone(),
            };
            built.insert(id, function);
        }
        Ok(bits.iter().map(|&bit| take(&mut built, bit)).collect())
    }
}

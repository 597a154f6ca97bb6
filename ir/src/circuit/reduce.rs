//! Makes a circuit smaller without changing who wins any program over it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bit, Circuit, Gate, GateId, Gates, InputId, LatchId, Rewriter, Step};
use crate::{Budget, FamilyId, IndexVec, Stop};

/// The most gates to go through in the search for equal latches. Each round may split off only one.
const MERGING_EFFORT: usize = 4_000_000;

/// A circuit cut to the cone of its constraints and marks, with one bit for all that are bound to be equal.
#[derive(Clone, Debug)]
pub struct Reduced {
    /// It has the same families. No two of them share an input, except that a kept letter is read by the next.
    pub circuit: Circuit,
    /// For each input of an original letter, a constant or an input of the reduced one.
    letters: IndexVec<FamilyId, Vec<Bit>>,
    /// The latches that were asked for.
    pub kept: Vec<LatchId>,
}

impl Reduced {
    /// The original letter for a reduced one.
    pub fn restore(&self, family: FamilyId, letter: &[bool]) -> Vec<bool> {
        let inputs = self.circuit.steps[family].letter.iter().map(|&input| self.circuit.gates.input(input).gate());
        let set: FxHashSet<GateId> = inputs.zip(letter).filter(|(_, value)| **value).map(|(gate, _)| gate).collect();
        self.letters[family].iter().map(|bit| set.contains(&bit.gate()) != bit.is_negated()).collect()
    }
}

impl Circuit {
    /// Shares bits, merges equal latches, and drops what neither a constraint, a mark nor a latch of `kept` depends on.
    pub fn reduced(mut self, kept: &[LatchId], budget: &Budget) -> Result<Reduced, Stop> {
        let ties: IndexVec<FamilyId, _> = self.steps.iter_mut().map(|step| tie_inputs(&mut self.gates, step)).collect();
        budget.spend(self.gates.ids().len() as u64)?;
        self.merge_latches(kept, budget)?;
        let cone = self.cone(kept);
        Ok(self.restricted(&cone, &ties, kept))
    }

    /// All latches start equal. Those that no step tells apart, given that they were equal before it, stay so.
    fn merge_latches(&mut self, kept: &[LatchId], budget: &Budget) -> Result<(), Stop> {
        let mut stand_ins: IndexVec<LatchId, Bit> = self.gates.latches().map(|_| Bit::FALSE).collect();
        kept.iter().for_each(|&latch| stand_ins[latch] = self.gates.latch(latch));
        let mut effort = 0;
        while effort < MERGING_EFFORT {
            let (mut rewriter, mut steps) = (Rewriter::default(), self.steps.clone());
            stand_ins.enumerated().for_each(|(latch, &bit)| rewriter.set(self.gates.latch(latch).gate(), bit));
            let mut changes: IndexVec<LatchId, Vec<(FamilyId, Bit)>> = stand_ins.iter().map(|_| Vec::new()).collect();
            for (family, step) in self.steps.ids().zip(steps.iter_mut()) {
                for (latch, next) in &mut step.next {
                    *next = rewriter.rewrite(None, &mut self.gates, *next, |_, leaf| leaf.into());
                    changes[*latch].extend((*next != stand_ins[*latch]).then_some((family, *next)));
                }
            }
            let mut classes = FxHashMap::from_iter([((Bit::FALSE, &[][..]), Bit::FALSE)]);
            let split = |(latch, &old): (LatchId, &Bit)| {
                *classes.entry((old, &changes[latch][..])).or_insert_with(|| self.gates.latch(latch))
            };
            let refined: IndexVec<LatchId, Bit> = stand_ins.enumerated().map(split).collect();
            if refined == stand_ins {
                for step in steps.iter_mut() {
                    step.next.retain(|&(latch, next)| {
                        stand_ins[latch] == self.gates.latch(latch) && next != stand_ins[latch]
                    });
                    for bit in step.enabled.iter_mut().chain(&mut step.marks) {
                        *bit = rewriter.rewrite(None, &mut self.gates, *bit, |_, leaf| leaf.into());
                    }
                    step.enabled = self.gates.conjuncts(&step.enabled);
                }
                self.steps = steps;
                break;
            }
            budget.spend(4 * rewriter.work() as u64)?;
            (stand_ins, effort) = (refined, effort + rewriter.work());
        }
        Ok(())
    }

    /// Also drops each constraint that only bounds inputs outside the cone, which are then false.
    fn cone(&mut self, kept: &[LatchId]) -> IndexVec<GateId, bool> {
        let gates = &self.gates;
        // For a gate that reads no latch, its value when all inputs are false.
        let mut at_rest: IndexVec<GateId, Option<bool>> = IndexVec::default();
        let value = |at_rest: &IndexVec<GateId, Option<bool>>, bit: Bit| Some(at_rest[bit.gate()]? != bit.is_negated());
        for id in gates.ids() {
            at_rest.push(match gates.gate(id) {
                Gate::Latch(_) => None,
                Gate::And(left, right) => value(&at_rest, left).zip(value(&at_rest, right)).map(|(a, b)| a && b),
                _ => Some(false),
            });
        }
        let mut pending: Vec<Bit> = kept.iter().map(|&latch| gates.latch(latch)).collect();
        let mut followers: FxHashMap<GateId, Vec<Bit>> = FxHashMap::default();
        for step in self.steps.iter() {
            pending.extend(&step.marks);
            step.next
                .iter()
                .for_each(|&(latch, next)| followers.entry(gates.latch(latch).gate()).or_default().push(next));
            let own: FxHashSet<GateId> = step.letter.iter().map(|&input| gates.input(input).gate()).collect();
            for &constraint in &step.enabled {
                let support = (value(&at_rest, constraint) == Some(true)).then(|| gates.support(constraint));
                match support.filter(|support| support.iter().all(|leaf| own.contains(leaf))) {
                    Some(inputs) => {
                        inputs.iter().for_each(|&input| followers.entry(input).or_default().push(constraint))
                    }
                    None => pending.push(constraint),
                }
            }
        }
        let mut cone: IndexVec<GateId, bool> = gates.ids().map(|id| gates.gate(id) == Gate::False).collect();
        while !pending.is_empty() {
            let leaves = gates.leaves(pending.drain(..), |gate| !std::mem::replace(&mut cone[gate], true));
            pending.extend(leaves.iter().filter_map(|leaf| followers.get(leaf)).flatten());
        }
        self.steps.iter_mut().for_each(|step| step.enabled.retain(|constraint| cone[constraint.gate()]));
        cone
    }

    fn restricted(
        &self,
        cone: &IndexVec<GateId, bool>,
        ties: &IndexVec<FamilyId, Vec<Bit>>,
        kept: &[LatchId],
    ) -> Reduced {
        let (old, mut gates) = (&self.gates, Gates::default());
        let label = |leaf: Bit| old.label(leaf.gate()).expect("a leaf has a label");
        let mut copy_latch = |latch| cone[old.latch(latch).gate()].then(|| gates.new_latch(label(old.latch(latch))));
        let latches: IndexVec<LatchId, Option<LatchId>> = old.latches().map(&mut copy_latch).collect();
        let mut shared: FxHashMap<GateId, Bit> = FxHashMap::default();
        shared.extend(latches.enumerated().filter_map(|(from, &to)| Some((old.latch(from).gate(), gates.latch(to?)))));

        let (mut steps, mut letters) = (IndexVec::default(), IndexVec::default());
        let mut spelled: Vec<FxHashMap<GateId, Bit>> = Vec::new();
        for (step, ties) in self.steps.iter().zip(ties.iter()) {
            let inputs = step.letter.iter().map(|&input| old.input(input));
            let free = inputs.zip(ties).filter(|&(input, &tie)| input == tie && cone[input.gate()]);
            let letter: Vec<(GateId, InputId)> =
                free.map(|(input, _)| (input.gate(), gates.new_input(label(input)))).collect();
            spelled.push(letter.iter().map(|&(from, to)| (from, gates.input(to))).collect());
            let letter = letter.into_iter().map(|(_, input)| input).collect();
            steps.push(Step { letter, is_total: step.is_total, keeps_letter: step.keeps_letter, ..Step::default() });
            if step.keeps_letter {
                shared.extend(&spelled[spelled.len() - 1]);
            }
        }
        for ((family, step), own) in self.steps.enumerated().zip(&spelled) {
            let leaf = |leaf: GateId| own.get(&leaf).or(shared.get(&leaf)).copied().unwrap_or(Bit::FALSE);
            letters.push(ties[family].iter().map(|tie| leaf(tie.gate()).negated_if(tie.is_negated())).collect());
            let mut rewriter = Rewriter::default();
            let mut copy = |&bit: &Bit| rewriter.rewrite(Some(old), &mut gates, bit, |_, id| leaf(id));
            let reduced: &mut Step = &mut steps[family];
            reduced.enabled = step.enabled.iter().map(&mut copy).collect();
            reduced.marks = step.marks.iter().map(&mut copy).collect();
            reduced.next = step.next.iter().filter_map(|(latch, next)| Some((latches[*latch]?, copy(next)))).collect();
        }
        let kept = kept.iter().filter_map(|&latch| latches[latch]).collect();
        Reduced { circuit: Circuit { gates, steps }, letters, kept }
    }
}

/// Where a constraint makes an input equal to another or to a constant, puts that in its place.
/// Returns what stands for each input of the letter.
fn tie_inputs(gates: &mut Gates, step: &mut Step) -> Vec<Bit> {
    let mut ties: FxHashMap<GateId, Bit> = FxHashMap::default();
    let own: FxHashSet<GateId> = step.letter.iter().map(|&input| gates.input(input).gate()).collect();
    let resolve = |ties: &FxHashMap<GateId, Bit>, mut bit: Bit| {
        while let Some(tie) = ties.get(&bit.gate()) {
            bit = tie.negated_if(bit.is_negated());
        }
        bit
    };
    step.enabled = gates.conjuncts(&step.enabled);
    // The step that reads a kept letter would not learn of a tie.
    let constraints = if step.keeps_letter { &[] } else { &step.enabled[..] };
    for &constraint in constraints {
        let (left, right) = match gates.as_choice(constraint) {
            Some([condition, then, otherwise]) if then == !otherwise => (condition, then),
            _ => (constraint, Bit::TRUE),
        };
        let (left, right) = (resolve(&ties, left), resolve(&ties, right));
        let (low, high) = (left.min(right), left.max(right));
        if own.contains(&high.gate()) && low.gate() != high.gate() && (low <= Bit::TRUE || own.contains(&low.gate())) {
            ties.insert(high.gate(), low.negated_if(high.is_negated()));
        }
    }
    if !ties.is_empty() {
        let mut rewriter = Rewriter::default();
        step.map_outputs(|bit| rewriter.rewrite(None, gates, bit, |_, leaf| resolve(&ties, leaf.into())));
        step.enabled = gates.conjuncts(&step.enabled);
    }
    step.letter.iter().map(|&input| resolve(&ties, gates.input(input))).collect()
}

//! The ∀∃ game: Adam chooses a whole infinite word, and Eve then answers it.

use rustc_hash::FxHashSet;
use u2_ir::circuit::{Bit, Circuit, CircuitProgram, Gate, GateId, Label, Rewriter, Simulation, Step};
use u2_ir::{FamilyId, IndexVec, Player, Term, Urgency};

use super::picks;

/// The families of `his_start . her_start . loop (his . hers)`, in which Adam has urgency 2 and Eve 1.
#[derive(Clone, Copy)]
pub struct ForallExists {
    pub his_start: FamilyId,
    pub her_start: FamilyId,
    pub his: FamilyId,
    pub hers: FamilyId,
}

impl ForallExists {
    pub fn of(program: CircuitProgram<'_>) -> Option<Self> {
        use Player::{Adam, Eve};
        let Term::Loop { stem, body, .. } = program.grammar.term(program.start) else { return None };
        let (stem, body) = (picks(program.grammar, stem)?, picks(program.grammar, body)?);
        let (&[(Adam, his_start), (Eve, her_start)], &[(Adam, his), (Eve, hers)]) = (&stem[..], &body[..]) else {
            return None;
        };
        let fits = program.grammar.level(program.start) == Urgency::TWO
            && program.urgency(his) == Urgency::TWO
            && program.has_all_marks(his)
            && program.has_all_marks(hers)
            && his_start != his
            && her_start != hers;
        fits.then_some(Self { his_start, her_start, his, hers })
    }

    /// Makes one move of a round: his step only keeps its letter, and hers sets the latches of both.
    /// The latches that merely carry his letter to her are then read by nothing.
    pub fn merge_round(self, circuit: &mut Circuit) {
        let (Circuit { gates, steps }, mut rewriter) = (circuit, Rewriter::default());
        let his_changes = std::mem::take(&mut steps[self.his].next);
        for &(latch, next) in &his_changes {
            rewriter.set(gates.latch(latch).gate(), next);
        }
        steps[self.hers].map_outputs(|bit| rewriter.rewrite(None, gates, bit, |_, leaf| leaf.into()));
        steps[self.hers].next.extend(his_changes);
        steps[self.his].keeps_letter = true;
    }

    /// Where Eve has to answer step by step, she may have no letter long before Adam fails his duty.
    /// This gives her a letter to give up with, after which she misses a mark for ever.
    pub fn let_eve_give_up(self, circuit: &mut Circuit) {
        let his = &circuit.steps[self.his];
        if his.marks.is_empty() && (his.is_total || split_off_bounds(circuit, self.his).1.is_empty()) {
            return;
        }
        let label = unused_label(circuit);
        let latch = circuit.gates.new_latch(label);
        let has_given_up = circuit.gates.latch(latch);
        for family in [self.her_start, self.hers] {
            let (mut enabled, waived) = split_off_bounds(circuit, family);
            let (gates, step) = (&mut circuit.gates, &mut circuit.steps[family]);
            let input = gates.new_input(label);
            let gives_up = gates.input(input);
            enabled.extend(waived.into_iter().chain([!has_given_up]).map(|bit| gates.or(gives_up, bit)));
            step.enabled = enabled;
            step.letter.push(input);
            step.next.push((latch, gives_up));
        }
        circuit.steps[self.hers].marks.push(!has_given_up);
    }
}

/// One that comes after all others.
fn unused_label(circuit: &Circuit) -> Label {
    let labels = || circuit.gates.ids().filter_map(|id| circuit.gates.label(id));
    let mut last = labels().max().unwrap_or(Label::first(0));
    last.replica = labels().map(|label| label.replica).fold(last.replica, Ord::max);
    last.take();
    last
}

/// The constraints that speak only of the step's own letter and allow that of all zeros, and then the others.
fn split_off_bounds(circuit: &Circuit, family: FamilyId) -> (Vec<Bit>, Vec<Bit>) {
    let (gates, Step { letter, enabled, .. }) = (&circuit.gates, &circuit.steps[family]);
    let own: FxHashSet<_> = letter.iter().collect();
    let mut is_own: IndexVec<GateId, bool> = IndexVec::default();
    for id in gates.ids() {
        is_own.push(match gates.gate(id) {
            Gate::False => true,
            Gate::Latch(_) => false,
            Gate::Input(input) => own.contains(&input),
            Gate::And(left, right) => is_own[left.gate()] && is_own[right.gate()],
        });
    }
    let mut zeros = Simulation::new(circuit);
    zeros.read(family, &[]);
    gates.conjuncts(enabled).into_iter().partition(|&bit| is_own[bit.gate()] && zeros.value(bit))
}

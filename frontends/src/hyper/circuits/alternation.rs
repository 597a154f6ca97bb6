//! Alternating quantifiers over infinite traces: each block picks its traces at an urgency of its own.
//!
//! ```text
//! start = Firstₙ . … . First₁ . loop (Roundₙ . … . Round₁)
//! ```
//! Eve has the innermost block, with urgency 1, and guesses how the body holds, or its negation for `forall`.

use rustc_hash::FxHashSet;
use u2_ir::circuit::{Gates, Rewriter, Step};
use u2_ir::{FamilyId, Stop, TermId};

use super::draft::step_of;
use super::product::{Moves, Product};
use crate::logic::Monitor;
use crate::systems::Move;

/// With one alternation, the round of the outer block. It comes after both starts.
pub const OUTER_ROUND: FamilyId = FamilyId::from_raw(2);

/// The blocks around the innermost one.
#[derive(Clone, Copy)]
pub struct Outer<'m, 'a> {
    /// How many traces each has, the outermost first.
    pub blocks: &'m [usize],
    /// What the outermost traces have to satisfy.
    pub assumption: Option<&'m Monitor<'a>>,
    /// Whether their models are known to have no dead end.
    pub are_total: bool,
}

/// The start term. Only the machines of the outer traces stay in the product.
pub fn program<'a>(product: &mut Product<'a, '_>, outer: Outer<'_, 'a>) -> Result<TermId, Stop> {
    let (mut blocks, mut taken, mut assumption) = (Vec::new(), 0, outer.assumption);
    for &traces in outer.blocks {
        let Moves { mut start, position, step } = product.moves(taken..taken + traces);
        let mut round = Move::joined(&mut product.draft.gates, [&position, &step]);
        let mut is_total = outer.are_total;
        if let Some(monitor) = assumption.take() {
            let assumed = product.assumption(monitor, &start)?;
            is_total &= assumed.round.constraints.is_empty();
            start = Move::joined(&mut product.draft.gates, [&start, &assumed.start]);
            round = Move::joined(&mut product.draft.gates, [&round, &assumed.round]);
        }
        blocks.push([step_of(start), Step { is_total, ..step_of(round) }]);
        taken += traces;
    }
    let Moves { start, position, step } = product.moves(taken..product.machines.len());
    let body = product.body(Some(&start))?;
    let gates = &mut product.draft.gates;
    let first = step_of(Move::joined(gates, [&start, &body.start]));
    let mut round = step_of(Move::joined(gates, [&position, &step, &body.round]));
    for [_, outer_round] in &mut blocks {
        hand_over(gates, outer_round, &mut round);
    }
    blocks.push([first, round]);
    product.machines.split_off(taken);
    product.draft.repeat(blocks, product.budget)
}

/// The body speaks of the position that an outer round has just left. So that round copies to new latches what the
/// inner one reads of its letter and of the latches that it changes.
fn hand_over(gates: &mut Gates, outer: &mut Step, inner: &mut Step) {
    let mut read = FxHashSet::default();
    gates.leaves(inner.outputs(), |gate| read.insert(gate));
    let letter = outer.letter.iter().map(|&input| gates.input(input));
    let passing: Vec<_> = letter.chain(outer.next.iter().map(|&(latch, _)| gates.latch(latch))).collect();
    let mut copies = Rewriter::default();
    for bit in passing.into_iter().filter(|bit| read.contains(&bit.gate())) {
        let copy = gates.new_latch(gates.label(bit.gate()).expect("a latch or an input has a label"));
        outer.next.push((copy, bit));
        copies.set(bit.gate(), gates.latch(copy));
    }
    inner.map_outputs(|bit| copies.rewrite(None, gates, bit, |_, leaf| leaf.into()));
}

//! One kind of quantifier on finite-state models: Eve picks all traces.
//!
//! ```text
//! start = First . More        More = Last ∨ Round . More      where a prefix or a length decides
//! start = First . loop Round                                  where none does
//! ```

use u2_ir::circuit::Bit;
use u2_ir::{Player, Stop, TermId, Urgency};

use super::draft::{Aim, Draft, step_of};
use super::product::{Moves, Product};
use crate::logic::Horizon;
use crate::systems::{Machine, Move};

/// The start term.
pub fn program(product: &mut Product<'_, '_>, aim: Aim) -> Result<TermId, Stop> {
    let Moves { start, position, step } = product.moves(0..product.machines.len());
    // A fault must be met before the body rules out the state, so then nothing moves to the start.
    let body = product.body(if aim == Aim::Body { Some(&start) } else { None })?;
    let (draft, horizon) = (&mut product.draft, product.horizon);
    let gates = &mut draft.gates;
    let mut first = Move::joined(gates, [&start, &body.start]);
    let mut round = Move::joined(gates, [&position, &step, &body.round]);
    let mut last = Move::joined(gates, [&position, &body.last]);
    // In a model without dead ends, the last position of a prefix has a step. Its inputs must be those of one.
    if horizon == Horizon::Prefix && aim == Aim::Body && product.machines.iter().any(Machine::constrains_inputs) {
        last = Move::joined(gates, [&last, &step]);
    }
    last.next.clear();
    if aim == Aim::BodyWithoutFault {
        for part in [&mut first, &mut round, &mut last] {
            part.constraints.push(!part.fault);
        }
    }
    if aim == Aim::Fault {
        let step_faults = gates.all(body.round.constraints.into_iter().chain([step.fault]));
        let fault = gates.or(position.fault, step_faults);
        Ok(until_fault(draft, first, round, fault))
    } else if horizon == Horizon::Infinite {
        draft.repeat(vec![[first, round].map(step_of)], product.budget)
    } else {
        let last = draft.pick(Player::Eve, last);
        Ok(draft.rounds(first, round, last))
    }
}

/// Eve wins by a fault of the start, or by a letter of a round for which `fault` holds.
fn until_fault(draft: &mut Draft, first: Move, round: Move, fault: Bit) -> TermId {
    let at_once = draft.pick(Player::Eve, first.letters_with(first.fault));
    let later = draft.pick(Player::Eve, round.letters_with(fault));
    let rounds = draft.rounds(first, Move { marks: Vec::new(), ..round }, later);
    draft.builder.choice(Player::Eve, Urgency::ONE, &[at_once, rounds])
}

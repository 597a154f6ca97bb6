//! The states that two automata share: those that are bisimilar.
//!
//! Adam loses nothing by answering a state with a bisimilar one, so his other answers need not be offered. Two versions of
//! one automaton then make a game as large as one of them, and not as large as their product.

use u2_ir::{Budget, Index, IndexVec, StateId, Stop, index_type};

use crate::automata::buchi::automaton::Buchi;

index_type! {
    /// States of both automata that nothing has told apart.
    pub Block
}

/// The block of each state of either automaton. A state is looked at again only if a successor has changed its block.
pub fn blocks(automata: [&Buchi; 2], budget: &Budget) -> Result<[IndexVec<StateId, Block>; 2], Stop> {
    // The right automaton's states come after the left one's.
    let offset = automata[0].states.len();
    let steps = |state: StateId| {
        let (automaton, first) = if state.index() < offset { (automata[0], 0) } else { (automata[1], offset) };
        let steps = automaton.steps(StateId::new(state.index() - first));
        steps.iter().map(move |step| (step.class, StateId::new(first + step.target.index())))
    };
    let states = automata.iter().flat_map(|automaton| automaton.states.iter());
    let mut blocks: IndexVec<StateId, Block> = states.map(|traits| Block(traits.is_final.into())).collect();
    let mut sizes: IndexVec<Block, usize> = vec![0; 2].into();
    let mut sources: IndexVec<StateId, Vec<StateId>> = vec![Vec::new(); blocks.len()].into();
    for state in blocks.ids() {
        budget.spend(1 + steps(state).len() as u64)?;
        sizes[blocks[state]] += 1;
        steps(state).for_each(|(_, target)| sources[target].push(state));
    }
    let mut pending: Vec<StateId> = blocks.ids().collect();
    while !pending.is_empty() {
        let mut signed = Vec::with_capacity(pending.len());
        for state in pending.drain(..) {
            let mut signature: Vec<_> = steps(state).map(|(class, target)| (class, blocks[target])).collect();
            budget.spend(4 + signature.len() as u64)?;
            signature.sort_unstable();
            signature.dedup();
            signed.push((blocks[state], signature, state));
        }
        signed.sort_unstable();
        for members in signed.chunk_by(|a, b| a.0 == b.0) {
            let (block, mut parts) = (members[0].0, Vec::from_iter(members.chunk_by(|a, b| a.1 == b.1)));
            // The members that were not looked at keep the block. If there are none, the largest part does.
            if members.len() == sizes[block] {
                parts.sort_by_key(|part| part.len());
                parts.pop();
            }
            for part in parts {
                sizes[block] -= part.len();
                let fresh = sizes.push(part.len());
                for &(.., state) in part {
                    blocks[state] = fresh;
                    pending.extend(&sources[state]);
                }
            }
        }
        pending.sort_unstable();
        pending.dedup();
    }
    let right = blocks.split_off(offset).into();
    Ok([blocks, right])
}

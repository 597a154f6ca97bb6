//! Sifting, on blocks of variables that stay together. See Rudell, *Dynamic Variable Ordering for Ordered Binary Decision Diagrams*.

use std::cmp::Reverse;

use oxidd_core::{LevelView, Manager as _};
use u2_ir::{Budget, Stop};

use super::store::Manager;

/// A block turns back once the diagrams have grown by this part.
const GROWTH: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Block {
    /// Its first variable, which names it.
    pub first: u32,
    pub length: u32,
}

struct Sifter<'s, 'id> {
    manager: &'s Manager<'id>,
    exchange: &'s dyn Fn(u32),
    blocks: &'s mut [Block],
    budget: &'s Budget,
    nodes: usize,
    work: u64,
}

/// Moves the largest blocks to their best places, until about `effort` nodes have been handled without gaining a tenth.
/// Returns how many have been handled.
pub fn sift(manager: &mut Manager<'_>, blocks: &mut [Block], effort: u64, budget: &Budget) -> Result<u64, Stop> {
    reorder(manager, |manager, exchange| {
        let mut sifter = Sifter { manager, exchange, blocks, budget, nodes: manager.num_inner_nodes(), work: 0 };
        let mut by_size: Vec<(usize, Block)> = sifter.blocks.iter().map(|&block| (sifter.size(block), block)).collect();
        by_size.sort_by_key(|&(size, _)| Reverse(size));
        let (mut allowed, mut before) = (effort, sifter.nodes);
        for (size, block) in by_size {
            if 10 * sifter.nodes < 9 * before {
                (allowed, before) = (sifter.work + effort, sifter.nodes);
            }
            if sifter.work > allowed || size <= block.length as usize {
                break;
            }
            sifter.place(block)?;
        }
        Ok(sifter.work)
    })
}

/// Lets `moves` exchange a level, which must not be the last, with the one below.
#[allow(unsafe_code, reason = "the safe `set_var_order` goes through all levels for each exchange")]
fn reorder<T>(manager: &mut Manager<'_>, moves: impl FnOnce(&Manager<'_>, &dyn Fn(u32)) -> T) -> T {
    manager.reorder(|manager| {
        let manager = &*manager;
        // SAFETY: this is inside `reorder`, which has the manager to itself, and the closure cannot leave the thread.
        moves(manager, &|level| unsafe { oxidd_reorder::level_down(manager, level) })
    })
}

impl Sifter<'_, '_> {
    fn level_size(&self, level: u32) -> usize {
        self.manager.level(level).len()
    }

    fn size(&self, block: Block) -> usize {
        let top = self.manager.var_to_level(block.first);
        (top..top + block.length).map(|level| self.level_size(level)).sum()
    }

    fn place(&mut self, block: Block) -> Result<(), Stop> {
        let mut place = self.blocks.iter().position(|&other| other == block).expect("sifting loses no block");
        let (last, start) = (self.blocks.len() - 1, place);
        let mut best = (self.nodes, place);
        for end in if 2 * place < last { [0, last] } else { [last, 0] } {
            // The way back to the start is known to be passable.
            while place != end
                && (self.nodes <= best.0 + best.0 / GROWTH || (place < start) == (start < end) && place != start)
            {
                place = self.step(place, end)?;
                best = if self.nodes < best.0 { (self.nodes, place) } else { best };
            }
        }
        while place != best.1 {
            place = self.step(place, best.1)?;
        }
        Ok(())
    }

    fn step(&mut self, place: usize, towards: usize) -> Result<usize, Stop> {
        let next = if place < towards { place + 1 } else { place - 1 };
        let (upper, lower) = (self.blocks[place.min(next)], self.blocks[place.max(next)]);
        let (top, before) = (self.manager.var_to_level(upper.first), self.size(upper) + self.size(lower));
        for from in (top..top + upper.length).rev() {
            (from..from + lower.length).for_each(self.exchange);
        }
        self.blocks.swap(place, next);
        self.nodes = self.nodes + self.size(upper) + self.size(lower) - before;
        let work = (before as u64 + 8) * u64::from(upper.length.max(lower.length));
        self.work += work;
        self.budget.spend(3 * work)?;
        Ok(next)
    }
}

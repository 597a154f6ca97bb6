//! An automaton's transitions by letter, for the step of a whole set of states.
//!
//! Sets come in [blocks](u2_ir::Objective::image_of_blocks). One mask finds the states of a block that
//! have the letter, so the others cost nothing. A letter is indexed when it is first read.

use std::cell::{OnceCell, RefCell};

use u2_ir::{Index, IndexVec};

use super::State;
use super::oriented::{Oriented, narrow};
use super::pair::Class;

pub struct Columns {
    columns: IndexVec<Class, OnceCell<Column>>,
    /// While a column is built, the range of each state's targets. All empty between those times.
    ranges: RefCell<IndexVec<State, (u32, u32)>>,
}

/// No block has this bit, as states stay below 2³¹.
const SEVERAL: u64 = 1 << 63;

struct Column {
    /// For each block: its states that have the letter, and how many such states come before it.
    sources: Vec<(u32, u32)>,
    /// For each of those states, its one block of targets, or else [`SEVERAL`] and its range of `targets`.
    entries: Vec<u64>,
    targets: Vec<u64>,
}

impl Columns {
    /// `None` if there are silent steps, or if the masks would take far more room than the transitions.
    pub fn new(automaton: &Oriented<'_>) -> Option<Self> {
        let masks = automaton.class_count().saturating_mul(automaton.state_count() / 32);
        let fits = !automaton.has_silent_steps() && masks <= 8 * automaton.transition_count();
        fits.then(|| Self {
            columns: (0..automaton.class_count()).map(|_| OnceCell::new()).collect(),
            ranges: RefCell::new(vec![(0, 0); automaton.state_count()].into()),
        })
    }

    /// Appends the successors of the states in `blocks`. Numbers past the automaton's states have none.
    #[inline]
    pub fn image(&self, automaton: &Oriented<'_>, class: Class, blocks: &[u64], targets: &mut Vec<u64>) {
        let column = self.columns[class].get_or_init(|| Column::new(automaton, class, &mut self.ranges.borrow_mut()));
        for &block in blocks {
            let Some(&(mask, before)) = column.sources.get((block >> 32) as usize) else { break };
            let mut movers = block as u32 & mask;
            while movers != 0 {
                let entry = column.entries[(before + (mask & !movers & (movers - 1)).count_ones()) as usize];
                if entry & SEVERAL == 0 {
                    targets.push(entry);
                } else {
                    let (start, len) = (entry as u32 as usize, ((entry ^ SEVERAL) >> 32) as usize);
                    targets.extend_from_slice(&column.targets[start..start + len]);
                }
                movers &= movers - 1;
            }
        }
    }
}

impl Column {
    #[cold]
    fn new(automaton: &Oriented<'_>, class: Class, ranges: &mut IndexVec<State, (u32, u32)>) -> Self {
        let mut sources = vec![(0_u32, 0); automaton.state_count().div_ceil(32)];
        automaton.each_edge(class, |source, _| {
            sources[source.index() / 32].0 |= 1 << (source.raw() % 32);
            ranges[source].1 += 1;
        });
        let (mut movers, mut total) = (Vec::new(), 0);
        for (block, (mask, before)) in (0..).zip(&mut sources) {
            *before = narrow(movers.len());
            let mut rest = *mask;
            while rest != 0 {
                let mover = State::from_raw(32 * block + rest.trailing_zeros());
                let start = narrow(total);
                total += std::mem::replace(&mut ranges[mover], (start, start)).1 as usize;
                movers.push(mover);
                rest &= rest - 1;
            }
        }

        let mut targets = vec![0_u64; narrow(total) as usize];
        automaton.each_edge(class, |source, target| {
            let (start, end) = &mut ranges[source];
            let block = u64::from(target.raw() / 32);
            let joins_last = (end > start) & (targets[end.saturating_sub(1) as usize] >> 32 == block);
            *end += u32::from(!joins_last);
            targets[*end as usize - 1] |= block << 32 | 1 << (target.raw() % 32);
        });

        let mut is_used = false;
        let entry = |mover: State| {
            let (start, end) = std::mem::take(&mut ranges[mover]);
            let several = SEVERAL | u64::from(end - start) << 32 | u64::from(start);
            is_used |= end - start > 1;
            if end - start == 1 { targets[start as usize] } else { several }
        };
        let entries = movers.into_iter().map(entry).collect();
        Self { sources, entries, targets: if is_used { targets } else { Vec::new() } }
    }
}

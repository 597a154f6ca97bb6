//! The positions that wait for their turn.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use u2_ir::{Index, IndexVec, Search, index_type};

use super::NodeId;
use crate::beliefs::{Beliefs, Element, Form};

/// A greedy search begins breadth-first, so that small problems get short witnesses.
const BROAD_START: usize = 256;
/// After that it still takes the oldest position this often, so that it cannot lose itself in the depths.
const BROAD_PERIOD: usize = 8;

/// May hand out a node twice.
pub struct Queue {
    oldest: VecDeque<NodeId>,
    promising: Option<Buckets>,
    popped: usize,
}

impl Queue {
    pub fn new(search: Search) -> Self {
        Self { oldest: VecDeque::new(), promising: (search == Search::Greedy).then(Buckets::default), popped: 0 }
    }

    pub fn push(&mut self, node: NodeId, Element { inner, .. }: Element, beliefs: &Beliefs<'_>) {
        self.oldest.push_back(node);
        if let Some(buckets) = &mut self.promising {
            let width = i32::try_from(beliefs.width(inner)).unwrap_or(i32::MAX);
            let options_of_adam = if matches!(beliefs.form(inner), Form::One | Form::All) { width } else { -width };
            buckets.push(options_of_adam, node);
        }
    }

    pub fn pop(&mut self) -> Option<NodeId> {
        self.popped += 1;
        match &mut self.promising {
            Some(buckets) if self.popped > BROAD_START && !self.popped.is_multiple_of(BROAD_PERIOD) => buckets.pop(),
            _ => self.oldest.pop_front(),
        }
    }
}

index_type! {
    LinkId
}

/// A queue for each rank, the least rank first. Ranks are few, so their heap stays small.
#[derive(Default)]
struct Buckets {
    ranks: BinaryHeap<Reverse<i32>>,
    /// The first and the last link of each [slot] that has any.
    ends: Vec<Option<(LinkId, LinkId)>>,
    /// A node and the link after it.
    links: IndexVec<LinkId, (NodeId, LinkId)>,
}

/// Positive and negative ranks alternate.
fn slot(rank: i32) -> usize {
    2 * rank.unsigned_abs() as usize + usize::from(rank < 0)
}

impl Buckets {
    fn push(&mut self, rank: i32, node: NodeId) {
        let link = self.links.push((node, LinkId::new(0)));
        if slot(rank) >= self.ends.len() {
            self.ends.resize(slot(rank) + 1, None);
        }
        match &mut self.ends[slot(rank)] {
            Some((_, last)) => self.links[std::mem::replace(last, link)].1 = link,
            empty => {
                *empty = Some((link, link));
                self.ranks.push(Reverse(rank));
            }
        }
    }

    fn pop(&mut self) -> Option<NodeId> {
        let ends = &mut self.ends[slot(self.ranks.peek()?.0)];
        let (first, last) = ends.expect("a listed rank has a node");
        let (node, next) = self.links[first];
        *ends = (first != last).then_some((next, last));
        if first == last {
            self.ranks.pop();
        }
        Some(node)
    }
}

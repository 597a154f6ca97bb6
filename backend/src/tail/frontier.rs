//! The positions that wait for their turn, and the antichains of the best ones found.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::FxHashMap;
use u2_ir::{Player, Search, StateId, TermId, Urgency};

use super::NodeId;
use super::clauses::Position;
use crate::beliefs::{BeliefId, Beliefs, Form, Signature};

pub enum Queue {
    InOrder(VecDeque<NodeId>),
    ByPromise(BinaryHeap<Reverse<(isize, NodeId)>>),
}

impl Queue {
    pub fn new(search: Search) -> Self {
        match search {
            Search::Shortest | Search::Broad => Self::InOrder(VecDeque::new()),
            Search::Greedy => Self::ByPromise(BinaryHeap::new()),
        }
    }

    pub fn push(&mut self, node: NodeId, element: BeliefId, beliefs: &Beliefs<'_>) {
        match self {
            Self::InOrder(queue) => queue.push_back(node),
            Self::ByPromise(heap) => {
                let inner = beliefs.element(element).inner;
                let width = beliefs.width(inner) as isize;
                let options_of_adam = if matches!(beliefs.form(inner), Form::One | Form::All) { width } else { -width };
                heap.push(Reverse((options_of_adam, node)));
            }
        }
    }

    pub fn pop(&mut self) -> Option<NodeId> {
        match self {
            Self::InOrder(queue) => queue.pop_front(),
            Self::ByPromise(heap) => heap.pop().map(|Reverse((_, node))| node),
        }
    }
}

struct Member {
    signature: Signature,
    inner: BeliefId,
    node: NodeId,
}

/// For each term and state, the positions not yet won whose inner belief no other dominates.
pub struct Antichains {
    /// Whose sets the inner beliefs mostly are.
    chooser: Player,
    chains: FxHashMap<(TermId, StateId), Vec<Member>>,
}

impl Antichains {
    pub fn new(chooser: Player) -> Self {
        Self { chooser, chains: FxHashMap::default() }
    }

    /// Returns a member that dominates the position. If there is none, the position joins, and the
    /// members that it dominates move to `evicted`.
    pub fn insert(
        &mut self,
        node: NodeId,
        (term, element): Position,
        beliefs: &mut Beliefs<'_>,
        evicted: &mut Vec<NodeId>,
    ) -> Option<NodeId> {
        if beliefs.level(element) == Urgency::ONE {
            return None;
        }
        let element = beliefs.element(element);
        let (inner, signature) = (element.inner, beliefs.signature(element.inner, self.chooser));
        let chain = self.chains.entry((term, element.state)).or_default();
        let covers = |member: &Member| signature.may_be_below(&member.signature) && beliefs.leq(inner, member.inner);
        if let Some(found) = chain.iter().position(covers) {
            beliefs.work += found as u64 / 2;
            // A member that covers one position tends to cover many, so it moves forward.
            chain.swap(found, found / 2);
            return Some(chain[found / 2].node);
        }
        beliefs.work += chain.len() as u64;
        let covered =
            |member: &mut Member| member.signature.may_be_below(&signature) && beliefs.leq(member.inner, inner);
        evicted.extend(chain.extract_if(.., covered).map(|member| member.node));
        chain.push(Member { signature, inner, node });
        None
    }

    pub fn remove(&mut self, node: NodeId, (term, element): Position, beliefs: &Beliefs<'_>) {
        if let Some(chain) = self.chains.get_mut(&(term, beliefs.element(element).state)) {
            chain.retain(|member| member.node != node);
        }
    }
}

//! The positions that wait for their turn, and the antichains of the best ones found.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::FxHashMap;
use u2_ir::{Player, Search, StateId, TermId, Urgency};

use super::NodeId;
use super::clauses::Position;
use crate::beliefs::{BeliefId, Beliefs, Element, Form, Signature};

/// A greedy search begins breadth-first, so that small problems get short witnesses.
const BROAD_START: usize = 256;
/// After that it still takes the oldest position this often, so that it cannot lose itself in the depths.
const BROAD_PERIOD: usize = 8;

/// May hand out a node twice.
pub struct Queue {
    oldest: VecDeque<NodeId>,
    promising: Option<BinaryHeap<Reverse<(i32, NodeId)>>>,
    popped: usize,
}

impl Queue {
    pub fn new(search: Search) -> Self {
        Self { oldest: VecDeque::new(), promising: (search == Search::Greedy).then(BinaryHeap::new), popped: 0 }
    }

    pub fn push(&mut self, node: NodeId, Element { inner, .. }: Element, beliefs: &Beliefs<'_>) {
        self.oldest.push_back(node);
        if let Some(heap) = &mut self.promising {
            let width = i32::try_from(beliefs.width(inner)).unwrap_or(i32::MAX);
            let options_of_adam = if matches!(beliefs.form(inner), Form::One | Form::All) { width } else { -width };
            heap.push(Reverse((options_of_adam, node)));
        }
    }

    pub fn pop(&mut self) -> Option<NodeId> {
        self.popped += 1;
        match &mut self.promising {
            Some(heap) if self.popped > BROAD_START && !self.popped.is_multiple_of(BROAD_PERIOD) => {
                heap.pop().map(|Reverse((_, node))| node)
            }
            _ => self.oldest.pop_front(),
        }
    }
}

struct Member {
    signature: Signature,
    inner: BeliefId,
    node: NodeId,
}

/// A chain of this length takes no more positions whose inner belief is one state. A deterministic
/// layer 1 has only such beliefs, no two of them are comparable, and a scan would take quadratic time.
const LONG: usize = 256;

struct Chain {
    members: Vec<Member>,
    /// The members that were left out, by their state.
    singles: Option<Box<FxHashMap<StateId, NodeId>>>,
}

/// For each term and state, the positions not yet won whose inner belief no other dominates.
pub struct Antichains {
    /// At level 1 there is no inner belief to compare.
    is_used: bool,
    /// Whose sets the inner beliefs mostly are.
    chooser: Player,
    chains: FxHashMap<(TermId, StateId), Chain>,
}

impl Antichains {
    pub fn new(level: Urgency, chooser: Player) -> Self {
        Self { is_used: level > Urgency::ONE, chooser, chains: FxHashMap::default() }
    }

    /// Whether one of the first few members dominates the position and passes the test. Most
    /// positions end here, and are never stored.
    #[inline]
    pub fn is_plainly_covered(
        &self,
        (term, element): Position,
        beliefs: &Beliefs<'_>,
        test: impl Fn(NodeId) -> bool,
    ) -> bool {
        const FEW: usize = 4;
        let covers = |member: &Member| beliefs.leq(element.inner, member.inner) && test(member.node);
        self.is_used
            && self.chains.get(&(term, element.state)).is_some_and(|chain| chain.members.iter().take(FEW).any(covers))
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
        if !self.is_used {
            return None;
        }
        let (inner, signature) = (element.inner, beliefs.signature(element.inner, self.chooser));
        let new = || Chain { members: Vec::with_capacity(1), singles: None };
        let Chain { members: chain, singles } = self.chains.entry((term, element.state)).or_insert_with(new);
        if let Some(singles) = singles.as_ref().filter(|_| beliefs.form(inner) == Form::All)
            && let Some(&cover) = beliefs.elements(inner).find_map(|element| singles.get(&element.state))
        {
            return Some(cover);
        }
        let covers = |member: &Member| signature.may_be_below(&member.signature) && beliefs.leq(inner, member.inner);
        if let Some(found) = chain.iter().position(covers) {
            beliefs.work += found as u64 / 2;
            // A member that covers one position tends to cover many, so it moves forward.
            chain.swap(found, found / 2);
            return Some(chain[found / 2].node);
        }
        beliefs.work += 20 + chain.len() as u64;
        let covered =
            |member: &mut Member| member.signature.may_be_below(&signature) && beliefs.leq(member.inner, inner);
        evicted.extend(chain.extract_if(.., covered).map(|member| member.node));
        match beliefs.plain_state(inner).filter(|_| chain.len() >= LONG) {
            Some(state) => drop(singles.get_or_insert_default().insert(state, node)),
            None => chain.push(Member { signature, inner, node }),
        }
        None
    }

    pub fn remove(&mut self, node: NodeId, (term, element): Position, beliefs: &Beliefs<'_>) {
        if let Some(chain) = self.chains.get_mut(&(term, element.state)) {
            chain.members.retain(|member| member.node != node);
            if let Some((singles, state)) = chain.singles.as_mut().zip(beliefs.plain_state(element.inner)) {
                singles.remove(&state);
            }
        }
    }
}

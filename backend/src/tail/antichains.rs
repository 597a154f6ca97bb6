//! The antichains of the best positions found.

use rustc_hash::FxHashMap;
use u2_ir::{Index, IndexVec, Player, StateId, TermId, Urgency};

use super::clauses::Position;
use super::{NodeId, roomy};
use crate::beliefs::{BeliefId, Beliefs, Form, Signature};

struct Member {
    signature: Signature,
    inner: BeliefId,
    node: NodeId,
}

/// A chain of this length takes no more positions whose inner belief is one state. A deterministic
/// layer 1 has only such beliefs, no two of them are comparable, and a scan would take quadratic time.
const LONG: usize = 256;

/// How many members are tried before a position is stored.
const FEW: usize = 16;

#[derive(Default)]
struct Chain {
    members: Vec<Member>,
    /// The members that were left out, by their state.
    singles: Option<Box<FxHashMap<StateId, NodeId>>>,
}

/// What is kept at hand for a state, for the first term that it met. It fills one cache line.
struct First {
    term: Option<TermId>,
    /// The latest inner beliefs that need no further look, or ⊥, which no position has.
    settled: [BeliefId; 6],
    chain: Chain,
}

/// The chain of each term and state. Most states meet one term only, and then no hashing is needed.
struct Chains {
    first: IndexVec<StateId, First>,
    others: FxHashMap<(TermId, StateId), Chain>,
    count: usize,
}

impl Chains {
    #[inline]
    fn get(&self, term: TermId, state: StateId) -> Option<&Chain> {
        match self.first.get(state.index()) {
            Some(first) if first.term == Some(term) => Some(&first.chain),
            _ => self.others.get(&(term, state)),
        }
    }

    #[inline]
    fn get_or_add(&mut self, term: TermId, state: StateId) -> &mut Chain {
        if self.get(term, state).is_none() {
            self.count += 1;
            // An objective may have many states that the search never meets.
            if state.index() < 4 * self.count + 8192 {
                let unused = || First { term: None, settled: [BeliefId::BOTTOM; 6], chain: Chain::default() };
                self.first.grow_to(state, unused).term.get_or_insert(term);
            }
        }
        match self.first.get_mut(state.index()) {
            Some(first) if first.term == Some(term) => &mut first.chain,
            _ => self.others.entry((term, state)).or_default(),
        }
    }
}

/// The signatures of recent beliefs: one belief tends to come with many states.
struct Signatures {
    /// Whose sets the beliefs mostly are.
    chooser: Player,
    recent: Vec<Option<(BeliefId, Signature)>>,
}

impl Signatures {
    #[inline]
    fn of(&mut self, belief: BeliefId, beliefs: &Beliefs<'_>) -> Signature {
        const SLOTS: usize = 512;
        let slot = belief.index() % SLOTS;
        if let Some(&Some((known, signature))) = self.recent.get(slot)
            && known == belief
        {
            return signature;
        }
        if slot >= self.recent.len() {
            self.recent.resize(slot + 1, None);
        }
        self.recent[slot].insert((belief, beliefs.signature(belief, self.chooser))).1
    }
}

/// For each term and state, the positions not yet won whose inner belief no other dominates.
pub struct Antichains {
    /// At level 1 there is no inner belief to compare.
    is_used: bool,
    signatures: Signatures,
    chains: Chains,
}

impl Antichains {
    pub fn new(level: Urgency, chooser: Player) -> Self {
        Self {
            is_used: level > Urgency::ONE,
            signatures: Signatures { chooser, recent: Vec::new() },
            chains: Chains { first: roomy().into(), others: FxHashMap::default(), count: 0 },
        }
    }

    pub fn is_used(&self) -> bool {
        self.is_used
    }

    /// Whether the position was lately [settled](Self::settle).
    #[inline]
    pub fn is_settled(&self, (term, element): Position) -> bool {
        self.chains.first.get(element.state.index()).is_some_and(|first| {
            (first.term == Some(term))
                & first.settled.iter().fold(false, |found, &inner| found | (inner == element.inner))
        })
    }

    /// Notes that the position never needs another look.
    #[inline]
    pub fn settle(&mut self, (term, element): Position) {
        if let Some(first) = self.chains.first.get_mut(element.state.index()).filter(|first| first.term == Some(term)) {
            let [a, b, c, d, e, _] = first.settled;
            first.settled = [element.inner, a, b, c, d, e];
        }
    }

    /// Whether [`is_plainly_covered`](Self::is_plainly_covered) sees all members for this term and state.
    #[inline]
    pub fn is_short(&self, (term, element): Position) -> bool {
        self.chains.get(term, element.state).is_some_and(|chain| chain.members.len() < FEW)
    }

    /// Whether one of the first few members dominates the position and passes the test. Most
    /// positions end here, and are never stored.
    #[inline]
    pub fn is_plainly_covered(
        &mut self,
        (term, element): Position,
        beliefs: &Beliefs<'_>,
        test: impl Fn(NodeId) -> bool,
    ) -> bool {
        let Some(Chain { members, .. }) = self.chains.get(term, element.state) else { return false };
        let members = &members[..members.len().min(FEW)];
        let signature = self.signatures.of(element.inner, beliefs);
        members.iter().any(|member| {
            signature.may_be_below(&member.signature) && test(member.node) && beliefs.leq(element.inner, member.inner)
        })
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
        let (inner, signature) = (element.inner, self.signatures.of(element.inner, beliefs));
        let Chain { members: chain, singles } = self.chains.get_or_add(term, element.state);
        if chain.capacity() == 0 {
            chain.reserve_exact(1);
        }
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
        if self.chains.get(term, element.state).is_some() {
            let chain = self.chains.get_or_add(term, element.state);
            chain.members.retain(|member| member.node != node);
            if let Some((singles, state)) = chain.singles.as_mut().zip(beliefs.plain_state(element.inner)) {
                singles.remove(&state);
            }
        }
    }
}

//! A top level with one chooser: the graph of its elements at checkpoints, explored until it holds a winning lasso.
//!
//! The graph is searched for cycles each time it has grown by half, which costs a constant factor. Exploration goes
//! by turns into the breadth, for short lassos, and into the depth, where large graphs close their first cycles.
//!
//! In a rejecting component a node stands only for the words that win from it, and the way out is finite. So there a
//! node is left alone if another is at least as good.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use smallvec::smallvec;
use u2_ir::{Component, Index, IndexVec, Marks, Player, Search, StateId, Stop, TermId, Urgency};

use super::checkpoint::{Arrival, Checkpoints};
use super::cycles::{Edge, EdgeId, Graph, NodeId};
use super::{Loop, Policy};
use crate::beliefs::{BeliefId, Element};
use crate::evaluate::Evaluator;

/// Before the stem.
const ROOT: NodeId = NodeId::from_raw(0);
/// The search begins breadth-first, so that small problems get short lassos.
const BROAD_START: usize = 256;

pub struct LassoSearch {
    term: Loop,
    is_broad: bool,
    graph: Graph,
    nodes: IndexVec<NodeId, (Element, Component)>,
    ids: FxHashMap<Element, NodeId>,
    /// For each state of a rejecting component, the best whole sets beneath it.
    best: FxHashMap<StateId, Vec<BeliefId>>,
    unexplored: VecDeque<NodeId>,
    explored: usize,
    next_search: usize,
}

impl LassoSearch {
    pub fn new(term: Loop, search: Search) -> Self {
        let mut graph = Graph::default();
        graph.nodes.push(0..0);
        Self {
            term,
            is_broad: matches!(search, Search::Shortest | Search::Broad),
            graph,
            nodes: vec![(term.initial, Component::Rejecting)].into(),
            ids: FxHashMap::default(),
            best: FxHashMap::default(),
            unexplored: [ROOT].into(),
            explored: 0,
            next_search: 16,
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn advance(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        checkpoints: &mut Checkpoints<'_>,
        until: u64,
    ) -> Result<Option<(Player, Policy)>, Stop> {
        let duty = checkpoints.duty(evaluator.top);
        let marks = Marks::first(duty.marks).bits();
        while evaluator.beliefs.work < until {
            evaluator.budget.check()?;
            let is_deep = !self.is_broad && self.explored > BROAD_START && self.explored.is_multiple_of(2);
            let next = if is_deep { self.unexplored.pop_back() } else { self.unexplored.pop_front() };
            if let Some(node) = next {
                let outcomes = evaluator.outcomes(self.term_at(node), self.nodes[node].0)?;
                if outcomes.has_loss && duty.player == Player::Adam {
                    let path = if node == ROOT {
                        Vec::new()
                    } else {
                        self.graph.path(ROOT, &|_| true, &|edge| edge.target == node)
                    };
                    let mut copies = self.copies(evaluator, checkpoints, &path)?;
                    copies.push((self.nodes[node].0, None));
                    return Ok(Some((Player::Adam, Policy::Lasso { copies, repeat: 0 })));
                }
                self.explore(evaluator, checkpoints, node, &outcomes.elements)?;
            }
            if next.is_none() || self.graph.edges.len() >= self.next_search {
                self.next_search = self.graph.edges.len() / 2 * 3;
                evaluator.beliefs.work += self.graph.edges.len() as u64;
                if let Some(component) = self.graph.accepting_component(smallvec![ROOT], marks, &evaluator.budget)? {
                    let [stem, cycle] = self.graph.lasso(ROOT, &component, marks);
                    let copies = self.copies(evaluator, checkpoints, &[&stem[..], &cycle].concat())?;
                    return Ok(Some((duty.player, Policy::Lasso { copies, repeat: stem.len() })));
                } else if next.is_none() {
                    return Ok(Some((duty.player.opponent(), Policy::Idle)));
                }
            }
        }
        Ok(None)
    }

    fn term_at(&self, node: NodeId) -> TermId {
        if node == ROOT { self.term.stem } else { self.term.body }
    }

    /// No checkpoint follows the stem.
    fn arrive(
        &self,
        evaluator: &mut Evaluator<'_>,
        checkpoints: &mut Checkpoints<'_>,
        from: NodeId,
        element: Element,
    ) -> Result<Arrival, Stop> {
        if from == ROOT {
            return Ok(Arrival { element, marks: Marks::NONE, component: Component::General(u32::MAX), beneath: None });
        }
        checkpoints.arrive(evaluator, evaluator.top, element, Some(self.nodes[from].1))
    }

    fn explore(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        checkpoints: &mut Checkpoints<'_>,
        node: NodeId,
        outcomes: &[Element],
    ) -> Result<(), Stop> {
        let (first, chooser) = (self.graph.edges.len(), checkpoints.duty(evaluator.top).player);
        self.explored += 1;
        for &outcome in outcomes {
            evaluator.beliefs.work += 15;
            let arrival = self.arrive(evaluator, checkpoints, node, outcome)?;
            let target = match self.ids.get(&arrival.element).copied() {
                Some(known) if node != ROOT => known,
                _ if self.is_covered(evaluator, chooser, &arrival) => continue,
                _ => self.add(&arrival, node != ROOT),
            };
            self.graph.edges.push(edge_to(target, &arrival));
        }
        self.graph.nodes[node] = EdgeId::new(first).raw()..EdgeId::new(self.graph.edges.len()).raw();
        Ok(())
    }

    /// The nodes after the stem have no component yet, so no later copy returns to them.
    fn add(&mut self, arrival: &Arrival, is_shared: bool) -> NodeId {
        let node = self.nodes.push((arrival.element, arrival.component));
        self.graph.nodes.push(0..0);
        self.unexplored.push_back(node);
        if is_shared {
            self.ids.insert(arrival.element, node);
        }
        node
    }

    /// If not, the arrival joins the best ones.
    fn is_covered(&mut self, evaluator: &mut Evaluator<'_>, chooser: Player, arrival: &Arrival) -> bool {
        if arrival.component != Component::Rejecting || evaluator.top == Urgency::ONE {
            return false;
        }
        let (beliefs, best) = (&mut evaluator.beliefs, self.best.entry(arrival.element.state).or_default());
        let whole = beliefs.whole(arrival.element.inner);
        beliefs.work += best.len() as u64;
        let is_below = |worse, better| {
            if chooser == Player::Eve { beliefs.leq(worse, better) } else { beliefs.leq(better, worse) }
        };
        if best.iter().any(|&other| is_below(whole, other)) {
            return true;
        }
        best.retain(|&other| !is_below(other, whole));
        best.push(whole);
        false
    }

    /// The copies along a path from the root.
    fn copies(
        &self,
        evaluator: &mut Evaluator<'_>,
        checkpoints: &mut Checkpoints<'_>,
        path: &[EdgeId],
    ) -> Result<Vec<(Element, Option<Element>)>, Stop> {
        let (mut copies, mut node) = (Vec::new(), ROOT);
        for edge in path.iter().map(|&edge| self.graph.edges[edge]) {
            for outcome in evaluator.outcomes(self.term_at(node), self.nodes[node].0)?.elements {
                let arrival = self.arrive(evaluator, checkpoints, node, outcome)?;
                if arrival.element == self.nodes[edge.target].0 && edge_to(edge.target, &arrival) == edge {
                    copies.push((self.nodes[node].0, Some(outcome)));
                    break;
                }
            }
            node = edge.target;
        }
        assert_eq!(copies.len(), path.len(), "each edge stands for an outcome");
        Ok(copies)
    }
}

fn edge_to(target: NodeId, arrival: &Arrival) -> Edge {
    Edge { target, priority: arrival.beneath.unwrap_or(0), marks: arrival.marks.bits() }
}

//! Lassos in a finite graph whose cycle has every mark, and an even least priority.

use std::collections::VecDeque;
use std::ops::Range;

use u2_ir::{Budget, Index, IndexVec, Stop, index_type};

use super::ranks::Priority;

index_type! {
    pub NodeId
}
index_type! {
    pub EdgeId
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub target: NodeId,
    pub priority: Priority,
    pub marks: u64,
}

#[derive(Default)]
pub struct Graph {
    /// Each node's edges.
    pub nodes: IndexVec<NodeId, Range<u32>>,
    pub edges: IndexVec<EdgeId, Edge>,
}

/// A strongly connected set of nodes, whose edges of at least this even priority make a good cycle.
pub struct Knot {
    nodes: Vec<NodeId>,
    least: Priority,
}

/// The order in which Tarjan's search found each node. A node outside the search has `DONE`.
type Numbers = IndexVec<NodeId, u32>;
const NEW: u32 = 0;
const DONE: u32 = u32::MAX;

impl Graph {
    fn edges_of(&self, node: NodeId) -> impl Iterator<Item = (EdgeId, Edge)> {
        self.nodes[node].clone().map(|edge| (EdgeId(edge), self.edges[EdgeId(edge)]))
    }

    /// Among what `roots` can reach. A component whose least priority is odd is searched again without it.
    pub fn knot(&self, roots: Vec<NodeId>, marks: u64, budget: &Budget) -> Result<Option<Knot>, Stop> {
        let mut numbers: Numbers = vec![NEW; self.nodes.len()].into();
        let mut inside: IndexVec<NodeId, bool> = vec![false; self.nodes.len()].into();
        let mut pending = vec![(roots, 0)];
        while let Some((roots, bound)) = pending.pop() {
            roots.iter().for_each(|&node| numbers[node] = NEW);
            for nodes in self.components(&roots, bound, &mut numbers, budget)? {
                nodes.iter().for_each(|&node| inside[node] = true);
                let edges = nodes.iter().flat_map(|&node| self.edges_of(node)).map(|(_, edge)| edge);
                let (found, least) = edges
                    .filter(|edge| inside[edge.target] && edge.priority >= bound)
                    .fold((0, Priority::MAX), |(found, least), edge| (found | edge.marks, least.min(edge.priority)));
                nodes.iter().for_each(|&node| inside[node] = false);
                if found & marks != marks {
                    continue;
                } else if least % 2 == 0 {
                    return Ok(Some(Knot { nodes, least }));
                }
                pending.push((nodes, least + 1));
            }
        }
        Ok(None)
    }

    /// The components with a cycle, over the edges of at least this priority.
    fn components(
        &self,
        roots: &[NodeId],
        bound: Priority,
        numbers: &mut Numbers,
        budget: &Budget,
    ) -> Result<Vec<Vec<NodeId>>, Stop> {
        let (mut found, mut open) = (Vec::new(), Vec::new());
        // For each node on the path: its next edge, the least number that it reaches, and whether it has a loop.
        let mut path: Vec<(NodeId, u32, u32, bool)> = Vec::new();
        for &root in roots {
            let mut entered = (numbers[root] == NEW).then_some(root);
            loop {
                if let Some(node) = entered.take() {
                    budget.check()?;
                    open.push(node);
                    numbers[node] = open.len() as u32;
                    path.push((node, self.nodes[node].start, numbers[node], false));
                }
                let Some((node, next, low, has_loop)) = path.last_mut() else { break };
                if *next < self.nodes[*node].end {
                    let Edge { target, priority, .. } = self.edges[EdgeId(*next)];
                    *next += 1;
                    match numbers[target] {
                        _ if priority < bound => {}
                        NEW => entered = Some(target),
                        number => (*low, *has_loop) = (number.min(*low), *has_loop || target == *node),
                    }
                    continue;
                }
                let (node, _, low, has_loop) = path.pop().expect("it was just looked at");
                if low == numbers[node] {
                    let first = low as usize - 1;
                    found.extend((has_loop || first + 1 < open.len()).then(|| open[first..].to_vec()));
                    open.drain(first..).for_each(|member| numbers[member] = DONE);
                } else if let Some((_, _, parents_low, _)) = path.last_mut() {
                    *parents_low = low.min(*parents_low);
                }
            }
        }
        Ok(found)
    }

    /// A short way from `root` into the knot, and a good cycle from there.
    pub fn lasso(&self, root: NodeId, Knot { nodes, least }: &Knot, mut marks: u64) -> [Vec<EdgeId>; 2] {
        let mut inside: IndexVec<NodeId, bool> = vec![false; self.nodes.len()].into();
        nodes.iter().for_each(|&node| inside[node] = true);
        let stays = |edge: &Edge| inside[edge.target] && edge.priority >= *least;
        // Beginning where a rare edge does saves the cycle a detour.
        let is_rare = |edge: &Edge| if marks == 0 { edge.priority == *least } else { edge.marks & marks != 0 };
        let is_entry =
            |node: NodeId| inside[node] && self.edges_of(node).any(|(_, edge)| stays(&edge) && is_rare(&edge));
        let stem = self.path(root, &|_| true, &|edge| is_entry(edge.target));
        let end_of = |path: &[EdgeId]| path.last().map(|&last| self.edges[last].target);
        let entry = end_of(&stem).expect("a path has an edge");

        let (mut cycle, mut needs_least) = (Vec::new(), true);
        while marks != 0 || needs_least || end_of(&cycle) != Some(entry) {
            let is_wanted = |edge: &Edge| match marks != 0 || needs_least {
                true => edge.marks & marks != 0 || needs_least && edge.priority == *least,
                false => edge.target == entry,
            };
            for edge in self.path(end_of(&cycle).unwrap_or(entry), &stays, &is_wanted) {
                marks &= !self.edges[edge].marks;
                needs_least &= self.edges[edge].priority != *least;
                cycle.push(edge);
            }
        }
        [stem, cycle]
    }

    /// A shortest path over allowed edges that ends in a wanted one. There must be one.
    pub fn path(
        &self,
        from: NodeId,
        is_allowed: &dyn Fn(&Edge) -> bool,
        is_wanted: &dyn Fn(&Edge) -> bool,
    ) -> Vec<EdgeId> {
        let mut reached_by: Vec<Option<(NodeId, EdgeId)>> = vec![None; self.nodes.len()];
        let mut queue = VecDeque::from([from]);
        loop {
            let node = queue.pop_front().expect("the wanted edge can be reached");
            for (id, edge) in self.edges_of(node).filter(|(_, edge)| is_allowed(edge)) {
                if is_wanted(&edge) {
                    let backwards = std::iter::successors(Some((node, id)), |&(node, _)| reached_by[node.index()]);
                    let mut path: Vec<EdgeId> = backwards.map(|(_, edge)| edge).collect();
                    path.reverse();
                    return path;
                } else if edge.target != from && reached_by[edge.target.index()].is_none() {
                    reached_by[edge.target.index()] = Some((node, id));
                    queue.push_back(edge.target);
                }
            }
        }
    }
}

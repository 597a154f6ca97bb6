//! Lassos in a finite graph whose cycle has every mark, and an even least priority.

use std::collections::VecDeque;
use std::ops::Range;

use u2_ir::components::{ComponentSearch, Members};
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
pub struct AcceptingComponent {
    nodes: Members<NodeId>,
    least: Priority,
}

impl Graph {
    fn edges_of(&self, node: NodeId) -> impl Iterator<Item = (EdgeId, Edge)> {
        self.nodes[node].clone().map(|edge| (EdgeId(edge), self.edges[EdgeId(edge)]))
    }

    /// Among what `roots` can reach. A component whose least priority is odd is searched again without it.
    pub fn accepting_component(
        &self,
        roots: Members<NodeId>,
        marks: u64,
        budget: &Budget,
    ) -> Result<Option<AcceptingComponent>, Stop> {
        let mut search = ComponentSearch::new(self.nodes.len());
        let mut inside: IndexVec<NodeId, bool> = vec![false; self.nodes.len()].into();
        let mut pending = vec![(roots, 0)];
        while let Some((roots, bound)) = pending.pop() {
            let edges = |node| self.edges_of(node).map(|(_, edge)| edge).filter(move |edge| edge.priority >= bound);
            roots.iter().for_each(|&node| search.forget(node));
            for nodes in search.run(&roots, |node| edges(node).map(|edge| edge.target)) {
                budget.spend(nodes.len() as u64)?;
                if !search.is_header(nodes[0]) {
                    continue;
                }
                nodes.iter().for_each(|&node| inside[node] = true);
                let (found, least) = (nodes.iter().flat_map(|&node| edges(node)))
                    .filter(|edge| inside[edge.target])
                    .fold((0, Priority::MAX), |(found, least), edge| (found | edge.marks, least.min(edge.priority)));
                nodes.iter().for_each(|&node| inside[node] = false);
                if found & marks != marks {
                    continue;
                } else if least % 2 == 0 {
                    return Ok(Some(AcceptingComponent { nodes, least }));
                }
                pending.push((nodes, least + 1));
            }
        }
        Ok(None)
    }

    /// A short way from `root` into the component, and a good cycle from there.
    pub fn lasso(&self, root: NodeId, component: &AcceptingComponent, mut marks: u64) -> [Vec<EdgeId>; 2] {
        let AcceptingComponent { nodes, least } = component;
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
            let is_wanted = |edge: &Edge| {
                if marks == 0 && !needs_least {
                    return edge.target == entry;
                }
                edge.marks & marks != 0 || needs_least && edge.priority == *least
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

//! Strongly connected components without recursion, after Tarjan, *Depth-First Search and Linear Graph Algorithms*.

use smallvec::SmallVec;

use crate::{Index, IndexVec};

const UNSEEN: u32 = 0;
const FINISHED: u32 = u32::MAX;

/// The members of a component, in the order in which the search has found them.
pub type Members<Node> = SmallVec<[Node; 2]>;

/// What the searches in one graph have seen. A later search stops at the nodes of an earlier one.
pub struct ComponentSearch<Node> {
    visits: IndexVec<Node, Visit>,
}

#[derive(Clone, Copy, Default)]
struct Visit {
    /// Its place on the stack of the nodes that have no component yet, from 1.
    number: u32,
    is_on_path: bool,
    is_header: bool,
}

/// A node on the path of the depth-first search.
struct Frame<Node, Successors> {
    node: Node,
    successors: Successors,
    low_link: u32,
}

impl<Node: Index> ComponentSearch<Node> {
    /// For a graph with this many nodes.
    pub fn new(nodes: usize) -> Self {
        Self { visits: vec![Visit::default(); nodes].into() }
    }

    /// Lets the next search enter the node again.
    pub fn forget(&mut self, node: Node) {
        self.visits[node] = Visit::default();
    }

    /// Whether a back edge leads to the node. Every cycle has such a node, and the first member of its component is one.
    pub fn is_header(&self, node: Node) -> bool {
        self.visits[node].is_header
    }

    /// The components that the roots reach, each after all that it reaches itself.
    pub fn run<Successors: Iterator<Item = Node>>(
        &mut self,
        roots: &[Node],
        successors: impl Fn(Node) -> Successors,
    ) -> Vec<Members<Node>> {
        let mut components = Vec::new();
        let mut open: Vec<Node> = Vec::new();
        let mut path: Vec<Frame<Node, Successors>> = Vec::new();
        let mut roots = roots.iter().copied();
        loop {
            let next = match path.last_mut() {
                Some(frame) => frame.successors.next(),
                None => roots.next(),
            };
            if let Some(node) = next {
                let visit = &mut self.visits[node];
                if visit.number == UNSEEN {
                    open.push(node);
                    (visit.number, visit.is_on_path) = (open.len() as u32, true);
                    path.push(Frame { node, successors: successors(node), low_link: visit.number });
                } else if let Some(frame) = path.last_mut() {
                    visit.is_header |= visit.is_on_path;
                    frame.low_link = frame.low_link.min(visit.number);
                }
                continue;
            }
            let Some(Frame { node, low_link, .. }) = path.pop() else { return components };
            self.visits[node].is_on_path = false;
            if low_link == self.visits[node].number {
                let members: Members<Node> = open.drain(low_link as usize - 1..).collect();
                members.iter().for_each(|&member| self.visits[member].number = FINISHED);
                components.push(members);
            } else if let Some(parent) = path.last_mut() {
                parent.low_link = parent.low_link.min(low_link);
            }
        }
    }
}

//! A picture that is not laid out yet, as plain data that another process can draw.

use u2_ir::Index;

use super::{Node, NodeId, Picture};

/// Whether it grows sideways, its nodes, and its edges with their labels.
type Sketch = (bool, Vec<Node>, Vec<(usize, usize, Vec<String>)>);

impl Picture {
    /// All that its SVG shows. `None` if it is too large for that.
    pub fn sketch(self) -> Option<Sketch> {
        self.check_size().ok()?;
        let edges = self.edges.into_iter().map(|((from, to), labels)| (from.index(), to.index(), labels));
        Some((self.sideways, self.nodes.iter().cloned().collect(), edges.collect()))
    }

    /// `None` if an edge lacks a node.
    pub fn from_sketch((sideways, nodes, edges): Sketch) -> Option<Self> {
        let mut picture = Self { sideways, nodes: nodes.into(), ..Self::default() };
        for (from, to, labels) in edges {
            if from.max(to) >= picture.nodes.len() {
                return None;
            }
            picture.edges.insert((NodeId::new(from), NodeId::new(to)), labels);
        }
        Some(picture)
    }
}

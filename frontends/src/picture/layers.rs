//! The layers into which layout-rs will put a picture, which tell its effort before it starts.
//!
//! layout-rs breaks cycles by following every path from each new edge, which takes exponential time. So the edges are
//! turned here, and handed over in an order in which no path leaves a new edge's target yet.

use petgraph::algo::{has_path_connecting, toposort};
use petgraph::graphmap::DiGraphMap;
use u2_ir::IndexVec;

use super::{NodeId, Picture};

pub struct Layers<'p> {
    /// From the first layer on.
    pub edges: Vec<Edge<'p>>,
    /// For each layer, how many nodes lie in it and how many edges pass through it.
    pub widths: Vec<usize>,
}

/// An edge that leads to a later layer, or else is a loop.
pub struct Edge<'p> {
    pub from: NodeId,
    pub to: NodeId,
    /// Whether its arrow points at `from`.
    pub is_turned: bool,
    pub labels: &'p [String],
}

impl<'p> Layers<'p> {
    pub fn of(picture: &'p Picture) -> Self {
        // An edge's weight is its least length: a label takes a layer of its own.
        let mut graph = DiGraphMap::<NodeId, usize>::new();
        picture.nodes.ids().for_each(|node| _ = graph.add_node(node));
        let mut edges = Vec::new();
        for (&(source, target), labels) in &picture.edges {
            let is_turned = source != target && has_path_connecting(&graph, target, source, None);
            let (from, to) = if is_turned { (target, source) } else { (source, target) };
            if from != to {
                let length = if labels.is_empty() { 1 } else { 2 };
                graph.add_edge(from, to, graph.edge_weight(from, to).map_or(length, |&other| length.max(other)));
            }
            edges.push(Edge { from, to, is_turned, labels });
        }

        // The arrow into an initial node begins in layer 0.
        let mut layer: IndexVec<NodeId, usize> = picture.nodes.iter().map(|node| usize::from(node.initial)).collect();
        for from in toposort(&graph, None).expect("no edge closes a cycle") {
            for (_, to, length) in graph.edges(from) {
                layer[to] = layer[to].max(layer[from] + length);
            }
        }
        edges.sort_by_key(|edge| layer[edge.from]);

        let mut widths = vec![0; layer.iter().max().map_or(0, |last| last + 1)];
        for (id, node) in picture.nodes.enumerated() {
            widths[layer[id]] += 1;
            if node.initial {
                widths[..layer[id]].iter_mut().for_each(|width| *width += 1);
            }
        }
        for edge in &edges {
            (layer[edge.from] + 1..layer[edge.to]).for_each(|between| widths[between] += 1);
        }
        Self { edges, widths }
    }
}

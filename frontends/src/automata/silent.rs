//! What states reach silently, without the closure, which is quadratic on a chain.
//!
//! The states are lined up so that those which one state reaches form few ranges: on a chain or a tree, one.
//! See Agrawal, Borgida and Jagadish, SIGMOD 1989.

use std::ops::Range;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use u2_ir::{Index, IndexVec, index_type};

use super::State;
use super::graph::Graph;

index_type! {
    /// States that all reach each other silently. Silent steps lead only to lower numbers.
    Cycle
}
index_type! {
    /// An aligned range of the line whose length is a power of two, numbered as in a binary heap.
    pub Block
}

/// A state that reaches more ranges than this has them collected on demand, so that memory stays linear.
const MOST_RANGES: usize = 32;

type Ranges = SmallVec<[Range<usize>; 1]>;

struct Reached {
    own: Range<usize>,
    next: SmallVec<[Cycle; 2]>,
    /// All that it reaches, in order.
    ranges: Option<Ranges>,
}

pub struct SilentReach {
    line: Vec<State>,
    places: IndexVec<State, (usize, Cycle)>,
    cycles: IndexVec<Cycle, Reached>,
}

impl SilentReach {
    pub fn new(graph: &Graph) -> Self {
        let steps = |state: usize| graph.successors(State::new(state), graph.silent()).iter().map(|next| next.index());
        let count = graph.state_count();
        let mut places: IndexVec<State, _> = vec![(0, Cycle::new(0)); count].into();
        let (mut line, mut cycles) = (Vec::with_capacity(count), IndexVec::<Cycle, Reached>::default());
        for members in components_in_postorder(count, steps) {
            let (cycle, own) = (Cycle::new(cycles.len()), line.len()..line.len() + members.len());
            for state in members.iter().map(|member| State::new(member.index())) {
                places[state] = (line.len(), cycle);
                line.push(state);
            }
            let targets = members.iter().flat_map(|member| steps(member.index()));
            let mut next: SmallVec<_> = targets.map(|to| places[State::new(to)].1).filter(|&to| to != cycle).collect();
            next.sort_unstable();
            next.dedup();
            let below: Option<Vec<&Ranges>> = next.iter().map(|&next| cycles[next].ranges.as_ref()).collect();
            let ranges = below.map(|below| merged(below.into_iter().flatten().chain([&own]).cloned().collect()));
            cycles.push(Reached { own, next, ranges: ranges.filter(|ranges| ranges.len() <= MOST_RANGES) });
        }
        Self { line, places, cycles }
    }

    /// Where a state stands in the line. It reaches nothing after its own cycle.
    pub fn place(&self, state: State) -> usize {
        self.places[state].0
    }

    /// Whether `from` is known at once to reach `to`. On a chain or a tree that misses nothing.
    pub fn plainly_reaches(&self, from: State, to: State) -> bool {
        let Reached { own, ranges, .. } = &self.cycles[self.places[from].1];
        ranges.as_ref().and_then(|ranges| ranges.last()).unwrap_or(own).contains(&self.place(to))
    }

    /// The places of all states that `states` reach, themselves included.
    pub fn ranges(&self, states: &[State]) -> Ranges {
        let (mut found, mut seen) = (Ranges::new(), FxHashSet::default());
        let mut pending: SmallVec<[Cycle; 4]> = states.iter().map(|&state| self.places[state].1).collect();
        while let Some(cycle) = pending.pop() {
            match &self.cycles[cycle] {
                Reached { ranges: Some(ranges), .. } => found.extend(ranges.iter().cloned()),
                Reached { own, next, .. } if seen.insert(cycle) => {
                    found.push(own.clone());
                    pending.extend_from_slice(next);
                }
                _ => {}
            }
        }
        merged(found)
    }

    /// Which states reach a marked one.
    pub fn reaching(&self, marked: &IndexVec<State, bool>) -> IndexVec<State, bool> {
        let mut reaches = IndexVec::<Cycle, bool>::default();
        for Reached { own, next, .. } in self.cycles.iter() {
            let is_marked = self.line[own.clone()].iter().any(|&state| marked[state]);
            reaches.push(is_marked || next.iter().any(|&next| reaches[next]));
        }
        self.places.iter().map(|&(_, cycle)| reaches[cycle]).collect()
    }

    /// Blocks that hold just what `states` reach: logarithmically many for each range, and shared between states.
    pub fn blocks(&self, states: &[State]) -> Vec<Block> {
        let (leaves, mut blocks) = (self.line.len().next_power_of_two(), Vec::new());
        for Range { mut start, end } in self.ranges(states) {
            while start < end {
                let level = start.trailing_zeros().min((end - start).ilog2());
                blocks.push(Block::new((leaves + start) >> level));
                start += 1 << level;
            }
        }
        blocks.sort_unstable();
        blocks
    }

    pub fn members(&self, block: Block) -> &[State] {
        let leaves = self.line.len().next_power_of_two();
        let level = leaves.ilog2() - block.index().ilog2();
        &self.line[(block.index() << level) - leaves..][..1 << level]
    }
}

/// The strongly connected components, as a depth-first search from the sources finishes them.
fn components_in_postorder<Steps: Iterator<Item = usize>>(
    count: usize,
    steps: impl Fn(usize) -> Steps,
) -> Vec<Vec<NodeIndex>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(count, 0);
    (0..count).for_each(|_| _ = graph.add_node(()));
    for from in 0..count {
        steps(from).for_each(|to| _ = graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ()));
    }
    let mut components = kosaraju_scc(&graph);
    let (mut search, mut finished, mut clock) = (DfsPostOrder::empty(&graph), vec![0; count], 0);
    for component in components.iter().rev() {
        search.move_to(component[0]);
        while let Some(node) = search.next(&graph) {
            clock += 1;
            finished[node.index()] = clock;
        }
    }
    components.sort_by_cached_key(|members| members.iter().map(|member| finished[member.index()]).max());
    components
}

fn merged(mut ranges: Ranges) -> Ranges {
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|later, earlier| {
        let touches = later.start <= earlier.end;
        if touches {
            earlier.end = earlier.end.max(later.end);
        }
        touches
    });
    ranges
}

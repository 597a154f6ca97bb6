//! The first order of the variables, from the structure of the circuit.
//!
//! A BDD is narrow if few wires cross any cut through its circuit. So the gates are put in a row with short wires,
//! which interleaves the words that are added, compared or copied, and keeps unrelated parts apart. A signal that
//! steers many gates then moves up to the first of them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use u2_ir::circuit::{Bit, Circuit, GateId, Gates, Origin};
use u2_ir::{Budget, IndexVec, Stop};

use super::arrangement::{Graph, Vertex};

/// A signal with n readers crosses a cut only once, so each of its wires weighs 1 / n to this power.
const SHARING: f64 = 0.4;
/// A signal counts as control if it depends on at most this many bits.
const CONTROL_BITS: usize = 10;

/// How often each gate is read, by `roots` and by the gates that they need.
pub fn uses(gates: &Gates, roots: impl IntoIterator<Item = Bit>) -> FxHashMap<GateId, usize> {
    let (mut pending, mut uses): (Vec<Bit>, _) = (roots.into_iter().collect(), FxHashMap::default());
    while let Some(bit) = pending.pop() {
        let count: &mut usize = uses.entry(bit.gate()).or_default();
        *count += 1;
        if *count == 1 {
            pending.extend(gates.operands(bit.gate()));
        }
    }
    uses
}

/// For each origin, a key by which to sort it.
pub fn by_structure(circuit: &Circuit, budget: &Budget) -> Result<FxHashMap<Origin, (usize, usize)>, Stop> {
    let gates = &circuit.gates;
    let used = uses(gates, circuit.steps.iter().flat_map(|step| step.outputs()));
    let (mut graph, mut origins) = (Graph::default(), FxHashMap::<Origin, Vertex>::default());
    // From what is read to its reader. Readers come after the wires into what they read.
    let (mut wires, mut selections, mut compared) = (Vec::<(Vertex, Vertex)>::new(), Vec::new(), Vec::new());
    // The copies of a gate are one vertex, like those of a bit.
    let mut shapes: FxHashMap<SmallVec<[(Vertex, bool); 3]>, Vertex> = FxHashMap::default();
    let mut vertices: IndexVec<GateId, Option<Vertex>> = IndexVec::default();
    for id in gates.ids() {
        let operands = if used.contains_key(&id) { gates.operands(id) } else { SmallVec::new() };
        let shape: SmallVec<[_; 3]> =
            operands.into_iter().filter_map(|bit| Some((vertices[bit.gate()]?, bit.is_negated()))).collect();
        let add_gate = |shape: &SmallVec<[(Vertex, bool); 3]>| {
            let (gate, mut read) = (graph.add_vertex(), shape.clone());
            read.dedup_by_key(|&mut (operand, _)| operand);
            wires.extend(read.iter().map(|&(operand, _)| (operand, gate)));
            if let ([(left, _), (right, _)], 3) = (&read[..], shape.len()) {
                compared.push((*left, *right));
            }
            if let [(condition, _), (then, _), (otherwise, _)] = read[..] {
                selections.extend([(condition, then), (condition, otherwise)]);
            }
            gate
        };
        let vertex = match gates.label(id) {
            Some(label) => Some(*origins.entry(label.origin).or_insert_with(|| graph.add_vertex())),
            None => (!shape.is_empty()).then(|| *shapes.entry(shape).or_insert_with_key(add_gate)),
        };
        vertices.push(vertex);
    }
    let logic = wires.len();
    let latched = circuit.steps.iter().flat_map(|step| &step.next);
    wires.extend(latched.filter_map(|&(latch, next)| vertices[next.gate()].zip(vertices[gates.latch(latch).gate()])));
    let mut readers: IndexVec<Vertex, f64> = IndexVec::default();
    wires.iter().for_each(|&(from, _)| *readers.grow_to(from, || 0.0) += 1.0);
    wires.iter().for_each(|&(from, to)| graph.add_edge(from, to, readers[from].powf(-SHARING)));

    let (mut place, wires) = (graph.arranged(budget)?, &wires[..logic]);
    let is_gate = |vertex: Vertex| wires.binary_search_by_key(&vertex, |&(_, reader)| reader).is_ok();
    let downwards = |&(from, to): &(Vertex, Vertex)| (place[to] as f64 - place[from] as f64) / readers[from];
    if wires.iter().filter(|&&(from, _)| is_gate(from)).map(downwards).sum::<f64>() < 0.0 {
        let last = place.len() - 1;
        place.iter_mut().for_each(|place| *place = last - *place);
    }

    let mut supports: IndexVec<Vertex, SmallVec<[Vertex; 4]>> = place.ids().map(|_| SmallVec::new()).collect();
    origins.values().for_each(|&leaf| supports[leaf].push(leaf));
    for &(from, to) in wires {
        let mut support = std::mem::take(&mut supports[to]);
        support.extend_from_slice(&supports[from]);
        support.sort_unstable();
        support.dedup();
        support.truncate(CONTROL_BITS + 1);
        supports[to] = support;
    }
    let mut first_use = place.clone();
    for &(from, to) in wires.iter().filter(|&&(from, _)| supports[from].len() <= CONTROL_BITS) {
        supports[from].iter().for_each(|&leaf| first_use[leaf] = first_use[leaf].min(place[to]));
    }
    let unsteered = first_use.clone();
    for (condition, data) in selections.into_iter().filter(|&(condition, _)| supports[condition].len() <= CONTROL_BITS)
    {
        if supports[data][..] == [data] && !supports[condition].contains(&data) {
            supports[condition]
                .iter()
                .for_each(|&leaf| first_use[leaf] = first_use[leaf].min(unsteered[data].saturating_sub(1)));
        }
    }
    let mut keys: IndexVec<Vertex, (usize, usize)> =
        place.ids().map(|vertex| (first_use[vertex], place[vertex])).collect();
    // Two bits that are compared with each other, and with no third, stand side by side.
    compared.retain(|&(left, right)| left != right && supports[left][..] == [left] && supports[right][..] == [right]);
    let mut partners: IndexVec<Vertex, usize> = place.iter().map(|_| 0).collect();
    compared.iter().flat_map(|&(left, right)| [left, right]).for_each(|leaf| partners[leaf] += 1);
    for (left, right) in compared.into_iter().filter(|&(left, right)| partners[left] == 1 && partners[right] == 1) {
        let first = keys[left].min(keys[right]);
        (keys[left], keys[right]) = (first, first);
    }
    Ok(origins.into_iter().map(|(origin, vertex)| (origin, keys[vertex])).collect())
}

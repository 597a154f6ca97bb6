//! A circuit drawn as its gates. Its states would be too many, since each has every value of the inputs.

use rustc_hash::FxHashMap;
use u2_ir::Budget;

use super::names::Naming;
use super::{Section, file};
use crate::Failure;
use crate::picture::{Node, Outline, Picture};
use crate::text::{InputError, Source};

const MOST_PARTS_DRAWN: usize = 2000;

/// Of a file that has been read without an error.
pub fn picture(source: &Source, budget: &Budget) -> Result<Picture, Failure> {
    let circuit = file::read(source, budget)?;
    if circuit.signals.len() + circuit.gates.len() > MOST_PARTS_DRAWN {
        let name = source.name();
        let message = format!("`{name}` has more than the limit of {MOST_PARTS_DRAWN} signals and gates for a picture");
        return Err(InputError::in_file(name, message).into());
    }
    let (mut picture, mut nodes, mut wires) = (Picture::sideways(), FxHashMap::default(), Vec::new());
    for (signal, mut label) in circuit.signals.iter().zip(Naming::new(&circuit, source).names) {
        let latch = (signal.section == Section::Latch).then(|| &circuit.latches[signal.index]);
        label
            .extend(latch.map(|latch| {
                format!("\nreset {}", latch.reset.map_or("any", |is_set| if is_set { "1" } else { "0" }))
            }));
        let node = picture.node(Node {
            label,
            outline: Outline::Soft,
            initial: signal.section == Section::Input,
            accepting: !signal.is_variable(),
            shaded: latch.is_some(),
        });
        nodes.extend(signal.is_variable().then_some((signal.literal, node)));
        let read = latch.map(|latch| latch.next).or((!signal.is_variable()).then_some(signal.literal));
        wires.extend(read.map(|literal| (literal, node)));
    }
    for gate in &circuit.gates {
        let node = picture.node(Node { label: "&".to_owned(), outline: Outline::Round, ..Node::default() });
        nodes.insert(gate.output, node);
        wires.extend(gate.operands.map(|operand| (operand, node)));
    }
    for (literal, target) in wires {
        let constant = || picture.node(Node { label: "0".to_owned(), outline: Outline::Soft, ..Node::default() });
        let from = *nodes.entry(literal.positive()).or_insert_with(constant);
        picture.edge(from, target, if literal.is_negated() { "!" } else { "" });
    }
    Ok(picture)
}

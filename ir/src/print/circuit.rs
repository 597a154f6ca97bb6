//! A program with a circuit as `.u2` text, with a line for each gate.

use std::fmt::{self, Write};

use super::term::TermWriter;
use super::{Definitions, UniqueNames};
use crate::circuit::{Bit, Circuit, CircuitProgram, Gate, GateId, Gates};
use crate::{Budget, FamilyId, Index, IndexVec, Player, Stop};

/// The whole program as a `.u2` file with the same winner. The circuit is [reduced](Circuit::reduced) first.
pub fn circuit_program(program: CircuitProgram<'_>, budget: &Budget) -> Result<String, Stop> {
    let circuit = program.circuit.clone().reduced(&[], budget)?.circuit;
    let mut taken = UniqueNames::default();
    let steps: IndexVec<FamilyId, String> =
        circuit.steps.ids().map(|family| taken.claim(&format!("step{}", family.index()))).collect();
    let definitions = Definitions::new(program.grammar, program.start, &mut taken);
    let writer = TermWriter {
        grammar: program.grammar,
        name_of: &|term| definitions.name_of(term),
        letter_name: &|_| None,
        family_letters: &Default::default(),
        step_names: &steps,
    };
    let mut text = String::new();
    definitions.write(&writer, program.start, &mut text, budget)?;
    text += ";\n";
    write_circuit(CircuitProgram { circuit: &circuit, ..program }, &steps, &mut text)
        .expect("writing to a string succeeds");
    Ok(text)
}

fn write_circuit(program: CircuitProgram<'_>, names: &IndexVec<FamilyId, String>, text: &mut String) -> fmt::Result {
    let Circuit { gates, steps } = program.circuit;
    writeln!(text, "circuit {{")?;
    for id in gates.ids() {
        match (gates.gate(id), gates.label(id)) {
            (Gate::And(left, right), _) => {
                writeln!(text, "  {} = {} & {}", name(gates, id), spelled(gates, left), spelled(gates, right))?
            }
            (gate, Some(label)) => {
                let kind = if let Gate::Latch(_) = gate { "latch" } else { "input" };
                writeln!(text, "  {kind} {} {} {}", name(gates, id), label.origin.raw(), label.replica.raw())?
            }
            _ => {}
        }
    }
    for (family, step) in steps.enumerated() {
        let owner = if program.owner(family) == Player::Eve { "eve" } else { "adam" };
        let letter: String =
            step.letter.iter().map(|&input| format!(" {}", spelled(gates, gates.input(input)))).collect();
        writeln!(text, "  step {} {owner}{}{letter}", names[family], program.urgency(family))?;
        for &bit in &step.enabled {
            writeln!(text, "    enabled {}", spelled(gates, bit))?;
        }
        for &(latch, next) in &step.next {
            writeln!(text, "    next {} {}", spelled(gates, gates.latch(latch)), spelled(gates, next))?;
        }
        for &bit in &step.marks {
            writeln!(text, "    mark {}", spelled(gates, bit))?;
        }
    }
    writeln!(text, "}}")
}

fn name(gates: &Gates, id: GateId) -> String {
    match gates.gate(id) {
        Gate::False => "0".to_owned(),
        Gate::Latch(latch) => format!("l{}", latch.index()),
        Gate::Input(input) => format!("i{}", input.index()),
        Gate::And(..) => format!("g{}", id.index()),
    }
}

fn spelled(gates: &Gates, bit: Bit) -> String {
    match bit {
        Bit::TRUE => "1".to_owned(),
        _ if bit.is_negated() => format!("!{}", name(gates, bit.gate())),
        _ => name(gates, bit.gate()),
    }
}

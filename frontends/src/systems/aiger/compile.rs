//! From a circuit to the flat form: a variable for each input and latch, and a shared expression for each gate.

use rustc_hash::FxHashMap;
use u2_ir::Budget;

use super::names::Naming;
use super::{Circuit, Gate, Latch, Literal, Section, file, specs};
use crate::Failure;
use crate::expressions::value::{Binary, Domain, Type, Unary, Value};
use crate::systems::code::{CodeId, Frame, Op};
use crate::systems::flat::{Flat, Role};
use crate::systems::{Body, Model, Spec, Vocabulary};
use crate::text::{InputError, Source, Span};

#[derive(Clone, Copy)]
enum Wire<'c> {
    Unbuilt(&'c Gate),
    /// Its operands are being built.
    Open(&'c Gate),
    Built(CodeId),
}

struct Compiler<'c> {
    flat: Flat,
    budget: &'c Budget,
    /// A negated literal is here once it has been used.
    wires: FxHashMap<Literal, Wire<'c>>,
}

/// The model, and its own properties if they are asked for.
pub fn read(source: &Source, with_specs: bool, budget: &Budget) -> Result<(Model, Vec<Spec>), Failure> {
    let (circuit, mut vocabulary) = (file::read(source, budget)?, Vocabulary::default());
    let naming = Naming::new(&circuit, source);
    let flat = Flat { constrains_positions: true, ..Flat::new(source) };
    let mut compiler = Compiler { flat, budget, wires: FxHashMap::default() };
    compiler.wire(&circuit, &naming, &mut vocabulary)?;
    compiler.connect(&circuit, &naming, &mut vocabulary)?;
    vocabulary.pins = Some(naming.pins(&vocabulary));
    let specs = if with_specs { specs::of(&circuit, &naming.names, source) } else { Vec::new() };
    let warnings = naming.warning.into_iter().chain(compiler.flat.emptiness(&vocabulary, budget)?).collect();
    Ok((Model::new(source, vocabulary, Body::Flat(Box::new(compiler.flat)), warnings), specs))
}

impl<'c> Compiler<'c> {
    /// Makes the variables and the gates.
    fn wire(&mut self, circuit: &'c Circuit, naming: &Naming<'_>, vocabulary: &mut Vocabulary) -> Result<(), Failure> {
        self.wires.insert(Literal::FALSE, Wire::Built(self.flat.code.constant(Value::FALSE, 0..0)));
        for (signal, name) in circuit.signals.iter().zip(&naming.names).filter(|(signal, _)| signal.is_variable()) {
            // Two variables have one name only if they have one literal.
            self.check_new(signal.literal, &signal.span)?;
            let role = if signal.section == Section::Input { Role::Input } else { Role::State };
            let name = vocabulary.declare(name, Domain::Boolean);
            let value = self.flat.add_variable(vocabulary, name, role, signal.span.clone());
            self.wires.insert(signal.literal, Wire::Built(value));
        }
        for gate in &circuit.gates {
            self.check_new(gate.output, &gate.span)?;
            self.wires.insert(gate.output, Wire::Unbuilt(gate));
        }
        circuit.gates.iter().try_for_each(|gate| self.build(gate))
    }

    fn check_new(&self, literal: Literal, span: &Span) -> Result<(), InputError> {
        if self.wires.contains_key(&literal) {
            return Err(self.flat.source.error(span.clone(), format!("the literal {} is defined twice", literal.0)));
        }
        Ok(())
    }

    /// Builds a gate after all that it depends on, without recursion.
    fn build(&mut self, root: &'c Gate) -> Result<(), Failure> {
        let mut path = Vec::from_iter(matches!(self.wires[&root.output], Wire::Unbuilt(_)).then_some(root));
        while let Some(&gate) = path.last() {
            self.budget.check()?;
            self.wires.insert(gate.output, Wire::Open(gate));
            let mut operands = gate.operands.iter().filter_map(|operand| self.wires.get(&operand.positive()));
            match operands.find(|wire| !matches!(wire, Wire::Built(_))) {
                Some(&Wire::Unbuilt(operand)) => path.push(operand),
                Some(&Wire::Open(operand)) => {
                    let message = format!("the gate {} depends on itself", operand.output.0);
                    let error = self.flat.source.error(operand.span.clone(), message);
                    return Err(error.note("a cycle in a circuit must pass through a latch").into());
                }
                _ => {
                    let [left, right] = gate.operands.map(|operand| self.value(operand, &gate.span));
                    let both =
                        self.flat.code.add(Op::Binary(Binary::And, left?, right?), Type::Bool, gate.span.clone());
                    self.wires.insert(gate.output, Wire::Built(self.flat.code.share(both, gate.span.clone())));
                    path.pop();
                }
            }
        }
        Ok(())
    }

    fn value(&mut self, literal: Literal, span: &Span) -> Result<CodeId, InputError> {
        match [literal, literal.positive()].map(|literal| self.wires.get(&literal).copied()) {
            [Some(Wire::Built(value)), _] => Ok(value),
            [_, Some(Wire::Built(positive))] => {
                let value = self.flat.code.add(Op::Unary(Unary::Not, positive), Type::Bool, span.clone());
                self.wires.insert(literal, Wire::Built(value));
                Ok(value)
            }
            _ => Err(self
                .flat
                .source
                .error(span.clone(), format!("no input, latch or gate defines the literal {}", literal.0))),
        }
    }

    /// Says what the latches do, what the other names mean, and what is asked of a path.
    fn connect(&mut self, circuit: &Circuit, naming: &Naming<'_>, vocabulary: &mut Vocabulary) -> Result<(), Failure> {
        let signals = naming.names.iter().map(String::as_str).zip(&circuit.signals);
        for (name, signal) in signals.chain(naming.aliases.iter().copied()) {
            self.budget.check()?;
            let (value, span) = (self.value(signal.literal, &signal.span)?, &signal.span);
            let name = vocabulary.names.get(name).unwrap_or_else(|| {
                let name = vocabulary.declare(name, Domain::Boolean);
                self.flat.define(name, Role::Defined, value);
                name
            });
            match signal.section {
                Section::Latch if self.flat.names[name].0 == Role::State => {
                    let Latch { next, reset } = circuit.latches[signal.index];
                    self.flat.next.assigned[name] = Some((self.value(next, span)?, Frame::Current));
                    self.flat.initial.assigned[name] =
                        reset.map(|reset| (self.flat.code.constant(Value::Bool(reset), span.clone()), Frame::Chosen));
                }
                Section::Constraint => {
                    let here = self.flat.code.share(value, span.clone());
                    self.flat.next.constraints.push((here, Frame::Current));
                }
                Section::Fairness => vocabulary.justice.push(name),
                _ => {}
            }
        }
        Ok(())
    }
}

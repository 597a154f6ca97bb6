//! One copy of a flat model as gates.
//!
//! A step reads a *position*, which is the latches with that position's inputs, and sets the latches for the next.
//! A variable that nothing constrains is an input of its position, and one that is always assigned one value is only wired.

use u2_ir::circuit::{Bit, Gates, Label, LatchId, Rewriter, Simulation};
use u2_ir::{Budget, IndexVec, Stop};

use super::faults::Faults;
use super::{Choice, Flat, Role};
use crate::expressions::signal::number::{self, Bits};
use crate::expressions::signal::{Signal, Vector, width};
use crate::expressions::value::Value;
use crate::systems::code::{CodeId, Frame};
use crate::systems::wiring::{self, Source, Stored, Wiring};
use crate::systems::{Move, Observable, Snapshot, Vocabulary};

pub struct Machine<'m> {
    pub flat: &'m Flat,
    pub vocabulary: &'m Vocabulary,
    /// Picks the first state.
    pub start: Move,
    /// Picks a position's inputs. Its fault is that something read there has no value.
    pub position: Move,
    /// Picks the next state.
    pub step: Move,
    pub latches: Vec<LatchId>,
    /// What holds of the latches in every state, because each variable is in its domain.
    in_range: Vec<Bit>,
    /// At a position: each variable, and each name that was asked for.
    pub values: IndexVec<Observable, Option<Signal>>,
    /// The latched variables as `start` and `step` choose them.
    pub chosen: [Vec<(Observable, Signal)>; 2],
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Latched,
    Input,
    Wired(CodeId),
    Defined,
}

impl Flat {
    fn kinds(&self) -> IndexVec<Observable, Kind> {
        let kind = |name: Observable| match (self.role(name), self.initial.assigned[name], self.next.assigned[name]) {
            (Role::Defined, ..) => Kind::Defined,
            (_, None, None) => Kind::Input,
            (_, Some(first), Some(later @ (code, Frame::Chosen))) if first == later && self.code[code].is_single => {
                Kind::Wired(code)
            }
            _ => Kind::Latched,
        };
        let mut kinds: IndexVec<Observable, Kind> = self.names.ids().map(kind).collect();
        let constraints = [&self.initial, &self.next].into_iter().flat_map(|choice| &choice.constraints);
        let mut read = self.code.chosen_reads(constraints.map(|&(code, _)| code), Frame::Chosen);
        for frame in [Frame::Current, Frame::Chosen] {
            let latched = kinds.ids().filter(|&name| kinds[name] == Kind::Latched);
            let assigned = latched.flat_map(|name| [self.initial.assigned[name], self.next.assigned[name]]).flatten();
            read.extend(self.code.chosen_reads(assigned.filter(|&(_, own)| own == frame).map(|(code, _)| code), frame));
        }
        let mut is_read: IndexVec<Observable, bool> = vec![false; kinds.len()].into();
        while !read.is_empty() {
            read.retain(|&name| !std::mem::replace(&mut is_read[name], true));
            let wired =
                read.iter().filter_map(|&name| if let Kind::Wired(code) = kinds[name] { Some(code) } else { None });
            read = self.code.chosen_reads(wired, Frame::Chosen);
        }
        for name in is_read.ids().filter(|&name| is_read[name] && self.role(name) == Role::State) {
            kinds[name] = if kinds[name] == Kind::Input { Kind::Latched } else { kinds[name] };
        }
        kinds
    }

    /// The labels are taken from `next` on.
    pub fn machine<'m>(
        &'m self,
        vocabulary: &'m Vocabulary,
        observed: &[Observable],
        gates: &mut Gates,
        next: &mut Label,
        budget: &Budget,
    ) -> Result<Machine<'m>, Stop> {
        let (kinds, domains, faults) = (self.kinds(), &vocabulary.domains, Faults::new(&self.code, vocabulary));
        let mut variables: Vec<Observable> = kinds.ids().filter(|&name| kinds[name] != Kind::Defined).collect();
        variables.sort_by_key(|&name| self.role(name) != Role::Scheduler);
        let labels = wiring::labels(domains, variables.iter().copied(), next);
        let mut latch = |name: Observable| {
            (name, labels[name][..width(&domains[name])].iter().map(|&label| gates.new_latch(label)).collect())
        };
        let latched: Vec<(Observable, Vec<LatchId>)> =
            variables.iter().copied().filter(|&name| kinds[name] == Kind::Latched).map(&mut latch).collect();
        let builder = Builder { vocabulary, kinds, latched, faults };

        let (start, first) =
            builder.choose(&mut Wiring::new(gates, &self.code, domains, &labels, budget), &self.initial)?;
        let (mut wiring, mut in_range) = (Wiring::new(gates, &self.code, domains, &labels, budget), Vec::new());
        wiring.sources[Frame::Current as usize] = builder.sources(Frame::Current, |_| Source::Free);
        for (name, latches) in &builder.latched {
            let bits: Bits = latches.iter().map(|&latch| wiring.gates.latch(latch)).collect();
            in_range.push(number::is_at_most(wiring.gates, &bits, domains[*name].last_number()));
            wiring.sources[Frame::Current as usize][*name] = Source::Known(Stored { bits, undefined: Bit::FALSE });
        }
        let mut values: IndexVec<Observable, Option<Signal>> = vec![None; domains.len()].into();

        for &name in variables.iter().chain(observed) {
            let signal = wiring.signal(self.names[name].1, Frame::Current)?;
            let can_fault = match builder.kinds[name] {
                Kind::Wired(code) => builder.can_fault(name, code),
                _ => builder.faults.can_fault(self.names[name].1),
            };
            wiring.made.fault =
                wiring.gates.or(wiring.made.fault, if can_fault { signal.undefined } else { Bit::FALSE });
            values[name] = Some(signal);
        }
        let mut position = std::mem::take(&mut wiring.made);
        let (mut step, later) = builder.choose(&mut wiring, &self.next)?;
        if self.constrains_positions {
            position.constraints.append(&mut step.constraints);
        }
        let latches = builder.latched.into_iter().flat_map(|(_, latches)| latches).collect();
        Ok(Machine { flat: self, vocabulary, start, position, step, latches, in_range, values, chosen: [first, later] })
    }
}

struct Builder<'m> {
    vocabulary: &'m Vocabulary,
    kinds: IndexVec<Observable, Kind>,
    latched: Vec<(Observable, Vec<LatchId>)>,
    faults: Faults<'m>,
}

impl Builder<'_> {
    fn can_fault(&self, variable: Observable, values: CodeId) -> bool {
        self.faults.can_fault(values) || !self.faults.fits(values, &self.vocabulary.domains[variable])
    }

    fn sources(&self, frame: Frame, unwired: impl Fn(Observable) -> Source) -> IndexVec<Observable, Source> {
        let source = |(name, &kind): (Observable, &Kind)| match kind {
            Kind::Wired(code) => Source::Assigned(code, frame),
            _ => unwired(name),
        };
        self.kinds.enumerated().map(source).collect()
    }

    /// A fault counts unless a constraint is false, and not merely undefined.
    fn choose(&self, wiring: &mut Wiring<'_>, choice: &Choice) -> Result<(Move, Vec<(Observable, Signal)>), Stop> {
        wiring.sources[Frame::Chosen as usize] = self.sources(Frame::Chosen, |name| match choice.assigned[name] {
            _ if self.kinds[name] != Kind::Latched => Source::Missing,
            Some((code, frame)) => Source::Assigned(code, frame),
            None => Source::Free,
        });
        let (mut faults, mut chosen) = (Vec::new(), Vec::new());
        for (name, latches) in &self.latched {
            let Stored { bits, undefined } = wiring.stored(*name, Frame::Chosen)?;
            faults.extend(choice.assigned[*name].filter(|&(code, _)| self.can_fault(*name, code)).map(|_| undefined));
            wiring.made.next.extend(latches.iter().copied().zip(bits.iter().copied()));
            chosen.push((*name, Signal { vector: Vector::stored(&self.vocabulary.domains[*name], bits), undefined }));
        }
        let (mut allowed, mut wired) = (Vec::new(), self.kinds.enumerated());
        let has_fallible_wire =
            wired.any(|(name, &kind)| matches!(kind, Kind::Wired(code) if self.can_fault(name, code)));
        for &(code, frame) in &choice.constraints {
            let Signal { vector, undefined } = wiring.signal(code, frame)?;
            faults.extend((has_fallible_wire || self.faults.can_fault(code)).then_some(undefined));
            allowed.push(wiring.gates.or(undefined, vector.bit()));
            wiring.made.constraints.push(vector.bit());
        }
        allowed.push(wiring.gates.any(faults));
        Ok((Move { fault: wiring.gates.all(allowed), ..std::mem::take(&mut wiring.made) }, chosen))
    }
}

impl Machine<'_> {
    pub fn signal(&self, name: Observable) -> &Signal {
        self.values[name].as_ref().expect("the machine was made for this name")
    }

    /// Whether a position's inputs can be ones that allow no step, while others do.
    pub fn constrains_inputs(&self) -> bool {
        let reads =
            self.flat.code.chosen_reads(self.flat.next.constraints.iter().map(|&(code, _)| code), Frame::Chosen);
        !self.flat.constrains_positions && !reads.is_empty() && self.flat.names.iter().any(|(role, _)| role.is_input())
    }

    pub fn reads_inputs(&self, names: &[Observable]) -> bool {
        let reads = self.flat.code.chosen_reads(names.iter().map(|&name| self.flat.names[name].1), Frame::Chosen);
        reads.into_iter().any(|read| self.flat.role(read).is_input())
    }

    /// Picks any state at all.
    pub fn anywhere(&self, gates: &mut Gates) -> Move {
        let (mut anywhere, mut rewriter) = (Move::default(), Rewriter::default());
        for &latch in &self.latches {
            let gate = gates.latch(latch).gate();
            let label = gates.label(gate);
            let value = anywhere.any_bits(gates, 1, label.as_slice())[0];
            rewriter.set(gate, value);
            anywhere.next.push((latch, value));
        }
        anywhere.bounds =
            self.in_range.iter().map(|&bit| rewriter.rewrite(None, gates, bit, |_, leaf| leaf.into())).collect();
        anywhere
    }

    /// The variables that have a value at the position that was read last.
    pub fn assignment(&self, simulation: &Simulation<'_>) -> Vec<(Observable, Value)> {
        let variables = self.flat.names.ids().filter(|&name| self.flat.role(name) != Role::Defined);
        defined(variables.map(|name| (name, self.signal(name))), simulation)
    }

    /// That position, with the definitions among `also`.
    pub fn snapshot(&self, simulation: &Simulation<'_>, also: &[Observable]) -> Snapshot {
        let mut values = self.assignment(simulation);
        values.retain(|(name, _)| !self.vocabulary.hidden.contains_key(name));
        let definitions = also.iter().filter(|&&name| self.flat.role(name) == Role::Defined);
        values.extend(defined(definitions.map(|&name| (name, self.signal(name))), simulation));
        Snapshot { values: self.vocabulary.named(values), ..Snapshot::default() }
    }
}

pub fn defined<'s>(
    signals: impl Iterator<Item = (Observable, &'s Signal)>,
    simulation: &Simulation<'_>,
) -> Vec<(Observable, Value)> {
    let known = signals.filter(|(_, signal)| !simulation.value(signal.undefined));
    known.map(|(name, signal)| (name, signal.vector.value(|bit| simulation.value(bit)))).collect()
}

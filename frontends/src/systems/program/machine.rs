//! One run of a program as gates. The call tree says which statements can come next, so few latches say which does.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use u2_ir::circuit::{Bit, Gates, Label, LatchId, Simulation};
use u2_ir::{Budget, Index, IndexVec, Stop};

use super::{Effect, Point, Program, SegmentId, StepId};
use crate::expressions::signal::number::{self, Bits, constant_bits, width_of};
use crate::expressions::signal::{Vector, width};
use crate::expressions::value::{Domain, Value};
use crate::systems::code::Frame;
use crate::systems::wiring::{self, Source, Stored, Wiring};
use crate::systems::{Move, Observable, SOME_FAULT, Snapshot, Vocabulary};
use crate::text::InputError;

/// Where a run can be after some steps of a segment.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Stage(Vec<Point>);

pub struct Stepper<'m> {
    program: &'m Program,
    vocabulary: &'m Vocabulary,
    labels: IndexVec<Observable, Vec<Label>>,
    variables: IndexVec<Observable, Vec<LatchId>>,
    /// The run's place in its stage.
    place: Vec<LatchId>,
    /// That of the input which decides a `*`.
    coin: Label,
}

/// One step of a run, or padding.
pub struct Round {
    pub step: Move,
    /// Each variable after the step, and each event.
    values: IndexVec<Observable, Vector>,
    /// Each statement that it can be, with when it is that and when its test holds.
    statements: Vec<(StepId, Bit, Bit)>,
}

impl Program {
    /// One before each step of the segment, and one after the last.
    pub fn stages(&self, segment: SegmentId) -> Vec<Stage> {
        let segment = &self.segments[segment];
        let after = |stage: &Stage| {
            let next = stage
                .0
                .iter()
                .flat_map(|&point| if let Point::Step(step) = point { self.steps[step].next } else { [point; 2] });
            let next: IndexSet<Point, FxBuildHasher> =
                next.filter(|&point| self.remaining(point, segment.tail).is_some()).collect();
            Some(Stage(next.into_iter().collect()))
        };
        std::iter::successors(Some(Stage(segment.starts.clone())), after).take(segment.length + 1).collect()
    }

    pub fn stepper<'m>(&'m self, vocabulary: &'m Vocabulary, gates: &mut Gates, next: &mut Label) -> Stepper<'m> {
        let (coin, most) = (next.take(), self.steps.len() + self.sites.len());
        let place = (0..width_of(most as u128)).map(|_| gates.new_latch(next.take())).collect();
        let labels = wiring::labels(&vocabulary.domains, self.variables(), next);
        let latches = |name: Observable| {
            labels[name][..width(&vocabulary.domains[name])].iter().map(|&label| gates.new_latch(label)).collect()
        };
        let variables = self.variables().map(latches).collect();
        Stepper { program: self, vocabulary, labels, variables, place, coin }
    }
}

impl Stepper<'_> {
    /// A word's latches are its bits, and any other variable's spell its number.
    fn flip(&self, variable: Observable) -> u64 {
        if let Domain::Word(word) = self.vocabulary.domains[variable] { word.sign_bit() } else { 0 }
    }

    pub fn start(&self) -> Move {
        let mut start = Move::default();
        for (name, latches) in self.variables.enumerated() {
            let number = self.program.initial[name.index()] ^ self.flip(name);
            start.next.extend(latches.iter().copied().zip(constant_bits(number.into(), latches.len())));
        }
        start
    }

    /// Goes to the start of a segment that has this place among its starts.
    pub fn begin(&self, start: usize) -> Move {
        Move {
            next: self.place.iter().copied().zip(constant_bits(start as i128, self.place.len())).collect(),
            ..Move::default()
        }
    }

    /// Ends a segment in its last stage, if the run is to go on from this start of the next.
    pub fn end(&self, gates: &mut Gates, segment: SegmentId, last: &Stage, start: usize) -> Move {
        let others = (0..last.0.len()).filter(|&place| self.program.resumption(segment, last.0[place]) != start);
        Move { constraints: others.map(|place| !self.is_at(gates, last, place)).collect(), ..self.begin(0) }
    }

    fn is_at(&self, gates: &mut Gates, stage: &Stage, place: usize) -> Bit {
        let bits: Bits =
            self.place[..width_of(stage.0.len() as u128 - 1)].iter().map(|&latch| gates.latch(latch)).collect();
        number::are_equal(gates, &bits, &constant_bits(place as i128, bits.len()))
    }

    pub fn round(&self, gates: &mut Gates, from: &Stage, to: &Stage, budget: &Budget) -> Result<Round, Stop> {
        let (program, domains) = (self.program, &self.vocabulary.domains);
        let before: IndexVec<Observable, Bits> =
            self.variables.iter().map(|latches| latches.iter().map(|&latch| gates.latch(latch)).collect()).collect();
        let mut wiring = Wiring::new(gates, &program.code, domains, &self.labels, budget);
        for (name, bits) in before.enumerated() {
            wiring.sources[Frame::Current as usize][name] =
                Source::Known(Stored { bits: bits.clone(), undefined: Bit::FALSE });
        }
        let (mut after, mut place, mut statements) = (before.clone(), constant_bits(0, self.place.len()), Vec::new());
        let mut events: IndexVec<Observable, Bit> = domains.iter().map(|_| Bit::FALSE).collect();
        let coin = wiring.made.any_bits(wiring.gates, 1, &[self.coin])[0];
        for (own, &point) in from.0.iter().enumerate() {
            let is_here = self.is_at(wiring.gates, from, own);
            let (effect, next) = if let Point::Step(step) = point {
                (program.steps[step].effect, program.steps[step].next)
            } else {
                (Effect::Skip, [point; 2])
            };
            let (mut holds, mut fault) = (Bit::TRUE, Bit::FALSE);
            match effect {
                Effect::Assign(name, value) => {
                    let stored = match value {
                        Some(value) => wiring.assigned(name, value, Frame::Current)?,
                        None => wiring.any(name),
                    };
                    (after[name], fault) =
                        (number::chosen(wiring.gates, is_here, &stored.bits, &after[name]), stored.undefined);
                }
                Effect::Emit(event) => events[event] = wiring.gates.or(events[event], is_here),
                Effect::Assume(Some(test)) | Effect::Test(Some(test)) => {
                    let signal = wiring.signal(test, Frame::Current)?;
                    (holds, fault) = (signal.vector.bit(), signal.undefined);
                }
                Effect::Test(None) => holds = coin,
                Effect::Assume(None) | Effect::Skip => {}
            }
            let gates = &mut *wiring.gates;
            for (outcome, target) in
                [(holds, Some(next[0])), (!holds, matches!(effect, Effect::Test(_)).then_some(next[1]))]
            {
                let goes = gates.and(is_here, outcome);
                match to.0.iter().position(|&point| Some(point) == target) {
                    Some(index) => {
                        place = number::chosen(gates, goes, &constant_bits(index as i128, place.len()), &place)
                    }
                    None => wiring.made.constraints.push(!goes),
                }
            }
            let fault = gates.and(is_here, fault);
            wiring.made.fault = gates.or(wiring.made.fault, fault);
            statements.extend(if let Point::Step(step) = point { Some((step, is_here, holds)) } else { None });
        }
        let mut step = std::mem::take(&mut wiring.made);
        step.next.extend(self.place.iter().copied().zip(place));
        for name in after.ids().filter(|&name| after[name] != before[name]) {
            step.next.extend(self.variables[name].iter().copied().zip(after[name].iter().copied()));
        }
        let value = |name: Observable| match after.get(name.index()) {
            Some(bits) => Vector::stored(&domains[name], bits.clone()),
            None => Vector::Bool(events[name]),
        };
        Ok(Round { step, values: domains.ids().map(value).collect(), statements })
    }

    /// Of the round that was read last, with the events among `also`.
    pub fn snapshot(&self, round: &Round, simulation: &Simulation<'_>, also: &[Observable]) -> Snapshot {
        let events = also.iter().copied().filter(|name| name.index() >= self.variables.len());
        let values = self
            .variables
            .ids()
            .chain(events)
            .map(|name| (name, round.values[name].value(|bit| simulation.value(bit))));
        let statement = round.statement(simulation).map(|(step, holds)| {
            self.program.statement(step, Some(self.program.steps[step].next[usize::from(!holds)]))
        });
        Snapshot { name: None, values: self.vocabulary.named(values), statement }
    }

    /// The number of each variable's value in a state.
    pub fn numbers(&self, state: &IndexVec<LatchId, bool>) -> Box<[u64]> {
        let number = |(name, latches): (Observable, &Vec<LatchId>)| {
            latches.iter().rev().fold(0, |number, &latch| number << 1 | u64::from(state[latch])) ^ self.flip(name)
        };
        self.variables.enumerated().map(number).collect()
    }

    /// The fault at the end of a run: its statements, each with the numbers before it.
    pub fn explain(&self, run: &[(StepId, Box<[u64]>)], budget: &Budget) -> InputError {
        let (program, vocabulary) = (self.program, self.vocabulary);
        let summary = |numbers: &[u64]| {
            let values = vocabulary.domains.enumerated().zip(numbers);
            let values = values.map(|((name, domain), &number)| (name, domain.get(number).unwrap_or(Value::FALSE)));
            Snapshot { values: vocabulary.named(values), ..Snapshot::default() }.summary()
        };
        let error =
            run.last().and_then(|(step, numbers)| program.runs(vocabulary, budget).fault(*step, numbers.clone()));
        let error = error.unwrap_or_else(|| InputError::in_file(program.source.name(), SOME_FAULT));
        error.note(program.run_text(run.iter().rev().map(|(step, numbers)| (*step, summary(numbers)))))
    }
}

impl Round {
    pub fn value(&self, name: Observable) -> &Vector {
        &self.values[name]
    }

    /// The statement that was read last, and whether its test held; `None` for padding.
    pub fn statement(&self, simulation: &Simulation<'_>) -> Option<(StepId, bool)> {
        let executed = self.statements.iter().find(|&&(_, is_here, _)| simulation.value(is_here));
        executed.map(|&(step, _, holds)| (step, simulation.value(holds)))
    }
}

//! The runs of a program with the body, as one circuit with a family for each kind of step.

use rustc_hash::FxHashMap;
use u2_ir::circuit::{Bit, Gates, Simulation, Step};
use u2_ir::{Budget, FamilyId, GrammarBuilder, Index, IndexVec, Player, Stop, TermId, Urgency};

use super::draft::{Aim, Draft, Labels, Posed, Word, add_pick, step_of};
use crate::hyper::calls::{CallList, CallTrees, Piece};
use crate::hyper::{ModelCheck, Traces};
use crate::logic::{Horizon, Monitor, SymbolicTableau, TraceId};
use crate::systems::{Cue, FunctionId, Move, Observable, Program, Round, SegmentId, Stage, Stepper};
use crate::text::InputError;

/// What a family's letter is.
enum Role {
    Begin(SegmentId),
    /// A step of each run.
    Rounds(Vec<Round>),
    Other,
}

pub struct Runs<'a> {
    program: &'a Program,
    steppers: Vec<Stepper<'a>>,
    roles: IndexVec<FamilyId, Role>,
}

struct Builder<'a, 'w> {
    runs: Runs<'a>,
    gates: Gates,
    steps: IndexVec<FamilyId, Step>,
    body: Option<(&'w Monitor<'a>, SymbolicTableau<'w, 'a>)>,
    aim: Aim,
    stages: IndexVec<SegmentId, Vec<Stage>>,
    /// By the stages around it, a round, and the same with a fault.
    rounds: FxHashMap<[Stage; 2], [TermId; 2]>,
    cues: FxHashMap<Cue, TermId>,
    budget: &'w Budget,
}

impl Builder<'_, '_> {
    fn pick(&mut self, builder: &mut GrammarBuilder, step: Move, role: Role) -> TermId {
        self.runs.roles.push(role);
        add_pick(builder, &mut self.steps, Player::Eve, Urgency::ONE, step_of(step))
    }

    fn cue(&mut self, builder: &mut GrammarBuilder, cue: Cue) -> TermId {
        if let Some(&known) = self.cues.get(&cue) {
            return known;
        }
        let last = self.stages[cue.segment].last().expect("a segment has a stage");
        let part = |(run, stepper): (usize, &Stepper<'_>)| match cue.starts.as_ref().map_or(0, |starts| starts[run]) {
            start if cue.is_end => stepper.end(&mut self.gates, cue.segment, last, start),
            start => stepper.begin(start),
        };
        let parts: Vec<Move> = self.runs.steppers.iter().enumerate().map(part).collect();
        let step = Move::joined(&mut self.gates, &parts);
        let term = self.pick(builder, step, if cue.is_end { Role::Other } else { Role::Begin(cue.segment) });
        *self.cues.entry(cue).or_insert(term)
    }

    fn round(
        &mut self,
        builder: &mut GrammarBuilder,
        segment: SegmentId,
        step: usize,
        fails: bool,
    ) -> Result<TermId, Stop> {
        let key = [step, step + 1].map(|place| self.stages[segment][place].clone());
        if let Some(known) = self.rounds.get(&key) {
            return Ok(known[usize::from(fails)]);
        }
        let mut terms = [TermId::ERR; 2];
        for (faulty, term) in terms.iter_mut().enumerate().take(1 + usize::from(self.aim == Aim::Fault)) {
            let (gates, steppers) = (&mut self.gates, self.runs.steppers.iter());
            let rounds: Vec<Round> =
                steppers.map(|run| run.round(gates, &key[0], &key[1], self.budget)).collect::<Result<_, _>>()?;
            let mut whole = Move::joined(gates, rounds.iter().map(|round| &round.step));
            if faulty == 1 && whole.fault == Bit::FALSE {
                break;
            } else if faulty == 1 {
                (whole.constraints, whole.next) = (vec![whole.fault], Vec::new());
            } else if let Some((monitor, tableau)) = &self.body {
                let slots = |(names, round): (&Vec<Observable>, &Round)| {
                    names.iter().map(|&name| round.value(name).clone()).collect()
                };
                let demands = tableau.demands(gates, &monitor.slots.iter().zip(&rounds).map(slots).collect(), false)?;
                whole.constraints.extend(demands.opening.into_iter().map(|bit| gates.or(!tableau.is_fresh, bit)));
                whole.constraints.extend((self.aim == Aim::BodyWithoutFault).then_some(!whole.fault));
                whole = Move::joined(gates, [&whole, &demands.step]);
            }
            *term = self.pick(builder, whole, Role::Rounds(rounds));
        }
        Ok(self.rounds.entry(key).or_insert(terms)[usize::from(fails)])
    }
}

impl<'a> Runs<'a> {
    /// Without a monitor there is one run, which nothing watches.
    pub fn pose(
        check: &ModelCheck<'a>,
        monitor: Option<&Monitor<'a>>,
        aim: Aim,
        budget: &Budget,
    ) -> Result<(Posed, Self), Stop> {
        let (model, mut gates, mut labels) = (check.models[TraceId::new(0)], Gates::default(), Labels::default());
        let (program, count) =
            (model.program().expect("these are runs of a program"), monitor.map_or(1, |_| check.models.len()));
        let stepper = |trace| labels.with(model, trace, |next| program.stepper(&model.vocabulary, &mut gates, next));
        let steppers: Vec<Stepper<'a>> = check.models.ids().take(count).map(stepper).collect();
        let (is_dual, next) = (check.negates_automaton(), &mut labels.spare());
        let tableau =
            monitor.map(|monitor| monitor.symbolic_tableau(&mut gates, Horizon::Finite, is_dual, next)).transpose()?;
        let starts: Vec<Move> =
            steppers.iter().map(Stepper::start).chain(tableau.iter().map(|tableau| tableau.start.clone())).collect();
        let first = Move::joined(&mut gates, &starts);
        let last = Move { constraints: tableau.iter().map(|tableau| tableau.may_end).collect(), ..Move::default() };
        let mut parts = Builder {
            runs: Self { program, steppers, roles: IndexVec::default() },
            gates,
            steps: IndexVec::default(),
            body: monitor.zip(tableau),
            aim,
            stages: program.segments.ids().map(|segment| program.stages(segment)).collect(),
            rounds: FxHashMap::default(),
            cues: FxHashMap::default(),
            budget,
        };

        let mut builder = GrammarBuilder::default();
        let [first, last] = [first, last].map(|step| parts.pick(&mut builder, step, Role::Other));
        let calls = parts.trees(count, |trees| trees.define(&mut builder, check.deepest))?;
        let rest = match aim {
            Aim::Fault => [parts.until_fault(&mut builder, count, &calls)?[program.main], TermId::SKIP],
            _ => [calls[program.main], last],
        };
        let start = builder.concat(&[first, rest[0], rest[1]]);
        Ok((Draft { gates: parts.gates, steps: parts.steps, builder }.posed(start), parts.runs))
    }

    pub fn traces(
        &self,
        check: &ModelCheck<'_>,
        posed: &Posed,
        word: &Word,
        mentioned: &[Observable],
        budget: &Budget,
    ) -> Result<Traces, Stop> {
        let (mut simulation, mut calls) = (Simulation::new(&posed.circuit), CallList::new(self.program));
        let (mut steps, mut truncated) = (vec![Vec::new(); self.steppers.len()], word.truncated);
        for (family, letter) in &word.letters {
            budget.check()?;
            simulation.read(*family, letter);
            match &self.roles[*family] {
                &Role::Begin(segment) if !calls.begin(segment, check.most_steps()) => {
                    truncated = true;
                    break;
                }
                Role::Rounds(rounds) => (steps.iter_mut().zip(self.steppers.iter().zip(rounds)))
                    .for_each(|(steps, (stepper, round))| steps.push(stepper.snapshot(round, &simulation, mentioned))),
                _ => {}
            }
        }
        let traces = check.models.ids().zip(steps).map(|(trace, steps)| check.trace(trace, mentioned, steps));
        Ok(calls.finish(traces.collect(), truncated))
    }

    /// Whether some step can fault at all, by its form.
    pub fn can_fault(&self) -> bool {
        let mut rounds =
            self.roles.iter().flat_map(|role| if let Role::Rounds(rounds) = role { &rounds[..] } else { &[] });
        rounds.any(|round| round.step.fault != Bit::FALSE)
    }

    /// The first fault in a word.
    pub fn explain(&self, posed: &Posed, word: &Word, budget: &Budget) -> InputError {
        let (mut simulation, mut runs) = (Simulation::new(&posed.circuit), vec![Vec::new(); self.steppers.len()]);
        for (family, letter) in &word.letters {
            let before = simulation.latches.clone();
            simulation.read(*family, letter);
            let Role::Rounds(rounds) = &self.roles[*family] else { continue };
            for (run, (stepper, round)) in runs.iter_mut().zip(self.steppers.iter().zip(rounds)) {
                run.extend(round.statement(&simulation).map(|(step, _)| (step, stepper.numbers(&before))));
                if simulation.value(round.step.fault) {
                    return stepper.explain(run, budget);
                }
            }
        }
        self.steppers[0].explain(&[], budget)
    }
}

impl Builder<'_, '_> {
    fn trees<T>(&mut self, runs: usize, work: impl FnOnce(&mut CallTrees<'_>) -> T) -> T {
        let program = self.runs.program;
        let piece = &mut |builder: &mut GrammarBuilder, piece| match piece {
            Piece::Cue(cue) => Ok(self.cue(builder, cue)),
            Piece::Round(segment, step) => self.round(builder, segment, step, false),
        };
        work(&mut CallTrees { program, runs: Some(runs), top: Urgency::ONE, piece })
    }

    /// For each function, the beginnings of its runs that end in a fault.
    fn until_fault(
        &mut self,
        builder: &mut GrammarBuilder,
        runs: usize,
        calls: &IndexVec<FunctionId, TermId>,
    ) -> Result<IndexVec<FunctionId, TermId>, Stop> {
        let program = self.runs.program;
        let declared: IndexVec<FunctionId, _> =
            program.names.iter().map(|name| builder.declare(format!("{name} fails"))).collect();
        let failing: IndexVec<FunctionId, TermId> = declared.iter().map(|&function| builder.call(function)).collect();
        for (id, function) in program.functions.enumerated() {
            let mut ways = Vec::new();
            for segments in function.ways.iter().map(|&way| &program.ways[way]) {
                let mut rest = TermId::ERR;
                let mut either = |builder: &mut GrammarBuilder, fails: TermId, mut goes_on: Vec<TermId>| {
                    // A name for each rest keeps the terms shallow.
                    let named = builder.declare("rest");
                    goes_on.push(std::mem::replace(&mut rest, builder.call(named)));
                    let alternatives = [fails, builder.concat(&goes_on)];
                    let body = builder.choice(Player::Eve, Urgency::ONE, &alternatives);
                    builder.define(named, body);
                };
                for &segment in segments.iter().rev() {
                    if let Some((called, _)) = program.segments[segment].call {
                        let returns = self.trees(runs, |trees| trees.ending(builder, segment, calls))?;
                        either(builder, failing[called], returns);
                    }
                    for step in (0..program.segments[segment].length).rev() {
                        let [round, fault] =
                            [self.round(builder, segment, step, false)?, self.round(builder, segment, step, true)?];
                        either(builder, fault, vec![round]);
                    }
                }
                let parts = [self.trees(runs, |trees| trees.cue(builder, segments[0], false, None))?, rest];
                ways.push(builder.concat(&parts));
            }
            let body = builder.choice(Player::Eve, Urgency::ONE, &ways);
            builder.define(declared[id], body);
        }
        Ok(failing)
    }
}

//! The traces of finite-state models with the body, as one circuit.

use u2_ir::circuit::{Bit, Gate, Gates, Label, Replica, Rewriter, Step};
use u2_ir::{Acceptance, Budget, FamilyId, Index, IndexVec, Player, Stop, TermId, Urgency};

use super::draft::{Draft, Posed, add_pick, step_of};
use super::{Aim, Labels};
use crate::expressions::signal::Vector;
use crate::hyper::ModelCheck;
use crate::logic::{Demands, Horizon, Monitor, TraceId, Watcher};
use crate::systems::{Machine, Move, UNFIT};

/// In a game, it comes after Adam's start and Eve's.
pub const HIS_ROUND: FamilyId = FamilyId::from_raw(2);

/// Adam's part in a game.
#[derive(Clone, Copy)]
pub struct Opponent<'m, 'a> {
    /// He has this many traces.
    pub traces: usize,
    /// With 1 he chooses before each step of Eve's, and with 2 before all of them.
    pub urgency: Urgency,
    /// What his traces have to satisfy.
    pub assumption: Option<&'m Monitor<'a>>,
    /// Whether his models can get stuck or be unfair. At urgency 1, Eve may then give up and wait for that.
    pub can_fail: bool,
}

pub struct Paths<'a, 'w> {
    draft: Draft,
    machines: IndexVec<TraceId, Machine<'a>>,
    /// The fairness of each trace.
    duties: IndexVec<TraceId, Move>,
    slots: IndexVec<TraceId, Vec<Vector>>,
    watcher: Watcher<'w, 'a>,
    horizon: Horizon,
    /// For a latch or an input that belongs to no model.
    spare: Label,
    budget: &'w Budget,
}

/// A mark for each constraint. One of compassion is also met by an oath never to trigger it again.
pub fn duty(gates: &mut Gates, machine: &Machine<'_>, next: &mut Label) -> Move {
    let holds = |name| machine.signal(name).vector.bit();
    let mut duty = Move { marks: machine.vocabulary.justice.iter().copied().map(holds).collect(), ..Move::default() };
    for &[trigger, response] in &machine.vocabulary.compassion {
        let label = next.take();
        let (latch, swears) = (gates.new_latch(label), duty.any_bits(gates, 1, &[label])[0]);
        let has_sworn = gates.latch(latch);
        duty.next.push((latch, swears));
        duty.constraints.extend([gates.or(!has_sworn, swears), gates.or(!has_sworn, !holds(trigger))]);
        duty.marks.push(gates.or(has_sworn, holds(response)));
    }
    duty
}

/// A watcher's start, with those of the `opening` bits that are about the first state alone, and then those bits.
fn hoist(gates: &mut Gates, start: &Move, watching: &Move, mut opening: Vec<Bit>) -> (Move, Vec<Bit>) {
    let (mut first, mut rewriter) = (watching.clone(), Rewriter::default());
    start.next.iter().chain(&first.next).for_each(|&(latch, value)| rewriter.set(gates.latch(latch).gate(), value));
    opening.retain(|&bit| gates.support(bit).into_iter().all(|leaf| matches!(gates.gate(leaf), Gate::Latch(_))));
    first.constraints.extend(opening.iter().map(|&bit| rewriter.rewrite(None, gates, bit, |_, leaf| leaf.into())));
    (first, opening)
}

impl<'a, 'w> Paths<'a, 'w> {
    pub fn new(
        check: &ModelCheck<'a>,
        monitor: &'w Monitor<'a>,
        horizon: Horizon,
        budget: &'w Budget,
    ) -> Result<Self, Stop> {
        let (mut draft, mut labels) = (Draft::default(), Labels::default());
        let (mut machines, mut duties, mut slots) = (IndexVec::default(), IndexVec::default(), IndexVec::default());
        for (trace, &model) in check.models.enumerated() {
            let (machine, duty) = labels.with(model, trace, |next| {
                let machine = model.machine(&check.needed(monitor, trace), &mut draft.gates, next, budget)?;
                let duty =
                    if horizon == Horizon::Infinite { duty(&mut draft.gates, &machine, next) } else { Move::default() };
                Ok::<_, Stop>((machine, duty))
            })?;
            // The last position has the inputs that allow a step, or any if none does. No one circuit says that.
            if horizon == Horizon::Finite && machine.constrains_inputs() && machine.reads_inputs(&monitor.slots[trace])
            {
                return Err(UNFIT);
            }
            let slot = |&name| monitor.renumbered(&machine.signal(name).vector, machine.vocabulary);
            slots.push(monitor.slots[trace].iter().map(slot).collect());
            machines.push(machine);
            duties.push(duty);
        }
        // In a game, whether the body can hold hangs on the outer traces, so its latches come after them.
        let replica = Replica::new(if check.blocks().count() > 1 { check.models.len() + 1 } else { 0 });
        let mut next = Label { replica, ..labels.spare() };
        let watcher = monitor.watcher(&mut draft.gates, horizon, check.negates_automaton(), &mut next)?;
        Ok(Self { draft, machines, duties, slots, watcher, horizon, spare: next, budget })
    }

    /// The start, a position, and the step from it, of these traces together.
    fn parts(&mut self, traces: std::ops::Range<usize>) -> [Move; 3] {
        let (machines, gates) = (&(*self.machines)[traces.clone()], &mut self.draft.gates);
        let steps = machines.iter().map(|machine| &machine.step).chain(&(*self.duties)[traces]);
        [
            Move::joined(gates, machines.iter().map(|machine| &machine.start)),
            Move::joined(gates, machines.iter().map(|machine| &machine.position)),
            Move::joined(gates, steps),
        ]
    }

    /// What the body asks of the start, of a round, and of a last position. With `hoists`, what it asks of the first
    /// state alone goes to the start, where the traces can share their bits.
    fn watch(&mut self, start: &Move, hoists: bool) -> Result<[Move; 3], Stop> {
        let gates = &mut self.draft.gates;
        let Demands { step: round, opening } = self.watcher.demands(gates, &self.slots, false)?;
        let Demands { step: last, opening: only } = self.watcher.demands(gates, &self.slots, true)?;
        let asked = opening.iter().copied().filter(|bit| hoists && only.contains(bit)).collect();
        let (first, hoisted) = hoist(gates, start, &self.watcher.start, asked);
        let [round, last] = [(round, opening), (last, only)].map(|(mut step, opening)| {
            let left = opening.into_iter().filter(|bit| !hoisted.contains(bit));
            step.constraints.extend(left.map(|bit| gates.or(!self.watcher.is_fresh, bit)));
            step
        });
        Ok([first, round, last])
    }

    /// Eve has all traces.
    pub fn alone(mut self, aim: Aim) -> Result<(Posed, IndexVec<TraceId, Machine<'a>>), Stop> {
        let [start, position, step] = self.parts(0..self.machines.len());
        let [watch_start, watch_round, watch_last] = self.watch(&start, aim == Aim::Body)?;
        // In a model without dead ends, the last position of a prefix has a step. Its inputs must be those of one.
        let shows_step =
            self.horizon == Horizon::Prefix && aim == Aim::Body && self.machines.iter().any(Machine::constrains_inputs);
        let gates = &mut self.draft.gates;
        let mut first = Move::joined(gates, [&start, &watch_start]);
        let mut round = Move::joined(gates, [&position, &step, &watch_round]);
        let mut last = Move::joined(gates, [&position, &watch_last].into_iter().chain(shows_step.then_some(&step)));
        last.next.clear();
        for part in [&mut first, &mut round, &mut last].into_iter().filter(|_| aim == Aim::BodyWithoutFault) {
            part.constraints.push(!part.fault);
        }
        let start = if aim == Aim::Fault {
            let goes_on = gates.all(watch_round.constraints.into_iter().chain([step.fault]));
            let fault = gates.or(position.fault, goes_on);
            until_fault(&mut self.draft, first, round, fault)
        } else if self.horizon == Horizon::Infinite {
            let [stem, body] = [first, round].map(|step| self.draft.pick(Player::Eve, step));
            self.draft.builder.repeat(stem, body, Acceptance::Marked(Urgency::ONE))
        } else {
            let last = self.draft.pick(Player::Eve, last);
            self.draft.rounds(first, round, last)
        };
        Ok((self.draft.posed(start, self.budget)?, self.machines))
    }

    /// What a monitor about Adam's traces asks of his start and of his rounds.
    fn assume(&mut self, start: &Move, monitor: &Monitor<'a>) -> Result<[Move; 2], Stop> {
        let gates = &mut self.draft.gates;
        let watcher = monitor.watcher(gates, Horizon::Infinite, false, &mut self.spare)?;
        let Demands { mut step, opening } = watcher.demands(gates, &self.slots, false)?;
        let (first, hoisted) = hoist(gates, start, &watcher.start, opening.clone());
        let left = opening.into_iter().filter(|bit| !hoisted.contains(bit));
        step.constraints.extend(left.map(|bit| gates.or(!watcher.is_fresh, bit)));
        Ok([first, step])
    }

    /// Also tells whether his win is real.
    pub fn game(
        mut self,
        Opponent { traces: outer, urgency, assumption, can_fail }: Opponent<'_, 'a>,
    ) -> Result<(Posed, IndexVec<TraceId, Machine<'a>>, bool), Stop> {
        let [his_start, his_position, his_step] = self.parts(0..outer);
        let [start, position, step] = self.parts(outer..self.machines.len());
        let [watch_start, watch_round, _] = self.watch(&start, true)?;
        let [assumed_start, assumed] =
            assumption.map_or(Ok(Default::default()), |monitor| self.assume(&his_start, monitor))?;
        let gates = &mut self.draft.gates;
        let (his_start, mut his) = (
            Move::joined(gates, [&his_start, &assumed_start]),
            Move::joined(gates, [&his_position, &his_step, &assumed]),
        );
        let (mut first, mut round) =
            (Move::joined(gates, [&start, &watch_start]), Move::joined(gates, [&position, &step, &watch_round]));
        round.next.append(&mut his.next);
        if urgency == Urgency::ONE && (can_fail || !assumed.constraints.is_empty() || !assumed.marks.is_empty()) {
            let latch = gates.new_latch(self.spare);
            for part in [&mut first, &mut round] {
                let gives_up = part.any_bits(gates, 1, &[self.spare])[0];
                let constraints = gates.conjuncts(&part.constraints).into_iter().chain([!gates.latch(latch)]);
                part.constraints = constraints.map(|bit| gates.or(gives_up, bit)).collect();
                part.next.push((latch, gives_up));
            }
            round.marks.push(!gates.latch(latch));
        }
        let draft = &mut self.draft;
        let mut parts = [TermId::SKIP; 2];
        let shown = Step { keeps_letter: true, ..step_of(his) };
        for (part, (his, hers)) in parts.iter_mut().zip([(step_of(his_start), first), (shown, round)]) {
            let picks = [
                add_pick(&mut draft.builder, &mut draft.steps, Player::Adam, urgency, his),
                draft.pick(Player::Eve, hers),
            ];
            *part = draft.builder.concat(&picks);
        }
        let start = draft.builder.repeat(parts[0], parts[1], Acceptance::Marked(urgency));
        let posed = self.draft.posed(start, self.budget)?;
        let is_real = urgency > Urgency::ONE || posed.reduced.circuit.steps[HIS_ROUND].letter.is_empty();
        self.machines.split_off(outer);
        Ok((posed, self.machines, is_real))
    }
}

/// The letters of a move for which `condition` holds, whatever its constraints say. They change nothing.
pub fn letters_with(step: &Move, condition: Bit) -> Move {
    Move { letter: step.letter.clone(), bounds: step.bounds.clone(), constraints: vec![condition], ..Move::default() }
}

/// Eve wins by a fault of the start, or by a letter of a round for which `fault` holds.
fn until_fault(draft: &mut Draft, first: Move, round: Move, fault: Bit) -> TermId {
    let [at_once, later] =
        [letters_with(&first, first.fault), letters_with(&round, fault)].map(|step| draft.pick(Player::Eve, step));
    let rounds = draft.rounds(first, Move { marks: Vec::new(), ..round }, later);
    draft.builder.choice(Player::Eve, Urgency::ONE, &[at_once, rounds])
}

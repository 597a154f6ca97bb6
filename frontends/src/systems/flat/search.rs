//! The search for the initial states, or for the states after one, a variable at a time.
//!
//! A variable is picked when a constraint or an assignment needs it, so an input that a step does not read is not tried.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;
use u2_ir::{Budget, Stop, with_stack};

use super::cone::Cone;
use super::goals::{Goal, Literal, Progress};
use super::{Choice, Flat, Role};
use crate::Failure;
use crate::expressions::value::{Domain, Value};
use crate::systems::code::{CodeId, Frame, Op};
use crate::systems::evaluator::{Bits, Evaluator, Need, NoValue, Values};
use crate::systems::{Observable, Snapshot, Vocabulary};
use crate::text::InputError;

pub struct Search<'m> {
    pub flat: &'m Flat,
    pub vocabulary: &'m Vocabulary,
    pub cone: Cone,
    /// Only [`charge`](Self::charge) spends it.
    budget: Budget,
    pub evaluator: Evaluator<'m>,
    /// Only states with these values are looked for.
    pub required: FxHashMap<Observable, Value>,
    /// After this many more steps, the search fails.
    pub fuel: u64,
    /// Whether a choice that leads to a fault is left out. Otherwise it ends the search.
    pub skips_faults: bool,
    choice: &'m Choice,
    /// The variables and bits that the search has set, in order.
    pub(super) trail: Vec<Need>,
}

/// What is known on one way through the search, besides the variables' values.
#[derive(Clone, Default)]
pub struct Branch {
    pub goals: Vec<Goal>,
    /// The cone's variables before this place are dealt with.
    place: usize,
    /// A goal was dropped because it faults, so the constraints must be evaluated in the end.
    pub is_doubtful: bool,
    /// The variables whose assignments give them no value, and the first reason. It counts if no constraint fails.
    pub broken: Vec<Observable>,
    fault: Option<Fault>,
    /// The length of the trail when a disjunction was last split.
    pub last_split: Option<usize>,
}

#[derive(Clone, Copy)]
pub enum Fault {
    NoValue(NoValue),
    OutOfRange(Observable, Value),
}

/// What to try next.
pub enum Decision {
    Listed(Frame, Observable, Values),
    /// Every value of the variable.
    Free(Frame, Observable),
    /// Both values of a bit of an input.
    Bit(Observable, u8),
    /// Every alternative of the goal at this place.
    Split(usize),
    Broken(Observable, Option<Fault>),
}

/// Is shown each state that is found, perhaps more than once.
pub type Sink<'a> = &'a mut dyn FnMut(&Evaluator<'_>) -> ControlFlow<()>;
type Flow = Result<ControlFlow<()>, Failure>;

const GO_ON: Flow = Ok(ControlFlow::Continue(()));

impl<'m> Search<'m> {
    pub fn new(flat: &'m Flat, vocabulary: &'m Vocabulary, cone: Cone, budget: &Budget) -> Self {
        Self {
            flat,
            vocabulary,
            cone,
            budget: budget.clone(),
            evaluator: Evaluator::new(&flat.code, vocabulary.names.len()),
            required: FxHashMap::default(),
            fuel: u64::MAX,
            skips_faults: false,
            choice: &flat.initial,
            trail: Vec::new(),
        }
    }

    /// A new search that has all state variables.
    pub fn widened(&self) -> Self {
        Self::new(self.flat, self.vocabulary, self.cone.widened(self.flat), &self.budget)
    }

    /// Finds the states that the choice allows after the evaluator's current one.
    pub fn run(&mut self, choice: &'m Choice, sink: Sink<'_>) -> Flow {
        self.choice = choice;
        let goal = |&(code, frame): &(CodeId, Frame)| Goal::One(Literal { code, frame, holds: true });
        let branch = Branch { goals: choice.constraints.iter().map(goal).collect(), ..Branch::default() };
        self.attempt(branch, sink, Self::sweep)
    }

    /// Polls the budget after this much work, to which all that the evaluator has done since the last poll is added.
    #[inline]
    pub fn charge(&mut self, work: u64) -> Result<(), Stop> {
        self.budget.spend(work + self.evaluator.take_work())
    }

    /// Counts one step of the search.
    pub(super) fn spend(&mut self) -> Result<(), Failure> {
        self.fuel = self.fuel.checked_sub(1).ok_or_else(|| InputError::new("the search was cut short"))?;
        Ok(self.charge(20)?)
    }

    /// Goes on after `start`, unless that fails, and then takes back all that was set.
    fn attempt(
        &mut self,
        mut branch: Branch,
        sink: Sink<'_>,
        start: impl FnOnce(&mut Self, &mut Branch) -> bool,
    ) -> Flow {
        let known = self.trail.len();
        self.spend()?;
        // A sweep that the budget has cut short looks like a failure, so it is asked again.
        let has_started = start(self, &mut branch);
        self.charge(1)?;
        let flow = if has_started { with_stack(|| self.extend(branch, sink)) } else { GO_ON };
        for Need { frame, variable, bit } in self.trail.drain(known..) {
            match bit {
                Some(bit) => self.evaluator.set_bit(variable, bit, None),
                None => self.evaluator.set(frame, variable, None),
            }
        }
        flow
    }

    /// Sets each variable that is left no choice, so that this is not done again in every branch.
    fn sweep(&mut self, branch: &mut Branch) -> bool {
        (0..self.cone.variables.len()).all(|place| {
            let variable = self.cone.variables[place];
            let only = match self.choice.assigned[variable] {
                _ if self.is_dealt_with(variable, branch) => None,
                Some((values, frame)) => {
                    self.evaluator.values(values, frame).ok().filter(|all| all.len() == 1).map(|all| all[0])
                }
                None => self.required.get(&variable).copied(),
            };
            let goes_on = self.charge(1).is_ok();
            goes_on && only.is_none_or(|value| self.pick(Frame::Chosen, variable, value, branch))
        })
    }

    fn is_dealt_with(&self, variable: Observable, branch: &Branch) -> bool {
        self.evaluator.get(Frame::Chosen, variable).is_some() || branch.broken.contains(&variable)
    }

    fn extend(&mut self, mut branch: Branch, sink: Sink<'_>) -> Flow {
        loop {
            // Variables without a choice are set here one by one, and each can cost a pass over a large circuit.
            self.charge(0)?;
            let progress = if branch.goals.is_empty() { Progress::Done } else { self.propagate(&mut branch)? };
            if self.skips_faults && (branch.is_doubtful || branch.fault.is_some()) {
                return GO_ON;
            }
            let decision = match progress {
                Progress::Conflict => return GO_ON,
                Progress::Stuck(decision) => decision,
                Progress::Done => match self.next_variable(&mut branch) {
                    Some((frame, variable)) => self.demand(Need::whole(frame, variable), &branch),
                    None => return self.finish(&branch, sink),
                },
            };
            match decision {
                Decision::Broken(variable, fault) => {
                    branch.broken.push(variable);
                    branch.fault = branch.fault.or(fault);
                }
                Decision::Listed(frame, variable, values) if values.len() == 1 => {
                    if !self.pick(frame, variable, values[0], &mut branch) {
                        return GO_ON;
                    }
                }
                Decision::Listed(frame, variable, values) => {
                    return self.try_each(frame, variable, values, &branch, sink);
                }
                Decision::Free(frame, variable) => {
                    let domain = &self.vocabulary.domains[variable];
                    let values = self.numbers((frame, variable), &branch.goals).filter_map(|number| domain.get(number));
                    return self.try_each(frame, variable, values, &branch, sink);
                }
                Decision::Bit(input, bit) => return self.try_bit(input, bit, &branch, sink),
                Decision::Split(place) => return self.split(place, branch, sink),
            }
        }
    }

    fn next_variable(&self, branch: &mut Branch) -> Option<(Frame, Observable)> {
        while let Some(&variable) = self.cone.variables.get(branch.place) {
            if !self.is_dealt_with(variable, branch) {
                return Some((Frame::Chosen, variable));
            }
            branch.place += 1;
        }
        // Whether a fault counts can depend on any input.
        let is_unsure = (branch.is_doubtful || branch.fault.is_some()) && std::ptr::eq(self.choice, &self.flat.next);
        let mut inputs = self.cone.step_inputs.iter().take_while(|_| is_unsure);
        inputs.find(|&&input| self.evaluator.get(Frame::Current, input).is_none()).map(|&input| (Frame::Current, input))
    }

    fn try_each(
        &mut self,
        frame: Frame,
        variable: Observable,
        values: impl IntoIterator<Item = Value>,
        branch: &Branch,
        sink: Sink<'_>,
    ) -> Flow {
        // An input can fix many variables at once, which the goals would otherwise ask for one by one.
        let sweeps = frame == Frame::Current && !branch.goals.is_empty();
        for value in values {
            let start = |this: &mut Self, branch: &mut Branch| {
                this.pick(frame, variable, value, branch) && (!sweeps || this.sweep(branch))
            };
            if self.attempt(branch.clone(), sink, start)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        GO_ON
    }

    fn try_bit(&mut self, input: Observable, bit: u8, branch: &Branch, sink: Sink<'_>) -> Flow {
        let Domain::Word(word) = self.vocabulary.domains[input] else { unreachable!("only words have bits") };
        for value in [false, true] {
            let start = |this: &mut Self, branch: &mut Branch| {
                this.evaluator.set_bit(input, bit, Some(value));
                this.trail.push(Need { frame: Frame::Current, variable: input, bit: Some(bit) });
                let Bits { known, ones } = this.evaluator.bits(input);
                known != word.mask() || this.pick(Frame::Current, input, Value::Word(word, ones), branch)
            };
            if self.attempt(branch.clone(), sink, start)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        GO_ON
    }

    fn split(&mut self, place: usize, mut branch: Branch, sink: Sink<'_>) -> Flow {
        let Goal::Any(alternatives) = branch.goals.remove(place) else { unreachable!("only disjunctions are split") };
        branch.last_split = Some(self.trail.len());
        for literal in alternatives {
            let mut branch = branch.clone();
            branch.goals.insert(0, Goal::One(literal));
            if self.attempt(branch, sink, |_, _| true)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        GO_ON
    }

    pub(super) fn assignment(&self, frame: Frame, variable: Observable) -> Option<(CodeId, Frame)> {
        self.choice.assigned[variable].filter(|_| frame == Frame::Chosen)
    }

    /// What must be tried first for a variable to get its value.
    pub(super) fn demand(&mut self, mut need: Need, branch: &Branch) -> Decision {
        while let Some((values, read_in)) = self.assignment(need.frame, need.variable) {
            match self.evaluator.values(values, read_in) {
                Ok(values) => return Decision::Listed(need.frame, need.variable, values),
                Err(NoValue::Unknown(read)) if branch.broken.contains(&read.variable) => {
                    return Decision::Broken(need.variable, None);
                }
                Err(NoValue::Unknown(read)) => need = read,
                Err(fault) => return Decision::Broken(need.variable, Some(Fault::NoValue(fault))),
            }
        }
        // A word that is begun bit by bit is finished so.
        let known = if need.frame == Frame::Current { self.evaluator.bits(need.variable).known } else { 0 };
        let bit = need.bit.or((known != 0).then_some(known.trailing_ones() as u8));
        bit.map_or(Decision::Free(need.frame, need.variable), |bit| Decision::Bit(need.variable, bit))
    }

    pub(super) fn cases(&self, decision: &Decision) -> u64 {
        match *decision {
            Decision::Listed(_, _, ref values) => values.len() as u64,
            Decision::Free(_, variable) => self.vocabulary.domains[variable].last_number().saturating_add(1),
            Decision::Bit(..) => 2,
            Decision::Split(_) | Decision::Broken(..) => 0,
        }
    }

    /// Gives a variable a value. `false` if no state that is looked for has it.
    pub(super) fn pick(&mut self, frame: Frame, variable: Observable, value: Value, branch: &mut Branch) -> bool {
        if self.vocabulary.domains[variable].number_of(value).is_none() {
            branch.broken.push(variable);
            branch.fault.get_or_insert(Fault::OutOfRange(variable, value));
            return self.assignment(frame, variable).is_some();
        }
        self.evaluator.set(frame, variable, Some(value));
        self.trail.push(Need::whole(frame, variable));
        if let (Frame::Current, Value::Word(_, bits)) = (frame, value) {
            let Bits { known, ones } = self.evaluator.bits(variable);
            return bits & known == ones;
        }
        self.required.get(&variable).is_none_or(|&required| required == value)
    }

    fn finish(&mut self, branch: &Branch, sink: Sink<'_>) -> Flow {
        let mut fault = branch.fault;
        for &(constraint, frame) in self.choice.constraints.iter().take_while(|_| branch.is_doubtful) {
            match self.evaluator.value(constraint, frame) {
                Ok(Value::FALSE) => return GO_ON,
                result => fault = fault.or(result.err().map(Fault::NoValue)),
            }
        }
        match fault {
            None => Ok(sink(&self.evaluator)),
            Some(Fault::NoValue(failure)) => Err(self.no_value(failure)),
            Some(Fault::OutOfRange(variable, value)) => Err(self.out_of_range(variable, value)),
        }
    }

    pub fn no_value(&self, failure: NoValue) -> Failure {
        let (code, problem) = failure.explained().expect("variables are chosen before they are read");
        self.in_state(self.flat.error(code, problem))
    }

    fn out_of_range(&mut self, variable: Observable, value: Value) -> Failure {
        let (message, code) = (self.vocabulary.out_of_range(variable, value), &self.flat.code);
        let (mut written, frame) = self.choice.assigned[variable].expect("only an assignment can leave the range");
        // The case over the processes is written nowhere.
        while code[written].span.is_empty() {
            written = match code[written].op {
                Op::Shared(_, inner) => inner,
                Op::Case(ref branches) if let Ok(chosen) = self.evaluator.branch(written, branches, frame) => chosen,
                _ => break,
            };
        }
        self.in_state(self.flat.error(written, message))
    }

    pub fn in_state(&self, error: InputError) -> Failure {
        let [current, chosen] = [Frame::Current, Frame::Chosen].map(|frame| self.snapshot(frame).summary());
        error
            .note(if current.is_empty() && std::ptr::eq(self.choice, &self.flat.initial) {
                format!("in an initial state {chosen}").trim_end().to_owned()
            } else {
                format!("in the reachable state {current}")
            })
            .into()
    }

    /// The variables that have a value.
    pub fn snapshot(&self, frame: Frame) -> Snapshot {
        let is_shown =
            |name: &Observable| self.flat.role(*name) != Role::Defined && !self.vocabulary.hidden.contains_key(name);
        let known =
            self.flat.names.ids().filter(is_shown).filter_map(|name| Some((name, self.evaluator.get(frame, name)?)));
        Snapshot { values: self.vocabulary.named(known), ..Snapshot::default() }
    }
}

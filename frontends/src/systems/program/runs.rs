//! A program's runs along a given call tree.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use u2_ir::{Budget, Index, Stop, index_type};

use super::{Cue, Effect, FunctionId, Point, Program, Step, StepId, Tail};
use crate::Failure;
use crate::expressions::value::Value;
use crate::systems::code::{CodeId, Frame};
use crate::systems::early::{EarlyFault, NEAR_STATES};
use crate::systems::evaluator::Evaluator;
use crate::systems::{Observable, RunState, STEPS_SHOWN, Snapshot, Statement, System, Vocabulary};
use crate::text::InputError;

index_type! {
    ValuationId
}
index_type! {
    /// What a run remembers of the calls that have not returned.
    StackId
}

/// How many configurations are searched for a fault before the solver starts, and after it has met one.
pub const EARLY_SEARCH: usize = 5_000;
const LATE_SEARCH: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct State {
    valuation: ValuationId,
    /// The calls that the run must go on to make, and where it is; `None` between segments.
    place: Option<(Tail, Point)>,
    stack: Option<StackId>,
    /// What the last step emitted.
    event: Option<Observable>,
}

pub struct Runs<'m> {
    program: &'m Program,
    vocabulary: &'m Vocabulary,
    budget: Budget,
    evaluator: Evaluator<'m>,
    valuations: IndexSet<Box<[u64]>, FxBuildHasher>,
    /// A function and the place of the start from which it goes on, above the rest of the stack.
    stacks: IndexSet<(FunctionId, usize, Option<StackId>), FxBuildHasher>,
    states: IndexSet<State, FxBuildHasher>,
}

/// A valuation, a place in a body, and where to go on after each return, the next one last.
type Configuration = (ValuationId, Point, Vec<Point>);

impl<'m> Runs<'m> {
    pub fn new(program: &'m Program, vocabulary: &'m Vocabulary, budget: &Budget) -> Self {
        let (evaluator, valuations) =
            (Evaluator::new(&program.code, vocabulary.names.len()), [program.initial[..].into()].into_iter().collect());
        Self {
            program,
            vocabulary,
            budget: budget.clone(),
            evaluator,
            valuations,
            stacks: IndexSet::default(),
            states: IndexSet::default(),
        }
    }

    fn id(&mut self, state: State) -> RunState {
        RunState::new(self.states.insert_full(state).0)
    }

    fn variables(&self, valuation: ValuationId) -> impl Iterator<Item = (Observable, Value)> {
        let numbers = self.vocabulary.domains.enumerated().zip(&self.valuations[valuation.index()]);
        numbers.filter_map(|((variable, domain), &number)| Some((variable, domain.get(number)?)))
    }

    fn summary(&self, valuation: ValuationId) -> String {
        Snapshot { values: self.vocabulary.named(self.variables(valuation)), ..Snapshot::default() }.summary()
    }

    fn value(&mut self, code: CodeId, valuation: ValuationId) -> Result<Value, InputError> {
        for ((variable, domain), &number) in
            self.vocabulary.domains.enumerated().zip(&self.valuations[valuation.index()])
        {
            self.evaluator.set(Frame::Current, variable, domain.get(number));
        }
        self.evaluator.value(code, Frame::Current).map_err(|failure| {
            let (code, problem) = failure.explained().expect("every variable has a value");
            self.program.source.error(self.program.code[code].span.clone(), problem)
        })
    }

    /// The outcomes of one step.
    fn execute(&mut self, step: StepId, valuation: ValuationId) -> Result<Vec<(ValuationId, Point)>, Failure> {
        let Step { ref span, effect, next, .. } = self.program.steps[step];
        Ok(match effect {
            Effect::Skip | Effect::Emit(_) | Effect::Assume(None) => vec![(valuation, next[0])],
            Effect::Assume(Some(condition)) => {
                (self.value(condition, valuation)? == Value::TRUE).then_some((valuation, next[0])).into_iter().collect()
            }
            Effect::Test(None) => vec![(valuation, next[0]), (valuation, next[1])],
            Effect::Test(Some(test)) => {
                vec![(valuation, next[usize::from(self.value(test, valuation)? == Value::FALSE)])]
            }
            Effect::Assign(variable, value) => {
                let domains = &self.vocabulary.domains;
                let given = value.map(|value| self.value(value, valuation)).transpose()?;
                let mut outcomes = Vec::new();
                for value in
                    given.into_iter().chain(given.is_none().then(|| domains[variable].values()).into_iter().flatten())
                {
                    self.budget.check()?;
                    let outside = || self.vocabulary.out_of_range(variable, value);
                    let mut changed = self.valuations[valuation.index()].clone();
                    changed[variable.index()] = domains[variable]
                        .number_of(value)
                        .ok_or_else(|| self.program.source.error(span.clone(), outside()))?;
                    outcomes.push((ValuationId::new(self.valuations.insert_full(changed).0), next[0]));
                }
                outcomes
            }
        })
    }

    /// Searches breadth-first for a step that fails, and reports it with the run that leads there.
    pub(super) fn search_fault(&mut self, limit: usize) -> Result<Option<EarlyFault>, Stop> {
        let program = self.program;
        let start = (ValuationId::new(0), program.functions[program.main].entry, Vec::new());
        let mut parents: IndexMap<Configuration, Option<usize>, FxBuildHasher> = [(start, None)].into_iter().collect();
        let (mut stored, mut end_of_layer) = (0, 0);
        for next in 0.. {
            self.budget.check()?;
            if next == end_of_layer {
                end_of_layer = parents.len();
            }
            let is_near = end_of_layer <= NEAR_STATES;
            if next == parents.len() || !is_near && stored >= limit {
                break;
            }
            let (valuation, point, mut calls) = parents.keys()[next].clone();
            let outcomes = match point {
                Point::Call(site) => {
                    let site = &program.sites[site];
                    calls.extend((!matches!(site.next, Point::Return(_))).then_some(site.next));
                    vec![(valuation, program.functions[site.called].entry)]
                }
                Point::Return(_) => calls.pop().map(|resumed| (valuation, resumed)).into_iter().collect(),
                Point::Step(step) => match self.execute(step, valuation) {
                    Ok(outcomes) => outcomes,
                    Err(Failure::Input(error)) => {
                        return Ok(Some(EarlyFault { error: error.note(self.run_to(&parents, next)), is_near }));
                    }
                    Err(Failure::Stopped(stop)) => return Err(stop),
                },
            };
            stored += outcomes.len() * (1 + calls.len() / 16);
            outcomes.into_iter().for_each(|(valuation, point)| {
                _ = parents.entry((valuation, point, calls.clone())).or_insert(Some(next))
            });
        }
        Ok(None)
    }

    fn run_to(&self, parents: &IndexMap<Configuration, Option<usize>, FxBuildHasher>, last: usize) -> String {
        let path =
            std::iter::successors(Some(last), |&place| parents[place]).filter_map(|place| parents.get_index(place));
        self.program.run_text(path.filter_map(|((valuation, point, _), _)| match *point {
            Point::Step(step) => Some((step, self.summary(*valuation))),
            _ => None,
        }))
    }

    /// The fault of a step, from the values of the variables.
    pub(super) fn fault(&mut self, step: StepId, numbers: Box<[u64]>) -> Option<InputError> {
        let valuation = ValuationId::new(self.valuations.insert_full(numbers).0);
        if let Err(Failure::Input(error)) = self.execute(step, valuation) { Some(error) } else { None }
    }
}

impl Program {
    /// From the steps of a run and the values before each, the last step first.
    pub(super) fn run_text(&self, backwards: impl Iterator<Item = (StepId, String)>) -> String {
        let line = |(step, values)| {
            let Statement { line, text } = self.statement(step, None);
            format!("\n  line {line}: {text}  with {values}")
        };
        let mut lines: Vec<String> = backwards.map(line).take(STEPS_SHOWN + 1).collect();
        if let Some(earliest) = lines.get_mut(STEPS_SHOWN) {
            "\n  …".clone_into(earliest);
        }
        lines.into_iter().rev().fold("this run gets there:".to_owned(), |text, line| text + &line)
    }
}

impl System for Runs<'_> {
    /// Only the steps that keep to the run's way. Past its last statement, a run is padded.
    fn successors(&mut self, state: Option<RunState>) -> Result<Vec<RunState>, Failure> {
        let Some(state) = state else { return Ok(Vec::new()) };
        let state = self.states[state.index()];
        let Some((tail, Point::Step(step))) = state.place else {
            return Ok(vec![self.id(State { event: None, ..state })]);
        };
        let outcomes = match self.execute(step, state.valuation) {
            Err(Failure::Input(error)) => {
                if let Some(first) = self.search_fault(LATE_SEARCH)? {
                    return Err(first.error.into());
                }
                return Err(error.note(format!("a long run gets there with {}", self.summary(state.valuation))).into());
            }
            outcomes => outcomes?,
        };
        let (program, event) =
            (self.program, if let Effect::Emit(event) = self.program.steps[step].effect { Some(event) } else { None });
        let on_way = outcomes.into_iter().filter(|&(_, point)| program.remaining(point, tail).is_some());
        Ok(on_way
            .map(|(valuation, point)| self.id(State { valuation, place: Some((tail, point)), event, ..state }))
            .collect())
    }

    fn observe(&mut self, state: RunState, names: &[Observable]) -> Result<Vec<Value>, Failure> {
        let State { valuation, event, .. } = self.states[state.index()];
        let variable = |name: Observable| {
            self.vocabulary.domains[name].get(*self.valuations[valuation.index()].get(name.index())?)
        };
        Ok(names.iter().map(|&name| variable(name).unwrap_or(Value::Bool(event == Some(name)))).collect())
    }

    fn follow(&mut self, state: Option<RunState>, cue: &Cue, run: usize) -> Option<RunState> {
        let first = State { valuation: ValuationId::new(0), place: None, stack: None, event: None };
        let State { valuation, place, mut stack, .. } = state.map_or(first, |state| self.states[state.index()]);
        let (program, given) = (self.program, cue.starts.as_ref().map(|starts| starts[run]));
        let segment = &program.segments[cue.segment];
        if cue.is_end {
            let own = place.map_or(0, |(_, point)| program.resumption(cue.segment, point));
            if given.is_none() && segment.call.is_some_and(|(_, next)| program.segments[next].starts.len() > 1) {
                // No such call is recursive, so no run has a function twice. That keeps the states finite.
                let mut below = std::iter::successors(stack, |top| self.stacks[top.index()].2);
                below.all(|entry| self.stacks[entry.index()].0 != segment.function).then_some(())?;
                stack = Some(StackId::new(self.stacks.insert_full((segment.function, own, stack)).0));
            }
            return given.is_none_or(|given| given == own).then(|| self.id(State { valuation, stack, ..first }));
        }
        let mut start = given.unwrap_or(0);
        if let Some(top) = stack.filter(|_| given.is_none() && segment.starts.len() > 1) {
            (_, start, stack) = self.stacks[top.index()];
        }
        let place = Some((segment.tail, *segment.starts.get(start)?));
        Some(self.id(State { valuation, place, stack, event: None }))
    }

    fn snapshot(
        &mut self,
        previous: Option<RunState>,
        state: RunState,
        also: &[Observable],
    ) -> Result<Snapshot, Failure> {
        let (before, after) = (previous.map(|previous| self.states[previous.index()]), self.states[state.index()]);
        let statement = match before.and_then(|before| before.place) {
            Some((_, Point::Step(step))) => Some(self.program.statement(step, after.place.map(|(_, point)| point))),
            _ => None,
        };
        let events = also
            .iter()
            .filter(|name| name.index() >= self.program.initial.len())
            .map(|&name| (name, Value::Bool(after.event == Some(name))));
        Ok(Snapshot {
            name: None,
            values: self.vocabulary.named(self.variables(after.valuation).chain(events)),
            statement,
        })
    }
}

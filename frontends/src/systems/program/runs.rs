//! A program's runs along a given call tree.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use u2_ir::{Budget, Index, index_type};

use super::{Effect, FunctionId, Point, Program, Step, StepId, Way};
use crate::Failure;
use crate::expressions::value::Value;
use crate::systems::code::{CodeId, Frame};
use crate::systems::evaluator::Evaluator;
use crate::systems::{Observable, RunState, Snapshot, Statement, System, Vocabulary};
use crate::text::InputError;

index_type! {
    ValuationId
}

/// How many configurations are searched for a fault before the solver starts, and after it has met one.
const EARLY_SEARCH: usize = 5_000;
const LATE_SEARCH: usize = 1_000_000;
/// Of a run that ends in a fault, this many last steps are shown.
const STEPS_SHOWN: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct State {
    valuation: ValuationId,
    /// The way that the run must keep to, and where on it it is; `None` between functions.
    place: Option<(Way, Point)>,
    /// What the last step emitted.
    event: Option<Observable>,
}

pub struct Runs<'m> {
    program: &'m Program,
    vocabulary: &'m Vocabulary,
    budget: Budget,
    evaluator: Evaluator<'m>,
    valuations: IndexSet<Box<[u32]>, FxBuildHasher>,
    states: IndexSet<State, FxBuildHasher>,
}

/// A valuation, a place in a body, and the calls still to make, the next one last.
type Configuration = (ValuationId, Point, Vec<FunctionId>);

impl<'m> Runs<'m> {
    pub fn new(program: &'m Program, vocabulary: &'m Vocabulary, budget: &Budget) -> Self {
        let (evaluator, valuations) =
            (Evaluator::new(&program.code, vocabulary.names.len()), [program.initial[..].into()].into_iter().collect());
        Self { program, vocabulary, budget: budget.clone(), evaluator, valuations, states: IndexSet::default() }
    }

    fn id(&mut self, state: State) -> RunState {
        RunState::new(self.states.insert_full(state).0)
    }

    fn variables(&self, valuation: ValuationId) -> impl Iterator<Item = (Observable, Value)> {
        let numbers = self.vocabulary.domains.enumerated().zip(&self.valuations[valuation.index()]);
        numbers.filter_map(|((variable, domain), &number)| Some((variable, domain.get(number.into())?)))
    }

    fn summary(&self, valuation: ValuationId) -> String {
        Snapshot { values: self.vocabulary.named(self.variables(valuation)), ..Snapshot::default() }.summary()
    }

    fn value(&mut self, code: CodeId, valuation: ValuationId) -> Result<Value, InputError> {
        for ((variable, domain), &number) in
            self.vocabulary.domains.enumerated().zip(&self.valuations[valuation.index()])
        {
            self.evaluator.set(Frame::Current, variable, domain.get(number.into()));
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
                let Vocabulary { names, domains, symbols, .. } = self.vocabulary;
                let given = value.map(|value| self.value(value, valuation)).transpose()?;
                let mut outcomes = Vec::new();
                for value in
                    given.into_iter().chain(given.is_none().then(|| domains[variable].values()).into_iter().flatten())
                {
                    self.budget.check()?;
                    let outside = || {
                        format!(
                            "`{}` becomes {}, which is outside its range {}",
                            &names[variable],
                            value.datum(symbols),
                            domains[variable].text(symbols)
                        )
                    };
                    let mut changed = self.valuations[valuation.index()].clone();
                    changed[variable.index()] = domains[variable]
                        .number_of(value)
                        .ok_or_else(|| self.program.source.error(span.clone(), outside()))?
                        as u32;
                    outcomes.push((ValuationId::new(self.valuations.insert_full(changed).0), next[0]));
                }
                outcomes
            }
        })
    }

    /// Searches breadth-first for a step that fails, and reports it with the run that leads there.
    fn search_fault(&mut self, limit: usize) -> Result<(), Failure> {
        let program = self.program;
        let start = (ValuationId::new(0), program.functions[program.main].entry, Vec::new());
        let mut parents: IndexMap<Configuration, Option<usize>, FxBuildHasher> = [(start, None)].into_iter().collect();
        let mut stored = 0;
        for next in 0.. {
            self.budget.check()?;
            let Some(((valuation, point, mut calls), _)) =
                parents.get_index(next).filter(|_| stored < limit).map(|(key, parent)| (key.clone(), parent))
            else {
                break;
            };
            let outcomes = match point {
                Point::Calls(way) => {
                    calls.extend(program.ways[way].calls.iter().rev());
                    calls.pop().map(|called| (valuation, program.functions[called].entry)).into_iter().collect()
                }
                Point::Step(step) => match self.execute(step, valuation) {
                    Err(Failure::Input(error)) => return Err(error.note(self.run_to(&parents, next)).into()),
                    outcomes => outcomes?,
                },
            };
            stored += outcomes.len() * (1 + calls.len() / 16);
            outcomes.into_iter().for_each(|(valuation, point)| {
                _ = parents.entry((valuation, point, calls.clone())).or_insert(Some(next))
            });
        }
        Ok(())
    }

    fn run_to(&self, parents: &IndexMap<Configuration, Option<usize>, FxBuildHasher>, last: usize) -> String {
        let path =
            std::iter::successors(Some(last), |&place| parents[place]).filter_map(|place| parents.get_index(place));
        let line = |((valuation, point, _), _): (&Configuration, _)| {
            let &Point::Step(step) = point else { return None };
            let Statement { line, text } = self.statement(step);
            Some(format!("\n  line {line}: {text}  with {}", self.summary(*valuation)))
        };
        let mut lines: Vec<String> = path.filter_map(line).take(STEPS_SHOWN + 1).collect();
        if let Some(earliest) = lines.get_mut(STEPS_SHOWN) {
            "\n  …".clone_into(earliest);
        }
        lines.into_iter().rev().fold("this run gets there:".to_owned(), |text, line| text + &line)
    }

    fn statement(&self, step: StepId) -> Statement {
        Statement {
            line: self.program.source.line_of(self.program.steps[step].span.start),
            text: self.program.text(step),
        }
    }
}

impl System for Runs<'_> {
    /// Only the steps that keep to the run's way. Past its last statement, a run is padded.
    fn successors(&mut self, state: Option<RunState>) -> Result<Vec<RunState>, Failure> {
        let Some(state) = state else { return self.search_fault(EARLY_SEARCH).map(|()| Vec::new()) };
        let state = self.states[state.index()];
        let Some((way, Point::Step(step))) = state.place else {
            return Ok(vec![self.id(State { event: None, ..state })]);
        };
        let outcomes = match self.execute(step, state.valuation) {
            Err(Failure::Input(error)) => {
                self.search_fault(LATE_SEARCH)?;
                return Err(error.note(format!("a long run gets there with {}", self.summary(state.valuation))).into());
            }
            outcomes => outcomes?,
        };
        let (program, event) =
            (self.program, if let Effect::Emit(event) = self.program.steps[step].effect { Some(event) } else { None });
        let on_way = outcomes.into_iter().filter(|&(_, point)| program.remaining(point, way).is_some());
        Ok(on_way.map(|(valuation, point)| self.id(State { valuation, place: Some((way, point)), event })).collect())
    }

    fn observe(&mut self, state: RunState, names: &[Observable]) -> Result<Vec<Value>, Failure> {
        let State { valuation, event, .. } = self.states[state.index()];
        let variable = |name: Observable| {
            self.vocabulary.domains[name].get((*self.valuations[valuation.index()].get(name.index())?).into())
        };
        Ok(names.iter().map(|&name| variable(name).unwrap_or(Value::Bool(event == Some(name)))).collect())
    }

    fn enter(&mut self, state: Option<RunState>, way: Option<Way>) -> Option<RunState> {
        let valuation = state.map_or(ValuationId::new(0), |state| self.states[state.index()].valuation);
        let place = way.map(|way| (way, self.program.functions[self.program.ways[way].function].entry));
        Some(self.id(State { valuation, place, event: None }))
    }

    fn snapshot(
        &mut self,
        previous: Option<RunState>,
        state: RunState,
        also: &[Observable],
    ) -> Result<Snapshot, Failure> {
        let (before, after) = (previous.map(|previous| self.states[previous.index()]), self.states[state.index()]);
        let statement = before.and_then(|before| before.place).and_then(|(way, point)| {
            let Point::Step(step) = point else { return None };
            let (Step { effect, next, .. }, mut statement) = (&self.program.steps[step], self.statement(step));
            if matches!(effect, Effect::Test(_)) && next[0] != next[1] {
                statement.text += if after.place == Some((way, next[0])) { ": yes" } else { ": no" };
            }
            Some(statement)
        });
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

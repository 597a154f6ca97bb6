//! The states of an SMV model, generated on demand by choosing one variable after the other.

use std::ops::ControlFlow;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use u2_ir::{Budget, Index, with_stack};

use super::{Choice, Pick, Smv};
use crate::Failure;
use crate::expressions::value::Value;
use crate::systems::code::{CodeId, Evaluator, Frame, NoValue};
use crate::systems::{Observable, RunState, Snapshot, System, Vocabulary};
use crate::text::{InputError, Span};

/// The number of each variable's value in its type.
type Packed = Box<[u32]>;

pub struct States<'m> {
    smv: &'m Smv,
    vocabulary: &'m Vocabulary,
    budget: Budget,
    evaluator: Evaluator<'m>,
    states: IndexSet<Packed, FxBuildHasher>,
    /// The state that is being chosen.
    chosen: Packed,
}

/// Is told each chosen state.
type Sink<'a> = &'a mut dyn FnMut(&[u32]) -> ControlFlow<()>;

impl<'m> States<'m> {
    pub fn new(smv: &'m Smv, vocabulary: &'m Vocabulary, budget: &Budget) -> Self {
        let evaluator = Evaluator::new(&smv.code, vocabulary.names.len());
        Self {
            smv,
            vocabulary,
            budget: budget.clone(),
            evaluator,
            states: IndexSet::default(),
            chosen: vec![0; smv.variable_count].into(),
        }
    }

    /// A fault on the way to the first initial state is left for the search to report.
    pub fn lacks_initial_state(&mut self) -> Result<bool, Failure> {
        match self.choose(&self.smv.initial, 0, &mut |_| ControlFlow::Break(())) {
            Err(Failure::Input(_)) => Ok(false),
            flow => Ok(flow?.is_continue()),
        }
    }

    fn variables(&self) -> impl Iterator<Item = Observable> + use<> {
        (0..self.smv.variable_count).map(Observable::new)
    }

    fn load(&mut self, state: Option<&[u32]>) {
        for variable in self.variables() {
            let value = state.and_then(|state| self.vocabulary.domains[variable].get(state[variable.index()]));
            self.evaluator.set(Frame::Current, variable, value);
        }
    }

    fn load_known(&mut self, state: RunState) {
        self.load(Some(&self.states[state.index()].clone()));
    }

    fn choose(&mut self, choice: &Choice, picked: usize, sink: Sink<'_>) -> Result<ControlFlow<()>, Failure> {
        self.budget.check()?;
        let mut failure = None;
        for &(constraint, frame) in &choice.constraints {
            match self.evaluator.value(constraint, frame) {
                Ok(Value::FALSE) => return Ok(ControlFlow::Continue(())),
                result => failure = failure.or(result.err()),
            }
        }
        let Some(&Pick { variable, values, is_derived }) = choice.picks.get(picked) else {
            return failure.map_or_else(|| Ok(sink(&self.chosen)), |failure| Err(self.no_value(failure)));
        };
        let domain = &self.vocabulary.domains[variable];
        let listed = match values.map(|(values, frame)| self.evaluator.values(values, frame)).transpose() {
            Err(failure) if !is_derived => return Err(self.no_value(failure)),
            listed => listed.unwrap_or(None),
        };
        let whole_type = listed.is_none().then(|| domain.values());
        let mut flow = ControlFlow::Continue(());
        for value in listed.into_iter().flatten().chain(whole_type.into_iter().flatten()) {
            match (domain.number_of(value), values) {
                (Some(number), _) => self.chosen[variable.index()] = number,
                (None, Some((code, _))) if !is_derived => return Err(self.out_of_range(variable, value, code)),
                (None, _) => continue,
            }
            self.evaluator.set(Frame::Chosen, variable, Some(value));
            flow = with_stack(|| self.choose(choice, picked + 1, sink))?;
            if flow.is_break() {
                break;
            }
        }
        self.evaluator.set(Frame::Chosen, variable, None);
        Ok(flow)
    }

    /// The state with each valuation of the inputs. Those that the constraints allow no step for are
    /// left out, unless that is all of them.
    fn with_inputs(&mut self, state: Packed) -> Result<Vec<Packed>, Failure> {
        let mut states = vec![state];
        for &input in &self.smv.inputs {
            for mut state in std::mem::take(&mut states) {
                for number in (0..).take_while(|&number| self.vocabulary.domains[input].get(number).is_some()) {
                    self.budget.check()?;
                    state[input.index()] = number;
                    states.push(state.clone());
                }
            }
        }
        if states.len() == 1 || self.smv.next.constraints.is_empty() {
            return Ok(states);
        }
        let mut alive = Vec::new();
        for state in &states {
            self.load(Some(state));
            if self.choose(&self.smv.next, 0, &mut |_| ControlFlow::Break(()))?.is_break() {
                alive.push(state.clone());
            }
        }
        Ok(if alive.is_empty() { states } else { alive })
    }

    fn no_value(&self, failure: NoValue) -> Failure {
        let (code, problem) = failure.explained().expect("variables are chosen before they are read");
        self.in_state(self.smv.source.error(self.smv.code[code].span.clone(), problem))
    }

    fn out_of_range(&self, variable: Observable, value: Value, code: CodeId) -> Failure {
        let Vocabulary { names, domains, symbols, .. } = self.vocabulary;
        let message = format!(
            "`{}` becomes {}, which is outside its range {}",
            &names[variable],
            value.datum(symbols),
            domains[variable].text(symbols)
        );
        self.in_state(self.smv.source.error(self.smv.code[code].span.clone(), message))
    }

    fn in_state(&self, error: InputError) -> Failure {
        let [current, chosen] = [Frame::Current, Frame::Chosen].map(|frame| {
            let known = self.variables().filter_map(|variable| Some((variable, self.evaluator.get(frame, variable)?)));
            Snapshot { values: self.vocabulary.named(known), ..Snapshot::default() }.summary()
        });
        error
            .note(if current.is_empty() {
                format!("in an initial state {chosen}").trim_end().to_owned()
            } else {
                format!("in the reachable state {current}")
            })
            .into()
    }
}

impl System for States<'_> {
    fn successors(&mut self, state: Option<RunState>) -> Result<Vec<RunState>, Failure> {
        self.load(state.map(|state| self.states[state.index()].clone()).as_deref());
        let mut chosen: Vec<Packed> = Vec::new();
        let choice = if state.is_some() { &self.smv.next } else { &self.smv.initial };
        let _ = self.choose(choice, 0, &mut |state| {
            chosen.push(state.into());
            ControlFlow::Continue(())
        })?;
        let mut successors = Vec::new();
        for state in chosen {
            let completed = self.with_inputs(state)?;
            successors.extend(completed.into_iter().map(|state| RunState::new(self.states.insert_full(state).0)));
        }
        Ok(successors)
    }

    fn observe(&mut self, state: RunState, names: &[Observable]) -> Result<Vec<Value>, Failure> {
        if names.iter().all(|name| name.index() < self.smv.variable_count) {
            let state = &self.states[state.index()];
            return Ok(names
                .iter()
                .filter_map(|&name| self.vocabulary.domains[name].get(state[name.index()]))
                .collect());
        }
        self.load_known(state);
        let value = |&name: &Observable| {
            let meaning = &self.smv.code[self.smv.meanings[name]];
            match self.evaluator.values(self.smv.meanings[name], Frame::Current).as_deref() {
                Ok(&[value]) => Ok(value),
                Ok(_) | Err(NoValue::Unknown) => {
                    let body = meaning.op.operands().first().map_or(0..0, |&body| self.smv.code[body].span.clone());
                    let message =
                        format!("the property uses `{}`, which has no single value", &self.vocabulary.names[name]);
                    Err(self.in_state(self.smv.source.error(body, message)))
                }
                Err(&failure) => Err(self.no_value(failure)),
            }
        };
        names.iter().map(value).collect()
    }

    /// A state is not written anywhere, but only a constraint can leave it without a successor.
    fn span(&self, _: RunState) -> Option<Span> {
        self.smv.next.constraints.first().map(|&(constraint, _)| self.smv.code[constraint].span.clone())
    }

    fn snapshot(&mut self, _: Option<RunState>, state: RunState, also: &[Observable]) -> Result<Snapshot, Failure> {
        let defined = also.iter().copied().filter(|name| name.index() >= self.smv.variable_count);
        let names: Vec<Observable> = self.variables().chain(defined).collect();
        let values = self.observe(state, &names)?;
        Ok(Snapshot { values: self.vocabulary.named(names.into_iter().zip(values)), ..Snapshot::default() })
    }
}

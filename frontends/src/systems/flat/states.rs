//! The states of a flat model, generated on demand and only as far as a question depends on them.

use std::ops::{ControlFlow, Range};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use u2_ir::{Budget, Index, IndexVec, index_type};

use super::cone::Cone;
use super::search::Search;
use super::{Assignment, Choice, Flat, Role};
use crate::Failure;
use crate::expressions::value::{Domain, Value};
use crate::systems::code::{Frame, Op};
use crate::systems::evaluator::{Evaluator, NoValue};
use crate::systems::{Completed, Observable, RunState, Shown, Snapshot, System, Vocabulary};
use crate::text::Span;

index_type! {
    /// The values of the cone's state variables.
    Valuation
}

/// The search for an initial state that only serves a warning gives up after this many steps.
const STEPS_FOR_A_WARNING: u64 = 200_000;

/// Where a variable's number lies in a packed valuation.
#[derive(Clone, Copy)]
struct Field {
    variable: Observable,
    cell: usize,
    shift: u32,
    mask: u64,
}

pub struct States<'m> {
    search: Search<'m>,
    fields: Vec<Field>,
    valuations: IndexSet<Box<[u64]>, FxBuildHasher>,
    /// The states with each valuation, once they are listed.
    with_inputs: IndexVec<Valuation, Option<Range<usize>>>,
    /// Each state's valuation, and the numbers of the kept inputs' values as the digits of one.
    states: IndexVec<RunState, (Valuation, u64)>,
}

impl<'m> States<'m> {
    pub fn new(flat: &'m Flat, vocabulary: &'m Vocabulary, cone: Cone, budget: &Budget) -> Self {
        let (mut cell, mut used) = (0, 0);
        let field = |&variable: &Observable| {
            let unused = (vocabulary.domains[variable].last_number() | 1).leading_zeros();
            if used > unused {
                (cell, used) = (cell + 1, 0);
            }
            let field = Field { variable, cell, shift: used, mask: u64::MAX >> unused };
            used += u64::BITS - unused;
            field
        };
        let fields = cone.variables.iter().map(field).collect();
        let (valuations, with_inputs, states) = Default::default();
        Self { search: Search::new(flat, vocabulary, cone, budget), fields, valuations, with_inputs, states }
    }

    /// A fault on the way to the first initial state is left for the question to report.
    pub fn lacks_initial_state(mut self) -> Result<bool, Failure> {
        self.search.fuel = STEPS_FOR_A_WARNING;
        if self.search.flat.constrains_positions {
            // Each step may evaluate the whole circuit.
            self.search.fuel /= 1 + self.search.flat.code.nodes().len() as u64 / 50;
            return match self.successors(None) {
                Err(Failure::Input(_)) => Ok(false),
                initial => Ok(initial?.is_empty()),
            };
        }
        Ok(!self.may_allow(&self.search.flat.initial)?)
    }

    fn may_allow(&mut self, choice: &'m Choice) -> Result<bool, Failure> {
        match self.search.run(choice, &mut |_| ControlFlow::Break(())) {
            Err(Failure::Input(_)) => Ok(true),
            flow => Ok(flow?.is_break()),
        }
    }

    fn load(&mut self, (valuation, mut inputs): (Valuation, u64)) {
        let (Search { evaluator, cone, vocabulary, .. }, packed) =
            (&mut self.search, &self.valuations[valuation.index()]);
        for &Field { variable, cell, shift, mask } in &self.fields {
            evaluator.set(Frame::Current, variable, vocabulary.domains[variable].get(packed[cell] >> shift & mask));
        }
        for &input in cone.kept_inputs.iter().rev() {
            let count = vocabulary.domains[input].last_number().saturating_add(1);
            evaluator.set(Frame::Current, input, vocabulary.domains[input].get(inputs % count));
            inputs /= count;
        }
    }

    /// The states with this valuation. Inputs that the constraints allow no step for are left out, unless that is all
    /// and a path may end there.
    fn with_inputs(&mut self, valuation: Valuation) -> Result<Range<usize>, Failure> {
        if let Some(known) = self.with_inputs.grow_to(valuation, || None) {
            return Ok(known.clone());
        }
        let (flat, vocabulary, first) = (self.search.flat, self.search.vocabulary, self.states.len());
        let counts =
            self.search.cone.kept_inputs.iter().map(|&input| vocabulary.domains[input].last_number().saturating_add(1));
        let count = counts.fold(1, u64::saturating_mul);
        let is_strict = flat.constrains_positions && !flat.next.constraints.is_empty();
        let passes: &[bool] =
            if is_strict { &[true] } else { &[count > 1 && !flat.next.constraints.is_empty(), false] };
        for &is_checked in passes {
            for inputs in 0..if self.states.len() == first { count } else { 0 } {
                self.search.charge(1)?;
                if is_checked {
                    self.load((valuation, inputs));
                }
                if !is_checked || self.may_allow(&flat.next)? {
                    self.states.push((valuation, inputs));
                }
            }
        }
        Ok(self.with_inputs[valuation].insert(first..self.states.len()).clone())
    }

    /// The values of the cone's state variables, and those of its kept inputs.
    fn unpacked(&mut self, state: RunState) -> [Assignment; 2] {
        self.load(self.states[state]);
        let Search { evaluator, cone, .. } = &self.search;
        [&cone.variables, &cone.kept_inputs].map(|variables| known(evaluator, Frame::Current, variables))
    }
}

fn known(evaluator: &Evaluator<'_>, frame: Frame, variables: &[Observable]) -> Assignment {
    variables.iter().filter_map(|&variable| Some((variable, evaluator.get(frame, variable)?))).collect()
}

impl<'m> Search<'m> {
    pub fn observe(&mut self, name: Observable) -> Result<Value, Failure> {
        self.charge(0)?;
        let (flat, meaning) = (self.flat, self.flat.names[name].1);
        match self.evaluator.values(meaning, Frame::Current).as_deref() {
            Ok(&[value]) => Ok(value),
            Ok(_) | Err(NoValue::Unknown(..)) => {
                let body = if let Op::Shared(_, body) = flat.code[meaning].op { body } else { meaning };
                let message =
                    format!("the property uses `{}`, which has no single value", &self.vocabulary.names[name]);
                Err(self.in_state(flat.error(body, message)))
            }
            Err(&failure) => Err(self.no_value(failure)),
        }
    }

    /// The current state, with the definitions among `also`.
    fn snapshot_with(&mut self, also: &[Observable]) -> Result<Snapshot, Failure> {
        let mut snapshot = self.snapshot(Frame::Current);
        for name in self.vocabulary.shown(also).into_iter().filter(|&name| self.flat.role(name) == Role::Defined) {
            snapshot.values.extend(self.vocabulary.named([(name, self.observe(name)?)]));
        }
        Ok(snapshot)
    }

    /// The first state that the choice allows with the required values, and the inputs that lead there.
    fn first(
        &mut self,
        choice: &'m Choice,
        required: Assignment,
        inputs: &[Observable],
    ) -> Result<Option<[Assignment; 2]>, Failure> {
        let (variables, domains, mut found) = (self.cone.variables.clone(), &self.vocabulary.domains, None);
        self.required = required.into_iter().collect();
        let _ = self.run(choice, &mut |evaluator| {
            let read =
                inputs.iter().filter_map(|&input| match (evaluator.get(Frame::Current, input), &domains[input]) {
                    (None, &Domain::Word(word)) => Some((input, Value::Word(word, evaluator.bits(input).ones))),
                    (value, _) => Some((input, value?)),
                });
            found = Some([known(evaluator, Frame::Chosen, &variables), read.collect()]);
            ControlFlow::Break(())
        })?;
        Ok(found)
    }

    fn set_current(&mut self, values: &[(Observable, Value)]) {
        values.iter().for_each(|&(variable, value)| self.evaluator.set(Frame::Current, variable, Some(value)));
    }
}

impl States<'_> {
    /// The valuations after `state`, or the initial ones.
    fn valuations(&mut self, state: Option<RunState>) -> Result<IndexSet<Valuation, FxBuildHasher>, Failure> {
        let Search { flat, vocabulary, .. } = self.search;
        match state {
            Some(state) => self.load(self.states[state]),
            None => flat.names.ids().for_each(|name| self.search.evaluator.set(Frame::Current, name, None)),
        }
        let mut found: IndexSet<Valuation, FxBuildHasher> = IndexSet::default();
        let mut packed = vec![0; self.fields.last().map_or(0, |field| field.cell + 1)];
        let _ = self.search.run(if state.is_some() { &flat.next } else { &flat.initial }, &mut |evaluator| {
            packed.fill(0);
            for &Field { variable, cell, shift, .. } in &self.fields {
                let number = evaluator
                    .get(Frame::Chosen, variable)
                    .and_then(|value| vocabulary.domains[variable].number_of(value));
                packed[cell] |= number.expect("each variable has a value of its domain") << shift;
            }
            let known = self.valuations.get_index_of(&packed[..]);
            found.insert(Valuation::new(known.unwrap_or_else(|| self.valuations.insert_full(packed[..].into()).0)));
            ControlFlow::Continue(())
        })?;
        Ok(found)
    }

    fn states_with(&mut self, valuations: IndexSet<Valuation, FxBuildHasher>) -> Result<Vec<RunState>, Failure> {
        let mut states = Vec::with_capacity(valuations.len());
        for valuation in valuations {
            states.extend(self.with_inputs(valuation)?.map(RunState::new));
        }
        Ok(states)
    }
}

impl System for States<'_> {
    fn successors(&mut self, state: Option<RunState>) -> Result<Vec<RunState>, Failure> {
        let valuations = self.valuations(state)?;
        self.states_with(valuations)
    }

    fn faultless_successors(&mut self, state: Option<RunState>) -> Result<Vec<RunState>, Failure> {
        self.search.skips_faults = true;
        let valuations = self.valuations(state);
        self.search.skips_faults = false;
        self.states_with(valuations?)
    }

    fn observe(&mut self, state: RunState, names: &[Observable]) -> Result<Vec<Value>, Failure> {
        self.load(self.states[state]);
        names.iter().map(|&name| self.search.observe(name)).collect()
    }

    fn span(&self, _: RunState) -> Option<Span> {
        self.search.flat.first_step_constraint()
    }

    fn snapshot(&mut self, _: Option<RunState>, state: RunState, also: &[Observable]) -> Result<Snapshot, Failure> {
        self.load(self.states[state]);
        self.search.snapshot_with(also)
    }

    fn complete(&mut self, path: &[RunState], cycle: Option<usize>, shown: Shown<'_>) -> Result<Completed, Failure> {
        const EXTENDS: &str = "a path of the cone extends to one of the model";
        let Search { flat, vocabulary, .. } = self.search;
        let mut whole = self.search.widened();
        whole.skips_faults = true;
        let inputs: Vec<Observable> = flat.names.ids().filter(|&name| flat.role(name).is_input()).collect();
        let unread: Assignment =
            inputs.iter().filter_map(|&input| Some((input, vocabulary.domains[input].get(0)?))).collect();
        let Some(&start) = path.first() else { return Ok(Completed { steps: Vec::new(), cycle: None }) };
        let [required, _] = self.unpacked(start);
        let [mut current, _] = whole.first(&flat.initial, required, &[])?.expect(EXTENDS);
        let (mut steps, mut place, mut rounds) = (Vec::new(), 0, FxHashMap::default());
        while steps.len() <= shown.most_steps(path.len()) {
            if cycle == Some(place)
                && let Some(earlier) = rounds.insert(current.clone(), steps.len())
            {
                return Ok(Completed { steps, cycle: Some(earlier) });
            }
            inputs.iter().for_each(|&input| whole.evaluator.set(Frame::Current, input, None));
            whole.set_current(&current);
            whole.set_current(&self.unpacked(path[place])[1]);
            let following = Some(place + 1).filter(|&next| next < path.len()).or(cycle);
            let [next, read] = if let Some(following) = following {
                let [required, _] = self.unpacked(path[following]);
                whole.first(&flat.next, required, &inputs)?.expect(EXTENDS)
            } else {
                // The last state gets inputs that allow a step, if there are any.
                let step = whole.first(&flat.next, Vec::new(), &inputs)?;
                step.unwrap_or_else(|| [Vec::new(), known(&whole.evaluator, Frame::Current, &inputs)])
            };
            whole.set_current(&unread);
            whole.set_current(&read);
            steps.push(whole.snapshot_with(shown.names)?);
            let Some(following) = following else { break };
            (current, place) = (next, following);
        }
        Ok(Completed { steps, cycle: None })
    }
}

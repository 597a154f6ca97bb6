//! Models whose states are listed.

use u2_ir::IndexVec;

use super::{Observable, RunState, Snapshot, System, Vocabulary};
use crate::Failure;
use crate::expressions::value::Value;
use crate::text::{InputError, Names, Source, Span, Word};

#[derive(Debug, Default)]
pub struct Explicit {
    pub names: Names<RunState>,
    pub states: IndexVec<RunState, State>,
    pub initial: Vec<RunState>,
}

#[derive(Debug)]
pub struct State {
    pub span: Span,
    /// Sorted. A Boolean that is not listed is false.
    pub values: Vec<(Observable, Value)>,
    pub successors: Vec<RunState>,
    pub is_final: bool,
}

impl Explicit {
    pub fn is_total(&self) -> bool {
        !self.initial.is_empty() && self.states.iter().all(|state| !state.successors.is_empty())
    }

    pub fn reaches_final_state(&self) -> bool {
        let mut is_seen: IndexVec<RunState, bool> = vec![false; self.states.len()].into();
        let mut pending = self.initial.clone();
        while let Some(state) = pending.pop() {
            if self.states[state].is_final {
                return true;
            } else if !std::mem::replace(&mut is_seen[state], true) {
                pending.extend(&self.states[state].successors);
            }
        }
        false
    }

    /// The states with these names, once all are declared.
    pub fn resolve(&self, source: &Source, names: &[Word<'_>]) -> Result<Vec<RunState>, InputError> {
        let resolve = |name: &Word<'_>| {
            self.names.get(&name.text).ok_or_else(|| {
                InputError::new(format!("unknown state `{}`", name.text))
                    .label(source, name.span.clone(), "the file does not describe this state")
                    .suggest(&name.text, self.names.iter())
            })
        };
        names.iter().map(resolve).collect()
    }
}

impl System for (&Explicit, &Vocabulary) {
    fn successors(&mut self, state: Option<RunState>) -> Result<Vec<RunState>, Failure> {
        Ok(state.map_or(&self.0.initial, |state| &self.0.states[state].successors).clone())
    }

    fn observe(&mut self, state: RunState, names: &[Observable]) -> Result<Vec<Value>, Failure> {
        let values = &self.0.states[state].values;
        let value = |name| {
            values.binary_search_by_key(name, |&(listed, _)| listed).map_or(Value::FALSE, |found| values[found].1)
        };
        Ok(names.iter().map(value).collect())
    }

    fn is_final(&self, state: RunState) -> bool {
        self.0.states[state].is_final
    }

    fn span(&self, state: RunState) -> Option<Span> {
        Some(self.0.states[state].span.clone())
    }

    fn snapshot(&mut self, _: Option<RunState>, state: RunState, _: &[Observable]) -> Result<Snapshot, Failure> {
        let values = self.1.named(self.0.states[state].values.iter().copied());
        Ok(Snapshot { name: Some(self.0.names[state].to_owned()), values, statement: None })
    }
}

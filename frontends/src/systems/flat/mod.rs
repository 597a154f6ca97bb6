//! The flat, typed form that SMV models, Boolean programs and circuits are compiled to, its states, and its gates.
//!
//! The form says what the states and steps are, and nothing of how they are found.

mod cone;
mod diagnosis;
mod faults;
mod goals;
mod machine;
mod search;
mod states;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use u2_ir::{Budget, IndexVec, Stop};

use super::code::{Code, CodeId, Frame, Op};
use super::early::{self, EarlyFault};
use super::{Observable, Vocabulary, WIDE_STEP, Width};
use crate::Failure;
use crate::expressions::value::Value;
use crate::text::{InputError, Source, Span};
use cone::Cone;
use faults::Faults;
pub use machine::Machine;
use states::States;

/// The most variables that a model may have.
pub const MOST_VARIABLES: usize = 100_000;
/// The most operators and operands that a model may have once it is flat.
pub const MOST_NODES: usize = 5_000_000;

/// The values of some variables.
type Assignment = Vec<(Observable, Value)>;

#[derive(Debug)]
pub struct Flat {
    pub source: Source,
    pub code: Code,
    /// What each name of the vocabulary is, and its value. The vocabulary has its domain.
    pub names: IndexVec<Observable, (Role, CodeId)>,
    pub initial: Choice,
    pub next: Choice,
    /// Whether the constraints of a step read only the position that it leaves, and hold of a last position too.
    pub constrains_positions: bool,
    /// From which expression on the code stems from which instance of a module, in words. Empty for `main`.
    pub origins: Vec<(usize, Arc<str>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    State,
    /// An input belongs to the state from which it is read.
    Input,
    /// The input that says which process moves.
    Scheduler,
    Defined,
}

/// What holds of an initial state, or of the state after a step. Each expression is read in the frame beside it.
#[derive(Debug, Default)]
pub struct Choice {
    /// The variable takes one of these values, and one outside its domain is a fault. Without any, it is free.
    /// In any one step, no assignment depends on its own value.
    pub assigned: IndexVec<Observable, Option<(CodeId, Frame)>>,
    pub constraints: Vec<(CodeId, Frame)>,
}

impl Role {
    pub fn is_input(self) -> bool {
        matches!(self, Self::Input | Self::Scheduler)
    }
}

impl Flat {
    pub fn new(source: &Source) -> Self {
        let (code, names, initial, next, origins) = Default::default();
        Self { source: source.clone(), code, names, initial, next, constrains_positions: false, origins }
    }

    /// Gives its meaning to the vocabulary's newest name.
    pub fn define(&mut self, name: Observable, role: Role, value: CodeId) {
        assert_eq!(self.names.push((role, value)), name, "names are defined in order");
        self.initial.assigned.push(None);
        self.next.assigned.push(None);
    }

    /// Makes the vocabulary's newest name a variable, and returns the code that reads it.
    pub fn add_variable(&mut self, vocabulary: &Vocabulary, name: Observable, role: Role, span: Span) -> CodeId {
        let value = self.code.add(Op::Variable(name), vocabulary.domains[name].type_of(), span);
        self.define(name, role, value);
        value
    }

    /// Without constraints, each assignment gives a value or is an error.
    pub fn is_total(&self) -> bool {
        self.initial.constraints.is_empty() && self.next.constraints.is_empty()
    }

    pub fn states<'m>(&'m self, vocabulary: &'m Vocabulary, observed: &[Observable], budget: &Budget) -> States<'m> {
        States::new(self, vocabulary, Cone::new(self, vocabulary, observed), budget)
    }

    /// An estimate for the part that these names depend on.
    pub fn width(&self, vocabulary: &Vocabulary, observed: &[Observable]) -> Width {
        Cone::new(self, vocabulary, observed).width(self, vocabulary)
    }

    /// Only if the variables that faults depend on have one early are the states of the whole model counted.
    pub fn early_fault(&self, vocabulary: &Vocabulary, budget: &Budget) -> Result<Option<EarlyFault>, Stop> {
        let search = |cone: Cone| {
            if cone.width(self, vocabulary).branching > WIDE_STEP {
                return Ok(None);
            }
            early::first_fault(&mut States::new(self, vocabulary, cone, budget))
        };
        let cone = Cone::new(self, vocabulary, &[]);
        if !cone.can_fault {
            return Ok(None);
        }
        let Some(mut fault) = search(cone)? else { return Ok(None) };
        fault.is_near = fault.is_near && search(Cone::whole(self))?.is_some_and(|fault| fault.is_near);
        Ok(Some(fault))
    }

    /// The warning that there is no initial state, if a short search shows that.
    pub fn emptiness(&self, vocabulary: &Vocabulary, budget: &Budget) -> Result<Option<InputError>, Failure> {
        let choice = if self.constrains_positions { &self.next } else { &self.initial };
        let Some(&(constraint, _)) = choice.constraints.first() else { return Ok(None) };
        let cause = "no state satisfies this together with the other constraints and assignments";
        let warning = || super::no_initial_state().label(&self.source, self.code[constraint].span.clone(), cause);
        Ok(self.states(vocabulary, &[], budget).lacks_initial_state()?.then(warning))
    }

    /// The warning about the first integer that may not fit in the 32 bits that NuSMV computes with.
    pub fn beyond_32_bits(&self, vocabulary: &Vocabulary) -> Option<InputError> {
        let first = Faults::new(&self.code, vocabulary).first_beyond(i32::MIN.into(), i32::MAX.into())?;
        let warning = self.error(first, "this integer may not fit in 32 bits");
        Some(warning.note("u2 computes with 64 bits, but NuSMV wraps around at 32, so their verdicts can differ"))
    }

    /// A state is not written anywhere, but only a constraint can leave it without a successor.
    pub fn first_step_constraint(&self) -> Option<Span> {
        self.next.constraints.first().map(|&(constraint, _)| self.code[constraint].span.clone())
    }

    fn role(&self, name: Observable) -> Role {
        self.names[name].0
    }

    /// An error at an expression, with the instance that it stands in.
    fn error(&self, id: CodeId, message: impl Into<String>) -> InputError {
        let error = self.source.error(self.code[id].span.clone(), message);
        let before = &self.origins[..self.origins.partition_point(|(first, _)| *first <= id.raw() as usize)];
        error.in_instance(before.last().map_or("", |(_, origin)| origin))
    }
}

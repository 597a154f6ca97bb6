//! The part of a model that a question depends on.
//!
//! A variable outside it is read by no constraint and by nothing inside, and always has a value to take. So every path
//! of the part extends to one of the model.

use u2_ir::IndexVec;

use super::faults::Faults;
use super::{Choice, Flat, Role};
use crate::systems::code::{CodeId, Frame, Op};
use crate::systems::{Observable, Vocabulary, Width};

#[derive(Clone, Default)]
pub struct Cone {
    /// The state variables, in the order in which they are picked: the last declared comes first.
    pub variables: Vec<Observable>,
    /// The inputs that states are told apart by.
    pub kept_inputs: Vec<Observable>,
    /// The inputs that are chosen within a step, if it reads them.
    pub step_inputs: Vec<Observable>,
    /// Whether the form of some assignment or constraint allows a fault.
    pub can_fault: bool,
}

impl Cone {
    pub fn new(flat: &Flat, vocabulary: &Vocabulary, observed: &[Observable]) -> Self {
        let (code, choices, faults) = (&flat.code, [&flat.initial, &flat.next], Faults::new(&flat.code, vocabulary));
        let assignments =
            |variable: Observable| choices.into_iter().filter_map(move |choice| Some(choice.assigned[variable]?.0));

        let seen: Vec<CodeId> = observed.iter().map(|&name| flat.names[name].1).collect();
        let constraints = choices.into_iter().flat_map(|choice| &choice.constraints).map(|&(constraint, _)| constraint);

        let mut pending: Vec<CodeId> = seen.iter().copied().chain(constraints.clone()).collect();
        let mut cone = Self::default();
        constraints.for_each(|constraint| cone.can_fault |= faults.can_fault(constraint));
        for variable in flat.names.ids() {
            for values in assignments(variable) {
                if faults.can_fault(values) || !faults.fits(values, &vocabulary.domains[variable]) {
                    pending.push(flat.names[variable].1);
                    cone.can_fault = true;
                }
            }
        }

        let mut is_visited: IndexVec<CodeId, bool> = vec![false; code.nodes().len()].into();
        let mut is_inside: IndexVec<Observable, bool> = vec![false; flat.names.len()].into();
        while let Some(id) = pending.pop() {
            match code[id].op {
                _ if std::mem::replace(&mut is_visited[id], true) => {}
                Op::Variable(variable) => {
                    is_inside[variable] = true;
                    pending.extend(assignments(variable));
                }
                ref op => pending.extend(op.operands()),
            }
        }

        let mut is_kept: IndexVec<Observable, bool> = vec![false; flat.names.len()].into();
        code.chosen_reads(seen, Frame::Chosen).into_iter().for_each(|read| is_kept[read] = true);
        for variable in flat.names.ids().filter(|&variable| is_inside[variable]) {
            match (flat.role(variable), is_kept[variable]) {
                (Role::State, _) => cone.variables.push(variable),
                (_, true) => cone.kept_inputs.push(variable),
                (_, false) => cone.step_inputs.push(variable),
            }
        }
        cone.variables.reverse();
        cone
    }

    /// Every variable, with each input chosen within a step.
    pub fn whole(flat: &Flat) -> Self {
        let with = |test: fn(Role) -> bool| flat.names.ids().rev().filter(|&name| test(flat.role(name))).collect();
        Self { variables: with(|role| role == Role::State), step_inputs: with(Role::is_input), ..Self::default() }
    }

    /// An estimate of how hard it is to list.
    pub fn width(&self, flat: &Flat, vocabulary: &Vocabulary) -> Width {
        let bits = |name: &Observable| vocabulary.domains[*name].bits();
        let free = |choice: &Choice| {
            let free = |name: &Observable| {
                choice.assigned[*name].map_or(bits(name), |(code, _)| if flat.code[code].is_single { 0.0 } else { 0.5 })
            };
            self.variables.iter().map(free).sum::<f64>()
        };
        let [state, kept, others] =
            [&self.variables, &self.kept_inputs, &self.step_inputs].map(|names| names.iter().map(bits).sum::<f64>());
        let (first, later) = (kept + free(&flat.initial), kept + free(&flat.next));
        let surely = if flat.is_total() { first.max(later) } else { 0.0 };
        Width { state: state + kept, branching: first.max(later + others), surely }
    }

    /// The same with all other state variables at the end.
    pub fn widened(&self, flat: &Flat) -> Self {
        let mut whole = self.clone();
        let is_other = |name: &Observable| {
            flat.role(*name) == Role::State && self.variables.binary_search_by(|inside| name.cmp(inside)).is_err()
        };
        whole.variables.extend(flat.names.ids().filter(is_other));
        whole
    }
}

//! Which calls a freely chosen value can decide.
//!
//! All traces share one call tree, so runs that such a value sends into different calls are never compared. That hides
//! the commonest timing leak. The analysis follows assignments and branches, and ignores their order.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Effect, Program, StepId};
use crate::systems::Observable;
use crate::systems::code::Frame;
use crate::text::InputError;

const MOST_WARNINGS: usize = 5;

/// Something that can differ between two runs with the same calls.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Varying {
    Variable(Observable),
    /// Which branch of a test is taken.
    Branch(StepId),
}

impl Program {
    fn reads(&self, step: StepId) -> Vec<Observable> {
        match self.steps[step].effect {
            Effect::Assign(_, code) | Effect::Test(code) | Effect::Assume(code) => {
                self.code.chosen_reads(code, Frame::Chosen)
            }
            Effect::Emit(_) | Effect::Skip => Vec::new(),
        }
    }

    /// Whether the calls that follow a test tell which branch was taken.
    fn is_told_by_calls(&self, test: StepId) -> bool {
        let [taken, otherwise] = self.steps[test].next;
        self.tails(taken).into_iter().all(|(tail, _)| self.remaining(otherwise, tail).is_none())
    }

    /// All that depends on a `*`, each with the first step that has one.
    fn origins(&self) -> FxHashMap<Varying, StepId> {
        let (mut influenced, mut pending) = (FxHashMap::<Varying, Vec<Varying>>::default(), Vec::new());
        for (id, step) in self.steps.enumerated() {
            let (target, is_free) = match step.effect {
                Effect::Assign(variable, value) => (Varying::Variable(variable), value.is_none()),
                Effect::Test(test) if !self.is_told_by_calls(id) => (Varying::Branch(id), test.is_none()),
                _ => continue,
            };
            if is_free {
                pending.push((target, id));
            }
            for cause in self.reads(id).into_iter().map(Varying::Variable).chain(step.guard.map(Varying::Branch)) {
                influenced.entry(cause).or_default().push(target);
            }
        }
        let mut origins: FxHashMap<Varying, StepId> = pending.iter().copied().collect();
        while let Some((cause, origin)) = pending.pop() {
            for target in influenced.remove(&cause).unwrap_or_default() {
                origins.entry(target).or_insert_with(|| {
                    pending.push((target, origin));
                    origin
                });
            }
        }
        origins
    }

    /// A warning for each test of such a value that decides calls, and for each `assume` that does the same under one.
    /// A bare `if (*)` is how a program leaves its calls to the call tree, so it gets none.
    pub fn calls_decided_by_data(&self) -> Vec<InputError> {
        let origins = self.origins();
        let assigned = self.steps.iter().filter_map(|step| match step.effect {
            Effect::Assign(variable, _) => Some((step.guard, variable)),
            _ => None,
        });
        let assigned: FxHashSet<(Option<StepId>, Observable)> = assigned.collect();
        let mut found: Vec<(StepId, StepId)> = Vec::new();
        for (id, step) in self.steps.enumerated() {
            let mut read = self.reads(id);
            match step.effect {
                Effect::Test(_) if step.decides_calls => {}
                // What the same branch assigns, an `assume` only narrows down.
                Effect::Assume(_) if step.guard.is_some_and(|test| self.steps[test].decides_calls) => {
                    read.retain(|&variable| !assigned.contains(&(step.guard, variable)));
                }
                _ => continue,
            }
            let origin = read.into_iter().find_map(|variable| origins.get(&Varying::Variable(variable)));
            found.extend(origin.map(|&origin| (id, origin)));
        }
        found.sort_by_key(|&(step, _)| self.steps[step].span.start);
        let warning = |(step, origin): (StepId, StepId)| {
            let message =
                "a freely chosen value can decide a call here, and runs with different calls are never compared";
            InputError::new(message)
                .label(&self.source, self.steps[step].span.clone(), "this depends on the value")
                .label(&self.source, self.steps[origin].span.clone(), "it is chosen here")
                .note("if the value is secret, the calls give it away, even where the property holds")
                .note("make the same calls in both branches, or write the called statements out")
        };
        found.into_iter().take(MOST_WARNINGS).map(warning).collect()
    }
}

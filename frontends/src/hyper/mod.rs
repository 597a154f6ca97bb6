//! Hyper model checking as an urgency program.
//!
//! ```text
//! start = Round . More        More = skip ∨ Round . More          for a finite-state model
//! F     = ∨ enter(way) . Round … Round . leave . G₁ … Gₙ          over the ways of each function
//! start = loop Round                                              where no prefix decides
//! ```
//! A round picks one step of each trace. Eve plays the side that picks the length or the call tree,
//! so the property is negated if that quantifier is `forall`. Neighbouring quantifiers of one kind
//! share an urgency, and the innermost has 1. In a loop Eve has the first quantifier, and the innermost
//! player also runs the tableau of the body, which is negated if that player has `forall`.
//!
//! Those lowerings list the models' states. `circuits` has those to circuits. `methods` says which fit a question,
//! `shares` how much time each gets, and `routes` how each deals with faults.

mod assuming;
mod calls;
mod cautions;
mod circuits;
mod compassion;
mod explorer;
mod lift;
mod methods;
mod objective;
mod plan;
mod quotient;
mod routes;
mod shares;

use std::sync::OnceLock;

use u2_ir::circuit::Backend;
use u2_ir::{Budget, Index, Marks, Player, Search};

pub use crate::expressions::value::Datum;
use crate::logic::{Class, Monitor, Quantifier, Reading, Split, TraceId};
pub use crate::logic::{Dialect, Property};
use crate::picture::Picture;
use crate::systems::{Finding, Observable, System};
pub use crate::systems::{Model, ModelFormat, Snapshot, Spec, Statement};
use crate::text::{InputError, Kind, Source};
use crate::{Failure, Lowering};
use circuits::Observations;
use explorer::Explorer;
pub use lift::{Call, Trace, Traces};
use methods::{Method, Portfolio};
use objective::Game;
use plan::{Course, Plan};

/// The most combinations of places in which the runs of a program can go on after one call.
const MOST_RESUMPTIONS: usize = 4096;

/// A picture of a model or of a property's automaton.
pub fn picture(source: &Source, budget: &Budget) -> Result<Picture, Failure> {
    match Kind::of(source) {
        Some(Kind::PropertyAutomaton | Kind::Formula) => Ok(Property::read(source, None)?.picture()?),
        _ => Model::read(source, None, budget)?.picture(budget),
    }
}

/// Does a hyperproperty hold?
#[derive(Clone)]
pub struct ModelCheck<'a> {
    property: &'a Property,
    models: u2_ir::IndexVec<TraceId, &'a Model>,
    meaning: Meaning,
    limit: Option<usize>,
    deepest: Option<usize>,
    /// If it needs a loop, the most marks that one block of quantifiers has.
    most_marks: Option<usize>,
    portfolio: Portfolio,
    /// What a quick search on gates has shown of faults, and what a thorough one has. All routes share both.
    faults: [OnceLock<Finding>; 2],
    /// Warnings about the property that show only beside the models.
    remarks: Vec<InputError>,
}

/// What the quantifiers range over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meaning {
    /// Infinite traces, with a body that only a finite prefix can refute.
    InfiniteSafety,
    /// Infinite traces, with a body that only a finite prefix can prove.
    InfiniteCoSafety,
    /// Finite traces of one length, for every length.
    EveryLength,
    /// Finite traces of one length, for some length.
    SomeLength,
    /// Terminating runs with one call tree, for every call tree.
    EveryCallTree,
    /// Terminating runs with one call tree, for some call tree.
    SomeCallTree,
    /// Infinite traces, with a body that is neither safety nor co-safety.
    Infinite,
}

impl Meaning {
    /// Whether one length or call tree can refute the property. Otherwise one can prove it, or none decides.
    pub fn is_universal(self) -> bool {
        matches!(self, Self::InfiniteSafety | Self::EveryLength | Self::EveryCallTree)
    }

    fn is_infinite(self) -> bool {
        matches!(self, Self::InfiniteSafety | Self::InfiniteCoSafety | Self::Infinite)
    }
}

impl<'a> ModelCheck<'a> {
    /// Takes one model for all quantifiers, or one for each. A formula is read over infinite traces,
    /// unless `finite` is set or the model is a program.
    pub fn new(models: &[&'a Model], property: &'a Property, finite: bool, budget: &Budget) -> Result<Self, Failure> {
        let (source, quantifiers) = (property.source(), &property.quantifiers);
        if models.len() != 1 && models.len() != quantifiers.len() {
            let prefix = quantifiers[0].trace.span.start..quantifiers[quantifiers.len() - 1].trace.span.end;
            let error = source
                .error(prefix, format!("there are {} models for {} quantifiers", models.len(), quantifiers.len()));
            return Err(error.note("give one model for all of them, or one for each").into());
        }
        // Equal files become one model, whose states are generated once.
        let first_equal = |model: &'a Model| {
            models.iter().copied().find(|other| other.source.text() == model.source.text()).unwrap_or(model)
        };
        let models: u2_ir::IndexVec<TraceId, &Model> =
            (0..quantifiers.len()).map(|trace| first_equal(models[trace % models.len()])).collect();
        let program = models.iter().find(|model| model.program().is_some());
        if let Some(program) = program.filter(|&&program| models.iter().any(|&model| !std::ptr::eq(model, program))) {
            return Err(InputError::in_file(
                program.source.name(),
                "all traces share a call tree, so a program must be the only model",
            )
            .into());
        }

        let infinite = !finite && program.is_none() && property.dialect().is_some();
        let first_is_universal = quantifiers[0].is_universal;
        let monitor = Monitor::new(property, &models, Reading::Finite, budget)?;
        let alternates = quantifiers.iter().any(|quantifier| quantifier.is_universal != first_is_universal);
        if let Some(program) = program.and_then(|model| model.program()) {
            program.check_resumptions(quantifiers.len(), alternates, MOST_RESUMPTIONS)?;
        }
        let meaning = match (infinite.then_some(monitor.class), program, property.length()) {
            (Some(Some(Class::Safety)), ..) => Meaning::InfiniteSafety,
            (Some(Some(Class::CoSafety)), ..) => Meaning::InfiniteCoSafety,
            (Some(None), ..) => Meaning::Infinite,
            (_, Some(_), Some((is_universal, span))) if is_universal != first_is_universal => {
                return Err(source
                    .error(span, "a program's call tree is quantified like the first trace")
                    .note("remove this line")
                    .into());
            }
            (_, Some(_), _) => {
                if first_is_universal {
                    Meaning::EveryCallTree
                } else {
                    Meaning::SomeCallTree
                }
            }
            (_, None, length) if length.as_ref().map_or(first_is_universal, |length| length.0) => Meaning::EveryLength,
            _ => Meaning::SomeLength,
        };
        let mut check = Self {
            property,
            models,
            meaning,
            limit: None,
            deepest: None,
            most_marks: None,
            portfolio: Portfolio::default(),
            faults: Default::default(),
            remarks: cautions::remarks(property, &monitor),
        };
        let monitor = if check.share_traces() {
            Monitor::new(check.property, &check.models, Reading::Finite, budget)?
        } else {
            monitor
        };
        if check.needs_loop() {
            check.most_marks = Some(check.count_marks(budget)?);
        }
        check.portfolio = check.choose_methods(&monitor, budget)?;
        Ok(check)
    }

    /// Lists at most this many steps of a witness.
    #[must_use]
    pub fn limit(self, steps: usize) -> Self {
        Self { limit: Some(steps), ..self }
    }

    /// Asks only about a program's call trees of at most this depth, where `main` has depth 0.
    #[must_use]
    pub fn up_to_depth(&self, depth: usize) -> Self {
        Self { deepest: Some(depth), faults: Default::default(), ..self.clone() }
    }

    /// The same question, asked so that the traces of its one kind of quantifier come as lassos. `None` if the other
    /// answer has them, or if this one has a witness anyway.
    #[doc(hidden)]
    pub fn for_lassos(&self, answer: bool, budget: &Budget) -> Option<Self> {
        let lasting = if answer { Meaning::InfiniteSafety } else { Meaning::InfiniteCoSafety };
        if self.meaning != lasting || self.blocks().count() > 1 || self.inner_is_universal() == answer {
            return None;
        }
        let check = Self { meaning: Meaning::Infinite, ..self.clone() };
        Some(Self { most_marks: Some(check.count_marks(budget).ok()?), ..check })
    }

    /// What the quantifiers range over.
    pub fn meaning(&self) -> Meaning {
        self.meaning
    }
}

impl<'a> ModelCheck<'a> {
    /// Lets conjuncts share a trace, and tells whether any do. The warnings about a program count its traces.
    fn share_traces(&mut self) -> bool {
        let Some(shared) = self.property.with_shared_traces() else { return false };
        let mut models = u2_ir::IndexVec::<TraceId, &Model>::default();
        for (&(_, trace), &model) in shared.sharing.written.iter().zip(self.models.iter()) {
            if model.program().is_some() || !std::ptr::eq(*models.grow_to(trace, || model), model) {
                return false;
            }
        }
        (self.property, self.models) = (shared, models);
        true
    }

    fn most_steps(&self) -> usize {
        self.limit.unwrap_or(usize::MAX)
    }

    fn inner_is_universal(&self) -> bool {
        self.property.quantifiers.last().is_some_and(|innermost| innermost.is_universal)
    }

    /// The names of a trace's model that the property uses on any trace.
    fn observed(&self, monitor: &Monitor<'_>, trace: TraceId) -> Vec<Observable> {
        let alike = self.models.ids().filter(|&other| std::ptr::eq(self.models[other], self.models[trace]));
        alike.flat_map(|other| &monitor.slots[other]).copied().collect()
    }

    /// Those, and what fairness reads if it counts.
    fn needed(&self, monitor: &Monitor<'_>, trace: TraceId) -> Vec<Observable> {
        let mut names = self.observed(monitor, trace);
        if self.meaning.is_infinite() {
            names.extend(self.models[trace].vocabulary.fairness_reads());
        }
        names
    }

    /// The first trace of each model.
    fn distinct_traces(&self) -> impl Iterator<Item = TraceId> {
        self.models.ids().filter(|&trace| {
            !self.models.iter().take(trace.index()).any(|&other| std::ptr::eq(other, self.models[trace]))
        })
    }

    fn blocks(&self) -> impl Iterator<Item = &[Quantifier]> {
        self.property.quantifiers.chunk_by(|a, b| a.is_universal == b.is_universal)
    }

    /// Whether the body or fairness calls for a loop. A dead end does too, but shows only by exploring.
    fn needs_loop(&self) -> bool {
        self.meaning == Meaning::Infinite
            || self.meaning.is_infinite() && self.models.iter().any(|model| model.fairness().next().is_some())
    }

    fn tableau(&self, budget: &Budget) -> Result<Monitor<'a>, Failure> {
        Monitor::new(self.property, &self.models, Reading::Infinite { positive: !self.inner_is_universal() }, budget)
    }

    fn count_marks(&self, budget: &Budget) -> Result<usize, Failure> {
        let (mut counts, tableau) =
            (self.models.iter().map(|model| model.fairness().count()), self.tableau(budget)?.mark_count());
        let mut marks: Vec<usize> = self.blocks().map(|block| counts.by_ref().take(block.len()).sum()).collect();
        marks.iter_mut().rev().take(1).for_each(|innermost| *innermost += tableau);
        if let Some(most) = marks.into_iter().max().filter(|&most| most <= Marks::MOST) {
            return Ok(most);
        }
        let message = format!(
            "one block of quantifiers has more than the limit of {} conditions to meet infinitely often",
            Marks::MOST
        );
        let error = self.property.source().error(self.property.quantifiers[0].trace.span.clone(), message);
        Err(error.note("those are the fairness constraints of its traces, and each `F` or `U` under a `G`").into())
    }

    /// With a backend, the models are replaced by their observation automata.
    fn explorer(
        &self,
        backend: Option<&dyn Backend>,
        assumption: Option<Monitor<'a>>,
        budget: &Budget,
    ) -> Result<Explorer<'a>, Failure> {
        let infinite = self.meaning.is_infinite();
        let reading = if infinite { Reading::Prefixes } else { Reading::Finite };
        let monitor = Monitor::new(self.property, &self.models, reading, budget)?;
        let system = |model: &'a Model, observed: &[Observable]| match backend {
            Some(backend) if model.has_gates() => {
                Ok(Box::new(Observations::new(model, observed, backend, budget)?) as Box<dyn System>)
            }
            _ => Ok(model.system(observed, budget)),
        };
        Ok(Explorer::new(&self.models, monitor, infinite, &system, assumption, budget)?)
    }

    /// The lowering that lists states. Without a backend, it uses neither observations nor assumptions.
    fn game(
        &self,
        method: Method,
        favoured: Option<Player>,
        backend: Option<&dyn Backend>,
        budget: &Budget,
    ) -> Result<Box<dyn Lowering<Traces> + '_>, Failure> {
        let split = match backend {
            Some(backend) if self.meaning == Meaning::Infinite => self.assumption(1, backend, budget)?,
            _ => None,
        };
        let marks = |split: &Split<'_>| split.assumption.mark_count() + self.most_marks.unwrap_or(0);
        let (assumption, guarantee) =
            split.filter(|split| marks(split) < Marks::MOST).map(|split| (split.assumption, split.guarantee)).unzip();
        if method == Method::Assuming && backend.is_some() && assumption.is_none() {
            return Err(budget.decline("a short search has not shown that each model has a fair path").into());
        }
        let observing = if method == Method::Observations { backend } else { None };
        let mut explorer = self.explorer(observing, assumption, budget)?;
        if let Some(backend) = backend {
            explorer.dead_ends = self.dead_ends(backend, budget)?.1;
        }
        let (infinite, mut is_loop) = (self.meaning.is_infinite(), self.needs_loop() || guarantee.is_some());
        for (trace, model) in self.models.enumerated() {
            // Prefixes stand for infinite traces only if each goes on.
            let is_doubtful = infinite && !is_loop && !model.is_total();
            is_loop |= is_doubtful && !explorer.goes_on(trace)?;
        }
        if is_loop {
            explorer.monitor = guarantee.map_or_else(|| self.tableau(budget), Ok)?;
        }
        let mut can_fail = Vec::new();
        for (trace, model) in self.models.enumerated() {
            if matches!(method, Method::Quotient | Method::Assuming) {
                // Merging lists every state, so it also meets the faults that no verdict depends on.
                explorer.merge_bisimilar(trace).map_err(|failure| match failure {
                    Failure::Stopped(stop) => stop,
                    Failure::Input(_) => budget.decline("the model has a fault"),
                })?;
            }
            can_fail.push(match (is_loop, infinite) {
                (true, _) => !model.is_total() || explorer.mark_count(trace) > 0,
                (false, true) => !model.is_total() && explorer.successors(trace, None)?.is_empty(),
                (false, false) => !model.is_total() || model.has_non_final_state(),
            });
        }
        let (quantifiers, monitor) = (&self.property.quantifiers, &explorer.monitor);
        let course = match self.models[TraceId::new(0)].program() {
            Some(program) => Course::Calls(program, self.deepest),
            None if is_loop => {
                let fairness = self.models.ids().map(|trace| explorer.mark_count(trace)).collect();
                Course::Loop { fairness, tableau: monitor.mark_count(), guesses: monitor.has_choices() }
            }
            None => Course::Lengths,
        };
        let eve_is_universal = if is_loop { quantifiers[0].is_universal } else { self.meaning.is_universal() };
        let plan = Plan::new(quantifiers, eve_is_universal, &can_fail, &course)?;
        let search = if is_loop { Search::Greedy } else { Search::Shortest };
        Ok(Box::new(Game::new(self, plan, explorer, favoured, search)))
    }
}

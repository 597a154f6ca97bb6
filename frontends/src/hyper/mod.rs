//! Hyper model checking as an urgency program.
//!
//! ```text
//! start = Round . More        More = skip ∨ Round . More          for a finite-state model
//! F     = ∨ enter(way) . Round … Round . leave . G₁ … Gₙ          over the ways of each function
//! ```
//! A round picks one step of each trace. Eve plays the side that picks the length or the call tree,
//! so the property is negated if that quantifier is `forall`. Neighbouring quantifiers of one kind
//! share an urgency, and the innermost has 1.

mod explorer;
mod lift;
mod objective;
mod plan;
mod quotient;

use u2_ir::{Budget, Index, Player, Stop};

pub use crate::expressions::value::Datum;
use crate::logic::{Class, Monitor, TraceId};
pub use crate::logic::{Dialect, Property};
use crate::picture::Picture;
pub use crate::systems::{Model, ModelFormat, Snapshot, Statement};
use crate::text::{InputError, Kind, Source};
use crate::{Failure, Lowering, Question, Route};
use explorer::Explorer;
pub use lift::{Call, Trace, Traces};
use objective::Game;
use plan::Plan;

/// A picture of a model or of a property's automaton.
pub fn picture(source: &Source, budget: &Budget) -> Result<Picture, Failure> {
    match Kind::of(source) {
        Some(Kind::PropertyAutomaton | Kind::Formula) => Ok(Property::read(source, None)?.picture()?),
        _ => Model::read(source, None, budget)?.picture(budget),
    }
}

/// Does a hyperproperty hold?
pub struct ModelCheck<'a> {
    property: &'a Property,
    models: u2_ir::IndexVec<TraceId, &'a Model>,
    meaning: Meaning,
    limit: usize,
    deepest: Option<usize>,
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
}

impl Meaning {
    /// Whether one length or call tree can refute the property. Otherwise one can prove it.
    pub fn is_universal(self) -> bool {
        matches!(self, Self::InfiniteSafety | Self::EveryLength | Self::EveryCallTree)
    }

    fn is_infinite(self) -> bool {
        matches!(self, Self::InfiniteSafety | Self::InfiniteCoSafety)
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
        let meaning = match (Monitor::new(property, &models, infinite, budget)?.class, program, property.length()) {
            (Some(Class::Safety), ..) => Meaning::InfiniteSafety,
            (Some(Class::CoSafety), ..) => Meaning::InfiniteCoSafety,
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
        Ok(Self { property, models, meaning, limit: usize::MAX, deepest: None })
    }

    /// Lists at most this many steps of a witness.
    #[must_use]
    pub fn limit(self, steps: usize) -> Self {
        Self { limit: steps, ..self }
    }

    /// Asks only about a program's call trees of at most this depth, where `main` has depth 0.
    #[must_use]
    pub fn up_to_depth(&self, depth: usize) -> Self {
        Self { models: self.models.clone(), deepest: Some(depth), ..*self }
    }

    /// What the quantifiers range over.
    pub fn meaning(&self) -> Meaning {
        self.meaning
    }

    /// What is worth saying about the models under this meaning.
    pub fn warnings(&self) -> Vec<InputError> {
        let ignored = self.models.iter().find(|model| self.meaning.is_infinite() && model.has_non_final_state());
        let warning = |name| {
            InputError::in_file(
                name,
                format!("infinite traces do not end, so the `final:` line of `{name}` is ignored"),
            )
            .note("--finite uses it, but reads the formula over finite traces, which can change the verdict")
        };
        ignored.map(|model| warning(model.source.name())).into_iter().collect()
    }
}

impl Question for ModelCheck<'_> {
    type Witness = Traces;

    /// The second route merges bisimilar states.
    fn routes(&self) -> usize {
        if self.models[TraceId::new(0)].program().is_some() { 1 } else { 2 }
    }

    fn handicap(&self, route: Route) -> u64 {
        1_000_000 * route.index() as u64
    }

    fn lower(&self, route: Route, budget: &Budget) -> Result<Box<dyn Lowering<Traces> + '_>, Failure> {
        self.game(route.index() == 1, None, budget)
    }

    fn lower_past_faults(&self, favoured: Player, budget: &Budget) -> Result<Box<dyn Lowering<Traces> + '_>, Failure> {
        self.game(false, Some(favoured), budget)
    }
}

impl ModelCheck<'_> {
    fn game(
        &self,
        merges: bool,
        favoured: Option<Player>,
        budget: &Budget,
    ) -> Result<Box<dyn Lowering<Traces> + '_>, Failure> {
        let monitor = Monitor::new(self.property, &self.models, self.meaning.is_infinite(), budget)?;
        let mut explorer = Explorer::new(&self.models, monitor, budget);
        for trace in self.models.ids().filter(|_| merges) {
            // Merging lists every state, so it also meets the faults that no verdict depends on.
            explorer
                .merge_bisimilar(trace)
                .map_err(|failure| if let Failure::Stopped(stop) = failure { stop } else { Stop::Cancelled })?;
        }
        let can_fail = |trace: usize| explorer.can_fail(TraceId::new(trace), self.meaning.is_infinite());
        let can_fail: Vec<bool> = (0..self.models.len()).map(can_fail).collect::<Result<_, _>>()?;
        let plan = Plan::new(
            &self.property.quantifiers,
            self.meaning.is_universal(),
            &can_fail,
            self.models[TraceId::new(0)].program(),
            self.deepest,
        )?;
        Ok(Box::new(Game::new(self, plan, explorer, favoured)))
    }
}

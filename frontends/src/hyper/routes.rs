//! Which lowerings race on a question, and how each is made.

use u2_ir::circuit::{Backend, Tactic};
use u2_ir::{Budget, Index, Player, Stop};

use super::shares::{Contest, Share, Situation};
use super::{Meaning, ModelCheck, Traces};
use crate::logic::{Monitor, TraceId};
use crate::systems::{Finding, UNFIT, WIDE_STEP, Width};
use crate::text::InputError;
use crate::{Failure, Lowered, Lowering, Question, Route};

/// With more bits of choice than this in one trace's step, listing cannot win.
const HOPELESS_STEP: f64 = 20.0;
/// A model with more bits of state may be too large to list.
const LARGE_STATE: f64 = 24.0;
/// With no more than this in all traces, any route will do.
const TINY_STATE: f64 = 12.0;

/// A way to lower the question.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The states are listed.
    Plain,
    /// The same with bisimilar states merged.
    Quotient,
    /// That, searched by profiles.
    Profiles,
    /// With merged states, and the first trace bound to what the body assumes of it.
    Assuming,
    /// Each model is replaced by its observation automaton.
    Observations,
    Circuit(Tactic),
    /// The same as the route before it, where that could not rule out a fault quickly.
    Thorough,
}

/// What the choice of routes depends on.
#[derive(Clone, Debug, Default)]
pub struct Routes {
    methods: Vec<Method>,
    /// The most of any one model.
    widest: Width,
    /// The bits of choice in a step of all traces.
    branching: f64,
    /// Whether the body assumes something of the first trace that is neither safety nor co-safety.
    assumes_liveness: bool,
}

impl ModelCheck<'_> {
    pub(super) fn plan_routes(&self, monitor: &Monitor<'_>, budget: &Budget) -> Result<Routes, Failure> {
        let mut widths: Vec<Option<Width>> = Vec::new();
        for (trace, &model) in self.models.enumerated() {
            let earlier = self.models.iter().zip(&widths).find(|(other, _)| std::ptr::eq(**other, model));
            widths.push(earlier.map_or_else(|| model.width(&self.needed(monitor, trace)), |(_, &width)| width));
        }
        let (blocks, is_program) = (self.blocks().count(), self.models[TraceId::new(0)].program().is_some());
        let are_wired = widths.iter().all(Option::is_some);
        let is_game = blocks == 2 && self.meaning.is_infinite();
        let has_traces = self.meaning.is_infinite() || self.models.iter().all(|model| model.is_total());
        let is_observed = widths.iter().any(Option::is_some) && has_traces && !(are_wired && self.is_one_sided());
        let may_assume = are_wired && is_game && self.meaning == Meaning::Infinite;
        let split = may_assume.then(|| self.property.split(&self.models, !self.inner_is_universal(), 1, budget));
        let split = split.transpose()?.flatten();
        let candidates = [
            (Method::Plain, true),
            (Method::Quotient, !is_program),
            (Method::Profiles, blocks == 2 && self.most_marks.is_some_and(|marks| marks <= 1)),
            (Method::Circuit(Tactic::Interleaved), are_wired && (self.is_one_sided() || is_game)),
            (Method::Thorough, are_wired && self.is_one_sided()),
            (Method::Circuit(Tactic::Sequential), are_wired && !is_program && (self.is_one_sided() || is_game)),
            (Method::Assuming, split.is_some()),
            (Method::Observations, is_observed && !is_program),
            (Method::Circuit(Tactic::Bounded), are_wired && !is_program && self.is_one_sided()),
            (Method::Circuit(Tactic::Inductive), are_wired && !is_program && self.is_one_sided()),
            (Method::Circuit(Tactic::Guessing), are_wired && is_game),
        ];
        let widths = widths.into_iter().flatten();
        let most = |bits: fn(Width) -> f64| widths.clone().map(bits).fold(0.0, f64::max);
        let widest = Width {
            state: most(|width| width.state),
            branching: most(|width| width.branching),
            surely: most(|width| width.surely),
        };
        Ok(Routes {
            methods: candidates.into_iter().filter_map(|(method, fits)| fits.then_some(method)).collect(),
            widest,
            assumes_liveness: split.is_some_and(|split| split.assumption.has_choices()),
            branching: widths.map(|width| width.branching).sum(),
        })
    }

    /// Whether one player makes every choice, that of a length too.
    fn is_one_sided(&self) -> bool {
        let length = if self.inner_is_universal() { Meaning::SomeLength } else { Meaning::EveryLength };
        self.blocks().count() == 1 && self.meaning != length
    }

    fn is_hopeless(&self) -> bool {
        self.routes.widest.surely > HOPELESS_STEP
    }

    /// Each route does this before it answers, unless it knows that no fault can be reached.
    fn refuse_near_faults(&self, budget: &Budget) -> Result<(), Failure> {
        self.models.iter().try_for_each(|model| model.refuse_near_fault(budget))
    }

    /// Whether faults are looked for by circuits. It depends on the question alone, so that their outcome does too.
    fn is_large(&self) -> bool {
        self.routes.widest.state > LARGE_STATE || self.routes.widest.branching > WIDE_STEP
    }

    fn share(&self, route: Route) -> Share {
        let Routes { ref methods, widest, branching, assumes_liveness } = self.routes;
        let is_tiny = widest.state * self.models.len() as f64 <= TINY_STATE;
        let contest = if methods.contains(&Method::Thorough) {
            Contest::OneSided
        } else if assumes_liveness && !is_tiny {
            Contest::AssumingGame
        } else if methods.contains(&Method::Circuit(Tactic::Guessing)) {
            Contest::Game
        } else {
            Contest::Other
        };
        let is_large = self.is_large();
        let is_wide = branching > WIDE_STEP && (is_large || contest != Contest::OneSided);
        Situation { contest, is_wide, is_large, is_hopeless: self.is_hopeless() }.share(methods[route.index()])
    }
}

impl Question for ModelCheck<'_> {
    type Witness = Traces;

    fn routes(&self) -> usize {
        self.routes.methods.len()
    }

    fn handicap(&self, route: Route) -> u64 {
        self.share(route).handicap
    }

    fn pace(&self, route: Route) -> u64 {
        self.share(route).pace
    }

    fn waits(&self, route: Route) -> bool {
        self.routes.methods[route.index()] == Method::Thorough
    }

    /// A route that needs the backend falls back on the plain one.
    fn lower(&self, route: Route, budget: &Budget) -> Result<Box<dyn Lowering<Traces> + '_>, Failure> {
        if self.is_hopeless() {
            let message =
                format!("a step of this model has more than the limit of 2^{HOPELESS_STEP} outcomes for a table");
            return Err(InputError::new(message).note("leave out `--emit-ir`").into());
        }
        self.refuse_near_faults(budget)?;
        self.game(self.routes.methods[route.index()], None, None, budget)
    }

    fn lower_with(&self, route: Route, backend: &dyn Backend, budget: &Budget) -> Result<Lowered<'_, Traces>, Failure> {
        let method = self.routes.methods[route.index()];
        if matches!(method, Method::Plain | Method::Quotient | Method::Profiles) {
            self.refuse_near_faults(budget)?;
            return self.game(method, None, None, budget).map(Lowered::Listed);
        }
        // Only one player's win on a circuit can be shown to pass no fault.
        let can_avoid_faults = self.is_one_sided() && method != Method::Observations;
        let mut found = self.reachable_fault(!can_avoid_faults, backend, budget)?;
        if method == Method::Thorough {
            if !matches!(found, Finding::Unknown) {
                return Err(UNFIT.into());
            }
            found = self.reachable_fault(true, backend, budget)?;
        }
        let tactic = if let Method::Circuit(tactic) = method { tactic } else { Tactic::Interleaved };
        Ok(match found {
            Finding::Reachable(fault) if self.is_large() => Lowered::Fault(fault),
            Finding::Reachable(_) => return Err(UNFIT.into()),
            Finding::Unknown if !can_avoid_faults => return Err(UNFIT.into()),
            Finding::Unknown => {
                self.refuse_near_faults(budget)?;
                Lowered::Circuit(Box::new(self.wired_around_faults(tactic, budget)?))
            }
            Finding::None if matches!(method, Method::Observations | Method::Assuming) => {
                Lowered::Listed(self.game(method, None, Some(backend), budget)?)
            }
            Finding::None => Lowered::Circuit(Box::new(self.wired(tactic, backend, budget)?)),
        })
    }

    fn lower_past_faults(
        &self,
        favoured: Player,
        backend: &dyn Backend,
        budget: &Budget,
    ) -> Result<Lowered<'_, Traces>, Failure> {
        self.refuse_near_faults(budget)?;
        if self.is_large() && self.is_one_sided() {
            match self.wired_past_faults(favoured, backend, budget) {
                Err(Failure::Stopped(UNFIT)) => {}
                wired => return Ok(Lowered::Circuit(Box::new(wired?))),
            }
        }
        if self.is_hopeless() {
            return Err(Stop::Fault.into());
        }
        self.game(Method::Plain, Some(favoured), None, budget).map(Lowered::Listed)
    }

    fn method(&self, route: Route) -> Option<&'static str> {
        Some(match self.routes.methods[route.index()] {
            Method::Plain => "states",
            Method::Quotient => "merged states",
            Method::Profiles => "profiles",
            Method::Assuming => "assumptions",
            Method::Observations => "observations",
            Method::Circuit(Tactic::Interleaved) | Method::Thorough => "interleaved BDDs",
            Method::Circuit(Tactic::Bounded) => "bounded search",
            Method::Circuit(Tactic::Inductive) => "induction",
            Method::Circuit(Tactic::Guessing) => "guess and check",
            Method::Circuit(_) => "sequential BDDs",
        })
    }
}

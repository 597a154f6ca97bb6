//! The methods for a hyperproperty, and which of them fit a question.

use u2_ir::circuit::Tactic;
use u2_ir::{Budget, Index, IndexVec};

use super::{Meaning, ModelCheck};
use crate::logic::{Monitor, TraceId};
use crate::systems::{WIDE_STEP, Width};
use crate::{Failure, Route};

/// With more bits of choice than this in one trace's step, listing cannot win.
pub const HOPELESS_STEP: f64 = 20.0;
/// A model with more bits of state may be too large to list.
const LARGE_STATE: f64 = 24.0;
/// With no more than this in all traces, any method will do.
const TINY_STATE: f64 = 12.0;

/// A way to lower the question.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The states are listed.
    Plain,
    /// The same with bisimilar states merged.
    Quotient,
    /// With merged states, and the first trace bound to what the body assumes of it.
    Assuming,
    /// Each model is replaced by its observation automaton.
    Observations,
    Circuit(Tactic),
    /// Follows the interleaved BDDs where they could not rule out a fault quickly, and takes the time for that.
    Thorough,
}

impl Method {
    const ALL: [Self; 10] = [
        Self::Plain,
        Self::Quotient,
        Self::Circuit(Tactic::Interleaved),
        Self::Thorough,
        Self::Circuit(Tactic::Sequential),
        Self::Assuming,
        Self::Observations,
        Self::Circuit(Tactic::Bounded),
        Self::Circuit(Tactic::Inductive),
        Self::Circuit(Tactic::Guessing),
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "states",
            Self::Quotient => "merged states",
            Self::Assuming => "assumptions",
            Self::Observations => "observations",
            Self::Circuit(tactic) => tactic.name(),
            Self::Thorough => Tactic::Interleaved.name(),
        }
    }

    /// The solver that gets its circuit, if it lowers to one.
    pub fn tactic(self) -> Option<Tactic> {
        match self {
            Self::Circuit(tactic) => Some(tactic),
            Self::Thorough => Some(Tactic::Interleaved),
            _ => None,
        }
    }
}

/// The methods for one question, and the sizes that they are chosen by.
#[derive(Clone, Debug, Default)]
pub struct Portfolio {
    pub methods: IndexVec<Route, Method>,
    /// Each other method, with what stands in its way.
    pub unfit: Vec<(Method, &'static str)>,
    /// The most of any one model.
    pub widest: Width,
    /// The sum over all traces.
    pub total: Width,
    /// Whether the body assumes something of the first trace, and then whether that is neither safety nor co-safety.
    pub assumes_liveness: Option<bool>,
}

impl Portfolio {
    /// Whether some model surely cannot be listed.
    pub fn is_hopeless(&self) -> bool {
        self.widest.surely > HOPELESS_STEP
    }

    /// Whether some model may be too large to list.
    pub fn is_large(&self) -> bool {
        self.widest.state > LARGE_STATE || self.widest.branching > WIDE_STEP
    }

    pub fn is_tiny(&self) -> bool {
        self.total.state <= TINY_STATE && !self.is_large()
    }
}

impl ModelCheck<'_> {
    pub(super) fn choose_methods(&self, monitor: &Monitor<'_>, budget: &Budget) -> Result<Portfolio, Failure> {
        let mut portfolio = Portfolio::default();
        for trace in self.distinct_traces() {
            let Some(width) = self.models[trace].width(&self.needed(monitor, trace)) else { continue };
            let copies = self.models.iter().filter(|&&model| std::ptr::eq(model, self.models[trace])).count() as f64;
            portfolio.widest = portfolio.widest.combined(width, f64::max);
            portfolio.total = portfolio.total.combined(width, |sum, own| sum + copies * own);
        }
        if self.is_forall_exists() && self.have_gates() && self.meaning == Meaning::Infinite {
            let split = self.property.split(&self.models, !self.inner_is_universal(), 1, budget)?;
            portfolio.assumes_liveness = split.map(|split| split.assumption.has_choices());
        }
        for method in Method::ALL {
            match self.obstacle(method, &portfolio) {
                None => _ = portfolio.methods.push(method),
                Some(obstacle) => portfolio.unfit.push((method, obstacle)),
            }
        }
        Ok(portfolio)
    }

    fn obstacle(&self, method: Method, portfolio: &Portfolio) -> Option<&'static str> {
        use Method::{Assuming, Circuit, Observations, Plain, Quotient, Thorough};
        use Tactic::{Bounded, Guessing, Inductive, Interleaved, Sequential};
        let is_program = self.models[TraceId::new(0)].program().is_some();
        let may_get_stuck = !self.meaning.is_infinite() && !self.models.iter().all(|model| model.is_total());
        Some(match method {
            Plain => return None,
            Quotient | Observations | Circuit(Sequential | Bounded | Inductive) if is_program => {
                "it is not made for recursive programs"
            }
            Assuming if portfolio.assumes_liveness.is_none() => {
                "it needs one alternation, and a body that assumes something of the first trace alone"
            }
            Observations if !self.models.iter().any(|model| model.has_gates()) => "the files list their states",
            Observations if may_get_stuck => "finite traces may end in a dead end",
            Quotient | Observations if self.have_gates() && self.is_one_sided() => {
                "with one kind of quantifier, BDDs do its work"
            }
            Circuit(_) | Thorough if !self.have_gates() => "a file lists its states, and has no gates",
            Circuit(Bounded | Inductive) | Thorough if !self.is_one_sided() => "it needs one kind of quantifier",
            Circuit(Guessing) if !self.is_forall_exists() => "it needs one alternation over infinite traces",
            Circuit(Interleaved | Sequential) if !self.is_one_sided() && !self.is_forall_exists() => {
                "it needs one kind of quantifier, or one alternation over infinite traces"
            }
            _ => return None,
        })
    }

    pub(super) fn have_gates(&self) -> bool {
        self.models.iter().all(|model| model.has_gates())
    }

    /// Whether one player makes every choice, that of a length too.
    pub(super) fn is_one_sided(&self) -> bool {
        let length = if self.inner_is_universal() { Meaning::SomeLength } else { Meaning::EveryLength };
        self.blocks().count() == 1 && self.meaning != length
    }

    /// Whether it is a ∀∃ game, or the dual of one: one alternation over infinite traces.
    pub(super) fn is_forall_exists(&self) -> bool {
        self.blocks().count() == 2 && self.meaning.is_infinite()
    }
}

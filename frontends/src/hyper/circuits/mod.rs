//! The lowerings to circuits, for models too wide to list.
//!
//! Eve has the last block of quantifiers, and guesses how the body holds, or its negation for `forall`. `one_block` and
//! `alternation` make the programs for finite-state models, and `runs` those for recursive programs.

mod alternation;
mod draft;
mod lowering;
mod observation;
mod one_block;
mod product;
mod replay;
mod runs;
mod survey;

use u2_ir::circuit::{Backend, Tactic};
use u2_ir::{Budget, Index, Player, Stop};

use super::{Meaning, ModelCheck};
use crate::Failure;
use crate::logic::{Horizon, Monitor, Split, TraceId};
use crate::systems::Finding;
use crate::text::InputError;
use alternation::{OUTER_ROUND, Outer};
use draft::Aim;
pub use lowering::BitBlasted;
use lowering::Cast;
pub use observation::Observations;
use product::Product;
use runs::Runs;
pub use survey::Survey;

impl<'a> ModelCheck<'a> {
    fn distinct_traces_with_gates(&self) -> impl Iterator<Item = TraceId> {
        self.distinct_traces().filter(|&trace| self.models[trace].has_gates())
    }

    /// A fault that some run of some model gets to. Only a thorough search is sure to know.
    pub(super) fn reachable_fault(
        &self,
        is_thorough: bool,
        backend: &dyn Backend,
        budget: &Budget,
    ) -> Result<Finding, Failure> {
        let known = &self.faults[usize::from(is_thorough)];
        if let Some(known) = known.get() {
            return Ok(known.clone());
        }
        let (survey, monitor, mut found) = (Survey { backend, budget }, self.tableau(budget)?, Finding::None);
        for trace in self.distinct_traces_with_gates() {
            match survey.fault(self, self.models[trace], &self.needed(&monitor, trace), is_thorough)? {
                Finding::None => {}
                Finding::Unknown => found = Finding::Unknown,
                reachable => return Ok(known.get_or_init(|| reachable).clone()),
            }
        }
        Ok(known.get_or_init(|| found).clone())
    }

    /// Whether the models are known to have no dead end, and a warning for each that is known to have one.
    pub(super) fn dead_ends(&self, backend: &dyn Backend, budget: &Budget) -> Result<(bool, Vec<InputError>), Stop> {
        let (mut are_total, mut warnings) = (true, Vec::new());
        if !self.meaning.is_infinite() {
            return Ok((are_total, warnings));
        }
        for trace in self.distinct_traces_with_gates() {
            let found = Survey { backend, budget }.dead_ends(self.models[trace])?;
            are_total &= matches!(found, Finding::None);
            if let Finding::Reachable(warning) = found {
                warnings.push(warning);
            }
        }
        Ok((are_total, warnings))
    }

    fn horizon(&self, are_total: bool) -> Horizon {
        let deciding =
            if self.property.quantifiers[0].is_universal { Meaning::InfiniteSafety } else { Meaning::InfiniteCoSafety };
        match self.meaning {
            _ if !self.meaning.is_infinite() => Horizon::Finite,
            _ if self.meaning == deciding && are_total && !self.needs_loop() && self.blocks().count() == 1 => {
                Horizon::Prefix
            }
            _ => Horizon::Infinite,
        }
    }

    /// Whether the property is a `.dfa` that the last block of quantifiers wants to reject.
    fn negates_automaton(&self) -> bool {
        self.property.dialect().is_none() && self.inner_is_universal()
    }

    /// With one alternation, the inner player's goal as an assumption about the first `count` traces and a guarantee.
    /// To fail the assumption is to lose only if the other traces exist.
    pub(super) fn assumption(
        &self,
        count: usize,
        backend: &dyn Backend,
        budget: &Budget,
    ) -> Result<Option<Split<'a>>, Failure> {
        if !self.is_forall_exists() || !self.have_gates() {
            return Ok(None);
        }
        let Some(split) = self.property.split(&self.models, !self.inner_is_universal(), count, budget)? else {
            return Ok(None);
        };
        for trace in self.distinct_traces() {
            if !(Survey { backend, budget }).has_path(self.models[trace])? {
                return Ok(None);
            }
        }
        Ok(Some(split))
    }

    fn pose_one_block(
        &'a self,
        aim: Aim,
        tactic: Tactic,
        horizon: Horizon,
        budget: &Budget,
    ) -> Result<BitBlasted<'a>, Failure> {
        let monitor = &self.tableau(budget)?;
        if self.models[TraceId::new(0)].program().is_some() {
            let (posed, runs) = Runs::pose(self, Some(monitor), aim, budget)?;
            return Ok(BitBlasted::new(self, monitor, posed, Cast::Runs(runs), tactic));
        }
        let mut product = Product::new(self, monitor, horizon, budget)?;
        let start = one_block::program(&mut product, aim)?;
        Ok(BitBlasted::new(self, monitor, product.draft.posed(start), Cast::Paths(product.machines), tactic))
    }

    fn pose_alternation(
        &'a self,
        tactic: Tactic,
        are_total: bool,
        backend: &dyn Backend,
        budget: &Budget,
    ) -> Result<BitBlasted<'a>, Failure> {
        let mut blocks: Vec<usize> = self.blocks().map(<[_]>::len).collect();
        blocks.pop();
        let are_total = are_total || self.models.iter().take(blocks.iter().sum()).all(|model| model.is_total());
        let pose = |monitor: &Monitor<'a>, assumption: Option<&Monitor<'a>>| -> Result<BitBlasted<'a>, Failure> {
            let mut product = Product::new(self, monitor, Horizon::Infinite, budget)?;
            let start = alternation::program(&mut product, Outer { blocks: &blocks, assumption, are_total })?;
            Ok(BitBlasted::new(self, monitor, product.draft.posed(start), Cast::Paths(product.machines), tactic))
        };
        let Some(split) = self.assumption(blocks[0], backend, budget)? else {
            return pose(&self.tableau(budget)?, None);
        };
        let split = pose(&split.guarantee, Some(&split.assumption))?;
        // BDDs can show Adam's win only if he chooses nothing after his start, and an assumption may make him guess.
        let has_choice = |lowering: &BitBlasted<'_>| -> Result<bool, Stop> {
            Ok(!lowering.posed.circuit.clone().reduced(&[], budget)?.circuit.steps[OUTER_ROUND].letter.is_empty())
        };
        if tactic == Tactic::Guessing || !has_choice(&split)? {
            return Ok(split);
        }
        let whole = pose(&self.tableau(budget)?, None)?;
        Ok(if has_choice(&whole)? { split } else { whole })
    }

    /// For models without a reachable fault.
    pub(super) fn bit_blasted(
        &'a self,
        tactic: Tactic,
        backend: &dyn Backend,
        budget: &Budget,
    ) -> Result<BitBlasted<'a>, Failure> {
        let (are_total, warnings) = self.dead_ends(backend, budget)?;
        let lowering = match self.blocks().count() {
            1 => self.pose_one_block(Aim::Body, tactic, self.horizon(are_total), budget)?,
            _ => self.pose_alternation(tactic, are_total, backend, budget)?,
        };
        Ok(BitBlasted { warnings, ..lowering })
    }

    /// For one block of quantifiers.
    pub(super) fn bit_blasted_past_faults(
        &'a self,
        favoured: Player,
        backend: &dyn Backend,
        budget: &Budget,
    ) -> Result<BitBlasted<'a>, Failure> {
        if favoured == Player::Eve {
            let faulty = self.pose_unsurveyed(Aim::Fault, Tactic::Interleaved, budget)?;
            let found = Survey { backend, budget }.find(&faulty.posed, None, |word| match &faulty.cast {
                Cast::Paths(machines) => survey::explain(&faulty.posed, word, machines, budget),
                Cast::Runs(runs) => runs.explain(&faulty.posed, word, budget),
            })?;
            match found {
                Finding::Reachable(fault) => return Ok(BitBlasted { fault: Some(fault), ..faulty }),
                Finding::Unknown => return Err(Stop::Declined.into()),
                Finding::None => {}
            }
        } else if self.horizon(true) == Horizon::Infinite
            && !self.needs_loop()
            && self.models.iter().all(|model| model.is_total())
        {
            // Eve wants a safety body. A prefix can prove even that, as `p` proves `p | G q`, and then needs no more steps.
            let prefix = self.pose_one_block(Aim::BodyWithoutFault, Tactic::Interleaved, Horizon::Prefix, budget)?;
            if prefix.posed.ask(backend, None, budget)?.ok_or(Stop::Declined)?.winner() == Player::Eve {
                return Ok(prefix);
            }
        }
        self.pose_unsurveyed(Aim::BodyWithoutFault, Tactic::Interleaved, budget)
    }

    /// For one block of quantifiers and models that may have a fault. Only Eve's win, which passes none, is real.
    pub(super) fn bit_blasted_around_faults(
        &'a self,
        tactic: Tactic,
        budget: &Budget,
    ) -> Result<BitBlasted<'a>, Failure> {
        Ok(BitBlasted { is_exact: false, ..self.pose_unsurveyed(Aim::BodyWithoutFault, tactic, budget)? })
    }

    fn pose_unsurveyed(&'a self, aim: Aim, tactic: Tactic, budget: &Budget) -> Result<BitBlasted<'a>, Failure> {
        let are_total = self.models.iter().all(|model| model.is_total());
        self.pose_one_block(aim, tactic, self.horizon(are_total), budget)
    }
}

//! The lowerings to circuits, for models too wide to list.
//!
//! ```text
//! start = First . More        More = Last ∨ Round . More      one kind of quantifier, where a prefix or a length decides
//! start = First . loop Round                                  the same, where none does
//! start = His . Hers . loop (His . Hers)                      one alternation
//! ```
//! Eve has the last block of quantifiers, and guesses how the body holds, or its negation for `forall`. With an
//! alternation she has to answer step by step, so her win is real. Adam's is if he chooses nothing after his start.
//! With his picks at urgency 2 the program is exact, and his lasso can be guessed.

mod draft;
mod observation;
mod paths;
mod replay;
mod runs;
mod survey;

use u2_ir::circuit::{Backend, CircuitProgram, Label, Replica, Solved, Tactic};
use u2_ir::{Budget, Index, IndexVec, Player, Stop, Urgency};

use super::{Meaning, ModelCheck, Traces};
use crate::logic::{Horizon, Monitor, Split, TraceId};
use crate::systems::{Finding, Machine, Model, Observable, Shown, UNFIT};
use crate::text::InputError;
use crate::{CircuitLowering, Failure};
use draft::Posed;
pub use observation::Observations;
use paths::{Opponent, Paths};
use runs::Runs;
pub use survey::Survey;

/// What Eve plays for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Aim {
    /// The body, in models that have no reachable fault.
    Body,
    BodyWithoutFault,
    /// A fault, before the body is lost.
    Fault,
}

/// Gives the bits of all traces of one model the same origins.
#[derive(Default)]
struct Labels<'a> {
    firsts: Vec<(&'a Model, Label)>,
    unused: Option<Label>,
}

impl<'a> Labels<'a> {
    fn spare(&self) -> Label {
        Label { replica: Replica::new(0), ..self.unused.unwrap_or(Label::first(0)) }
    }

    fn with<T>(&mut self, model: &'a Model, trace: TraceId, make: impl FnOnce(&mut Label) -> T) -> T {
        let known = self.firsts.iter().find(|(other, _)| std::ptr::eq(*other, model)).map(|&(_, first)| first);
        self.firsts.extend(known.is_none().then_some((model, self.spare())));
        let mut next = Label { replica: Replica::new(trace.index() + 1), ..known.unwrap_or(self.spare()) };
        let made = make(&mut next);
        self.unused = self.unused.max(Some(next));
        made
    }
}

/// The traces that a witness shows.
enum Cast<'a> {
    Paths(IndexVec<TraceId, Machine<'a>>),
    Runs(Runs<'a>),
}

pub struct Wired<'a> {
    check: &'a ModelCheck<'a>,
    posed: Posed,
    cast: Cast<'a>,
    tactic: Tactic,
    mentioned: IndexVec<TraceId, Vec<Observable>>,
    /// Whether Adam's win is real, as Eve's is.
    is_exact: bool,
    warnings: Vec<InputError>,
    fault: Option<InputError>,
}

impl<'a> ModelCheck<'a> {
    fn distinct_wired_traces(&self) -> impl Iterator<Item = TraceId> {
        self.distinct_traces().filter(|&trace| self.models[trace].has_gates())
    }

    /// A fault that some run of some model gets to.
    pub(super) fn reachable_fault(
        &self,
        is_thorough: bool,
        backend: &dyn Backend,
        budget: &Budget,
    ) -> Result<Finding, Failure> {
        let (survey, monitor, mut known) = (Survey { backend, budget }, self.tableau(budget)?, Finding::None);
        for trace in self.distinct_wired_traces() {
            match survey.fault(self, self.models[trace], &self.needed(&monitor, trace), is_thorough)? {
                Finding::None => {}
                Finding::Unknown => known = Finding::Unknown,
                found => return Ok(found),
            }
        }
        Ok(known)
    }

    /// Whether the models are known to have no dead end, and a warning for each that is known to have one.
    pub(super) fn dead_ends(&self, backend: &dyn Backend, budget: &Budget) -> Result<(bool, Vec<InputError>), Stop> {
        let (mut are_total, mut warnings) = (true, Vec::new());
        for trace in self.distinct_wired_traces().filter(|_| self.meaning.is_infinite()) {
            let found = Survey { backend, budget }.dead_ends(self.models[trace])?;
            are_total &= matches!(found, Finding::None);
            warnings.extend(if let Finding::Reachable(warning) = found { Some(warning) } else { None });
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
        let is_game = self.blocks().count() == 2
            && self.meaning.is_infinite()
            && self.models.iter().all(|model| model.has_gates());
        let split = is_game.then(|| self.property.split(&self.models, !self.inner_is_universal(), count, budget));
        let Some(split) = split.transpose()?.flatten() else { return Ok(None) };
        for trace in self.distinct_wired_traces() {
            if !(Survey { backend, budget }).has_path(self.models[trace])? {
                return Ok(None);
            }
        }
        Ok(Some(split))
    }

    fn wrap(&'a self, monitor: &Monitor<'a>, posed: Posed, cast: Cast<'a>, tactic: Tactic) -> Wired<'a> {
        let mentioned = self.models.ids().map(|trace| self.mentioned(monitor, trace)).collect();
        Wired { check: self, posed, cast, tactic, mentioned, is_exact: true, warnings: Vec::new(), fault: None }
    }

    /// For one block of quantifiers.
    fn pose(
        &'a self,
        monitor: &Monitor<'a>,
        aim: Aim,
        tactic: Tactic,
        horizon: Horizon,
        budget: &Budget,
    ) -> Result<Wired<'a>, Stop> {
        let (posed, cast) = if self.models[TraceId::new(0)].program().is_some() {
            Runs::pose(self, Some(monitor), aim, budget).map(|(posed, runs)| (posed, Cast::Runs(runs)))?
        } else {
            let (posed, machines) = Paths::new(self, monitor, horizon, budget)?.alone(aim)?;
            (posed, Cast::Paths(machines))
        };
        Ok(self.wrap(monitor, posed, cast, tactic))
    }

    fn pose_game(
        &'a self,
        tactic: Tactic,
        are_total: bool,
        backend: &dyn Backend,
        budget: &Budget,
    ) -> Result<Wired<'a>, Failure> {
        let (traces, is_first) = (self.blocks().next().map_or(0, <[_]>::len), tactic == Tactic::Guessing);
        let can_fail = |model: &&Model| !are_total && !model.is_total() || model.fairness().next().is_some();
        let pose = |monitor: &Monitor<'a>, assumption: Option<&Monitor<'a>>| {
            let can_fail = self.models.iter().take(traces).any(can_fail);
            let urgency = Urgency::new(1 + usize::from(is_first)).expect("a small urgency");
            let paths = Paths::new(self, monitor, Horizon::Infinite, budget)?;
            let (posed, machines, is_exact) = paths.game(Opponent { traces, urgency, assumption, can_fail })?;
            Ok::<_, Stop>(Wired { is_exact, ..self.wrap(monitor, posed, Cast::Paths(machines), tactic) })
        };
        let whole = pose(&self.tableau(budget)?, None)?;
        let split =
            self.assumption(traces, backend, budget)?.map(|split| pose(&split.guarantee, Some(&split.assumption)));
        // An assumption may give Adam something to choose, and his win would no longer be real.
        Ok(split.transpose()?.filter(|split| split.is_exact || !whole.is_exact).unwrap_or(whole))
    }

    /// For models without a reachable fault.
    pub(super) fn wired(
        &'a self,
        tactic: Tactic,
        backend: &dyn Backend,
        budget: &Budget,
    ) -> Result<Wired<'a>, Failure> {
        let (are_total, warnings) = self.dead_ends(backend, budget)?;
        let wired = match self.blocks().count() {
            1 => self.pose(&self.tableau(budget)?, Aim::Body, tactic, self.horizon(are_total), budget)?,
            _ => self.pose_game(tactic, are_total, backend, budget)?,
        };
        Ok(Wired { warnings, ..wired })
    }

    /// For one block of quantifiers.
    pub(super) fn wired_past_faults(
        &'a self,
        favoured: Player,
        backend: &dyn Backend,
        budget: &Budget,
    ) -> Result<Wired<'a>, Failure> {
        if favoured == Player::Eve {
            let faulty = self.pose_unsurveyed(Aim::Fault, Tactic::Interleaved, budget)?;
            let found = Survey { backend, budget }.find(&faulty.posed, None, |word| match &faulty.cast {
                Cast::Paths(machines) => survey::explain(&faulty.posed, word, machines, budget),
                Cast::Runs(runs) => runs.explain(&faulty.posed, word, budget),
            })?;
            match found {
                Finding::Reachable(fault) => return Ok(Wired { fault: Some(fault), ..faulty }),
                Finding::Unknown => return Err(UNFIT.into()),
                Finding::None => {}
            }
        } else if self.horizon(true) == Horizon::Infinite
            && !self.needs_loop()
            && self.models.iter().all(|model| model.is_total())
        {
            // Eve wants a safety body. A prefix can prove even that, as `p` proves `p | G q`, and then needs no more steps.
            let (tableau, aim) = (self.tableau(budget)?, Aim::BodyWithoutFault);
            let prefix = self.pose(&tableau, aim, Tactic::Interleaved, Horizon::Prefix, budget)?;
            if prefix.posed.ask(backend, None, budget)?.ok_or(UNFIT)?.winner() == Player::Eve {
                return Ok(prefix);
            }
        }
        self.pose_unsurveyed(Aim::BodyWithoutFault, Tactic::Interleaved, budget)
    }

    /// For one block of quantifiers and models that may have a fault. Only Eve's win, which passes none, is real.
    pub(super) fn wired_around_faults(&'a self, tactic: Tactic, budget: &Budget) -> Result<Wired<'a>, Failure> {
        Ok(Wired { is_exact: false, ..self.pose_unsurveyed(Aim::BodyWithoutFault, tactic, budget)? })
    }

    fn pose_unsurveyed(&'a self, aim: Aim, tactic: Tactic, budget: &Budget) -> Result<Wired<'a>, Failure> {
        let are_total = self.models.iter().all(|model| model.is_total());
        Ok(self.pose(&self.tableau(budget)?, aim, tactic, self.horizon(are_total), budget)?)
    }
}

impl CircuitLowering<Traces> for Wired<'_> {
    fn program(&self) -> CircuitProgram<'_> {
        self.posed.program()
    }

    fn tactic(&self) -> Tactic {
        self.tactic
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        (winner == Player::Eve || self.is_exact).then_some((winner == Player::Eve) != self.check.inner_is_universal())
    }

    fn lift(&self, solved: &mut dyn Solved, budget: &Budget) -> Result<Option<Traces>, Stop> {
        let (check, leader) = (self.check, if self.check.blocks().count() > 1 { Player::Adam } else { Player::Eve });
        if solved.winner() != leader {
            return Ok(None);
        }
        // A step of a program comes with several other moves, and one of a path with at most one.
        let moves_per_step = if matches!(self.cast, Cast::Runs(_)) { 8 } else { 2 };
        let mut word = self.posed.word(solved, check.most_steps().saturating_add(2).saturating_mul(moves_per_step))?;
        let machines = match &self.cast {
            Cast::Runs(runs) => {
                return runs.traces(check, &self.posed, &word, &self.mentioned[TraceId::new(0)], budget).map(Some);
            }
            Cast::Paths(machines) => machines,
        };
        if leader == Player::Adam && self.tactic != Tactic::Guessing {
            word.letters.push((paths::HIS_ROUND, Vec::new()));
            word.loop_start = Some(1);
        }
        let shown = self.mentioned.iter().map(|names| Shown { names, limit: check.limit });
        let shown: Vec<_> = machines.iter().zip(shown).collect();
        let completed = machines.ids().zip(replay::replay(&self.posed.whole, &word, &shown, budget)?);
        let lassos =
            completed.map(|(trace, done)| (check.trace(trace, &self.mentioned[trace], done.steps), done.cycle));
        let mut traces = Traces::of_lassos(lassos.collect(), check.limit);
        if word.loop_start.is_none() {
            traces.truncated = word.truncated || traces.length + 1 < word.letters.len();
        }
        Ok(Some(traces))
    }

    fn warnings(&self) -> Vec<InputError> {
        self.warnings.clone()
    }

    fn fault(&self) -> Option<InputError> {
        self.fault.clone()
    }
}

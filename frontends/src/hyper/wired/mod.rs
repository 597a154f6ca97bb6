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
use u2_ir::{Budget, Index, IndexVec, Player, Stop};

use super::{Meaning, ModelCheck, Traces};
use crate::logic::{Horizon, Monitor, Reading, TraceId};
use crate::systems::{Machine, Model, Observable, UNFIT};
use crate::text::InputError;
use crate::{CircuitLowering, Failure};
use draft::Posed;
pub use observation::Observations;
use paths::{Order, Paths};
use runs::Runs;
use survey::{DeadEnds, Survey};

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
    /// In a game, whether Adam's win is real.
    game: Option<bool>,
    warnings: Vec<InputError>,
    fault: Option<InputError>,
}

impl<'a> ModelCheck<'a> {
    fn distinct_traces(&self) -> impl Iterator<Item = TraceId> {
        let is_first = |&trace: &TraceId| {
            !self.models.iter().take(trace.index()).any(|&other| std::ptr::eq(other, self.models[trace]))
        };
        self.models.ids().filter(move |trace| is_first(trace) && self.models[*trace].has_gates())
    }

    /// A fault that some run of some model gets to.
    pub(super) fn reachable_fault(
        &self,
        backend: &dyn Backend,
        budget: &Budget,
    ) -> Result<Option<InputError>, Failure> {
        let (survey, monitor) = (Survey { backend, budget }, self.tableau(budget)?);
        let fault = |trace| survey.fault(self, self.models[trace], &self.observed(&monitor, trace)).transpose();
        Ok(self.distinct_traces().find_map(fault).transpose()?)
    }

    /// Whether the models are known to have no dead end, and a warning for each that is known to have one.
    pub(super) fn dead_ends(&self, backend: &dyn Backend, budget: &Budget) -> Result<(bool, Vec<InputError>), Stop> {
        let (mut are_total, mut warnings) = (true, Vec::new());
        for trace in self.distinct_traces().filter(|_| self.meaning.is_infinite()) {
            let found = Survey { backend, budget }.dead_ends(self.models[trace])?;
            are_total &= matches!(found, DeadEnds::None);
            warnings.extend(if let DeadEnds::Found(warning) = found { Some(warning) } else { None });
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

    fn pose(&'a self, monitor: &Monitor<'a>, aim: Aim, tactic: Tactic, are_total: bool, budget: &Budget) -> Result<Wired<'a>, Stop> {
        let (outer, mut game) = (self.blocks().next().map_or(0, <[_]>::len), None);
        let (posed, cast) = if self.models[TraceId::new(0)].program().is_some() {
            Runs::pose(self, Some(monitor), aim, budget).map(|(posed, runs)| (posed, Cast::Runs(runs)))?
        } else if outer == self.models.len() {
            let (posed, machines) = Paths::new(self, monitor, self.horizon(are_total), budget)?.alone(aim)?;
            (posed, Cast::Paths(machines))
        } else {
            let can_fail = self
                .models
                .iter()
                .take(outer)
                .any(|model| !are_total && !model.is_total() || model.fairness().next().is_some());
            let his_goal = || {
                let reading = Reading::Infinite { positive: self.inner_is_universal() };
                let mut monitor = Monitor::new(self.property, &self.models, reading, budget).map_err(|_| UNFIT)?;
                monitor.restrict(outer);
                Ok::<_, Stop>(monitor)
            };
            let his_goal = (tactic == Tactic::Guessing).then(his_goal).transpose()?;
            let order = his_goal.as_ref().map_or(Order::InTurn { he_can_fail: can_fail }, Order::HisFirst);
            let (posed, machines, is_real) = Paths::new(self, monitor, Horizon::Infinite, budget)?.game(outer, order)?;
            game = Some(is_real);
            (posed, Cast::Paths(machines))
        };
        let mentioned = self.models.ids().map(|trace| self.mentioned(monitor, trace)).collect();
        Ok(Wired {
            check: self,
            posed,
            cast,
            tactic,
            mentioned,
            game,
            warnings: Vec::new(),
            fault: None,
        })
    }

    /// For models without a reachable fault.
    pub(super) fn wired(
        &'a self,
        tactic: Tactic,
        backend: &dyn Backend,
        budget: &Budget,
    ) -> Result<Wired<'a>, Failure> {
        let (are_total, warnings) = self.dead_ends(backend, budget)?;
        Ok(Wired { warnings, ..self.pose(&self.tableau(budget)?, Aim::Body, tactic, are_total, budget)? })
    }

    /// For one block of quantifiers.
    pub(super) fn wired_past_faults(
        &'a self,
        favoured: Player,
        backend: &dyn Backend,
        budget: &Budget,
    ) -> Result<Wired<'a>, Failure> {
        let (monitor, are_total) = (self.tableau(budget)?, self.models.iter().all(|model| model.is_total()));
        if favoured == Player::Eve {
            let faulty = self.pose(&monitor, Aim::Fault, Tactic::Interleaved, are_total, budget)?;
            if let Some(word) = (Survey { backend, budget }).word(&faulty.posed)? {
                let fault = match &faulty.cast {
                    Cast::Paths(machines) => survey::explain(&faulty.posed, &word, machines, budget),
                    Cast::Runs(runs) => runs.explain(&faulty.posed, &word, budget),
                };
                return Ok(Wired { fault: Some(fault), ..faulty });
            }
        }
        Ok(self.pose(&monitor, Aim::BodyWithoutFault, Tactic::Interleaved, are_total, budget)?)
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
        (winner == Player::Eve || self.game != Some(false))
            .then_some((winner == Player::Eve) != self.check.inner_is_universal())
    }

    fn lift(&self, solved: &mut dyn Solved, budget: &Budget) -> Result<Option<Traces>, Stop> {
        let (check, leader) = (self.check, if self.game.is_some() { Player::Adam } else { Player::Eve });
        if solved.winner() != leader {
            return Ok(None);
        }
        // A step of a program comes with up to this many other moves.
        let mut word = self.posed.word(solved, check.limit.saturating_add(2).saturating_mul(8))?;
        let machines = match &self.cast {
            Cast::Runs(runs) => {
                return runs.traces(check, &self.posed, &word, &self.mentioned[TraceId::new(0)], budget).map(Some);
            }
            Cast::Paths(machines) => machines,
        };
        if self.game.is_some() && self.tactic != Tactic::Guessing {
            word.letters.push((paths::HIS_ROUND, Vec::new()));
            word.loop_start = Some(1);
        }
        let shown: Vec<_> = machines.iter().zip(self.mentioned.iter().map(Vec::as_slice)).collect();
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

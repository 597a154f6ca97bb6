//! A question as a program with a circuit, and the way back from the winner's letters to traces.

use u2_ir::circuit::{CircuitProgram, Solved, Tactic};
use u2_ir::{Budget, Index, IndexVec, Player, Stop};

use super::draft::{Posed, Word};
use super::replay::replay;
use super::runs::Runs;
use crate::CircuitLowering;
use crate::hyper::{ModelCheck, Traces};
use crate::logic::{Monitor, TraceId};
use crate::systems::{Machine, Observable, Shown};
use crate::text::InputError;

/// The traces that a witness shows.
pub enum Cast<'a> {
    Paths(IndexVec<TraceId, Machine<'a>>),
    Runs(Runs<'a>),
}

pub struct BitBlasted<'a> {
    pub check: &'a ModelCheck<'a>,
    pub posed: Posed,
    pub cast: Cast<'a>,
    pub tactic: Tactic,
    pub mentioned: IndexVec<TraceId, Vec<Observable>>,
    /// Whether Adam's win answers the question, as Eve's does.
    pub is_exact: bool,
    pub warnings: Vec<InputError>,
    pub fault: Option<InputError>,
}

impl<'a> BitBlasted<'a> {
    pub fn new(check: &'a ModelCheck<'a>, monitor: &Monitor<'a>, posed: Posed, cast: Cast<'a>, tactic: Tactic) -> Self {
        let mentioned = check.models.ids().map(|trace| check.mentioned(monitor, trace)).collect();
        Self { check, posed, cast, tactic, mentioned, is_exact: true, warnings: Vec::new(), fault: None }
    }
}

impl CircuitLowering<Traces> for BitBlasted<'_> {
    fn program(&self) -> CircuitProgram<'_> {
        self.posed.program()
    }

    fn tactic(&self) -> Tactic {
        self.tactic
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        if winner == Player::Adam && !self.is_exact {
            return None;
        }
        Some((winner == Player::Eve) != self.check.inner_is_universal())
    }

    fn lift(&self, solved: &mut dyn Solved, budget: &Budget) -> Result<Option<Traces>, Stop> {
        let (check, leader) = (self.check, if self.check.blocks().count() > 1 { Player::Adam } else { Player::Eve });
        if solved.winner() != leader {
            return Ok(None);
        }
        // A step of a program comes with several other moves, and one of a path with at most one.
        let moves_per_step = if matches!(self.cast, Cast::Runs(_)) { 8 } else { 2 };
        let word = Word::of(solved, check.most_steps().saturating_add(2).saturating_mul(moves_per_step))?;
        let machines = match &self.cast {
            Cast::Runs(runs) => {
                return runs.traces(check, &self.posed, &word, &self.mentioned[TraceId::new(0)], budget).map(Some);
            }
            Cast::Paths(machines) => machines,
        };
        let shown = self.mentioned.iter().map(|names| Shown { names, limit: check.limit });
        let shown: Vec<_> = machines.iter().zip(shown).collect();
        let completed = machines.ids().zip(replay(&self.posed.circuit, &word, &shown, budget)?);
        let lassos =
            completed.map(|(trace, done)| (check.trace(trace, &self.mentioned[trace], done.steps), done.cycle));
        let mut traces = Traces::of_lassos(lassos.collect(), check.limit);
        if word.loop_start.is_none() {
            traces.truncated = word.truncated || traces.length + 1 < word.letters.len();
        }
        Ok(Some(check.as_written(traces)))
    }

    fn warnings(&self) -> Vec<InputError> {
        self.warnings.clone()
    }

    fn fault(&self) -> Option<InputError> {
        self.fault.clone()
    }
}

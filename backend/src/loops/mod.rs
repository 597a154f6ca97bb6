//! Programs that end in a loop.
//!
//! Beneath the top level each belief is a row. `checkpoint` and `ranks` say what happens to it between two copies,
//! which makes all lower levels one deterministic parity automaton. The top level is then a graph in which its
//! chooser seeks a lasso (`lassos`, `cycles`), or a parity game if both choose (`parity`).

mod checkpoint;
mod cycles;
mod lassos;
mod outcomes;
mod parity;
mod ranks;

use rustc_hash::FxHashMap;
use u2_ir::{Acceptance, Player, Search, StateId, Stop, TermId};

use crate::beliefs::{BeliefId, Element};
use crate::evaluate::Evaluator;
pub use checkpoint::Checkpoints;
use lassos::LassoSearch;
use parity::ParityGame;

/// The two parts of the start term.
#[derive(Clone, Copy)]
pub struct Loop {
    pub stem: TermId,
    pub body: TermId,
    /// Where the stem begins.
    pub initial: Element,
}

/// A moment between the parts of a play, with the element that the last part has ended in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Moment {
    Start,
    AfterStem(Element),
    /// Just before the checkpoint.
    AfterCopy(Element),
}

impl Moment {
    fn element(self) -> Option<Element> {
        if let Self::AfterStem(element) | Self::AfterCopy(element) = self { Some(element) } else { None }
    }
}

/// How the winner plays the top level.
pub enum Policy {
    /// The winner has nothing to choose there.
    Idle,
    /// The stem and then each copy, by the element that it begins in and the one to end it in. After the last comes
    /// the one at `repeat`. Adam's last may have no end: Eve then loses it outright.
    Lasso { copies: Vec<(Element, Option<Element>)>, repeat: usize },
    /// For each moment, the elements to end the next copy in.
    Positional(FxHashMap<Moment, Vec<Element>>),
}

enum Method {
    Lassos(Box<LassoSearch>),
    Parity(Box<ParityGame>),
}

pub struct LoopGame<'p> {
    pub term: Loop,
    pub checkpoints: Checkpoints<'p>,
    pub solution: Option<(Player, Policy)>,
    method: Method,
    positions: usize,
    /// The work allowed so far. A turn that overruns is paid for by the next ones.
    allowance: u64,
}

impl<'p> LoopGame<'p> {
    pub fn new(
        evaluator: &mut Evaluator<'p>,
        search: Search,
        [stem, body]: [TermId; 2],
        acceptance: &'p Acceptance,
    ) -> Self {
        let mut initial = Element { state: StateId::from_raw(0), inner: BeliefId::BOTTOM };
        for level in evaluator.top.up_to() {
            if let Some(lower) = level.lower() {
                let set = evaluator.beliefs.one(lower, initial);
                initial.inner = evaluator.beliefs.row(set, []);
            }
            initial.state = evaluator.initial_state(level);
        }
        let (term, checkpoints) = (Loop { stem, body, initial }, Checkpoints::new(acceptance));
        let method = match acceptance {
            Acceptance::Duties(_) => Method::Lassos(LassoSearch::new(term, search).into()),
            _ => Method::Parity(ParityGame::new(term).into()),
        };
        Self { term, checkpoints, solution: None, method, positions: 0, allowance: 0 }
    }

    pub fn len(&self) -> usize {
        self.positions
    }

    /// Searches for the winner, for about `work` steps.
    pub fn advance(&mut self, evaluator: &mut Evaluator<'p>, work: u64) -> Result<Option<Player>, Stop> {
        self.allowance = self.allowance.saturating_add(work);
        if self.solution.is_none() {
            let (checkpoints, before) = (&mut self.checkpoints, self.positions);
            (self.solution, self.positions) = match &mut self.method {
                Method::Lassos(search) => (search.advance(evaluator, checkpoints, self.allowance)?, search.len()),
                Method::Parity(game) => (game.advance(evaluator, checkpoints, self.allowance)?, game.len()),
            };
            evaluator.budget.add_explored(self.positions.saturating_sub(before) as u64);
        }
        Ok(self.solution.as_ref().map(|&(winner, _)| winner))
    }
}

//! Context-bounded games on two stacks.
//!
//! A stack is a word of non-terminals, one for each symbol, and a play rewrites the leftmost. The
//! most urgent level holds the first three contexts and each lower level two more. When a context
//! ends, the symbols left on its stack become non-terminals of the next lower level, which wait
//! until this level is played out. The word reads stack 1 before stack 0, as the contexts do.
//!
//! A lower level comes first in the word but later in the play. So Eve guesses in which control it
//! will begin, and the letter that ends the level above it refutes every other guess.
//!
//! This follows the lower bound in Keskin, Meyer and van der Wall, *Urgency Annotations for
//! Alternating Choices*, except that the bound counts switches and guesses are checked early.

mod controls;
mod grammar;
mod objective;

use u2_ir::{Budget, Player, Program, Stop, Strategy};

use self::controls::Controls;
use self::grammar::Lowered;
use super::game::StackGame;
use super::lift::{Lifter, listed};
use super::strategy::StackStrategy;
use crate::games::DEFAULT_STRATEGY_LIMIT;
use crate::text::InputError;
use crate::{Failure, Lowering, Question, Route};

/// The greatest bound on context switches.
pub const MAX_SWITCHES: usize = 64;

pub(super) fn too_many_switches(bound: &str) -> InputError {
    InputError::new(format!("a bound of {bound} is past the limit of {MAX_SWITCHES} switches"))
}

/// Does Eve win a 2-stack game with at most so many context switches?
#[derive(Clone, Copy, Debug)]
pub struct ContextBounded<'g> {
    game: &'g StackGame,
    bound: usize,
    limit: usize,
}

impl<'g> ContextBounded<'g> {
    /// The question for a bound of at most [`MAX_SWITCHES`], whatever bound the file gives.
    pub fn new(game: &'g StackGame, switches: usize) -> Result<Self, InputError> {
        if switches > MAX_SWITCHES {
            return Err(too_many_switches(&switches.to_string()));
        }
        Ok(Self { game, bound: switches, limit: DEFAULT_STRATEGY_LIMIT })
    }

    /// Lists about this many positions of the strategy at most.
    #[must_use]
    pub fn strategy_limit(self, limit: usize) -> Self {
        Self { limit, ..self }
    }
}

impl<'g> Question for ContextBounded<'g> {
    type Witness = StackStrategy<'g>;

    fn lower(&self, _route: Route, budget: &Budget) -> Result<Box<dyn Lowering<Self::Witness> + '_>, Failure> {
        let controls = Controls::explore(self.game, self.bound, budget)?;
        Ok(Box::new(BoundedLowering { question: *self, lowered: grammar::lower(controls, budget)? }))
    }
}

struct BoundedLowering<'g> {
    question: ContextBounded<'g>,
    lowered: Lowered<'g>,
}

impl<'g> Lowering<StackStrategy<'g>> for BoundedLowering<'g> {
    fn program(&self) -> Program<'_> {
        Program { grammar: &self.lowered.grammar, start: self.lowered.start, objective: &self.lowered.objective }
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        Some(winner == Player::Eve)
    }

    fn lift(&self, strategy: &mut dyn Strategy, budget: &Budget) -> Result<Option<StackStrategy<'g>>, Stop> {
        if strategy.winner() == Player::Adam {
            return Ok(None);
        }
        let ContextBounded { game, bound, limit } = self.question;
        let start = strategy.start()?;
        let first = strategy.turn(start)?.expect("Eve picks the first stack").moves[0];
        let lifter = Lifter {
            game,
            choices: &self.lowered.choices,
            bound: Some(bound),
            observe: &|observed, _| observed,
            limit,
        };
        lifter.lift(strategy, first.next, game.start.active[listed(first.alternative)], budget).map(Some)
    }
}

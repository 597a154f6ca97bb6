//! Context-bounded games, and their conclusive lowering for two stacks.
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
use super::arena::{Setting, UNBOUNDED};
use super::game::StackGame;
use super::lift;
use super::routes;
use super::strategy::StackStrategy;
use crate::games::DEFAULT_STRATEGY_LIMIT;
use crate::text::InputError;
use crate::{Failure, Lowering, Question, Route};

/// The greatest bound on context switches.
pub const MAX_SWITCHES: usize = 64;

pub(super) fn too_many_switches(bound: &str) -> InputError {
    InputError::new(format!("a bound of {bound} is past the limit of {MAX_SWITCHES} switches"))
}

/// Does Eve win a game on several stacks with at most so many context switches?
#[derive(Clone, Copy, Debug)]
pub struct ContextBounded<'g>(Setting<'g>);

impl<'g> ContextBounded<'g> {
    /// The question for a bound of at most [`MAX_SWITCHES`], whatever bound the file gives.
    pub fn new(game: &'g StackGame, switches: usize) -> Result<Self, InputError> {
        if switches > MAX_SWITCHES {
            return Err(too_many_switches(&switches.to_string()));
        }
        Ok(Self(Setting { game, bound: Some(switches), trace: None, limit: DEFAULT_STRATEGY_LIMIT }))
    }

    /// Does Eve win with some bound? That is undecidable, so only a limit may end the search.
    #[doc(hidden)]
    pub fn unbounded(game: &'g StackGame) -> Result<Self, InputError> {
        let refusal = |message| InputError::in_file(game.source.name(), message).note("give `--switches` a number");
        if game.goal.exhausts_switches {
            return Err(refusal("`exhaust_switches` needs a bound to use up"));
        }
        if let Some(rule) = game.rules.iter().find(|rule| rule.switches && game.owners[rule.from] == Player::Adam) {
            let error = game
                .source
                .error(rule.span.clone().unwrap_or_default(), "Adam can switch, so the bound matters to both players");
            return Err(
                error.note("`--switches any` is for games in which only Eve switches; try `--switches N --least`")
            );
        }
        Ok(Self(Setting { game, bound: Some(UNBOUNDED), trace: None, limit: DEFAULT_STRATEGY_LIMIT }))
    }

    /// Why no route is sure to answer, if none is.
    #[doc(hidden)]
    pub fn obstacle(&self) -> Option<&'static str> {
        routes::obstacle(self.0)
    }

    /// Lists about this many positions of the strategy at most.
    #[must_use]
    pub fn strategy_limit(self, limit: usize) -> Self {
        Self(Setting { limit, ..self.0 })
    }
}

impl<'g> Question for ContextBounded<'g> {
    type Witness = StackStrategy<'g>;

    fn routes(&self) -> usize {
        routes::plans(self.0).len()
    }

    fn method(&self, route: Route) -> Option<&'static str> {
        Some(routes::method(self.0, route))
    }

    fn waits(&self, route: Route) -> bool {
        routes::waits(self.0, route)
    }

    fn handicap(&self, route: Route) -> u64 {
        routes::handicap(self.0, route)
    }

    fn lower(&self, route: Route, budget: &Budget) -> Result<Box<dyn Lowering<Self::Witness> + '_>, Failure> {
        routes::lower(self.0, route, budget)
    }
}

/// The lowering with summaries, for two stacks.
pub(super) fn lower<'g>(setting: Setting<'g>, budget: &Budget) -> Result<routes::Lowered<'g>, Failure> {
    let controls = Controls::explore(setting.game, setting.bound.unwrap_or(0), budget)?;
    Ok(Box::new(BoundedLowering { setting, lowered: grammar::lower(controls, budget)? }))
}

struct BoundedLowering<'g> {
    setting: Setting<'g>,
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
        lift::lift(self.setting, &self.lowered.choices, strategy, budget)
    }
}

//! Pushdown games, with or without a regular condition on the labels played.
//!
//! The stack is a word of non-terminals, one for each symbol, so the solver's table entries are the
//! procedure summaries. The objective follows the state and the trace automaton.

mod grammar;
mod objective;
mod summaries;

use u2_ir::{Budget, Player, Program, Stop, Strategy};

use self::grammar::{Lowered, Scope};
pub use self::summaries::{Place, Summaries, Summary};
use super::arena::Setting;
use super::game::StackGame;
use super::strategy::StackStrategy;
use super::{lift, routes, trace};
use crate::automata::Nfa;
use crate::games::DEFAULT_STRATEGY_LIMIT;
use crate::text::InputError;
use crate::{Failure, Lowering, Question, Route};

/// Does Eve win a game on one stack?
#[derive(Clone, Copy, Debug)]
pub struct Pushdown<'g>(Setting<'g>);

impl<'g> Pushdown<'g> {
    /// The question for a game that has no switches.
    pub fn new(game: &'g StackGame) -> Result<Self, InputError> {
        let switch = game.rules.iter().find(|rule| rule.switches).map(|rule| rule.span.clone().unwrap_or_default());
        let to_use_up = game.switches.clone().filter(|&(bound, _)| bound > 0 && game.goal.exhausts_switches);
        match switch.or(to_use_up.map(|(_, span)| span)) {
            Some(span) => Err(game
                .source
                .error(span, "a pushdown game has one stack, but this game switches between several")
                .note("use `u2 mpdg` for it")),
            None => Ok(Self(Setting { game, bound: None, trace: None, limit: DEFAULT_STRATEGY_LIMIT })),
        }
    }

    /// Eve wins at the first goal only if `automaton` accepts the labels played.
    pub fn trace(self, automaton: &'g Nfa) -> Result<Self, InputError> {
        if automaton.formulas.is_some() {
            let message = format!("`{}` reads bits, but a trace automaton reads the labels of rules", automaton.name);
            return Err(InputError::in_file(&automaton.name, message));
        }
        automaton.check_copies(self.0.game.labels.iter())?;
        Ok(Self(Setting { trace: Some(automaton), ..self.0 }))
    }

    /// Lists about this many positions of the strategy at most.
    #[must_use]
    pub fn strategy_limit(self, limit: usize) -> Self {
        Self(Setting { limit, ..self.0 })
    }

    /// The same question, with the procedure summaries for its witness, whoever wins.
    pub fn summaries(self) -> Summaries<'g> {
        Summaries(self.0)
    }

    /// What has no effect on this question, or likely not the one intended.
    pub fn warnings(&self) -> Vec<InputError> {
        let Setting { game, trace, .. } = self.0;
        let bound = game.switches.iter().filter(|&&(bound, _)| bound > 0);
        let unused =
            bound.map(|(_, span)| game.source.error(span.clone(), "`switches` has no effect in a pushdown game"));
        unused.chain(trace.into_iter().flat_map(|automaton| trace::warnings(game, automaton))).collect()
    }
}

impl<'g> Question for Pushdown<'g> {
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

    fn lower(&self, route: Route, budget: &Budget) -> Result<Box<dyn Lowering<Self::Witness> + '_>, Failure> {
        routes::lower(self.0, route, budget)
    }
}

/// The lowering with summaries.
pub(super) fn lower<'g>(setting: Setting<'g>, budget: &Budget) -> Result<routes::Lowered<'g>, Failure> {
    Ok(Box::new(grammar::lower(setting, Scope::Winner, budget)?))
}

impl<'g> Lowering<StackStrategy<'g>> for Lowered<'g> {
    fn program(&self) -> Program<'_> {
        self.as_program()
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        Some(winner == Player::Eve)
    }

    fn lift(&self, strategy: &mut dyn Strategy, budget: &Budget) -> Result<Option<StackStrategy<'g>>, Stop> {
        lift::lift(self.setting, &self.choices, strategy, budget)
    }
}

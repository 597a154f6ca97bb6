//! Procedure summaries: the solver's table entries, in the user's names.

use u2_ir::{Budget, IndexVec, Player, Program, Stop, Strategy};

use super::grammar::{self, Lowered, Scope};
use crate::games::stack::arena::Setting;
use crate::games::stack::game::{Observed, State, Symbol};
use crate::{Failure, Lowering, Question, Route};

/// Does Eve win a game on one stack? The witness is each summary in which she can enforce anything.
#[derive(Clone, Copy, Debug)]
pub struct Summaries<'g>(pub(super) Setting<'g>);

/// What Eve can enforce from a state and a top symbol, until that symbol is popped or the play is won.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary<'g> {
    /// Where it starts.
    pub from: Place<'g>,
    /// The top symbol.
    pub top: &'g str,
    /// The least sets such that she can make it end within the set. Adam picks the member.
    pub outcomes: Vec<Vec<Place<'g>>>,
}

/// A state of the game, with those of the trace automaton.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Place<'g> {
    /// The state of the game.
    pub state: &'g str,
    /// Whether it is a goal, where the play is won whatever is on the stack.
    pub goal: bool,
    /// The states that the trace automaton may be in, if there is one.
    pub automaton: Option<Vec<&'g str>>,
}

impl<'g> Question for Summaries<'g> {
    type Witness = Vec<Summary<'g>>;

    fn lower(&self, _route: Route, budget: &Budget) -> Result<Box<dyn Lowering<Self::Witness> + '_>, Failure> {
        Ok(Box::new(grammar::lower(self.0, Scope::Summaries, budget)?))
    }
}

impl<'g> Lowering<Vec<Summary<'g>>> for Lowered<'g> {
    fn program(&self) -> Program<'_> {
        self.as_program()
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        Some(winner == Player::Eve)
    }

    fn lift(&self, strategy: &mut dyn Strategy, budget: &Budget) -> Result<Option<Vec<Summary<'g>>>, Stop> {
        let (game, path) = (self.setting.game, &self.objective);
        let place = |(state, observed): (State, Observed)| Place {
            state: &game.states[state],
            goal: game.goal.states[state],
            automaton: path.monitor.names(observed),
        };
        let (monitor_states, mut summaries) = (path.monitor.explore(budget)?, Vec::new());
        let mut popped: IndexVec<State, Vec<Symbol>> = vec![Vec::new(); game.states.len()].into();
        game.rules.heads().for_each(|(state, top)| popped[state].extend(top));
        for state in game.states.ids().filter(|&state| !game.goal.states[state]) {
            let has_any_top = !game.rules.popping(state, None).is_empty();
            let mut tops = if has_any_top { game.symbols.ids().collect() } else { std::mem::take(&mut popped[state]) };
            tops.sort_unstable();
            for top in tops {
                budget.check()?;
                let Some(non_terminal) = self.non_terminals[top] else { continue };
                for &observed in &monitor_states {
                    let sets = strategy.summary(non_terminal, path.encode(state, observed)?)?;
                    let mut sets: Vec<Vec<_>> =
                        sets.iter().map(|set| set.iter().filter_map(|&end| path.decode(end)).collect()).collect();
                    sets.iter_mut().for_each(|set| set.sort_unstable());
                    sets.sort_unstable();
                    if !sets.is_empty() {
                        let outcomes = sets.into_iter().map(|set| set.into_iter().map(place).collect()).collect();
                        summaries.push(Summary { from: place((state, observed)), top: &game.symbols[top], outcomes });
                    }
                }
            }
        }
        Ok(Some(summaries))
    }
}

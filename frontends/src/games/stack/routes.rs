//! Which lowerings race for a stack game.

use u2_ir::{Budget, Index, Player, Program, Search, Stop, Strategy};

use super::arena::{Setting, UNBOUNDED};
use super::bounded::MAX_SWITCHES;
use super::strategy::StackStrategy;
use super::window::{WHOLE, Window};
use super::{bounded, pushdown, replay, shortest, unfolding};
use crate::{Failure, Lowering, Route};

pub type Lowered<'g> = Box<dyn Lowering<StackStrategy<'g>> + 'g>;

const ON_ONE_STACK: &[Window] = &[[1, 0], [2, 0], [3, 0], [4, 0], [6, 0], [9, 0]];
/// The two windows multiply, and often only one stack has to be seen deeply.
const ON_TWO_STACKS: &[Window] = &[[1, 1], [2, 2], [3, 3], [5, 2], [2, 5], [4, 4], [7, 2], [2, 7], [6, 6], [9, 9]];
/// These are even, so that stacks can change places.
const ON_MORE_STACKS: &[Window] = &[[1, 1], [2, 2], [3, 3], [4, 4], [6, 6], [9, 9]];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Plan {
    /// For one stack or two.
    Summaries,
    /// For one player.
    Replay,
    /// With the player who picks what lies beneath.
    Window(Window, Player),
    /// Finds the wins that need deep stacks.
    WholeStacks,
    /// One bound of a question about all.
    Within(usize),
}

/// The lowering that always answers, given a bound.
fn conclusive(setting: Setting<'_>) -> Option<Plan> {
    let has_few_stacks = setting.bound.is_none() || setting.game.stack_count() == 2;
    if has_few_stacks { Some(Plan::Summaries) } else { setting.game.is_solitary().then_some(Plan::Replay) }
}

/// Why no route is sure to answer, if none is.
pub fn obstacle(setting: Setting<'_>) -> Option<&'static str> {
    if setting.bound == Some(UNBOUNDED) {
        return Some("with no bound on switches the question is undecidable");
    }
    conclusive(setting).is_none().then_some("for two players on three or more stacks u2 has only windows on the stacks")
}

pub fn plans(setting: Setting<'_>) -> Vec<Plan> {
    let (game, is_bounded) = (setting.game, setting.bound != Some(UNBOUNDED));
    let mut plans = Vec::from_iter(conclusive(setting).filter(|_| is_bounded));
    if plans == [Plan::Summaries] && game.is_solitary() && setting.bound.unwrap_or(0) <= 2 {
        // With one player and one level, summaries take polynomial time. But they pair each state with each
        // top beforehand, which the replay does only on demand.
        plans.extend(setting.bound.map(|_| Plan::Replay));
        return plans;
    }
    let windows = match setting.bound {
        None => ON_ONE_STACK,
        Some(_) if game.stack_count() == 2 => ON_TWO_STACKS,
        Some(_) => ON_MORE_STACKS,
    };
    plans.extend(windows.iter().flat_map(|&window| [Player::Adam, Player::Eve].map(|who| Plan::Window(window, who))));
    if plans[0] == Plan::Summaries && game.is_solitary() {
        plans.push(Plan::Replay);
    }
    if !is_bounded && conclusive(setting).is_some() {
        plans.extend((0..=MAX_SWITCHES).map(Plan::Within));
    }
    plans.push(Plan::WholeStacks);
    plans
}

pub fn method(setting: Setting<'_>, route: Route) -> &'static str {
    match plans(setting)[route.index()] {
        Plan::Summaries => "summaries",
        Plan::Replay => "replay",
        Plan::Window(..) => "windows",
        Plan::WholeStacks => "whole stacks",
        Plan::Within(_) => "each bound",
    }
}

/// The windows run one after the other, and so do the bounds.
pub fn waits(setting: Setting<'_>, route: Route) -> bool {
    route.index() > 1
        && match plans(setting)[route.index()] {
            Plan::Window(..) => true,
            Plan::Within(bound) => bound > 0,
            Plan::WholeStacks => !setting.game.is_solitary() && obstacle(setting).is_none(),
            Plan::Summaries | Plan::Replay => false,
        }
}

/// With one player, the windows are the most likely to answer, and get a core to themselves.
/// In a large game they start at once.
pub fn handicap(setting: Setting<'_>, route: Route) -> u64 {
    /// About the solver's steps that a rule costs the summaries in each context, and one turn of a race.
    const PER_RULE: usize = 10;
    const MOST: usize = 100_000;
    let plans = plans(setting);
    match plans[route.index()] {
        _ if !setting.game.is_solitary() || plans.len() <= 2 || route.index() == 1 => 0,
        Plan::Summaries => {
            (1 + PER_RULE * setting.game.rules.iter().count() * setting.bound.unwrap_or(0)).min(MOST) as u64
        }
        _ => 1,
    }
}

pub fn lower<'g>(setting: Setting<'g>, route: Route, budget: &Budget) -> Result<Lowered<'g>, Failure> {
    let plan = plans(setting)[route.index()];
    Ok(Box::new(Planned { lowered: lower_by(setting, plan, budget)?, setting, plan, budget: budget.clone() }))
}

fn lower_by<'g>(setting: Setting<'g>, plan: Plan, budget: &Budget) -> Result<Lowered<'g>, Failure> {
    match plan {
        Plan::Summaries if setting.bound.is_none() => pushdown::lower(setting, budget),
        Plan::Summaries => bounded::lower(setting, budget),
        Plan::Replay => replay::lower(setting, budget),
        Plan::Window(window, favoured) => unfolding::lower(setting, window, favoured, false),
        Plan::WholeStacks => unfolding::lower(setting, WHOLE, Player::Adam, obstacle(setting).is_some()),
        Plan::Within(bound) => {
            let setting = Setting { bound: Some(bound), ..setting };
            lower_by(setting, conclusive(setting).expect("it was planned"), budget)
        }
    }
}

/// A lowering, with what its result means for the whole question.
struct Planned<'g> {
    lowered: Lowered<'g>,
    setting: Setting<'g>,
    plan: Plan,
    budget: Budget,
}

impl<'g> Lowering<StackStrategy<'g>> for Planned<'g> {
    fn program(&self) -> Program<'_> {
        self.lowered.program()
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        match self.plan {
            // Eve's win within a bound answers the question about all bounds. Adam's is progress.
            Plan::Within(bound) if winner == Player::Adam => {
                self.budget.note_settled(bound);
                None
            }
            _ => self.lowered.answer(winner),
        }
    }

    fn lift(&self, strategy: &mut dyn Strategy, budget: &Budget) -> Result<Option<StackStrategy<'g>>, Stop> {
        Ok(self.lowered.lift(strategy, budget)?.map(|known| shortest::shorten(self.setting, known, budget)))
    }

    fn search(&self) -> Search {
        self.lowered.search()
    }
}

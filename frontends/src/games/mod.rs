//! Games between Eve, who wants to reach a goal, and Adam: on stacks, and with imperfect information.

mod observation;
mod slips;
mod stack;
mod yaml;

use u2_ir::Budget;

pub use observation::{Aim, Controller, ControllerState, ImperfectInformation, ObservationGame};
pub use stack::{
    ContextBounded, CubaSystem, FirstThread, MAX_SWITCHES, Place, Pushdown, StackGame, StackStrategy, Step,
    StrategyNode, Summaries, Summary,
};

use crate::Failure;
use crate::picture::Picture;
use crate::text::{Kind, Source};

/// How many positions a strategy or a controller lists, unless its question says otherwise.
pub const DEFAULT_STRATEGY_LIMIT: usize = 10_000;

/// A picture of a game in any format. Eve's states are round and Adam's square.
pub fn picture(source: &Source, budget: &Budget) -> Result<Picture, Failure> {
    Ok(match Kind::of(source) {
        _ if CubaSystem::is_format_of(source) => CubaSystem::read(source, budget)?.picture(),
        _ if ObservationGame::is_alpaga(source) => ObservationGame::read_alpaga(source, true, budget)?.picture(),
        Some(Kind::ObservationGame) => ObservationGame::read_yaml(source, budget)?.picture(),
        _ => StackGame::read_yaml(source, budget)?.picture(),
    })
}

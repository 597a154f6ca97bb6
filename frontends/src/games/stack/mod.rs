//! Games on any number of stacks: the model, its readers, their lowerings and Eve's strategies.

mod arena;
mod bounded;
mod cuba;
mod game;
mod lift;
mod picture;
mod pushdown;
mod replay;
mod routes;
mod shortest;
mod strategy;
mod symbol_slips;
mod threads;
mod trace;
mod unfolding;
mod window;
mod yaml;

pub use bounded::{ContextBounded, MAX_SWITCHES};
pub use cuba::{CubaSystem, FirstThread};
pub use game::StackGame;
pub use pushdown::{Place, Pushdown, Summaries, Summary};
pub use strategy::{StackStrategy, Step, StrategyNode};

//! The commands for games: `mpdg`, `pdg` and `iig`.

mod controller;
pub mod iig;
pub mod mpdg;
pub mod pdg;
mod strategy;
mod summaries;

use std::num::NonZeroUsize;

use clap::Args;
use u2_frontends::games::DEFAULT_STRATEGY_LIMIT;

/// How much of a witness is listed.
#[derive(Args)]
struct Listing {
    /// List at most this many positions of a strategy; the verdict does not depend on it
    #[arg(long = "limit", visible_alias = "strategy-limit", value_name = "N", default_value_t = NonZeroUsize::new(DEFAULT_STRATEGY_LIMIT).expect("it is positive"))]
    strategy_limit: NonZeroUsize,
}

/// The last line of a witness that was cut.
const CUT_NOTE: &str = "The list was cut at its limit; raise --limit to see more.\n";

//! The commands for games: `mpdg`, `pdg` and `iig`.

mod iig;
mod mpdg;
mod pdg;

use std::num::NonZeroUsize;

use u2_frontends::games::DEFAULT_STRATEGY_LIMIT;

pub use iig::Iig;
pub use mpdg::Mpdg;
pub use pdg::Pdg;

const LIMIT: NonZeroUsize = NonZeroUsize::new(DEFAULT_STRATEGY_LIMIT).unwrap();

/// How a game is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GameFormat {
    /// u2's own YAML.
    Yaml,
    /// A system of CUBA's, for [`Mpdg`].
    Cuba,
    /// A game of Alpaga's, for [`Iig`].
    Alpaga,
}

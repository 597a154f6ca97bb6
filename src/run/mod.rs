//! What every command runs under: its options, its limits, and whoever observes it.

mod memory;
mod misplaced;
mod options;
mod session;
mod watch;

pub use options::{Input, Observer, Options};
pub(crate) use session::{Session, decide, produce};

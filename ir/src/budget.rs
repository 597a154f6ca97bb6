//! The means to stop a long computation, and to see how far it came.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

/// Why a computation ended without its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The time ran out.
    Timeout,
    /// The memory ran out.
    Memory,
    /// The result is no longer wanted.
    Cancelled,
    /// The objective met a fault in the model that it explores. Its frontend has the details.
    Fault,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Timeout => "the time limit was reached",
            Self::Memory => "the memory limit was reached",
            Self::Cancelled => "the run was cancelled",
            Self::Fault => "the model has a fault",
        })
    }
}

impl std::error::Error for Stop {}

/// A stop signal that every long loop polls. Clones share it.
///
/// Whoever watches the clock and the memory raises the signal, so polling costs two loads.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    shared: Arc<Shared>,
    race: Option<Arc<OnceLock<Stop>>>,
}

#[derive(Debug, Default)]
struct Shared {
    stop: OnceLock<Stop>,
    explored: AtomicU64,
}

impl Budget {
    /// Fails once the signal is raised.
    #[inline]
    pub fn check(&self) -> Result<(), Stop> {
        match self.shared.stop.get().or_else(|| self.race.as_ref()?.get()) {
            Some(&stop) => Err(stop),
            None => Ok(()),
        }
    }

    /// Raises the signal. The first reason stays.
    pub fn stop(&self, reason: Stop) {
        self.race.as_deref().unwrap_or(&self.shared.stop).get_or_init(|| reason);
    }

    /// A budget that ends with this one, and that can be stopped without stopping this one.
    #[must_use]
    #[doc(hidden)]
    pub fn for_race(&self) -> Self {
        Self { shared: Arc::clone(&self.shared), race: Some(Arc::default()) }
    }

    /// Records that the search has looked at `positions` more positions.
    #[doc(hidden)]
    pub fn add_explored(&self, positions: u64) {
        self.shared.explored.fetch_add(positions, Ordering::Relaxed);
    }

    /// How many positions the search has looked at so far.
    pub fn explored(&self) -> u64 {
        self.shared.explored.load(Ordering::Relaxed)
    }
}

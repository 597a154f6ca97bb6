//! The means to stop a long computation, and to see how far it came.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Instant;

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
    /// The method cannot answer this question. Of a whole call: none of its methods can.
    Declined,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Timeout => "the time limit was reached",
            Self::Memory => "the memory limit was reached",
            Self::Cancelled => "the run was cancelled",
            Self::Fault => "the model has a fault",
            Self::Declined => "the method cannot go on",
        })
    }
}

impl std::error::Error for Stop {}

/// How much a route may [spend](Budget::spend) in one turn of a race before it is paused.
const TURN_FUEL: u64 = 100_000;

/// A stop signal that every long loop polls. Clones share it.
///
/// Whoever watches the clock and the memory raises the signal, so polling costs a few loads.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    shared: Arc<Shared>,
    race: Option<Arc<Racing>>,
}

#[derive(Debug, Default)]
struct Shared {
    stop: OnceLock<Stop>,
    explored: AtomicU64,
    depth: AtomicU64,
    /// How many bounds, from 0 up, are settled.
    settled: AtomicU64,
    has_lacked_addresses: AtomicBool,
    /// Where nobody watches the clock, those who poll do.
    deadline: Option<Instant>,
}

impl Shared {
    #[inline]
    fn keep_deadline(&self) {
        if self.deadline.is_some() {
            self.look_at_clock();
        }
    }

    #[cold]
    fn look_at_clock(&self) {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            self.stop.get_or_init(|| Stop::Timeout);
        }
    }
}

#[derive(Debug)]
struct Racing {
    stop: OnceLock<Stop>,
    /// Only the route's own thread writes it.
    fuel: AtomicU64,
    pacer: Option<Box<dyn Pacer>>,
    declined: Mutex<Option<&'static str>>,
}

/// Lets others have their turn when a computation has gone on for long.
pub trait Pacer: fmt::Debug + Send + Sync + RefUnwindSafe {
    /// Is told the work since the last pause. Returns when the computation may go on, or fails if it has to end.
    fn pause(&self, work: u64) -> Result<(), Stop>;
}

/// The work that is left to a computation that runs alone.
#[derive(Debug)]
struct Allowance(AtomicU64);

impl Pacer for Allowance {
    fn pause(&self, work: u64) -> Result<(), Stop> {
        let left = self.0.load(Ordering::Relaxed).checked_sub(work);
        self.0.store(left.unwrap_or(0), Ordering::Relaxed);
        left.map(|_| ()).ok_or(Stop::Cancelled)
    }
}

impl Racing {
    /// The pacer is charged the overdraft too, or one long step would be cheaper than many short ones.
    #[cold]
    fn refuel(&self, shared: &Shared, work: u64) -> Result<(), Stop> {
        shared.keep_deadline();
        let overdraft = work - self.fuel.swap(0, Ordering::Relaxed);
        if let Some(pacer) = &self.pacer {
            pacer.pause(TURN_FUEL.saturating_add(overdraft))?;
        }
        self.fuel.store(TURN_FUEL, Ordering::Relaxed);
        Ok(())
    }
}

impl Budget {
    /// A budget that raises its own signal after the deadline: at the next poll, or in a race after the present turn.
    #[doc(hidden)]
    pub fn until(deadline: Option<Instant>) -> Self {
        Self { shared: Arc::new(Shared { deadline, ..Shared::default() }), race: None }
    }

    /// Whether it has a deadline that only polling keeps.
    #[doc(hidden)]
    pub fn is_unwatched(&self) -> bool {
        self.shared.deadline.is_some()
    }

    /// Fails once the signal is raised.
    #[inline]
    pub fn check(&self) -> Result<(), Stop> {
        self.spend(1)
    }

    /// Like [`check`](Self::check), after as much work as lies between that many checks elsewhere.
    #[inline]
    #[doc(hidden)]
    pub fn spend(&self, work: u64) -> Result<(), Stop> {
        if let Some(race) = &self.race {
            match race.fuel.load(Ordering::Relaxed).checked_sub(work) {
                Some(left) => race.fuel.store(left, Ordering::Relaxed),
                None => race.refuel(&self.shared, work)?,
            }
        } else {
            self.shared.keep_deadline();
        }
        match self.shared.stop.get().or_else(|| self.race.as_ref()?.stop.get()) {
            Some(&stop) => Err(stop),
            None => Ok(()),
        }
    }

    /// Raises the signal. The first reason stays.
    pub fn stop(&self, reason: Stop) {
        self.race.as_ref().map_or(&self.shared.stop, |race| &race.stop).get_or_init(|| reason);
    }

    /// The value with which a route leaves its race. The reason completes "It cannot answer: …".
    #[doc(hidden)]
    pub fn decline(&self, reason: &'static str) -> Stop {
        if let Some(race) = &self.race {
            *race.declined.lock().unwrap_or_else(PoisonError::into_inner) = Some(reason);
        }
        Stop::Declined
    }

    /// Why the route has last [declined](Self::decline).
    #[doc(hidden)]
    pub fn reason_to_decline(&self) -> Option<&'static str> {
        *self.race.as_ref()?.declined.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A budget that ends with this one, and that can be stopped without stopping this one.
    #[must_use]
    #[doc(hidden)]
    pub fn for_race(&self, pacer: Option<impl Pacer + 'static>) -> Self {
        let pacer = pacer.map(|pacer| Box::new(pacer) as Box<dyn Pacer>);
        let race = Racing { stop: OnceLock::new(), fuel: AtomicU64::new(TURN_FUEL), pacer, declined: Mutex::default() };
        Self { shared: Arc::clone(&self.shared), race: Some(Arc::new(race)) }
    }

    /// A budget that ends with this one, or as cancelled after the work of this many turns of a race.
    #[must_use]
    #[doc(hidden)]
    pub fn for_turns(&self, turns: u64) -> Self {
        self.for_race(Some(Allowance(turns.saturating_mul(TURN_FUEL).into())))
    }

    /// Like [`check`](Self::check), and spends what is left of the present turn of a race.
    #[doc(hidden)]
    pub fn pass_turn(&self) -> Result<(), Stop> {
        self.spend(self.race.as_ref().map_or(0, |race| race.fuel.load(Ordering::Relaxed)) + 1)
    }

    /// Like [`check`](Self::check), at the start of a turn of a race.
    #[doc(hidden)]
    pub fn start_turn(&self) -> Result<(), Stop> {
        self.race.iter().for_each(|race| race.fuel.store(TURN_FUEL, Ordering::Relaxed));
        self.shared.keep_deadline();
        self.check()
    }

    /// Records that the search has looked at `positions` more positions.
    #[doc(hidden)]
    pub fn add_explored(&self, positions: u64) {
        self.shared.explored.fetch_add(positions, Ordering::Relaxed);
    }

    /// Records that Eve has no win of up to this many rounds. 0 forgets what was recorded.
    #[doc(hidden)]
    pub fn note_depth(&self, rounds: usize) {
        let deeper = |known: u64| Some(if rounds == 0 { 0 } else { known.max(rounds as u64) });
        let _ = self.shared.depth.fetch_update(Ordering::Relaxed, Ordering::Relaxed, deeper);
    }

    /// The most rounds that have been recorded.
    #[doc(hidden)]
    pub fn depth(&self) -> u64 {
        self.shared.depth.load(Ordering::Relaxed)
    }

    /// Records that Eve wins with no bound up to this one, of a question that asks about several.
    #[doc(hidden)]
    pub fn note_settled(&self, bound: usize) {
        self.shared.settled.fetch_max(bound as u64 + 1, Ordering::Relaxed);
    }

    /// The greatest bound that has been recorded.
    #[doc(hidden)]
    pub fn settled(&self) -> Option<u64> {
        self.shared.settled.load(Ordering::Relaxed).checked_sub(1)
    }

    /// Records that a solver has left the race because the process's address space is limited.
    #[doc(hidden)]
    pub fn note_lack_of_addresses(&self) {
        self.shared.has_lacked_addresses.store(true, Ordering::Relaxed);
    }

    /// Whether that has been recorded.
    #[doc(hidden)]
    pub fn has_lacked_addresses(&self) -> bool {
        self.shared.has_lacked_addresses.load(Ordering::Relaxed)
    }

    /// How many positions the search has looked at so far.
    pub fn explored(&self) -> u64 {
        self.shared.explored.load(Ordering::Relaxed)
    }
}

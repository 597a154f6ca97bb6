//! Who may run. Each runner has a thread, but of those in one *lane* only the one that has worked least runs.
//!
//! Work is counted and not timed, so with a single lane the order of turns is the same in every run.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use u2_frontends::LAST_RESORT;
use u2_ir::{IndexVec, Pacer, Stop, index_type};

/// About a millisecond of the solver's work.
pub const TURN: u64 = 100_000;
/// A runner that is paused in the middle of its work may hold a lock. If nobody moves for this long, it goes on.
const STALL: Duration = Duration::from_secs(5);

index_type! {
    /// A route, with those that wait for it.
    pub RunnerId
}

#[derive(Debug, Default)]
pub struct Turns {
    state: Mutex<State>,
    changed: Condvar,
    /// After this many turns of all runners together, the race ends without an answer.
    most: Option<u64>,
}

#[derive(Debug, Default)]
struct State {
    phase: Phase,
    /// `None` once a runner has left.
    seats: IndexVec<RunnerId, Option<Seat>>,
    lanes: usize,
    turns_taken: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Phase {
    /// One runner takes its first turn, and no other has a thread yet.
    #[default]
    Alone,
    /// That turn took too long, and is being abandoned.
    Overrun,
    Racing,
    /// The winner makes its witness, and the others unwind.
    Over,
}

#[derive(Clone, Copy, Debug)]
pub struct Seat {
    pub lane: usize,
    pub spent: u64,
    /// How many times its further work counts.
    pub pace: u64,
}

impl State {
    fn may_run(&self, runner: RunnerId) -> bool {
        let Some(own) = self.seats.get(runner.raw() as usize).copied().flatten() else { return true };
        let is_ahead = |(other, seat): (RunnerId, &Option<Seat>)| {
            seat.is_some_and(|seat| {
                (seat.lane == own.lane || own.spent >= LAST_RESORT && seat.spent < LAST_RESORT)
                    && (seat.spent, other) < (own.spent, runner)
            })
        };
        let lanes = || self.seats.iter().flatten().filter(|seat| seat.spent < LAST_RESORT).map(|seat| seat.lane);
        // The lanes that have run empty go to the first one that has not.
        let is_heir = own.spent < LAST_RESORT && lanes().min() == Some(own.lane);
        let inherited = (0..self.lanes).filter(|&lane| is_heir && lanes().all(|used| used != lane)).count();
        self.phase != Phase::Racing || self.seats.enumerated().filter(|&seat| is_ahead(seat)).count() <= inherited
    }
}

impl Turns {
    pub fn new(most: Option<u64>) -> Self {
        Self { most, ..Self::default() }
    }

    pub fn taken(&self) -> u64 {
        self.state().turns_taken
    }

    /// Fails once the turns are used up, unless there is a winner.
    pub fn check(&self) -> Result<(), Stop> {
        let state = self.state();
        if state.phase == Phase::Racing && self.most.is_some_and(|most| state.turns_taken > most) {
            return Err(Stop::Cancelled);
        }
        Ok(())
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_alone(&self) -> bool {
        self.state().phase == Phase::Alone
    }

    pub fn was_overrun(&self) -> bool {
        self.state().phase == Phase::Overrun
    }

    pub fn open(&self, seats: IndexVec<RunnerId, Option<Seat>>) {
        let lanes = seats.iter().flatten().map(|seat| seat.lane + 1).max().unwrap_or(0);
        *self.state() = State { phase: Phase::Racing, seats, lanes, turns_taken: 0 };
    }

    pub fn close(&self) {
        if std::mem::replace(&mut self.state().phase, Phase::Over) == Phase::Racing {
            self.changed.notify_all();
        }
    }

    pub fn leave(&self, runner: RunnerId) {
        if let Some(seat) = self.state().seats.get_mut(runner.raw() as usize) {
            *seat = None;
            self.changed.notify_all();
        }
    }

    /// Sets the work that a runner has done, and waits until it may go on.
    pub fn wait(&self, runner: RunnerId, spent: impl FnOnce(u64) -> u64) {
        self.wait_patiently(runner, spent, Duration::MAX);
    }

    fn wait_patiently(&self, runner: RunnerId, spent: impl FnOnce(u64) -> u64, patience: Duration) {
        let mut state = self.state();
        if let Some(Some(seat)) = state.seats.get_mut(runner.raw() as usize) {
            let told = spent(seat.spent);
            seat.spent = told + told.saturating_sub(seat.spent) * (seat.pace - 1);
        }
        state.turns_taken += 1;
        if !state.may_run(runner) {
            self.changed.notify_all();
        }
        while !state.may_run(runner) {
            let before = state.turns_taken;
            let (woken, wait) = self.changed.wait_timeout(state, patience).unwrap_or_else(PoisonError::into_inner);
            state = woken;
            if wait.timed_out() && state.turns_taken == before {
                break;
            }
        }
    }
}

/// Ends a turn that polls its budget too often, wherever that is: in a lowering, or in one large step of the solver.
#[derive(Debug)]
pub struct Referee(pub Arc<Turns>, pub RunnerId);

impl Pacer for Referee {
    fn pause(&self) -> Result<(), Stop> {
        let mut state = self.0.state();
        if matches!(state.phase, Phase::Alone | Phase::Overrun) {
            // Only the caller can start threads that borrow the question, so control has to return to it.
            state.phase = Phase::Overrun;
            return Err(Stop::Cancelled);
        }
        drop(state);
        self.0.wait_patiently(self.1, |spent| spent + 4 * TURN, STALL);
        self.0.check()
    }
}

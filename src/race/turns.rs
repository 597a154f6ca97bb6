//! Who may run. Each runner has a thread, but only as many run as there are cores.
//!
//! The favourites have one core, and the others share the rest. In either group, those that have spent least run: this is
//! weighted fair queueing. On one core all are in one group, and work is counted and not timed, so that the order of
//! turns is the same in every run. On several cores nothing is reproducible anyway, and the clock is more exact.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use u2_frontends::LAST_RESORT;
use u2_ir::{IndexVec, Pacer, Stop, index_type};

/// About a millisecond of the solver's work.
pub const TURN: u64 = 100_000;
const NANOSECONDS_PER_STEP: u64 = 10;
/// What is spent through a budget takes about as long as this many of the solver's steps.
const STEPS_PER_POLL: u64 = 4;
/// A runner that is paused in the middle of its work may hold a lock. If nobody moves for this long, it goes on.
const STALL: Duration = Duration::from_secs(5);

index_type! {
    /// A route, with those that wait for it.
    pub RunnerId
}

#[derive(Debug)]
pub struct Turns {
    state: Mutex<State>,
    changed: Condvar,
    /// After this many turns of all runners together, the race ends without an answer.
    most: Option<u64>,
}

#[derive(Debug)]
struct State {
    phase: Phase,
    seats: IndexVec<RunnerId, Seat>,
    cores: usize,
    turns_taken: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// One runner takes its first turn, and no other has a thread yet.
    Alone,
    /// That turn took too long, and is being abandoned.
    Overrun,
    Racing,
    /// The winner makes its witness, and the others unwind.
    Over,
}

/// How a runner enters the race.
#[derive(Clone, Copy, Debug, Default)]
pub struct Entry {
    pub is_favourite: bool,
    pub handicap: u64,
    /// How many times its work counts.
    pub pace: u64,
}

#[derive(Clone, Debug, Default)]
struct Seat {
    /// `None` until the race opens, and once the runner has left.
    entry: Option<Entry>,
    /// Its handicap, and its work at its pace.
    spent: u64,
    running_since: Option<Instant>,
    /// Of its present route.
    time: Duration,
    work: u64,
}

impl Seat {
    /// Returns the time since it was started.
    fn stop_clock(&mut self) -> Duration {
        let time = self.running_since.take().map_or(Duration::ZERO, |since| since.elapsed());
        self.time += time;
        time
    }
}

impl State {
    fn may_run(&self, runner: RunnerId) -> bool {
        let (Phase::Racing, Some(own)) = (self.phase, self.seats[runner].entry) else { return true };
        let present = || self.seats.enumerated().filter_map(|(id, seat)| Some(((seat.spent, id), seat.entry?)));
        let ahead = || present().filter(|&(place, _)| place < (self.seats[runner].spent, runner));
        if self.cores == 1 || self.seats[runner].spent >= LAST_RESORT {
            return ahead().next().is_none();
        }
        let eager = || present().filter(|&((spent, _), _)| spent < LAST_RESORT);
        let rivals = eager().filter(|(_, entry)| entry.is_favourite != own.is_favourite).count();
        let rivals_cores = rivals.min(if own.is_favourite { self.cores - 1 } else { 1 });
        ahead().filter(|(_, entry)| entry.is_favourite == own.is_favourite).count() < self.cores - rivals_cores
    }
}

impl Turns {
    pub fn new(runners: usize, most: Option<u64>) -> Self {
        let state =
            State { phase: Phase::Alone, seats: vec![Seat::default(); runners].into(), cores: 1, turns_taken: 0 };
        Self { state: state.into(), changed: Condvar::new(), most }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn phase(&self) -> Phase {
        self.state().phase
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

    pub fn open(&self, entries: impl Iterator<Item = (RunnerId, Entry)>, cores: usize) {
        let mut state = self.state();
        for (runner, entry) in entries {
            (state.seats[runner].entry, state.seats[runner].spent) = (Some(entry), entry.handicap);
        }
        (state.phase, state.cores, state.turns_taken) = (Phase::Racing, cores, 0);
    }

    pub fn close(&self) {
        if std::mem::replace(&mut self.state().phase, Phase::Over) == Phase::Racing {
            self.changed.notify_all();
        }
    }

    pub fn leave(&self, runner: RunnerId) {
        if self.state().seats[runner].entry.take().is_some() {
            self.changed.notify_all();
        }
    }

    /// Waits until the runner may begin a route. It owes nothing for its earlier ones.
    pub fn begin_route(&self, runner: RunnerId, handicap: u64) {
        let mut state = self.state();
        state.seats[runner].spent = handicap;
        self.wait(state, runner, Duration::MAX);
    }

    /// The time and the counted work of the route.
    pub fn end_route(&self, runner: RunnerId) -> (Duration, u64) {
        let seat = &mut self.state().seats[runner];
        seat.stop_clock();
        (std::mem::take(&mut seat.time), std::mem::take(&mut seat.work))
    }

    /// Charges the runner for a turn of this much work, and waits until it may go on.
    pub fn end_turn(&self, runner: RunnerId, work: u64) -> Result<(), Stop> {
        self.end_turn_with(runner, work, Duration::MAX)
    }

    fn end_turn_with(&self, runner: RunnerId, work: u64, patience: Duration) -> Result<(), Stop> {
        let mut state = self.state();
        let (cores, seat) = (state.cores, &mut state.seats[runner]);
        let timed = seat.stop_clock().as_nanos() as u64 / NANOSECONDS_PER_STEP;
        seat.work += work;
        seat.spent += seat.entry.map_or(1, |entry| entry.pace) * if cores == 1 { work } else { timed };
        self.wait(state, runner, patience);
        self.check()
    }

    fn wait(&self, mut state: MutexGuard<'_, State>, runner: RunnerId, patience: Duration) {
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
        state.seats[runner].running_since = Some(Instant::now());
    }
}

/// Ends a turn that polls its budget too often, wherever that is: in a lowering, or in one large step of the solver.
#[derive(Debug)]
pub struct Referee(pub Arc<Turns>, pub RunnerId);

impl Pacer for Referee {
    fn pause(&self, work: u64) -> Result<(), Stop> {
        let mut state = self.0.state();
        if matches!(state.phase, Phase::Alone | Phase::Overrun) {
            // Only the caller can start threads that borrow the question, so control has to return to it.
            state.phase = Phase::Overrun;
            return Err(Stop::Cancelled);
        }
        drop(state);
        self.0.end_turn_with(self.1, STEPS_PER_POLL * work, STALL)
    }
}

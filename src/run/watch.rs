//! A thread that holds a call to its limits.
//!
//! At a limit it raises the budget's signal, which the solver and the frontends poll. Code that cannot poll, such as
//! a library's parser or a blocked read, gets a short grace; then the observer is told what is known so far.

use std::num::NonZeroU32;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use u2_frontends::Failure;
use u2_frontends::text::InputError;
use u2_ir::{Budget, Stop};

use super::{Options, memory};
use crate::race::Ledger;
use crate::report::{Circumstances, Error, Progress, Report};

const POLL: Duration = Duration::from_millis(4);
const GRACE: Duration = Duration::from_millis(500);

/// What a call and its watch share.
pub struct Watched {
    pub problem: &'static str,
    pub budget: Budget,
    pub started: Instant,
    pub ledger: Ledger,
    shows_stats: bool,
    /// The memory that is not the call's, if memory is measured.
    baseline: Option<u64>,
    peak_bytes: AtomicU64,
    finished: AtomicBool,
    state: Mutex<State>,
}

pub struct State {
    pub phase: &'static str,
    pub warnings: Vec<InputError>,
    /// A verdict whose witness is still being made.
    pub verdict: Option<Report>,
}

/// Runs `call` under the limits. The watch has ended when this returns.
pub fn watched<T>(problem: &'static str, options: &Options<'_>, call: impl FnOnce(&Arc<Watched>) -> T) -> T {
    let started = Instant::now();
    let deadline = options.timeout.filter(|_| options.unwatched).and_then(|timeout| started.checked_add(timeout));
    let watched = Arc::new(Watched {
        problem,
        budget: Budget::until(deadline),
        started,
        ledger: Ledger::default(),
        shows_stats: options.stats,
        baseline: (!options.unwatched).then(|| if options.owns_process { 0 } else { memory::resident() }),
        peak_bytes: AtomicU64::new(0),
        finished: AtomicBool::new(false),
        state: Mutex::new(State { phase: "reading", warnings: Vec::new(), verdict: None }),
    });
    if options.unwatched {
        return call(&watched);
    }
    std::thread::scope(|scope| {
        let watch = scope.spawn(|| watched.watch(options));
        let end = EndOfWatch(&watched, watch.thread());
        let result = call(&watched);
        drop(end);
        // The scope would wait for the watch's work only, and not for its thread.
        watch.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        result
    })
}

/// Ends the watch, also if the call panics.
struct EndOfWatch<'a>(&'a Watched, &'a std::thread::Thread);

impl Drop for EndOfWatch<'_> {
    fn drop(&mut self) {
        self.0.finished.store(true, Ordering::Release);
        self.1.unpark();
    }
}

impl Watched {
    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Looks at the memory, too.
    pub fn progress(&self) -> Progress {
        let bytes = self.baseline.map_or(0, |baseline| memory::resident().saturating_sub(baseline));
        Progress {
            phase: self.state().phase,
            elapsed: self.started.elapsed(),
            positions: self.budget.explored(),
            depth: NonZeroU32::new(self.budget.depth().try_into().unwrap_or(u32::MAX)),
            switches: self.budget.settled().map(|bound| bound.try_into().unwrap_or(u16::MAX)),
            bytes,
            peak_bytes: self.peak_bytes.fetch_max(bytes, Ordering::Relaxed).max(bytes),
        }
    }

    pub fn error(&self, failure: Failure) -> Error {
        let progress = self.progress();
        let circumstances = Box::new(Circumstances {
            problem: self.problem,
            shares: self.ledger.shares(),
            shows_stats: self.shows_stats,
        });
        Error { failure, progress, warnings: self.state().warnings.clone(), circumstances }
    }

    pub fn warn(&self, warning: InputError, options: &Options<'_>) {
        let warning = warning.into_warning();
        options.observer.warning(&warning);
        self.state().warnings.push(warning);
    }

    /// Adds what the watch knows.
    pub fn complete(&self, mut report: Report) -> Report {
        (report.peak_bytes, report.shares) = (self.progress().peak_bytes, self.ledger.shares());
        Report {
            problem: self.problem,
            warnings: self.state().warnings.clone(),
            shows_stats: self.shows_stats,
            ..report
        }
    }

    /// `false` once the call has returned.
    fn rest(&self, time: Duration) -> bool {
        std::thread::park_timeout(time);
        !self.finished.load(Ordering::Acquire)
    }

    fn watch(&self, options: &Options<'_>) {
        // Most calls are over by then, and never pay for asking the system about its memory.
        if !self.rest(POLL) {
            return;
        }
        let default = || Options::default_memory_limit().saturating_sub(self.baseline.unwrap_or(0));
        let max_memory = options.max_memory.unwrap_or_else(default);
        let (address_limit, mut stopped_at) = (u2_backend::address_limit(), None);
        loop {
            let progress = self.progress();
            if options.observer.progress(&progress).is_break() {
                self.budget.stop(Stop::Cancelled);
                return options.observer.overdue(Err(self.error(Stop::Cancelled.into())));
            } else if progress.bytes > max_memory || address_limit.is_some_and(memory::is_short_of_addresses) {
                self.budget.stop(Stop::Memory);
            } else if options.timeout.is_some_and(|timeout| progress.elapsed >= timeout) {
                self.budget.stop(Stop::Timeout);
            }
            if let Err(stop) = self.budget.check()
                && (progress.elapsed > *stopped_at.get_or_insert(progress.elapsed) + GRACE
                    || progress.bytes > max_memory.saturating_add(max_memory / 12))
            {
                return options.observer.overdue(self.known_so_far(stop));
            }
            if !self.rest(if progress.bytes > max_memory / 2 { POLL / 4 } else { POLL }) {
                return;
            }
        }
    }

    /// The call goes on, so the warning about the witness stays out of its own list.
    fn known_so_far(&self, stop: Stop) -> Result<Report, Error> {
        let verdict = self.state().verdict.clone();
        let mut report = self.complete(verdict.ok_or_else(|| self.error(stop.into()))?);
        let phases = &mut report.phases;
        phases.witness = self.started.elapsed().saturating_sub(phases.read + phases.lower + phases.solve);
        report.warnings.push(missing_witness(stop).into_warning());
        Ok(report)
    }
}

pub fn missing_witness(stop: Stop) -> InputError {
    InputError::new(format!("the verdict stands, but its witness is missing: {stop}"))
}

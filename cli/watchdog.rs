//! A thread that holds a run to its limits and shows its progress.
//!
//! At a limit it raises the budget's signal, which the solver and the frontends poll. Code that
//! cannot poll, such as a library's parser or a blocked read, gets a short grace; then the
//! watchdog reports and ends the process itself, with the verdict if only its witness was missing.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, HumanCount, ProgressBar};
use serde_json::{Map, Value, json};
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate};
use u2::{InputError, Statistics};
use u2_ir::{Budget, Stop};

use crate::arguments::Common;
use crate::output;
use crate::report::{SCHEMA, Status, diagnostic_json, ir_json, missing_witness, seconds_json, sizes_json};

const POLL: Duration = Duration::from_millis(4);
const GRACE: Duration = Duration::from_millis(500);
const QUIET_START: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(100);

#[derive(Clone)]
pub struct Watchdog(Arc<Watched>);

struct Watched {
    problem: &'static str,
    flags: Common,
    budget: Budget,
    started: Instant,
    peak_memory: AtomicU64,
    state: Mutex<State>,
    warnings: Mutex<Vec<Value>>,
}

struct State {
    phase: &'static str,
    /// Once set, the main thread owns the output.
    finished: bool,
    spinner: Option<ProgressBar>,
    verdict: Option<Early>,
}

/// A verdict whose witness is still being made.
pub struct Early {
    pub answer: bool,
    pub fields: Map<String, Value>,
    pub statistics: Statistics,
    pub reading: Duration,
}

impl Watchdog {
    pub fn start(problem: &'static str, flags: &Common) -> Self {
        let watched = Arc::new(Watched {
            problem,
            flags: flags.clone(),
            budget: Budget::default(),
            started: Instant::now(),
            peak_memory: AtomicU64::new(0),
            state: Mutex::new(State { phase: "reading", finished: false, spinner: None, verdict: None }),
            warnings: Mutex::default(),
        });
        let shared = Arc::clone(&watched);
        std::thread::spawn(move || shared.watch());
        Self(watched)
    }

    pub fn budget(&self) -> &Budget {
        &self.0.budget
    }

    /// Says what the run is doing, as in "while solving".
    pub fn phase(&self, phase: &'static str) {
        self.0.state().phase = phase;
    }

    pub fn keep_verdict(&self, verdict: Early) {
        let mut state = self.0.state();
        (state.phase, state.verdict) = ("making the witness", Some(verdict));
    }

    pub fn warn(&self, warning: InputError) {
        match &self.0.state().spinner {
            Some(spinner) => spinner.suspend(|| self.0.warn(warning)),
            None => self.0.warn(warning),
        }
    }

    /// Prints a run's JSON object, with its warnings.
    pub fn print_json(&self, object: Value) -> Result<(), InputError> {
        self.0.print_json(object)
    }

    /// Ends the watch, before the result is printed.
    pub fn finish(&self) {
        self.0.state().finish();
    }

    /// The most resident memory seen so far, in bytes.
    pub fn peak_memory(&self) -> u64 {
        self.0.sample_memory();
        self.0.peak_memory.load(Ordering::Relaxed)
    }

    /// Reports that the run ended without a verdict.
    pub fn give_up(&self, stop: Stop) -> Status {
        let phase = self.0.state().phase;
        self.0.give_up(stop, phase)
    }
}

impl State {
    fn finish(&mut self) {
        self.finished = true;
        if let Some(spinner) = self.spinner.take() {
            spinner.finish_and_clear();
        }
    }
}

impl Watched {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn warn(&self, warning: InputError) {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).push(diagnostic_json(&warning));
        output::diagnose(&warning.into_warning());
    }

    fn print_json(&self, mut object: Value) -> Result<(), InputError> {
        object["warnings"] = self.warnings.lock().unwrap_or_else(PoisonError::into_inner).clone().into();
        output::print_verbatim(&output::json_line(&object))
    }

    fn sample_memory(&self) -> u64 {
        let memory = memory_stats::memory_stats().map_or(0, |memory| memory.physical_mem as u64);
        self.peak_memory.fetch_max(memory, Ordering::Relaxed);
        memory
    }

    fn watch(self: Arc<Self>) {
        let interrupted = Arc::clone(&self);
        // Without the handler Ctrl-C still ends the process; it only leaves the progress line behind.
        let _ = ctrlc::set_handler(move || interrupted.exit(interrupted.state(), Stop::Cancelled));
        // Most runs are over by now, and never pay for asking the system about its memory.
        std::thread::sleep(POLL);
        let max_memory = self.flags.limits.max_memory.unwrap_or_else(default_memory_limit);
        let shows_progress = std::io::stderr().is_terminal() && !self.flags.quiet && !self.flags.hides_progress;
        let mut next_redraw = QUIET_START;
        let mut stopped_at = None;
        loop {
            let (memory, elapsed) = (self.sample_memory(), self.started.elapsed());
            if memory > max_memory {
                self.budget.stop(Stop::Memory);
            } else if self.flags.limits.timeout.is_some_and(|timeout| elapsed >= timeout) {
                self.budget.stop(Stop::Timeout);
            }
            let mut state = self.state();
            if state.finished {
                return;
            }
            if let Err(stop) = self.budget.check()
                && (elapsed > *stopped_at.get_or_insert(elapsed) + GRACE
                    || memory > max_memory.saturating_add(max_memory / 12))
            {
                self.exit(state, stop);
            }
            if shows_progress && elapsed >= next_redraw {
                next_redraw = elapsed + REDRAW;
                let message = format!("{}: {}", state.phase, self.progress(memory));
                let spinner = state.spinner.get_or_insert_with(ProgressBar::new_spinner);
                spinner.set_message(message);
                spinner.tick();
            }
            drop(state);
            std::thread::sleep(if memory > max_memory / 2 { POLL / 4 } else { POLL });
        }
    }

    /// Holding the lock to the end keeps the main thread from printing a second result.
    fn exit(&self, mut state: MutexGuard<'_, State>, stop: Stop) -> ! {
        state.finish();
        let status = match &state.verdict {
            Some(verdict) if stop != Stop::Cancelled => self.bare_verdict(verdict, stop),
            _ => self.give_up(stop, state.phase),
        };
        std::process::exit(status as i32)
    }

    fn bare_verdict(&self, &Early { answer, ref fields, ref statistics, reading }: &Early, stop: Stop) -> Status {
        self.warn(missing_witness(stop));
        let Statistics { lowering, solving, .. } = *statistics;
        let lifting = self.started.elapsed().saturating_sub(reading + lowering + solving);
        let mut object = json!({"schema": SCHEMA, "problem": self.problem, "answer": answer, "witness": null});
        fields.iter().for_each(|(key, value)| object[key] = value.clone());
        object["ir"] = ir_json(statistics);
        object["seconds"] = seconds_json([reading, lowering, solving, lifting]);
        if self.flags.stats {
            object["stats"] = sizes_json(Some(statistics), self.peak_memory.load(Ordering::Relaxed));
        }
        self.print(&object, if answer { "the answer is yes" } else { "the answer is no" });
        Status::of(answer)
    }

    fn print(&self, object: &Value, text: &str) {
        if self.flags.json {
            let _ = self.print_json(object.clone());
        } else if !self.flags.quiet {
            let _ = output::print(&format!("{text}\n"));
        }
    }

    fn progress(&self, memory: u64) -> String {
        let (seconds, explored) = (self.started.elapsed().as_secs_f64(), HumanCount(self.budget.explored()));
        format!("{seconds:.1} s, {explored} positions, {}", HumanBytes(memory))
    }

    fn give_up(&self, stop: Stop, phase: &str) -> Status {
        let peak = self.peak_memory.load(Ordering::Relaxed);
        let limit = match stop {
            Stop::Timeout => "timeout",
            Stop::Memory => "memory",
            _ => {
                output::remark(&format!("interrupted while {phase}, after {}\n", self.progress(peak)));
                return Status::Interrupted;
            }
        };
        let seconds = self.started.elapsed().as_secs_f64();
        let progress =
            json!({"phase": phase, "seconds": seconds, "positions": self.budget.explored(), "peak_bytes": peak});
        let object = json!({"schema": SCHEMA, "problem": self.problem, "answer": null, "gave_up": limit,
                            "witness": null, "progress": progress});
        self.print(&object, &format!("gave up: {stop} while {phase}, after {}", self.progress(peak)));
        Status::GaveUp
    }
}

/// Three quarters of the machine's memory, or of what the process's control group allows if that is less.
pub fn default_memory_limit() -> u64 {
    let Ok(mut system) = sysinfo::System::new() else { return u64::MAX };
    system.refresh_memory();
    let own = sysinfo::Pid::from_u32(std::process::id());
    let _ = system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, ProcessRefreshKind::nothing());
    let groups = [system.cgroup_limits(), system.process(own).and_then(sysinfo::Process::cgroup_limits)];
    let total = groups.into_iter().flatten().map(|limits| limits.total_memory).fold(system.total_memory(), u64::min);
    if total == 0 { u64::MAX } else { total / 4 * 3 }
}

//! One call of the library from Python.
//!
//! The work has a thread of its own, with a stack of known size. The caller's thread waits without the GIL, and runs
//! Python's signal handlers meanwhile, which no other thread can do.

use std::any::Any;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use u2::report::{PictureFormat, Progress};
use u2::{Budget, Error, InputError, Observer, Options, Report, Stop};

use crate::flags::Limits;
use crate::leftovers::{self, Presence};
use crate::outcome::Product;
use crate::terminal::output;

/// As much as the command's main thread has.
const STACK_BYTES: usize = 8 << 20;
const SIGNAL_POLL: Duration = Duration::from_millis(20);
/// How long the caller waits for code that cannot be stopped, such as a read from a silent pipe.
const PATIENCE: Duration = Duration::from_secs(1);
/// How long it waits for a solver, which stops at once but may have gigabytes to free.
const SOLVER_PATIENCE: Duration = Duration::from_secs(20);

pub type Job = Box<dyn Fn(&Options<'_>) -> Result<Product, Error> + Send + Sync>;

/// The keywords that functions share.
#[derive(Default)]
pub struct Settings {
    pub limits: Limits,
    pub no_witness: bool,
    pub stats: bool,
    pub methods: Vec<String>,
    pub emit_ir: Option<PathBuf>,
    pub draw: Option<PathBuf>,
}

/// What the caller and the work share.
#[derive(Default)]
struct Call {
    settings: Settings,
    /// Is raised once a signal handler has raised an exception.
    interrupt: Budget,
    is_solving: AtomicBool,
    /// When the work was found not to stop at a limit, and what was known by then.
    overdue: OnceLock<(Instant, Result<Report, Error>)>,
}

pub fn run(py: Python<'_>, settings: Settings, job: Job) -> PyResult<Result<Product, Error>> {
    let call = Arc::new(Call { settings, ..Call::default() });
    let shared = Arc::clone(&call);
    let result = call.wait_for(py, move || shared.perform(job))?;
    let known = || call.overdue.get().expect("only overdue work is left behind").1.clone().map(Product::from);
    Ok(result.unwrap_or_else(known))
}

/// For work that has no limits. Its budget is raised at Ctrl-C.
pub fn interruptibly<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Budget) -> T + Send + 'static,
) -> PyResult<T> {
    let call = Call::default();
    let interrupt = call.interrupt.clone();
    Ok(call.wait_for(py, move || work(&interrupt))?.expect("work without limits is never overdue"))
}

/// An error that comes after these warnings.
pub fn after(warnings: &[InputError], error: InputError) -> Error {
    let mut error = Error::from(error);
    error.warnings = warnings.to_vec();
    error
}

impl Call {
    fn perform(&self, job: Job) -> Result<Product, Error> {
        let (Settings { limits, no_witness, stats, methods, emit_ir, draw }, mut options) =
            (&self.settings, Options::default());
        (options.timeout, options.max_memory, options.threads) = (limits.timeout, limits.max_memory, limits.threads);
        (options.witness, options.stats, options.emit_ir) = (!no_witness, *stats, emit_ir.is_some());
        options.draw = draw.as_deref().map(PictureFormat::of).transpose()?;
        options.methods.clone_from(methods);
        options.observer = self;
        let mut product = job(&options)?;
        if let Product::Report(report) = &mut product {
            report.program = None;
            if let Some((path, picture)) = draw.as_ref().zip(report.picture.take()) {
                output::write_file(path, &picture).map_err(|error| after(&report.warnings, error))?;
            }
        }
        Ok(product)
    }

    /// `None` if the work is left behind at a limit.
    fn wait_for<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> PyResult<Option<T>> {
        py.detach(|| {
            let mut presence = Presence::new();
            let (running, ended) = mpsc::channel::<()>();
            let builder = std::thread::Builder::new().name(leftovers::THREAD.to_owned()).stack_size(STACK_BYTES);
            let thread = builder.spawn(move || {
                let _running = running;
                work()
            })?;
            let mut interrupted: Option<(Instant, PyErr)> = None;
            while ended.recv_timeout(SIGNAL_POLL) == Err(RecvTimeoutError::Timeout) {
                presence.lasts();
                if let Some(Err(raised)) = Python::try_attach(|py| py.check_signals()) {
                    if interrupted.is_some() {
                        // A second Ctrl-C does not wait.
                        return Err(raised);
                    }
                    self.interrupt.stop(Stop::Cancelled);
                    interrupted = Some((Instant::now(), raised));
                }
                let stopped = interrupted.as_ref().map(|(at, _)| at).or(self.overdue.get().map(|(at, _)| at));
                let patience = if self.is_solving.load(Ordering::Relaxed) { SOLVER_PATIENCE } else { PATIENCE };
                if stopped.is_some_and(|at| at.elapsed() > patience) {
                    return interrupted.map_or(Ok(None), |(_, raised)| Err(raised));
                }
            }
            let result = thread.join().map(Some).map_err(bug);
            interrupted.map_or(result, |(_, raised)| Err(raised))
        })
    }
}

fn bug(panic: Box<dyn Any + Send>) -> PyErr {
    let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
    PyRuntimeError::new_err(format!("this is a bug in u2: {}", message.unwrap_or("a panic")))
}

impl Observer for Call {
    fn program(&self, text: &str) -> Result<(), InputError> {
        self.settings.emit_ir.iter().try_for_each(|path| output::write_file(path, text))
    }

    fn progress(&self, progress: &Progress) -> ControlFlow<()> {
        self.is_solving.store(!matches!(progress.phase, "reading" | "drawing"), Ordering::Relaxed);
        if self.interrupt.check().is_err() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn overdue(&self, result: Result<Report, Error>) {
        self.overdue.get_or_init(|| (Instant::now(), result));
    }
}

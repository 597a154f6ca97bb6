//! Running the jobs as child processes, a few at a time.

use std::collections::HashMap;
use std::io::{self, Read};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

use serde_json::{Map, Value};
use u2::{Error, InputError};

use super::list::Job;
use super::signals::{self, Signal};
use crate::status::Status;

const SIGNAL_DELAY: Duration = Duration::from_secs(1);

/// A command's exit status, unless a signal ended it, and its JSON object.
type Outcome = (Option<i32>, Map<String, Value>);

/// Makes another process of the command `u2`, which has no arguments of its own yet.
pub type Launcher<'a> = &'a (dyn Fn() -> io::Result<Command> + Sync);

pub struct Workers<'a> {
    itself: Launcher<'a>,
    folder: &'a Path,
    default_flags: Vec<String>,
    shared: Arc<Mutex<Running>>,
}

#[derive(Default)]
struct Running {
    next_job: usize,
    children: HashMap<u32, Child>,
    stopped: bool,
    signal: Option<Signal>,
}

impl Running {
    fn stop(&mut self) {
        self.stopped = true;
        // A child that has just ended cannot be killed, and need not be.
        self.children.values_mut().for_each(|child| _ = child.kill());
    }
}

fn lock(shared: &Mutex<Running>) -> MutexGuard<'_, Running> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Workers<'a> {
    pub fn new(itself: Launcher<'a>, folder: &'a Path, default_flags: Vec<String>) -> Self {
        let shared = Arc::<Mutex<Running>>::default();
        let handler = Arc::clone(&shared);
        signals::on_termination(move |signal| {
            let mut running = lock(&handler);
            running.signal = Some(signal);
            running.stop();
        });
        Self { itself, folder, default_flags, shared }
    }

    /// The signal that stopped the batch.
    pub fn signal(&self) -> Option<Signal> {
        lock(&self.shared).signal
    }

    /// Hands each outcome to `record` as it arrives, until that returns `false` or fails.
    pub fn run(
        &self,
        jobs: &[Job],
        at_once: usize,
        mut record: impl FnMut(&Job, Option<i32>, Map<String, Value>) -> Result<bool, InputError>,
    ) -> Result<(), InputError> {
        let (sender, receiver) = mpsc::channel();
        std::thread::scope(|scope| {
            for sender in std::iter::repeat_n(sender, at_once.min(jobs.len())) {
                scope.spawn(move || {
                    while let Some(job) = self.take(jobs) {
                        let outcome = self
                            .execute(job)
                            .unwrap_or_else(|error| Some(failure(&format!("cannot run the command: {error}"), None)));
                        outcome.into_iter().for_each(|outcome| _ = sender.send((job, outcome)));
                    }
                });
            }
            let ended = receiver
                .iter()
                .map(|(job, (status, report))| record(job, status, report))
                .find(|result| !matches!(result, Ok(true)));
            lock(&self.shared).stop();
            ended.transpose().map(drop)
        })
    }

    fn take<'j>(&self, jobs: &'j [Job]) -> Option<&'j Job> {
        let mut running = lock(&self.shared);
        running.next_job += 1;
        jobs.get(running.next_job - 1).filter(|_| !running.stopped)
    }

    /// `None` if the batch was stopped first, so that a resumed one runs the job again.
    fn execute(&self, job: &Job) -> io::Result<Option<Outcome>> {
        let Some([name, arguments @ ..]) = job.arguments.as_deref() else {
            return Ok(Some(failure("a quote is not closed", Some(Status::BadInput as i32))));
        };
        let mut command = (self.itself)()?;
        // Of two equal flags the later one counts, so the line's own limits win.
        command.arg(name).args(&self.default_flags).args(arguments).current_dir(self.folder);
        let mut running = lock(&self.shared);
        if running.stopped {
            return Ok(None);
        }
        let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let (id, mut pipe) = (child.id(), child.stdout.take().expect("the output is piped"));
        running.children.insert(id, child);
        drop(running);

        let mut text = Vec::new();
        let read = pipe.read_to_end(&mut text);
        let mut child = lock(&self.shared).children.remove(&id).expect("only this worker removes it");
        let status = child.wait()?;
        read?;
        Ok(match serde_json::from_slice(&text) {
            Ok(report) => Some((status.code(), report)),
            Err(_) if self.is_stopped_soon(status) => None,
            Err(_) => Some(failure(&format!("the command ended without a result ({status})"), status.code())),
        })
    }

    /// A signal to the whole process group may reach a child first. That is no result of its command.
    fn is_stopped_soon(&self, child: ExitStatus) -> bool {
        let was_signalled = child.code().is_none_or(|code| code == Status::Interrupted as i32);
        let deadline = Instant::now() + if was_signalled { SIGNAL_DELAY } else { Duration::ZERO };
        while !lock(&self.shared).stopped && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(5));
        }
        lock(&self.shared).stopped
    }
}

fn failure(message: &str, status: Option<i32>) -> Outcome {
    (status, serde_json::from_str(&Error::from(InputError::new(message)).json()).unwrap_or_default())
}

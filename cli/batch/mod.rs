//! `u2 batch`. Each command is a process of its own, so that its limits hold and its failure stays its own.

mod list;
mod signals;
mod workers;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::{Value, json};
use u2::report::{SCHEMA, json_line};
use u2::{InputError, Options, Source};

use crate::flags::Limits;
use crate::status::Status;
use crate::terminal::{self, output};
use list::{Job, Log};
pub use workers::Launcher;
use workers::Workers;

/// Run a list of commands, and print a line of JSON for each
///
/// Each line of the list is a deciding command, and then perhaps a tab and the expected answer, `yes` or `no`. Paths are
/// relative to the list. The limits apply to each command that does not set its own.
///
/// The exit status is 1 if an answer is not the expected one, else 2 if a command failed, else 3 if one gave up, else 0.
#[derive(Args)]
#[command(after_help = "Example:\n  u2 batch cases.tsv --jobs 4 --timeout 60 --output results.jsonl --resume")]
pub struct Batch {
    /// The list of commands
    list: PathBuf,
    /// How many commands to run at once
    #[arg(long, short, value_name = "N", default_value = "1")]
    jobs: NonZeroUsize,
    /// Also append each result to this file
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Skip the commands that have a result in the output file
    #[arg(long, requires = "output")]
    resume: bool,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Default)]
struct Tally {
    answered: usize,
    unexpected: usize,
    failed: usize,
    gave_up: usize,
}

impl Batch {
    pub fn run(self, itself: Launcher<'_>) -> Status {
        self.run_all(itself).unwrap_or_else(|error| terminal::refuse(&error))
    }

    fn run_all(&self, itself: Launcher<'_>) -> Result<Status, InputError> {
        let mut jobs = list::read(&Source::read(&self.list)?);
        let mut log = self.output.as_deref().map(|path| Log::open(path, self.resume)).transpose()?;
        let (total, mut tally) = (jobs.len(), Tally::default());
        jobs.retain(|job| {
            log.as_mut().and_then(|log| log.take_earlier(job)).map(|result| tally.add(job, &result)).is_none()
        });

        let folder = self.list.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let workers = Workers::new(itself, folder, self.default_flags());
        workers.run(&jobs, self.jobs.get(), |job, status, report| {
            let mut result =
                json!({"schema": SCHEMA, "line": job.line, "arguments": job.text, "status": status, "answer": null});
            report.into_iter().for_each(|(key, value)| result[key] = value);
            result["expected"] = job.expected.into();
            result["matches"] =
                job.expected.zip(result["answer"].as_bool()).map(|(expected, answer)| expected == answer).into();
            tally.add(job, &result);
            let line = json_line(&result);
            log.as_mut().map_or(Ok(()), |log| log.append(&line))?;
            output::print(&line)?;
            Ok(log.is_some() || !output::is_closed())
        })?;

        let Tally { answered, unexpected, failed, gave_up } = tally;
        let (commands, earlier) = (if total == 1 { "command" } else { "commands" }, total - jobs.len());
        let earlier = if earlier > 0 { format!(" ({earlier} from before)") } else { String::new() };
        output::remark(&format!(
            "{total} {commands}{earlier}: {answered} answered, {unexpected} not as expected, {failed} failed, {gave_up} gave up\n"
        ));
        if let Some(signal) = workers.signal() {
            return Ok(signal.obey());
        }
        let counts = [(unexpected, Status::No), (failed, Status::BadInput), (gave_up, Status::GaveUp)];
        Ok(counts.into_iter().find(|&(count, _)| count > 0).map_or(Status::Yes, |(_, status)| status))
    }

    /// The machine's memory and cores are shared among the jobs.
    fn default_flags(&self) -> Vec<String> {
        let Limits { timeout, max_memory, threads } = self.limits;
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let mut flags = vec![
            "--json".to_owned(),
            format!(
                "--max-memory={}",
                max_memory.unwrap_or_else(|| Options::default_memory_limit() / self.jobs.get() as u64)
            ),
            format!("--threads={}", threads.map_or((cores / self.jobs).max(1), usize::from)),
        ];
        flags.extend(timeout.map(|timeout| format!("--timeout={}", timeout.as_secs_f64())));
        flags
    }
}

impl Tally {
    fn add(&mut self, job: &Job, result: &Value) {
        match result["answer"].as_bool() {
            Some(answer) => {
                self.answered += 1;
                self.unexpected += usize::from(job.expected == Some(!answer));
            }
            None if result["gave_up"].is_string() => self.gave_up += 1,
            None => self.failed += 1,
        }
    }
}

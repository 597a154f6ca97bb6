//! One call of the library, as a user at a terminal or a script sees it: progress, warnings, the result and Ctrl-C.

mod console;
mod destination;
pub mod output;
mod progress;

use std::ops::ControlFlow;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use u2::report::{PictureFormat, Progress};
use u2::{Error, Failure, InputError, Observer, Options, Report, Stop};

use crate::flags::Common;
use crate::status::Status;
pub use console::Console;
use progress::ProgressLine;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

struct Terminal<'a> {
    flags: &'a Common,
    line: ProgressLine,
}

/// Runs a deciding command and prints how it ended.
pub fn decide(flags: &Common, command: &dyn Fn(&Options<'_>) -> Result<Report, Error>) -> Status {
    let terminal = Terminal::new(flags);
    terminal.conclude(terminal.options().and_then(|options| command(&options)))
}

/// Runs a command that has no verdict.
pub fn perform(flags: &Common, command: &dyn Fn(&Options<'_>) -> Result<(), Error>) -> Status {
    let terminal = Terminal::new(flags);
    terminal
        .options()
        .and_then(|options| command(&options))
        .map_or_else(|error| terminal.fail(&error), |()| Status::Yes)
}

/// Shows the error.
pub fn refuse(error: &InputError) -> Status {
    output::diagnose(error);
    Status::BadInput
}

impl<'a> Terminal<'a> {
    fn new(flags: &'a Common) -> Self {
        Self { flags, line: ProgressLine::new(!flags.quiet && !flags.hides_progress) }
    }

    fn options(&self) -> Result<Options<'_>, Error> {
        let (flags, mut options) = (self.flags, Options::default());
        (options.timeout, options.max_memory) = (flags.limits.timeout, flags.limits.max_memory);
        (options.threads, options.owns_process) = (flags.limits.threads, true);
        options.witness = !flags.no_witness && (!flags.quiet || flags.json || flags.draw.is_some());
        (options.stats, options.emit_ir) = (flags.stats, flags.emit_ir.is_some());
        options.draw = flags.draw.as_deref().map(PictureFormat::of).transpose()?;
        options.methods.clone_from(&flags.method);
        options.observer = self;
        Ok(options)
    }

    fn conclude(&self, result: Result<Report, Error>) -> Status {
        self.line.clear();
        let printed = result.and_then(|report| match self.print(&report) {
            Ok(()) => Ok(if report.answer { Status::Yes } else { Status::No }),
            Err(error) => {
                let mut error = Error::from(error);
                error.warnings = report.warnings;
                Err(error)
            }
        });
        printed.unwrap_or_else(|error| self.fail(&error))
    }

    fn print(&self, report: &Report) -> Result<(), InputError> {
        if let Some((path, picture)) = self.flags.draw.as_ref().zip(report.picture.as_ref()) {
            output::write_file(path, picture)?;
        }
        if self.flags.json {
            return output::print(&report.json());
        } else if !self.flags.quiet {
            output::print(&report.to_string())?;
        }
        if self.flags.stats {
            output::remark(&report.stats());
        }
        Ok(())
    }

    fn fail(&self, error: &Error) -> Status {
        self.line.clear();
        let status = match &error.failure {
            Failure::Input(error) => refuse(error),
            Failure::Stopped(Stop::Timeout | Stop::Memory | Stop::Declined) => Status::GaveUp,
            Failure::Stopped(_) => {
                output::remark(&format!("{error}\n"));
                return Status::Interrupted;
            }
        };
        if self.flags.json {
            let _ = output::print(&error.json());
        } else if status == Status::GaveUp && !self.flags.quiet {
            let _ = output::print(&format!("{error}\n"));
        }
        if self.flags.stats && !self.flags.json {
            output::remark(&error.stats());
        }
        status
    }
}

impl Observer for Terminal<'_> {
    fn warning(&self, warning: &InputError) {
        self.line.suspend(|| output::diagnose(warning));
    }

    fn program(&self, text: &str) -> Result<(), InputError> {
        self.line.suspend(|| self.flags.emit_ir.iter().try_for_each(|path| output::write_file(path, text)))
    }

    fn progress(&self, progress: &Progress) -> ControlFlow<()> {
        // Most runs end before this is first called. Without the handler Ctrl-C still ends the process.
        static HANDLER: Once = Once::new();
        HANDLER.call_once(|| _ = ctrlc::set_handler(|| _ = INTERRUPTED.fetch_or(true, Ordering::Relaxed).then(abort)));
        self.line.show(progress);
        if INTERRUPTED.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// The call cannot return meanwhile, so there is no second result.
    fn overdue(&self, result: Result<Report, Error>) {
        // A report's last warning says that its witness is missing, and has not been shown yet.
        result.iter().filter_map(|report| report.warnings.last()).for_each(|warning| self.warning(warning));
        std::process::exit(self.conclude(result) as i32)
    }
}

/// A second Ctrl-C also ends a run that is only printing.
fn abort() {
    std::process::exit(Status::Interrupted as i32)
}

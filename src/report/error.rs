//! A call that ends without a result.

use std::fmt;
use std::num::NonZeroU32;
use std::time::Duration;

use u2_frontends::Failure;
use u2_frontends::text::InputError;
use u2_ir::Stop;

use super::{json, json_line, text};
use crate::race::Share;

/// Why a command has no result. It serialises as the command's JSON object.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Error {
    /// Bad input, or the limit that was reached.
    pub failure: Failure,
    /// How far the call came.
    pub progress: Progress,
    /// The warnings up to there.
    pub warnings: Vec<InputError>,
    pub(crate) circumstances: Box<Circumstances>,
}

#[derive(Clone, Debug, Default)]
pub struct Circumstances {
    pub problem: &'static str,
    pub shares: Vec<Share>,
    pub shows_stats: bool,
}

/// How far a call has come.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing, as in "while solving".
    pub phase: &'static str,
    /// The time since it began.
    pub elapsed: Duration,
    /// How many positions the search has looked at.
    pub positions: u64,
    /// A bounded search has found no deciding traces of up to this many steps, as a prefix or as a lasso.
    pub depth: Option<NonZeroU32>,
    /// Eve wins with no bound of up to this many context switches.
    pub switches: Option<u16>,
    /// The memory that it holds.
    pub bytes: u64,
    /// The most that it was seen to hold.
    pub peak_bytes: u64,
}

impl Error {
    /// The JSON object, as one line.
    pub fn json(&self) -> String {
        json_line(self)
    }

    /// Each method's share of the time, as a line for people.
    pub fn stats(&self) -> String {
        json::shares_text(&self.circumstances.shares)
    }
}

impl From<InputError> for Error {
    fn from(error: InputError) -> Self {
        Self {
            failure: error.into(),
            progress: Progress::default(),
            warnings: Vec::new(),
            circumstances: Box::default(),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (phase, progress) = (self.progress.phase, Progress { bytes: self.progress.peak_bytes, ..self.progress });
        match &self.failure {
            Failure::Input(error) => error.fmt(f),
            Failure::Stopped(stop @ (Stop::Timeout | Stop::Memory)) => {
                write!(f, "gave up: {stop} while {phase}, after {progress}")
            }
            Failure::Stopped(Stop::Declined) => {
                f.write_str("gave up: no method that was tried can answer")?;
                for Share { method, declined, .. } in &self.circumstances.shares {
                    write!(f, "\n  {method}: {}", declined.unwrap_or("it is not made for this question"))?;
                }
                Ok(())
            }
            Failure::Stopped(_) => write!(f, "interrupted while {phase}, after {progress}"),
        }
    }
}

impl std::error::Error for Error {}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (seconds, positions) = (self.elapsed.as_secs_f64(), text::thousands(self.positions));
        write!(f, "{seconds:.1} s, {positions} positions, {}", text::bytes(self.bytes))?;
        if let Some(switches) = self.switches {
            write!(
                f,
                "; the answer is no for every bound up to {}",
                text::count(switches.into(), "switch", "switches")
            )?;
        }
        self.depth.map_or(Ok(()), |depth| write!(f, "; no deciding traces of up to {depth} steps"))
    }
}

//! The flags that several commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

/// The flags of every deciding command.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Output")]
pub struct Common {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Print no result; the exit status gives the verdict
    #[arg(long, short)]
    pub quiet: bool,
    /// Give the verdict alone
    #[arg(long)]
    pub no_witness: bool,
    /// Report sizes, times and each method's share on standard error, or in the JSON object
    #[arg(long)]
    pub stats: bool,
    /// Let only these methods race; an unknown name lists those that fit
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    pub method: Vec<String>,
    /// Write the lowered problem as a self-contained urgency program
    #[arg(long, value_name = "FILE.u2")]
    pub emit_ir: Option<PathBuf>,
    /// Draw the witness, as SVG or DOT
    #[arg(long, value_name = "OUT.svg|OUT.dot", conflicts_with = "no_witness")]
    pub draw: Option<PathBuf>,
    #[command(flatten)]
    pub limits: Limits,
    /// For a command that owns the terminal.
    #[arg(skip)]
    pub hides_progress: bool,
}

impl From<Limits> for Common {
    fn from(limits: Limits) -> Self {
        Self { limits, ..Self::default() }
    }
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Give up after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Give up above this much memory, such as 512M or 4G [default: 3/4 of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub max_memory: Option<u64>,
    /// How many lowerings may run at once; with 1 the output is reproducible [default: all cores]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let duration =
        text.trim_end_matches('s').parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or_else(|| "expected a positive number of seconds".to_owned())
}

pub fn size(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().trim_end_matches('B').trim_end_matches('I') {
        "" => Some(0),
        "K" => Some(10),
        "M" => Some(20),
        "G" => Some(30),
        "T" => Some(40),
        _ => None,
    };
    let bytes = shift.zip(number.trim().parse::<f64>().ok()).map(|(shift, number)| number * (1_u64 << shift) as f64);
    bytes
        .filter(|&bytes| bytes >= 1.0)
        .map(|bytes| bytes as u64)
        .ok_or_else(|| "expected a size such as 512M or 4G".to_owned())
}

//! The signals that end a batch: Ctrl-C, and on Unix also SIGTERM and SIGHUP.

use crate::status::Status;

#[derive(Clone, Copy)]
pub enum Signal {
    Interrupt,
    #[cfg(unix)]
    Other(std::ffi::c_int),
}

impl Signal {
    /// Ends the process as the signal would have, or gives the status to end it with.
    pub fn obey(self) -> Status {
        #[cfg(unix)]
        if let Self::Other(number) = self {
            let _ = signal_hook::low_level::emulate_default_handler(number);
        }
        Status::Interrupted
    }
}

/// Calls `handler` on another thread. Where that cannot be set up, a signal still ends the run, only without a summary.
pub fn on_termination(handler: impl Fn(Signal) + Clone + Send + 'static) {
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGHUP, SIGTERM};
        let handler = handler.clone();
        let handled = [SIGTERM].into_iter().chain((!ignores_hangup()).then_some(SIGHUP));
        if let Ok(mut signals) = signal_hook::iterator::Signals::new(handled) {
            std::thread::spawn(move || signals.forever().map(Signal::Other).for_each(handler));
        }
    }
    let _ = ctrlc::set_handler(move || handler(Signal::Interrupt));
}

/// Whether the batch runs under `nohup`. Without `/proc`, that shows in a standard error that is no terminal.
#[cfg(unix)]
fn ignores_hangup() -> bool {
    use std::io::IsTerminal;
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    ignored.map_or_else(|| !std::io::stderr().is_terminal(), |mask| mask >> (signal_hook::consts::SIGHUP - 1) & 1 == 1)
}

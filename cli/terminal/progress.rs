//! The line on standard error that shows how far a long run has come.

use std::io::IsTerminal;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use u2::report::Progress;

use super::output;

const QUIET_START: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(100);

pub struct ProgressLine(Mutex<State>);

struct State {
    /// `None` if the line is never shown.
    next_redraw: Option<Duration>,
    width: usize,
}

impl ProgressLine {
    pub fn new(wanted: bool) -> Self {
        Self(Mutex::new(State {
            next_redraw: (wanted && std::io::stderr().is_terminal()).then_some(QUIET_START),
            width: 0,
        }))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn show(&self, progress: &Progress) {
        // The line is held while something else is written, which may block. The limits must not wait for that.
        let Ok(mut state) = self.0.try_lock() else { return };
        if state.next_redraw.is_some_and(|due| progress.elapsed >= due) {
            let text = format!("{}: {progress}", progress.phase);
            *state = State { next_redraw: Some(progress.elapsed + REDRAW), width: state.width.max(text.len()) };
            output::remark(&format!("\r{text:0$}", state.width));
        }
    }

    /// Takes the line away while `print` runs.
    pub fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        let mut state = self.state();
        state.erase();
        print()
    }

    pub fn clear(&self) {
        self.0.try_lock().into_iter().for_each(|mut state| state.erase());
    }
}

impl State {
    fn erase(&mut self) {
        if self.width > 0 {
            output::remark(&format!("\r{:1$}\r", "", std::mem::take(&mut self.width)));
        }
    }
}

//! The second release. `inputs/` holds samples of its new formats, and `written/` what its binary wrote.
//! `python/` is for pytest.

mod api;
mod commands;
mod files;
mod json;
#[cfg(unix)]
mod signals;

use crate::sandbox::Sandbox;

const YES: i32 = 0;
const NO: i32 = 1;
const BAD: i32 = 2;
const GAVE_UP: i32 = 3;
/// The status of a command without a verdict.
const DONE: i32 = 0;

fn inputs() -> Sandbox {
    Sandbox::with(&["release_7598f32/inputs", "release_29416a2/inputs"])
}

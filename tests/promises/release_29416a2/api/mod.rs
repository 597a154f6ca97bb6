//! Programs against the items of the crate `u2` that this release documented first.
//!
//! Types are spelled out, so that a change which would break a user's build breaks this one.

mod commands;
mod loops;
mod options;
mod problems;
mod traits;

use std::path::PathBuf;

/// A sample of this release, or else of the first.
fn sample(name: &str) -> PathBuf {
    let within =
        |release| PathBuf::from(format!("{}/tests/promises/{release}/inputs/{name}", env!("CARGO_MANIFEST_DIR")));
    let new = within("release_29416a2");
    if new.exists() { new } else { within("release_7598f32") }
}

//! Programs against the documented items of the crate `u2`.
//!
//! Types are spelled out, and matches and patterns have no wildcard where the release needed none,
//! so that a change which would break a user's build breaks this one.

mod frontend;
mod problems;
mod traits;
mod verifier;

use u2::Source;

fn input(name: &str) -> Source {
    Source::read(format!("{}/tests/promises/release_7598f32/inputs/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

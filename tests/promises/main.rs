//! What each release offered keeps working: its commands, its JSON, its files and its public API.
//!
//! **These expectations never change**, and neither do the files beside them. If one fails, mend the
//! product. Each release adds a folder of its own, with what is new in it. There are no snapshots
//! here, so that accepting one cannot hide a break.
//!
//! Values are compared only where the question determines them. Wording, routes, sizes and the
//! choice among witnesses are free, and so are new fields.
//!
//! With `U2_PROMISES_BINARY=/absolute/path`, the commands run on that binary. This shows that a
//! release itself meets what is written down for it.

mod pattern;
mod release_29416a2;
mod release_7598f32;
mod sandbox;

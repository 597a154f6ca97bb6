//! A first, short attempt at a small question, on the caller's own thread.
//!
//! Starting and joining the two threads of a full call takes longer than a small inclusion, and ten times as long on a
//! busy machine. An attempt that runs out of time is thrown away, whatever it has found.
//!
//! Nothing can interrupt it, so all that it runs must poll or be brief. The readers of automata know which texts they
//! cannot promise that for, and give up on those at once.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Once;
use std::time::{Duration, Instant};

use u2::{Error, Failure, Options};

use crate::call::{Job, Settings};
use crate::input::Input;
use crate::outcome::Product;

/// A full call, too, first looks at its limits after about this long.
const TIME: Duration = Duration::from_millis(4);
const MOST_BYTES: u64 = 32 << 10;
const LEAST_STACK: usize = 1 << 20;

pub fn run(function: &str, inputs: &[&Input], settings: &Settings, job: &Job) -> Option<Result<Product, Error>> {
    // Other kinds of input go through code that does not poll, and in which even a small file can take long.
    let is_suited = matches!(function, "incl" | "equiv" | "sim")
        && !settings.stats
        && settings.methods.is_empty()
        && settings.emit_ir.is_none()
        && settings.draw.is_none()
        && stacker::remaining_stack().is_some_and(|bytes| bytes >= LEAST_STACK)
        && inputs.iter().all(|input| input.bytes().is_some_and(|bytes| bytes <= MOST_BYTES));
    if !is_suited {
        return None;
    }
    // The solver reserves a few MiB. glibc would ask the system for them in each call, until it has seen a larger block freed.
    static WARM_UP: Once = Once::new();
    WARM_UP.call_once(|| drop(std::hint::black_box(Vec::<u8>::with_capacity(8 << 20))));
    let (started, mut options) = (Instant::now(), Options::default());
    (options.timeout, options.unwatched) = (Some(TIME), true);
    (options.threads, options.witness) = (settings.limits.threads, !settings.no_witness);
    // The full call reports a panic.
    let result = catch_unwind(AssertUnwindSafe(|| job(&options))).ok()?;
    let gave_up = matches!(result, Err(Error { failure: Failure::Stopped(_), .. }));
    if gave_up || started.elapsed() >= TIME {
        return None;
    }
    Some(result)
}

//! What a call would leave in a process that goes on: threads that are still ending, and freed memory.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// The name of a call's thread. Those that it starts inherit the name, unless they take their own.
pub const THREAD: &str = "u2 call";
const MOST_WAIT: Duration = Duration::from_millis(200);

static CALLS: AtomicUsize = AtomicUsize::new(0);
static LONG_CALLS: AtomicUsize = AtomicUsize::new(0);

/// Lives as long as a call, and cleans up after it.
pub struct Presence {
    threads_before: u64,
    is_long: bool,
}

impl Presence {
    pub fn new() -> Self {
        CALLS.fetch_add(1, Relaxed);
        Self { threads_before: thread_count(), is_long: false }
    }

    /// Says that the call has had the time to take much memory.
    pub fn lasts(&mut self) {
        if !std::mem::replace(&mut self.is_long, true) && LONG_CALLS.fetch_add(1, Relaxed) == 0 {
            allocator::keep_little();
        }
    }

    /// oxidd tells its threads to end, but gives no way to join them. While another call runs, they may be that one's.
    fn wait_for_threads(&self) {
        let started = Instant::now();
        while CALLS.load(Relaxed) == 0
            && thread_count() > self.threads_before
            && has_own_thread()
            && started.elapsed() < MOST_WAIT
        {
            std::thread::sleep(Duration::from_micros(20));
        }
    }
}

impl Drop for Presence {
    fn drop(&mut self) {
        CALLS.fetch_sub(1, Relaxed);
        self.wait_for_threads();
        if self.is_long {
            allocator::give_back();
            if LONG_CALLS.fetch_sub(1, Relaxed) == 1 {
                allocator::keep_much();
            }
        }
    }
}

/// Up to a constant.
#[cfg(target_os = "linux")]
fn thread_count() -> u64 {
    std::fs::metadata("/proc/self/task").map_or(0, |folder| std::os::unix::fs::MetadataExt::nlink(&folder))
}

#[cfg(not(target_os = "linux"))]
fn thread_count() -> u64 {
    0
}

fn has_own_thread() -> bool {
    let tasks = std::fs::read_dir("/proc/self/task").into_iter().flatten().flatten();
    let mut names = tasks.filter_map(|task| std::fs::read_to_string(task.path().join("comm")).ok());
    names.any(|name| name.starts_with(THREAD) || name.starts_with("oxidd"))
}

/// glibc keeps up to 64 MiB at the end of each thread's arena, where `malloc_trim` does not reach. Five calls that ended
/// at a limit left 250 MiB in this way. Only a lower threshold, at the time when the memory is freed, prevents that.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code, reason = "the standard library cannot give freed memory back to the system")]
mod allocator {
    pub fn keep_little() {
        set_thresholds(4 << 20, 512 << 10);
    }

    /// Once set, the thresholds no longer adapt. These are the ones that glibc arrives at after large blocks are freed.
    pub fn keep_much() {
        set_thresholds(32 << 20, 64 << 20);
    }

    /// Leaves the thresholds alone if the user has chosen any.
    fn set_thresholds(mapping: i32, trimming: i32) {
        let is_set = |name| std::env::var_os(name).is_some();
        let is_tuned = std::env::var("GLIBC_TUNABLES").is_ok_and(|tunables| tunables.contains("_threshold"));
        if !(is_tuned || is_set("MALLOC_MMAP_THRESHOLD_") || is_set("MALLOC_TRIM_THRESHOLD_")) {
            // SAFETY: these take no pointers, and only change when the allocator asks the system.
            unsafe {
                libc::mallopt(libc::M_MMAP_THRESHOLD, mapping);
                libc::mallopt(libc::M_TRIM_THRESHOLD, trimming);
            }
        }
    }

    pub fn give_back() {
        // SAFETY: it takes the allocator's locks, and touches only memory that is free.
        unsafe { libc::malloc_trim(0) };
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
mod allocator {
    pub fn keep_little() {}
    pub fn keep_much() {}
    pub fn give_back() {}
}

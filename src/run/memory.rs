//! How much memory the process holds, and how much it may have.

use sysinfo::{Pid, Process, ProcessRefreshKind, ProcessesToUpdate, System};
use u2_frontends::text::InputError;

pub fn resident() -> u64 {
    memory_stats::memory_stats().map_or(0, |memory| memory.physical_mem as u64)
}

/// The machine's memory, or what the process's control group allows if that is less.
pub fn available() -> Option<u64> {
    let (mut system, own) = (System::new().ok()?, Pid::from_u32(std::process::id()));
    system.refresh_memory();
    let _ = system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, ProcessRefreshKind::nothing());
    let groups = [system.cgroup_limits(), system.process(own).and_then(Process::cgroup_limits)];
    let total = groups.into_iter().flatten().map(|limits| limits.total_memory).fold(system.total_memory(), u64::min);
    (total > 0).then_some(total)
}

/// Whether the next table that doubles might not fit under the limit on addresses, which would end the process.
pub fn is_short_of_addresses(limit: u64) -> bool {
    memory_stats::memory_stats().is_some_and(|memory| (memory.virtual_mem + memory.physical_mem / 2) as u64 > limit)
}

pub fn lack_of_addresses() -> InputError {
    InputError::new("the address space is limited, so a method on BDDs had no room and left the race")
        .note("the other methods go on; in place of `ulimit -v`, `--max-memory` limits only what is really used")
}

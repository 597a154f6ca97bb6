//! How much memory the process holds, and how much it may have.

use sysinfo::{Pid, Process, ProcessRefreshKind, ProcessesToUpdate, System};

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

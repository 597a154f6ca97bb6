//! How large a table may be where the address space is limited, as `ulimit -v` does on clusters.
//!
//! oxidd reserves a table and a thread's stack at once, and ends the process if it cannot. All tables together get
//! half of the limit, so that the other solvers can go on.

use std::sync::{Mutex, PoisonError};

/// A table takes memory only as it fills.
const MOST_NODES: u32 = 1 << 26;
const FEWEST_NODES: u32 = 1 << 19;
/// With its share of the hash tables.
const BYTES_PER_NODE: u64 = 32;
/// oxidd reads the size of its idle worker's stack from this variable.
pub const STACK_VARIABLE: &str = "OXIDD_STACK_SIZE";
const DEFAULT_STACK: u64 = 1 << 30;

/// What the tables of this process have taken.
static TAKEN: Mutex<u64> = Mutex::new(0);

/// The most bytes of addresses that the process may use, if it has a limit.
pub fn address_limit() -> Option<u64> {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, getrlimit};
        [Resource::As, Resource::Data].into_iter().filter_map(|resource| getrlimit(resource).current).min()
    }
    #[cfg(not(unix))]
    None
}

/// The addresses of one table, which are given back when this is dropped.
pub struct Room {
    pub nodes: u32,
    bytes: u64,
}

impl Room {
    /// Makes a table with as many nodes as there is room for. `None` if those are too few.
    pub fn for_table<T>(make: impl FnOnce(u32) -> T) -> Option<(T, Self)> {
        let stack = std::env::var(STACK_VARIABLE).ok().and_then(|size| size.parse().ok()).unwrap_or(DEFAULT_STACK);
        // Only one table is made at a time, or two could count on the same addresses.
        let mut taken = TAKEN.lock().unwrap_or_else(PoisonError::into_inner);
        let left = address_limit().map_or(u64::MAX, |limit| (limit / 2).saturating_sub(*taken));
        // It leaves half for later tables.
        let share = left.saturating_sub(stack) / 2;
        let mut nodes = MOST_NODES;
        while nodes >= FEWEST_NODES {
            let table = BYTES_PER_NODE * u64::from(nodes);
            let bytes = stack.saturating_add(table);
            if table <= share && usize::try_from(bytes).is_ok_and(|bytes| Vec::<u8>::new().try_reserve(bytes).is_ok()) {
                *taken += bytes;
                return Some((make(nodes), Self { nodes, bytes }));
            }
            nodes /= 2;
        }
        None
    }

    pub fn is_shrunk(&self) -> bool {
        self.nodes < MOST_NODES
    }
}

impl Drop for Room {
    fn drop(&mut self) {
        *TAKEN.lock().unwrap_or_else(PoisonError::into_inner) -= self.bytes;
    }
}

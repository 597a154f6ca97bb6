//! What each method has had of the processor, and why it left the race.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

/// One method's part in the races of a call.
#[derive(Clone, Debug)]
pub struct Share {
    pub method: &'static str,
    /// The time for which it ran, without that in which it waited for a turn.
    pub time: Duration,
    /// Its counted work, which decides the turns on one thread.
    pub work: u64,
    /// Why it cannot answer, if it has found that.
    pub declined: Option<&'static str>,
}

/// Clones share their entries.
#[derive(Clone, Debug, Default)]
pub struct Ledger(Arc<Mutex<Vec<Share>>>);

impl Ledger {
    /// Adds to the entry of the same method.
    pub fn add(&self, share: Share) {
        let mut shares = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(known) = shares.iter_mut().find(|known| known.method == share.method) else {
            return shares.push(share);
        };
        known.time += share.time;
        known.work += share.work;
        known.declined = share.declined.or(known.declined);
    }

    /// The longest first.
    pub fn shares(&self) -> Vec<Share> {
        let mut shares = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        shares.sort_by_key(|share| std::cmp::Reverse(share.time));
        shares
    }
}

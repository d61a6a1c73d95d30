//! Keeps a lock sound when a plugin shares it with its host.
//!
//! Each has its own copy of parking_lot, with its own table of sleepers. An unlock in one copy would
//! never wake a thread that sleeps in the other. So threads sleep on a lock only while it is used by
//! the copy that made it, its *home*. Once another copy has come, waiters poll.

use super::{AtomicU16, AtomicU32, fence};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};

/// Stands for a copy of this crate. It is never [`SHARED`].
pub(crate) type CopyId = u32;

const SHARED: CopyId = 0;

/// The copy that made a lock, or `SHARED`.
pub(crate) struct Home(AtomicU32);

/// How many of the home's threads may be asleep on that lock.
pub(crate) struct Sleepers(AtomicU16);

impl Home {
    #[cfg(not(all(test, loom)))]
    pub(crate) const fn of(copy: CopyId) -> (Self, Sleepers) {
        (Self(AtomicU32::new(copy)), Sleepers(AtomicU16::new(0)))
    }

    #[cfg(all(test, loom))]
    pub(crate) fn of(copy: CopyId) -> (Self, Sleepers) {
        (Self(AtomicU32::new(copy)), Sleepers(AtomicU16::new(0)))
    }

    /// Whether `copy` may try the lock now. A visitor must first let the home's sleepers through.
    #[inline(always)]
    pub(crate) fn admits(&self, copy: CopyId, sleepers: &Sleepers) -> bool {
        self.0.load(Relaxed) == copy || self.share(sleepers)
    }

    #[cold]
    fn share(&self, sleepers: &Sleepers) -> bool {
        self.0.store(SHARED, Relaxed);
        // With the fence below: a would-be sleeper sees the store, or this sees its count.
        fence(SeqCst);
        sleepers.0.load(Acquire) == 0
    }

    /// Runs `sleep`, unless the lock is shared or there are too many sleepers to count.
    pub(crate) fn if_alone<R>(
        &self,
        copy: CopyId,
        sleepers: &Sleepers,
        sleep: impl FnOnce() -> R,
    ) -> Option<R> {
        if self.0.load(Relaxed) != copy {
            return None;
        }
        sleepers.0.fetch_update(Relaxed, Relaxed, |count| count.checked_add(1)).ok()?;
        fence(SeqCst);
        let result = (self.0.load(Relaxed) == copy).then(sleep);
        sleepers.0.fetch_sub(1, Release);
        result
    }
}

//! Does a heavy barrier's work by letting time pass.

use super::{MILLISECOND, os};
use crossbeam_utils::atomic::AtomicCell;
use std::sync::atomic::{Ordering::SeqCst, fence};
use std::time::Duration;

/// A store stays buffered for a microsecond at most.
const LENGTH: u64 = 20 * MILLISECOND;

/// One pause, which all who need it share. It holds the time of its end, or 0 until it has begun.
pub(crate) struct Grace(AtomicCell<u64>);

impl Grace {
    pub(crate) const fn new() -> Self {
        Self(AtomicCell::new(0))
    }

    /// Returns once every thread sees what the first caller had stored, and has published its own
    /// earlier stores. Only the clock ends it, so a sleep may be cut short or refused.
    pub(crate) fn wait(&self) {
        fence(SeqCst);
        _ = self.0.compare_exchange(0, os::monotonic_nanos() + LENGTH);
        while let Some(left) = self.0.load().checked_sub(os::monotonic_nanos()) {
            os::sleep(Duration::from_nanos(left));
        }
        fence(SeqCst);
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_latecomer_waits_only_for_the_rest_of_the_first_pause() {
        let (grace, start) = (Grace::new(), os::monotonic_nanos());
        grace.wait();
        let end = grace.0.load();
        assert!(start + LENGTH <= end && end <= os::monotonic_nanos());
        grace.wait();
        assert_eq!(grace.0.load(), end);
    }
}

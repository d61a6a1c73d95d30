use super::{Kind, Latch, Side, Sleep, Waitable, Waiter};
use crate::sync::Parker;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::time::Instant;

/// Interrupts the `_until` calls that were given it, on any number of threads and queues.
///
/// Clones share one state, and a cancelled token stays cancelled. A cancelled token beats an
/// available item, so a worker stops even when its queue never runs dry.
///
/// Checking it costs one atomic load; cancelling costs one wake-up for each waiter.
///
/// ```
/// use queue_blocking::{CancelToken, PopUntilError, TwoLockQueue};
///
/// let jobs = TwoLockQueue::<u32>::bounded(8);
/// let stop = CancelToken::new();
/// std::thread::scope(|scope| {
///     let worker = scope.spawn(|| jobs.pop_until(&stop));
///     stop.cancel();
///     assert_eq!(worker.join().unwrap(), Err(PopUntilError::Cancelled));
/// });
/// ```
#[derive(Clone)]
#[doc(alias = "interrupt")]
pub struct CancelToken(Arc<Latch>);

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self(Arc::new(Latch::new()))
    }

    /// Ends every current and future wait that uses this token or a clone of it.
    pub fn cancel(&self) {
        self.0.set();
    }

    /// Whether [`cancel`](Self::cancel) has been called. If so, everything that its caller did
    /// beforehand is visible.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.0.is_set()
    }

    /// Parks so that a cancellation wakes this thread. Does nothing if the token is already cancelled.
    pub(super) fn park(&self, parker: &mut Parker, deadline: Option<Instant>) {
        let mut waiter = Waiter::new(Kind::Thread);
        if self.0.enlist(Side::Pop, &mut waiter, &mut Some(parker.waker())) != Sleep::No {
            parker.park(deadline);
            self.0.leave(Side::Pop, &mut waiter);
        }
    }
}

impl Default for CancelToken {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for CancelToken {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CancelToken").field("cancelled", &self.is_cancelled()).finish()
    }
}

impl UnwindSafe for CancelToken {}
impl RefUnwindSafe for CancelToken {}

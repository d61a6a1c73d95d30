//! Waiting for the first of several sends and receives.

use crate::{Receiver, RecvError, SendError, Sender};
use queue_compat::flume;
use std::fmt;
use std::time::{Duration, Instant};

pub use flume::select::SelectError;

/// Does exactly one of several operations, and returns what its closure makes of the result. Of those that
/// are ready, the one that was added first wins. Each operation takes one allocation.
///
/// ```
/// let ((stop, stopped), (jobs, queued)) = (queue_flume::unbounded(), queue_flume::unbounded());
/// assert!(jobs.send("job").is_ok() && stop.send("stop").is_ok());
/// let first = queue_flume::Selector::new().recv(&stopped, Result::ok).recv(&queued, Result::ok);
/// assert_eq!(first.wait(), Some("stop"));
/// ```
pub struct Selector<'a, T: 'a>(flume::Selector<'a, T>);

impl<'a, T> Selector<'a, T> {
    /// A selector with no operations.
    pub fn new() -> Self {
        Self(flume::Selector::__in_order())
    }

    /// Adds a send. If another operation is chosen, `msg` is dropped.
    pub fn send<U, F: FnMut(Result<(), SendError<U>>) -> T + 'a>(
        self,
        sender: &'a Sender<U>,
        msg: U,
        mapper: F,
    ) -> Self {
        Self(self.0.send(sender, msg, mapper))
    }

    /// Adds a receive.
    pub fn recv<U, F: FnMut(Result<U, RecvError>) -> T + 'a>(
        self,
        receiver: &'a Receiver<U>,
        mapper: F,
    ) -> Self {
        Self(self.0.recv(receiver, mapper))
    }

    /// Waits until an operation can go ahead, or its channel is disconnected.
    ///
    /// # Panics
    /// If there is no operation.
    #[track_caller]
    pub fn wait(self) -> T {
        self.0.wait()
    }

    /// Like [`wait`](Self::wait), for up to `dur`.
    pub fn wait_timeout(self, dur: Duration) -> Result<T, SelectError> {
        self.0.wait_timeout(dur)
    }

    /// Like [`wait`](Self::wait), until `deadline`.
    pub fn wait_deadline(self, deadline: Instant) -> Result<T, SelectError> {
        self.0.wait_deadline(deadline)
    }
}

impl<T> Default for Selector<'_, T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> fmt::Debug for Selector<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

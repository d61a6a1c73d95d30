use super::handle::{Handle, RECEIVING, common_to_handles};
use super::{RecvError, RecvFuture, RecvTimeoutError, TryRecvError};
use crate::protocol::Forward;
use crate::queue::tasks;
use crate::{Limit, PopTimeoutError, PopUntilError, TryPopError};
use std::time::{Duration, Instant};

/// The receiving half of a channel. Each message goes to one of its clones. Dropping the last
/// clone closes the channel and drops what was queued.
///
/// Every receive reports a disconnection only once no message is left. A call costs what the
/// matching pop costs on the channel's queue.
///
/// ```
/// use queue_blocking::channel::{self, RecvError};
///
/// let (sender, receiver) = channel::bounded(4);
/// sender.send("last words").unwrap();
/// drop(sender);
/// assert_eq!(receiver.peek_with(|message| message.len()), Some(10));
/// assert_eq!(receiver.recv(), Ok("last words"));
/// assert_eq!(receiver.recv(), Err(RecvError));
/// ```
pub struct Receiver<T>(pub(super) Handle<T, RECEIVING>);

impl<T> Receiver<T> {
    /// Receives a message, waiting for one.
    #[inline]
    pub fn recv(&self) -> Result<T, RecvError> {
        self.0.pop().map_err(|_| RecvError)
    }

    /// Receives a message if there is one now.
    #[inline]
    pub fn try_recv(&self) -> Result<T, TryRecvError> {
        self.0.try_pop().map_err(nothing_received)
    }

    /// Receives a message, waiting up to `timeout` for one.
    pub fn recv_timeout(&self, timeout: Duration) -> Result<T, RecvTimeoutError> {
        self.recv_within(Limit::timeout(timeout))
    }

    /// Receives a message, waiting for one until `deadline`.
    pub fn recv_deadline(&self, deadline: Instant) -> Result<T, RecvTimeoutError> {
        self.recv_within(deadline.into())
    }

    /// Receives a message, waiting for one until `limit`: an `Instant`, a `&CancelToken`, or both
    /// as a tuple. A message beats an expired deadline, and a cancelled token beats a message.
    pub fn recv_until<'a>(&self, limit: impl Into<Limit<'a>>) -> Result<T, PopUntilError> {
        self.0.pop_until(limit)
    }

    /// Waits for one message, then appends up to `max` to `out` and returns how many.
    pub fn recv_many(&self, out: &mut Vec<T>, max: usize) -> Result<usize, RecvError> {
        self.0.pop_many(out, max).map_err(|_| RecvError)
    }

    /// Appends to `out` up to `max` of the messages that are there now, and returns how many.
    pub fn try_recv_many(&self, out: &mut Vec<T>, max: usize) -> Result<usize, TryRecvError> {
        self.0.try_pop_many(out, max).map_err(nothing_received)
    }

    /// [`recv_many`](Self::recv_many) with the `limit` of [`recv_until`](Self::recv_until).
    pub fn recv_many_until<'a>(
        &self,
        out: &mut Vec<T>,
        max: usize,
        limit: impl Into<Limit<'a>>,
    ) -> Result<usize, PopUntilError> {
        self.0.pop_many_until(out, max, limit)
    }

    /// [`recv_many`](Self::recv_many) for a task. Dropping the future loses nothing.
    pub fn recv_many_async(
        &self,
        out: &mut Vec<T>,
        max: usize,
    ) -> impl Future<Output = Result<usize, RecvError>> {
        tasks::pop_many::<T, Forward, _>(&self.0.protocol, out, max, RecvError)
    }

    /// Receives a message, suspending the task until there is one. Dropping the future loses
    /// nothing, so it is safe in `select!`.
    #[inline]
    pub fn recv_async(&self) -> RecvFuture<'_, T> {
        RecvFuture::new(&self.0.protocol)
    }

    fn recv_within(&self, limit: Limit<'_>) -> Result<T, RecvTimeoutError> {
        self.0.pop_until(limit).map_err(|cause| match cause.into_timeout() {
            PopTimeoutError::Timeout => RecvTimeoutError::Timeout,
            PopTimeoutError::Closed => RecvTimeoutError::Disconnected,
        })
    }
}

common_to_handles!(Receiver);

#[inline]
fn nothing_received(cause: TryPopError) -> TryRecvError {
    match cause {
        TryPopError::Empty => TryRecvError::Empty,
        TryPopError::Closed => TryRecvError::Disconnected,
    }
}

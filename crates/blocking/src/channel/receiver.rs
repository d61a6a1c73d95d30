use super::handle::{Handle, common_to_handles};
use super::{RecvError, RecvTimeoutError, TryRecvError};
use crate::queue::forms;
use crate::{Limit, PopTimeoutError, TryPopError};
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
pub struct Receiver<T>(pub(super) Handle<T>);

impl<T> Receiver<T> {
    /// Receives a message, waiting for one.
    #[inline]
    pub fn recv(&self) -> Result<T, RecvError> {
        self.0.pop().map_err(|_| RecvError)
    }

    /// Receives a message if there is one now.
    #[inline]
    pub fn try_recv(&self) -> Result<T, TryRecvError> {
        self.0.try_pop().map_err(|cause| match cause {
            TryPopError::Empty => TryRecvError::Empty,
            TryPopError::Closed => TryRecvError::Disconnected,
        })
    }

    /// Receives a message, waiting up to `timeout` for one.
    pub fn recv_timeout(&self, timeout: Duration) -> Result<T, RecvTimeoutError> {
        self.recv_within(Limit::timeout(timeout))
    }

    /// Receives a message, waiting for one until `deadline`.
    pub fn recv_deadline(&self, deadline: Instant) -> Result<T, RecvTimeoutError> {
        self.recv_within(deadline.into())
    }

    /// Waits for one message, then appends up to `max` to `out` and returns how many.
    pub fn recv_many(&self, out: &mut Vec<T>, max: usize) -> Result<usize, RecvError> {
        self.0.pop_many(out, max).map_err(|_| RecvError)
    }

    /// Receives a message, suspending the task until there is one. Dropping the future loses
    /// nothing, so it is safe in `select!`.
    pub fn recv_async(&self) -> impl Future<Output = Result<T, RecvError>> {
        forms::pop_async(&self.0.protocol, RecvError)
    }

    fn recv_within(&self, limit: Limit<'_>) -> Result<T, RecvTimeoutError> {
        self.0.pop_until(limit).map_err(|cause| match cause.into_timeout() {
            PopTimeoutError::Timeout => RecvTimeoutError::Timeout,
            PopTimeoutError::Closed => RecvTimeoutError::Disconnected,
        })
    }
}

common_to_handles!(Receiver);

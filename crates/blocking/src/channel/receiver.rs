use super::handle::{Handle, RECEIVING, common_to_handles};
use super::{RecvError, RecvFuture, RecvTimeoutError, TryRecvError};
use crate::queue::{forms, tasks};
use crate::{Limit, PopUntilError};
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
        forms::pop(&self.0.protocol, &Limit::NONE)
    }

    /// Receives a message if there is one now.
    #[inline]
    pub fn try_recv(&self) -> Result<T, TryRecvError> {
        forms::try_pop(&self.0.protocol)
    }

    /// Receives a message, waiting up to `timeout` for one.
    #[inline]
    pub fn recv_timeout(&self, timeout: Duration) -> Result<T, RecvTimeoutError> {
        forms::pop(&self.0.protocol, &Limit::timeout(timeout))
    }

    /// Receives a message, waiting for one until `deadline`.
    #[inline]
    pub fn recv_deadline(&self, deadline: Instant) -> Result<T, RecvTimeoutError> {
        forms::pop(&self.0.protocol, &deadline.into())
    }

    /// Receives a message, waiting for one until `limit`: an `Instant`, a `&CancelToken`, or both
    /// as a tuple. A message beats an expired deadline, and a cancelled token beats a message.
    #[inline]
    pub fn recv_until<'a>(&self, limit: impl Into<Limit<'a>>) -> Result<T, PopUntilError> {
        forms::pop(&self.0.protocol, &limit.into())
    }

    /// Waits for one message, then appends up to `max` to `out` and returns how many.
    pub fn recv_many(&self, out: &mut Vec<T>, max: usize) -> Result<usize, RecvError> {
        forms::pop_many(&self.0.protocol, out, max, &Limit::NONE)
    }

    /// Appends to `out` up to `max` of the messages that are there now, and returns how many.
    pub fn try_recv_many(&self, out: &mut Vec<T>, max: usize) -> Result<usize, TryRecvError> {
        forms::try_pop_many(&self.0.protocol, out, max)
    }

    /// [`recv_many`](Self::recv_many) with the `limit` of [`recv_until`](Self::recv_until).
    pub fn recv_many_until<'a>(
        &self,
        out: &mut Vec<T>,
        max: usize,
        limit: impl Into<Limit<'a>>,
    ) -> Result<usize, PopUntilError> {
        forms::pop_many(&self.0.protocol, out, max, &limit.into())
    }

    /// [`recv_many`](Self::recv_many) for a task. Dropping the future loses nothing.
    pub fn recv_many_async(
        &self,
        out: &mut Vec<T>,
        max: usize,
    ) -> impl Future<Output = Result<usize, RecvError>> {
        tasks::pop_many(&self.0.protocol, out, max)
    }

    /// Receives a message, suspending the task until there is one. Dropping the future loses
    /// nothing, so it is safe in `select!`.
    #[inline]
    pub fn recv_async(&self) -> RecvFuture<'_, T> {
        RecvFuture::new(&self.0.protocol)
    }
}

common_to_handles!(Receiver);

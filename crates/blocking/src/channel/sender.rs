use super::handle::{Handle, SENDING, common_to_handles};
use super::{SendError, SendFuture, SendTimeoutError, TrySendError};
use crate::queue::forms;
use crate::{Limit, PushUntilError};
use std::time::{Duration, Instant};

/// The sending half of a channel. Dropping the last clone closes the channel.
///
/// Every send fails, and returns its message, once the channel is closed or has no receiver.
/// A call costs what the matching push costs on the channel's queue.
///
/// ```
/// use queue_blocking::channel::{self, TrySendError};
///
/// let (sender, receiver) = channel::bounded(1);
/// sender.send("first").unwrap();
/// assert_eq!(sender.try_send("second"), Err(TrySendError::Full("second")));
/// drop(receiver);
/// assert_eq!(sender.send("third").unwrap_err().0, "third");
/// ```
pub struct Sender<T>(pub(super) Handle<T, SENDING>);

/// std's name for the sender of a bounded channel.
pub type SyncSender<T> = Sender<T>;

impl<T> Sender<T> {
    /// Sends a message, waiting for room.
    #[inline]
    pub fn send(&self, message: T) -> Result<(), SendError<T>> {
        forms::push(&self.0.protocol, message, &Limit::NONE)
    }

    /// Sends a message if there is room now.
    #[inline]
    pub fn try_send(&self, message: T) -> Result<(), TrySendError<T>> {
        forms::try_push(&self.0.protocol, message)
    }

    /// Sends a message, waiting up to `timeout` for room.
    #[inline]
    pub fn send_timeout(&self, message: T, timeout: Duration) -> Result<(), SendTimeoutError<T>> {
        forms::push(&self.0.protocol, message, &Limit::timeout(timeout))
    }

    /// Sends a message, waiting for room until `deadline`.
    #[inline]
    pub fn send_deadline(&self, message: T, deadline: Instant) -> Result<(), SendTimeoutError<T>> {
        forms::push(&self.0.protocol, message, &deadline.into())
    }

    /// Sends a message, waiting for room until `limit`: an `Instant`, a `&CancelToken`, or both as
    /// a tuple. Room beats an expired deadline, and a cancelled token beats room.
    #[inline]
    pub fn send_until<'a>(
        &self,
        message: T,
        limit: impl Into<Limit<'a>>,
    ) -> Result<(), PushUntilError<T>> {
        forms::push(&self.0.protocol, message, &limit.into())
    }

    /// Sends all of `messages` in order, waiting for room as needed. On failure the vector holds
    /// exactly what was not sent.
    pub fn send_many(&self, messages: &mut Vec<T>) -> Result<(), SendError<()>> {
        forms::push_many(&self.0.protocol, messages, &Limit::NONE)
    }

    /// Sends a message without waiting. If the channel is full, evicts a message and returns it:
    /// the oldest or, in a priority channel, the one that would be received last, which may be
    /// `message` itself and takes O(n) to find.
    pub fn force_send(&self, message: T) -> Result<Option<T>, SendError<T>> {
        forms::force_push(&self.0.protocol, message)
    }

    /// Sends a message, suspending the task until there is room. Dropping the future unfinished
    /// drops the message, unsent; [`SendFuture::into_inner`] returns it instead. At capacity 0 a
    /// receiver can take the message between two polls, and it has then been sent.
    #[inline]
    pub fn send_async(&self, message: T) -> SendFuture<'_, T> {
        SendFuture::new(&self.0.protocol, message)
    }
}

common_to_handles!(Sender);

use super::handle::{Handle, SENDING, common_to_handles};
use super::{SendError, SendFuture, SendTimeoutError, TrySendError};
use crate::queue::{forms, tasks};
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
    pub(super) const fn new(handle: Handle<T, SENDING>) -> Self {
        Self(handle)
    }

    /// Sends a message, waiting for room.
    ///
    /// ```
    /// let (sender, receiver) = queue_blocking::channel::bounded(1);
    /// sender.send('a').unwrap();
    /// assert_eq!(receiver.recv(), Ok('a'));
    /// ```
    #[inline]
    pub fn send(&self, message: T) -> Result<(), SendError<T>> {
        forms::push(&self.0.protocol, message, &Limit::NONE)
    }

    /// Sends a message if there is room now.
    ///
    /// ```
    /// let (sender, _receiver) = queue_blocking::channel::bounded(1);
    /// assert!(sender.try_send('a').is_ok() && sender.try_send('b').is_err());
    /// ```
    #[inline]
    pub fn try_send(&self, message: T) -> Result<(), TrySendError<T>> {
        forms::try_push(&self.0.protocol, message)
    }

    /// Sends a message, waiting up to `timeout` for room.
    ///
    /// ```
    /// let (sender, _receiver) = queue_blocking::channel::bounded(0);
    /// let unsent = sender.send_timeout('a', std::time::Duration::from_millis(1)).unwrap_err();
    /// assert!(unsent.is_timeout());
    /// ```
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
    ///
    /// ```
    /// let (sender, receiver) = queue_blocking::channel::bounded(4);
    /// sender.send_many(&mut vec![1, 2, 3]).unwrap();
    /// assert_eq!(receiver.len(), 3);
    /// ```
    pub fn send_many(&self, messages: &mut Vec<T>) -> Result<(), SendError<()>> {
        forms::push_many(&self.0.protocol, messages, &Limit::NONE)
    }

    /// [`send_many`](Self::send_many) for a task.
    ///
    /// # Cancel safety
    /// It is cancel safe: the vector then holds exactly what was not sent.
    ///
    /// ```
    /// # futures_executor::block_on(async {
    /// let (sender, receiver) = queue_blocking::channel::bounded(2);
    /// let counter = std::thread::spawn(move || receiver.iter().take(5).count());
    /// sender.send_many_async(&mut vec![0; 5]).await.unwrap();
    /// assert_eq!(counter.join().unwrap(), 5);
    /// # });
    /// ```
    pub fn send_many_async<'a>(
        &'a self,
        messages: &'a mut Vec<T>,
    ) -> impl Future<Output = Result<(), SendError<()>>> {
        tasks::push_many(&self.0.protocol, messages)
    }

    /// Sends a message without waiting. If the channel is full, evicts a message and returns it:
    /// the oldest or, in a priority channel, the one that would be received last, which may be
    /// `message` itself and takes O(n) to find.
    ///
    /// ```
    /// let (sender, _receiver) = queue_blocking::channel::bounded(1);
    /// sender.send("stale").unwrap();
    /// assert_eq!(sender.force_send("fresh"), Ok(Some("stale")));
    /// ```
    pub fn force_send(&self, message: T) -> Result<Option<T>, SendError<T>> {
        forms::force_push(&self.0.protocol, message)
    }

    /// Sends a message, suspending the task until there is room.
    ///
    /// # Cancel safety
    /// It is not cancel safe: dropping the future unfinished drops the message, unsent. Use
    /// [`reserve_async`](Self::reserve_async), or get the message back with [`SendFuture::into_inner`].
    /// At capacity 0 a receiver can take the message between two polls, and it has then been sent.
    ///
    /// ```
    /// # futures_executor::block_on(async {
    /// let (sender, receiver) = queue_blocking::channel::bounded(1);
    /// sender.send_async('a').await.unwrap();
    /// assert_eq!(receiver.try_recv(), Ok('a'));
    /// # });
    /// ```
    #[inline]
    pub fn send_async(&self, message: T) -> SendFuture<'_, T> {
        SendFuture::new(&self.0.protocol, message)
    }
}

common_to_handles!(Sender);

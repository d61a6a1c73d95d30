use super::flavor::Flavor;
use super::future::finishing_future;
use super::handle::{Handle, RECEIVING, common_to_handles};
use super::{RecvError, RecvTimeoutError, TryRecvError};
use crate::protocol::poll_pop;
use crate::queue::{forms, linger, tasks};
use crate::wait::{Kind, Side, Wait, Waiter};
use crate::{Limit, PopUntilError};
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::{Duration, Instant};

/// The receiving half of a channel. Each message goes to one of its clones. Dropping the last
/// clone closes the channel and drops what was queued, at once, as in std. crossbeam's bounded
/// channel keeps those messages.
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
pub struct Receiver<T>(
    pub(super) Handle<T, RECEIVING>,
    /// Its place in the wait list, between two calls of `poll_recv`.
    Waiter,
);

impl<T> Drop for Receiver<T> {
    #[inline]
    fn drop(&mut self) {
        self.1.leave(&self.0.protocol, Side::Pop);
    }
}

impl<T> Receiver<T> {
    pub(super) const fn new(handle: Handle<T, RECEIVING>) -> Self {
        Self(handle, Waiter::new(Kind::Stream))
    }

    #[cfg(all(test, loom))]
    pub(crate) fn as_selectable(&self) -> &dyn crate::wait::Selectable {
        self.0.protocol.as_selectable()
    }

    /// Keeps the queued messages that `keep` accepts, and wakes senders for the room that frees. O(n).
    ///
    /// `keep` runs under a lock, so it must not use the channel. The others are dropped after its
    /// release. Messages that are not yet due are covered too. One that its sender is still waiting to
    /// send is not, and a `select` that has already chosen this channel is left a message.
    ///
    /// ```
    /// let (sender, receiver) = queue_blocking::channel::unbounded();
    /// sender.send_many(&mut vec![("ann", 1), ("bob", 2), ("ann", 3)]).unwrap();
    /// receiver.retain(|(client, _)| *client != "ann"); // She has hung up.
    /// assert!(receiver.try_iter().eq([("bob", 2)]));
    /// ```
    pub fn retain(&self, mut keep: impl FnMut(&T) -> bool) {
        self.0.protocol.remove_all_where(&mut |message| !keep(message), &mut Vec::new());
    }

    /// Receives a message, waiting for one.
    ///
    /// ```
    /// let (sender, receiver) = queue_blocking::channel::bounded(1);
    /// std::thread::spawn(move || sender.send('a'));
    /// assert_eq!(receiver.recv(), Ok('a'));
    /// assert!(receiver.recv().is_err());
    /// ```
    #[inline]
    pub fn recv(&self) -> Result<T, RecvError> {
        forms::pop(&self.0.protocol, &Limit::NONE)
    }

    /// Receives a message if there is one now.
    ///
    /// ```
    /// let (sender, receiver) = queue_blocking::channel::bounded(1);
    /// assert!(receiver.try_recv().is_err());
    /// sender.send('a').unwrap();
    /// assert_eq!(receiver.try_recv(), Ok('a'));
    /// ```
    #[inline]
    pub fn try_recv(&self) -> Result<T, TryRecvError> {
        forms::try_pop(&self.0.protocol)
    }

    /// Receives a message, waiting up to `timeout` for one.
    ///
    /// ```
    /// let (_sender, receiver) = queue_blocking::channel::bounded::<u8>(1);
    /// assert!(receiver.recv_timeout(std::time::Duration::from_millis(1)).is_err());
    /// ```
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
    ///
    /// ```
    /// let (sender, receiver) = queue_blocking::channel::bounded(4);
    /// sender.send_many(&mut vec![1, 2, 3]).unwrap();
    /// let mut out = Vec::new();
    /// assert_eq!(receiver.recv_many(&mut out, 2), Ok(2));
    /// assert_eq!(out, [1, 2]);
    /// ```
    pub fn recv_many(&self, out: &mut Vec<T>, max: usize) -> Result<usize, RecvError> {
        forms::pop_many(&self.0.protocol, out, max, &Limit::NONE)
    }

    /// Appends to `out` up to `max` of the messages that are there now, and returns how many.
    ///
    /// ```
    /// let (sender, receiver) = queue_blocking::channel::bounded(4);
    /// sender.send_many(&mut vec![1, 2, 3]).unwrap();
    /// assert_eq!(receiver.try_recv_many(&mut Vec::new(), 10), Ok(3));
    /// ```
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

    /// [`recv_many`](Self::recv_many) for a task.
    ///
    /// # Cancel safety
    /// It is cancel safe: messages move only in the poll that completes.
    ///
    /// ```
    /// # futures_executor::block_on(async {
    /// let (sender, receiver) = queue_blocking::channel::bounded(4);
    /// sender.send_many(&mut vec![1, 2, 3]).unwrap();
    /// assert_eq!(receiver.recv_many_async(&mut Vec::new(), 10).await, Ok(3));
    /// # });
    /// ```
    pub fn recv_many_async(
        &self,
        out: &mut Vec<T>,
        max: usize,
    ) -> impl Future<Output = Result<usize, RecvError>> {
        tasks::pop_many(&self.0.protocol, out, max)
    }

    /// Receives a message, suspending the task until there is one.
    ///
    /// # Cancel safety
    /// It is cancel safe: a message is taken only in the poll that returns it.
    ///
    /// ```
    /// # futures_executor::block_on(async {
    /// let (sender, receiver) = queue_blocking::channel::bounded(4);
    /// sender.send_many(&mut vec![1, 2, 3]).unwrap();
    /// assert_eq!(receiver.recv_async().await, Ok(1));
    /// # });
    /// ```
    #[inline]
    pub fn recv_async(&self) -> RecvFuture<'_, T> {
        RecvFuture::new(&self.0.protocol)
    }

    /// Receives a message if there is one, and otherwise has the task woken when there may be.
    ///
    /// The handle stays listed between polls, and only the latest poll's waker is woken. To stop
    /// polling loses no message, and holds up no other receiver.
    ///
    /// ```
    /// let (sender, mut receiver) = queue_blocking::channel::unbounded();
    /// std::thread::spawn(move || sender.send("polled"));
    /// let next = std::future::poll_fn(|cx| receiver.poll_recv(cx));
    /// assert_eq!(futures_executor::block_on(next), Ok("polled"));
    /// ```
    #[inline(always)]
    pub fn poll_recv(&mut self, cx: &mut Context<'_>) -> Poll<Result<T, RecvError>> {
        poll_pop(&self.0.protocol, &mut self.1, cx)
    }

    /// Waits for a first message, and then for more: until it has `max`, `linger` has passed since
    /// the first, or the channel is disconnected and empty. Appends them to `out`, and returns how
    /// many. It has the rules of [`pop_batch`](crate::Blocking::pop_batch).
    ///
    /// ```
    /// use std::time::Duration;
    ///
    /// let (sender, receiver) = queue_blocking::channel::bounded(4);
    /// std::thread::spawn(move || (0..25).try_for_each(|line| sender.send(line)));
    /// let (mut lines, linger) = (Vec::new(), Duration::from_secs(60));
    /// assert_eq!(receiver.recv_batch(&mut lines, 20, linger), Ok(20));
    /// assert_eq!(receiver.recv_batch(&mut lines, 20, linger), Ok(5));
    /// ```
    pub fn recv_batch(
        &self,
        out: &mut Vec<T>,
        max: usize,
        linger: Duration,
    ) -> Result<usize, RecvError> {
        linger::pop_batch(&self.0.protocol, out, max, linger)
    }

    /// [`recv_batch`](Self::recv_batch) for a task. It goes by the real clock, not a runtime's.
    ///
    /// # Cancel safety
    /// It is cancel safe: what it has taken by then is in `out`.
    ///
    /// ```
    /// # futures_executor::block_on(async {
    /// let (sender, receiver) = queue_blocking::channel::unbounded();
    /// sender.send("alone").unwrap();
    /// let (mut lines, linger) = (Vec::new(), std::time::Duration::from_millis(5));
    /// assert_eq!(receiver.recv_batch_async(&mut lines, 100, linger).await, Ok(1));
    /// # });
    /// ```
    pub fn recv_batch_async(
        &self,
        out: &mut Vec<T>,
        max: usize,
        linger: Duration,
    ) -> impl Future<Output = Result<usize, RecvError>> {
        linger::pop_batch_async(&self.0.protocol, out, max, linger)
    }
}

common_to_handles!(Receiver);

/// Receives one message. Made by [`Receiver::recv_async`].
///
/// It takes the message only in the poll that returns it, so dropping it loses nothing. It has the
/// costs of [`SendFuture`](super::SendFuture).
///
/// ```
/// let (sender, receiver) = queue_blocking::channel::unbounded();
/// let reply = receiver.recv_async();
/// sender.send(42).unwrap();
/// assert_eq!(futures_executor::block_on(reply), Ok(42));
/// ```
#[must_use = "futures do nothing unless you `.await` or poll them"]
pub struct RecvFuture<'a, T> {
    wait: Wait<&'a Flavor<T>>,
    is_done: bool,
}

impl<'a, T> RecvFuture<'a, T> {
    #[inline]
    fn new(channel: &'a Flavor<T>) -> Self {
        Self { wait: Wait::new(channel, Side::Pop), is_done: false }
    }
}

impl<T> Future for RecvFuture<'_, T> {
    type Output = Result<T, RecvError>;

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let received = ready!(poll_pop(self.wait.queue, &mut self.wait.waiter, cx));
        self.is_done = true;
        Poll::Ready(received)
    }
}

finishing_future!(RecvFuture);

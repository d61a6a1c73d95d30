use super::flavor::Flavor;
use super::{RecvError, SendError};
use crate::queue::tasks::{Pusher, poll_pop};
use crate::wait::{Side, Wait};
use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

/// Sends one message. Made by [`Sender::send_async`](super::Sender::send_async).
///
/// It allocates nothing of its own, and joins or leaves a wait list in O(log n). When there is room
/// it completes without yielding: see [Tasks](crate::Blocking#tasks).
///
/// ```
/// let (sender, receiver) = queue_blocking::channel::bounded(1);
/// futures_executor::block_on(sender.send_async("sent")).unwrap();
/// assert_eq!(sender.send_async("kept").into_inner(), Some("kept"));
/// assert_eq!(receiver.len(), 1);
/// ```
#[must_use = "futures do nothing unless you `.await` or poll them"]
pub struct SendFuture<'a, T> {
    pusher: Pusher<&'a Flavor<T>, T>,
    is_done: bool,
}

impl<'a, T> SendFuture<'a, T> {
    #[inline]
    pub(super) fn new(channel: &'a Flavor<T>, message: T) -> Self {
        Self { pusher: Pusher::new(channel, Some(message)), is_done: false }
    }

    /// Gives up the send, and returns the message if it has not been sent. At capacity 0 a
    /// receiver may have taken it since the last poll.
    pub fn into_inner(mut self) -> Option<T> {
        self.pusher.take_unsent()
    }
}

impl<T> Future for SendFuture<'_, T> {
    type Output = Result<(), SendError<T>>;

    #[inline]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let sent = ready!(self.pusher.poll(cx));
        self.is_done = true;
        Poll::Ready(sent)
    }
}

/// Receives one message. Made by [`Receiver::recv_async`](super::Receiver::recv_async).
///
/// It takes the message only in the poll that returns it, so dropping it loses nothing. It has the
/// costs of [`SendFuture`].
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
    pub(super) fn new(channel: &'a Flavor<T>) -> Self {
        Self { wait: Wait::new(channel, Side::Pop), is_done: false }
    }
}

impl<T> Future for RecvFuture<'_, T> {
    type Output = Result<T, RecvError>;

    #[inline]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let received = ready!(poll_pop(&mut self.wait, cx));
        self.is_done = true;
        Poll::Ready(received)
    }
}

macro_rules! finishing_future {
    ($($name:ident),+) => {$(
        impl<T> fmt::Debug for $name<'_, T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).field("done", &self.is_done).finish_non_exhaustive()
            }
        }

        /// Needs the `stream` feature.
        #[cfg(feature = "stream")]
        impl<T> futures_core::FusedFuture for $name<'_, T> {
            fn is_terminated(&self) -> bool {
                self.is_done
            }
        }
    )+};
}

finishing_future!(SendFuture, RecvFuture);

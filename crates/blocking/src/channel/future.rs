use super::SendError;
use super::flavor::Flavor;
use crate::protocol::Protocol;
use crate::queue::tasks::Pusher;
use crate::wait::{Latch, Side, Wait};
use std::pin::Pin;
use std::sync::Arc;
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

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let sent = ready!(self.pusher.poll(cx));
        self.is_done = true;
        Poll::Ready(sent)
    }
}

/// Ends once a channel is closed. Made by `closed_async` on either handle, which has an example.
///
/// The first to wait on a channel allocates once. Joining or leaving its waiters is O(log n).
#[must_use = "futures do nothing unless you `.await` or poll them"]
pub struct ClosedFuture<'a, T> {
    channel: &'a Flavor<T>,
    wait: Option<Wait<Arc<Latch>>>,
    is_done: bool,
}

impl<'a, T> ClosedFuture<'a, T> {
    pub(super) fn new(channel: &'a Flavor<T>) -> Self {
        Self { channel, wait: None, is_done: false }
    }
}

impl<T> Future for ClosedFuture<'_, T> {
    type Output = ();

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let Self { channel, wait, is_done } = self.get_mut();
        let Some(header) = channel.header() else { return Poll::Pending };
        let is_new = wait.is_none();
        let wait = wait.get_or_insert_with(|| Wait::new(header.close_latch(), Side::Pop));
        let is_closed =
            if is_new { channel.is_closed_under_its_lock() } else { channel.is_closed() };
        *is_done = is_closed || wait.poll_set(cx.waker()).is_ready();
        if *is_done { Poll::Ready(()) } else { Poll::Pending }
    }
}

macro_rules! finishing_future {
    ($($name:ident),+) => {$(
        impl<T> std::fmt::Debug for $name<'_, T> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name)).field("done", &self.is_done).finish_non_exhaustive()
            }
        }

        /// Needs the `stream` feature.
        #[cfg(feature = "stream")]
        impl<T> futures_core::future::FusedFuture for $name<'_, T> {
            fn is_terminated(&self) -> bool {
                self.is_done
            }
        }
    )+};
}

pub(super) use finishing_future;

finishing_future!(SendFuture, ClosedFuture);

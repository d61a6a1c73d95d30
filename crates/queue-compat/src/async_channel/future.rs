//! No destructor here borrows its handle, so a handle can be moved while its future is still in scope.

use super::{Receiver, RecvError, SendError, Sender};
use queue_blocking::channel::{ClosedFuture, internal::OwningWait};
use std::pin::Pin;
use std::task::{Context, Poll};

/// Sends one message. Made by [`Sender::send`](super::Sender::send).
#[must_use = "futures do nothing unless you `.await` or poll them"]
pub struct Send<'a, T> {
    pub(super) sender: &'a Sender<T>,
    pub(super) message: Option<T>,
    pub(super) wait: OwningWait<T>,
}

/// The message is only ever moved.
impl<T> Unpin for Send<'_, T> {}

/// Receives one message. Made by [`Receiver::recv`](super::Receiver::recv).
#[must_use = "futures do nothing unless you `.await` or poll them"]
pub struct Recv<'a, T> {
    pub(super) receiver: &'a Receiver<T>,
    pub(super) wait: OwningWait<T>,
}

/// Ends once the channel is closed. Made by [`Sender::closed`](super::Sender::closed).
#[must_use = "futures do nothing unless you `.await` or poll them"]
pub struct Closed<'a, T>(pub(super) ClosedFuture<'a, T>);

impl<T> Future for Send<'_, T> {
    type Output = Result<(), SendError<T>>;

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let Self { sender, message, wait } = &mut *self;
        wait.poll_send(&sender.0, message, cx).map_err(|closed| SendError(closed.0))
    }
}

impl<T> Future for Recv<'_, T> {
    type Output = Result<T, RecvError>;

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let Self { receiver, wait } = &mut *self;
        wait.poll_recv(&receiver.0, cx).map_err(|_| RecvError)
    }
}

impl<T> Future for Closed<'_, T> {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        Pin::new(&mut self.0).poll(cx)
    }
}

debug_as!(Send<'_, T> => "Send { .. }", Recv<'_, T> => "Recv { .. }", Closed<'_, T> => "Closed { .. }");
unwind_safe!(Send<'_, T>, Recv<'_, T>, Closed<'_, T>);

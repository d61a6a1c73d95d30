use super::{RecvError, SendError};
use queue_blocking::channel::{ClosedFuture, RecvFuture, SendFuture};
use std::pin::Pin;
use std::task::{Context, Poll};

/// Sends one message. Made by [`Sender::send`](super::Sender::send).
#[must_use = "futures do nothing unless you `.await` or poll them"]
pub struct Send<'a, T>(pub(super) SendFuture<'a, T>);

/// Receives one message. Made by [`Receiver::recv`](super::Receiver::recv).
#[must_use = "futures do nothing unless you `.await` or poll them"]
pub struct Recv<'a, T>(pub(super) RecvFuture<'a, T>);

/// Ends once the channel is closed. Made by [`Sender::closed`](super::Sender::closed).
#[must_use = "futures do nothing unless you `.await` or poll them"]
pub struct Closed<'a, T>(pub(super) ClosedFuture<'a, T>);

impl<T> Future for Send<'_, T> {
    type Output = Result<(), SendError<T>>;

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        Pin::new(&mut self.0).poll(cx).map_err(|closed| SendError(closed.0))
    }
}

impl<T> Future for Recv<'_, T> {
    type Output = Result<T, RecvError>;

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        Pin::new(&mut self.0).poll(cx).map_err(|_| RecvError)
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

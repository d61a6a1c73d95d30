use super::Held;
use crate::flume::error::recv_error;
use crate::flume::{Receiver, RecvError};
use futures_core::future::FusedFuture;
use futures_core::stream::{FusedStream, Stream};
use queue_blocking::channel::internal::DetachedWait;
use std::pin::Pin;
use std::task::{Context, Poll};

/// Receives one message. It is cancel safe.
#[must_use = "futures do nothing unless you `.await` or poll them"]
pub struct RecvFut<'a, T> {
    receiver: Held<'a, Receiver<T>>,
    wait: DetachedWait,
}

/// A stream of messages, which ends when the channel is disconnected and empty.
pub struct RecvStream<'a, T>(RecvFut<'a, T>);

impl<T> Receiver<T> {
    /// Receives a message, suspending the task until there is one.
    ///
    /// # Cancel safety
    /// It is cancel safe.
    #[inline]
    pub fn recv_async(&self) -> RecvFut<'_, T> {
        RecvFut { receiver: Held::Borrowed(self), wait: DetachedWait::FUTURE }
    }

    /// [`recv_async`](Self::recv_async), with a future that owns this handle.
    pub fn into_recv_async<'a>(self) -> RecvFut<'a, T> {
        RecvFut { receiver: Held::Owned(self), wait: DetachedWait::FUTURE }
    }

    /// A stream of this channel's messages.
    pub fn stream(&self) -> RecvStream<'_, T> {
        RecvStream::new(Held::Borrowed(self))
    }

    /// [`stream`](Self::stream), with a stream that owns this handle.
    pub fn into_stream<'a>(self) -> RecvStream<'a, T> {
        RecvStream::new(Held::Owned(self))
    }
}

impl<T> RecvFut<'_, T> {
    fn handle(&self) -> &Receiver<T> {
        self.receiver.get()
    }
}

impl<T> Drop for RecvFut<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        self.wait.cancel_recv(&self.receiver.get().0);
    }
}

impl<T> Future for RecvFut<'_, T> {
    type Output = Result<T, RecvError>;

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let Self { receiver, wait } = &mut *self;
        wait.poll_recv(&receiver.get().0, cx).map_err(recv_error)
    }
}

impl<T> FusedFuture for RecvFut<'_, T> {
    fn is_terminated(&self) -> bool {
        self.is_disconnected() && self.is_empty()
    }
}

impl<'a, T> RecvStream<'a, T> {
    fn new(receiver: Held<'a, Receiver<T>>) -> Self {
        Self(RecvFut { receiver, wait: DetachedWait::STREAM })
    }

    fn handle(&self) -> &Receiver<T> {
        self.0.handle()
    }

    /// Whether both streams read one channel.
    pub fn same_channel(&self, other: &Self) -> bool {
        self.handle().same_channel(other.handle())
    }
}

impl<T> Stream for RecvStream<'_, T> {
    type Item = T;

    #[inline]
    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<T>> {
        Pin::new(&mut self.0).poll(cx).map(Result::ok)
    }
}

impl<T> FusedStream for RecvStream<'_, T> {
    fn is_terminated(&self) -> bool {
        self.0.is_terminated()
    }
}

impl<T> Clone for RecvStream<'_, T> {
    fn clone(&self) -> Self {
        Self::new(self.0.receiver.clone())
    }
}

about_the_channel!(RecvFut, RecvStream);
debug_as!(RecvFut<'_, T> => "RecvFut", RecvStream<'_, T> => "RecvStream");
unwind_safe!(RecvFut<'_, T>);

use crate::flume::error::recv_error;
use crate::flume::{Receiver, RecvError};
use futures_core::future::FusedFuture;
use futures_core::stream::{FusedStream, Stream};
use queue_blocking::channel::RecvFuture;
use std::pin::Pin;
use std::task::{Context, Poll};

/// Receives one message. It is cancel safe.
#[must_use = "futures do nothing unless you `.await` or poll them"]
pub struct RecvFut<'a, T>(Source<'a, T>);

/// A stream of messages, which ends when the channel is disconnected and empty.
pub struct RecvStream<'a, T>(RecvFut<'a, T>);

enum Source<'a, T> {
    Borrowed(&'a Receiver<T>, RecvFuture<'a, T>),
    Owned(Receiver<T>),
}

impl<T> Receiver<T> {
    /// Receives a message, suspending the task until there is one.
    ///
    /// # Cancel safety
    /// It is cancel safe.
    #[inline]
    pub fn recv_async(&self) -> RecvFut<'_, T> {
        RecvFut(Source::Borrowed(self, self.0.recv_async()))
    }

    /// [`recv_async`](Self::recv_async), with a future that owns this handle.
    pub fn into_recv_async<'a>(self) -> RecvFut<'a, T> {
        RecvFut(Source::Owned(self))
    }

    /// A stream of this channel's messages.
    pub fn stream(&self) -> RecvStream<'_, T> {
        RecvStream(self.recv_async())
    }

    /// [`stream`](Self::stream), with a stream that owns this handle.
    pub fn into_stream<'a>(self) -> RecvStream<'a, T> {
        RecvStream(self.into_recv_async())
    }
}

impl<T> RecvFut<'_, T> {
    fn handle(&self) -> &Receiver<T> {
        match &self.0 {
            Source::Borrowed(receiver, _) => receiver,
            Source::Owned(receiver) => receiver,
        }
    }
}

impl<T> Future for RecvFut<'_, T> {
    type Output = Result<T, RecvError>;

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let received = match &mut self.0 {
            Source::Borrowed(_, future) => Pin::new(future).poll(cx),
            Source::Owned(receiver) => receiver.0.poll_recv(cx),
        };
        received.map_err(recv_error)
    }
}

impl<T> FusedFuture for RecvFut<'_, T> {
    fn is_terminated(&self) -> bool {
        self.is_disconnected() && self.is_empty()
    }
}

impl<T> RecvStream<'_, T> {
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
        let received = Pin::new(&mut self.0).poll(cx);
        if let (Poll::Ready(_), Source::Borrowed(receiver, future)) = (&received, &mut self.0.0) {
            *future = receiver.0.recv_async();
        }
        received.map(Result::ok)
    }
}

impl<T> FusedStream for RecvStream<'_, T> {
    fn is_terminated(&self) -> bool {
        self.0.is_terminated()
    }
}

impl<T> Clone for RecvStream<'_, T> {
    fn clone(&self) -> Self {
        match &self.0.0 {
            Source::Borrowed(receiver, _) => receiver.stream(),
            Source::Owned(receiver) => receiver.clone().into_stream(),
        }
    }
}

about_the_channel!(RecvFut, RecvStream);
debug_as!(RecvFut<'_, T> => "RecvFut", RecvStream<'_, T> => "RecvStream");
unwind_safe!(RecvFut<'_, T>);

use super::Receiver;
use futures_core::stream::{FusedStream, Stream};
use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

/// A [`Receiver`] as a [`Stream`], which ends when the channel is disconnected and empty. Needs the
/// `stream` feature.
///
/// Each message costs what [`Receiver::recv_async`] does, and dropping the stream loses none.
///
/// ```
/// let (sender, receiver) = queue_blocking::channel::unbounded();
/// sender.send_many(&mut vec![1, 2]).unwrap();
/// drop(sender);
/// assert!(futures_executor::block_on_stream(receiver.into_stream()).eq([1, 2]));
/// ```
pub struct RecvStream<T> {
    receiver: Receiver<T>,
    ended: bool,
}

impl<T> Receiver<T> {
    /// Turns this handle into a stream of its messages. Needs the `stream` feature.
    pub fn into_stream(self) -> RecvStream<T> {
        RecvStream { receiver: self, ended: false }
    }
}

impl<T> Stream for RecvStream<T> {
    type Item = T;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<T>> {
        let message = ready!(self.receiver.poll_recv(cx)).ok();
        self.ended = message.is_none();
        Poll::Ready(message)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.receiver.0.size_hint()
    }
}

impl<T> FusedStream for RecvStream<T> {
    fn is_terminated(&self) -> bool {
        self.ended
    }
}

impl<T> fmt::Debug for RecvStream<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RecvStream").finish_non_exhaustive()
    }
}

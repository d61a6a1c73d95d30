use super::Receiver;
use super::flavor::Flavor;
use crate::protocol::Forward;
use crate::queue::forms::Popper;
use futures_core::{FusedStream, Stream};
use std::fmt;
use std::ops::Deref;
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
    popper: Popper<Owned<T>>,
    ended: bool,
}

struct Owned<T>(Receiver<T>);

impl<T> Deref for Owned<T> {
    type Target = Flavor<T>;

    fn deref(&self) -> &Flavor<T> {
        &self.0.0.protocol
    }
}

impl<T> Receiver<T> {
    /// Turns this handle into a stream of its messages. Needs the `stream` feature.
    pub fn into_stream(self) -> RecvStream<T> {
        RecvStream { popper: Popper::new(Owned(self)), ended: false }
    }
}

impl<T> Stream for RecvStream<T> {
    type Item = T;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<T>> {
        let message = ready!(self.popper.poll::<T, Forward>(cx)).ok();
        self.ended = message.is_none();
        Poll::Ready(message)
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

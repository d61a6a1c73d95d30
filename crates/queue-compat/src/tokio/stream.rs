use super::mpsc::{Receiver, UnboundedReceiver};
use futures_core::Stream;
use std::pin::Pin;
use std::task::{Context, Poll};

/// A [`Receiver`] as a [`Stream`], in place of tokio-stream's.
///
/// ```
/// use queue_compat::tokio::{ReceiverStream, mpsc};
///
/// let (sender, receiver) = mpsc::channel(2);
/// (1..=2).for_each(move |n| sender.try_send(n).unwrap());
/// assert!(futures_executor::block_on_stream(ReceiverStream::new(receiver)).eq([1, 2]));
/// ```
#[derive(Debug)]
pub struct ReceiverStream<T>(Receiver<T>);

/// An [`UnboundedReceiver`] as a [`Stream`], like [`ReceiverStream`].
#[derive(Debug)]
pub struct UnboundedReceiverStream<T>(UnboundedReceiver<T>);

macro_rules! stream {
    ($name:ident, $receiver:ident, most_if_closed: $most:expr) => {
        impl<T> $name<T> {
            /// A stream of the receiver's messages.
            pub fn new(recv: $receiver<T>) -> Self {
                Self(recv)
            }

            /// The receiver.
            pub fn into_inner(self) -> $receiver<T> {
                self.0
            }

            /// Closes the receiver. The stream goes on until it has given what is left.
            pub fn close(&mut self) {
                self.0.close();
            }
        }

        impl<T> Stream for $name<T> {
            type Item = T;

            #[inline]
            fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<T>> {
                self.0.poll_recv(cx)
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                let most: fn(&$receiver<T>) -> usize = $most;
                (self.0.len(), self.0.is_closed().then(|| most(&self.0)))
            }
        }

        impl<T> AsRef<$receiver<T>> for $name<T> {
            fn as_ref(&self) -> &$receiver<T> {
                &self.0
            }
        }

        impl<T> AsMut<$receiver<T>> for $name<T> {
            fn as_mut(&mut self) -> &mut $receiver<T> {
                &mut self.0
            }
        }

        impl<T> From<$receiver<T>> for $name<T> {
            fn from(recv: $receiver<T>) -> Self {
                Self(recv)
            }
        }
    };
}

stream!(ReceiverStream, Receiver, most_if_closed: |rx| rx.max_capacity() - rx.capacity());
stream!(UnboundedReceiverStream, UnboundedReceiver, most_if_closed: UnboundedReceiver::len);

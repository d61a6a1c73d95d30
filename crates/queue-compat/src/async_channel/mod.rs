//! The API of async-channel 2.5: many senders and many receivers, for tasks of any runtime. Needs the
//! `async-channel` feature.
//!
//! Each call costs what the matching one of [`queue_blocking::channel`] does.
//!
//! ```
//! use queue_compat::async_channel;
//!
//! # futures_executor::block_on(async {
//! let (sender, receiver) = async_channel::bounded(8);
//! sender.send("hello").await.unwrap();
//! sender.close();
//! assert_eq!(receiver.recv().await, Ok("hello"));
//! assert_eq!(receiver.recv().await, Err(async_channel::RecvError));
//! # });
//! ```

mod error;
mod future;

pub use error::{RecvError, SendError, TryRecvError, TrySendError};
pub use future::{Closed, Recv, Send};

use futures_core::stream::{FusedStream, Stream};
use queue_blocking::channel::{
    self,
    internal::{OwningWait, unwatched, wake_a_receiver},
};
use std::pin::Pin;
use std::task::{Context, Poll};

/// A channel that holds up to `cap` messages. Its memory follows its length.
///
/// # Panics
/// If `cap` is zero.
#[track_caller]
pub fn bounded<T>(cap: usize) -> (Sender<T>, Receiver<T>) {
    assert!(cap > 0, "capacity cannot be zero");
    let (sender, receiver) = unwatched(Some(cap));
    (Sender(sender), Receiver(receiver))
}

/// A channel whose sends never wait.
pub fn unbounded<T>() -> (Sender<T>, Receiver<T>) {
    let (sender, receiver) = unwatched(None);
    (Sender(sender), Receiver(receiver))
}

/// The sending half of a channel. Dropping the last clone closes the channel.
pub struct Sender<T>(channel::Sender<T>);

/// The receiving half of a channel, and a [`Stream`] of its messages. Each message goes to one of
/// its clones. Dropping the last clone closes the channel.
pub struct Receiver<T>(channel::Receiver<T>);

/// A sender that does not keep its channel open.
pub struct WeakSender<T>(channel::WeakSender<T>);

/// A receiver that does not keep its channel open.
pub struct WeakReceiver<T>(channel::WeakReceiver<T>);

impl<T> Sender<T> {
    /// Sends a message if there is room now.
    #[inline]
    pub fn try_send(&self, msg: T) -> Result<(), TrySendError<T>> {
        self.0.try_send(msg).map_err(|error| match error {
            channel::TrySendError::Full(message) => TrySendError::Full(message),
            channel::TrySendError::Disconnected(message) => TrySendError::Closed(message),
        })
    }

    /// Sends a message, suspending the task until there is room.
    ///
    /// # Cancel safety
    /// It is not cancel safe: dropping the future unfinished drops the message, unsent.
    #[inline]
    pub fn send(&self, msg: T) -> Send<'_, T> {
        Send { sender: self, message: Some(msg), wait: OwningWait::NEW }
    }

    /// Sends a message, blocking the thread until there is room.
    #[inline]
    pub fn send_blocking(&self, msg: T) -> Result<(), SendError<T>> {
        self.0.send(msg).map_err(|closed| SendError(closed.0))
    }

    /// Sends a message without waiting. If the channel is full, evicts the oldest and returns it.
    pub fn force_send(&self, msg: T) -> Result<Option<T>, SendError<T>> {
        let evicted = self.0.force_send(msg).map_err(|closed| SendError(closed.0))?;
        Ok(evicted.inspect(|_| wake_a_receiver(&self.0)))
    }

    /// Ends once the channel is closed.
    ///
    /// # Cancel safety
    /// It is cancel safe.
    pub fn closed(&self) -> Closed<'_, T> {
        Closed(self.0.closed_async())
    }
}

impl<T> Receiver<T> {
    /// Receives a message if there is one now.
    #[inline]
    pub fn try_recv(&self) -> Result<T, TryRecvError> {
        self.0.try_recv().map_err(|error| match error {
            channel::TryRecvError::Empty => TryRecvError::Empty,
            channel::TryRecvError::Disconnected => TryRecvError::Closed,
        })
    }

    /// Receives a message, suspending the task until there is one.
    ///
    /// # Cancel safety
    /// It is cancel safe.
    #[inline]
    pub fn recv(&self) -> Recv<'_, T> {
        Recv { receiver: self, wait: OwningWait::NEW }
    }

    /// Receives a message, blocking the thread until there is one.
    #[inline]
    pub fn recv_blocking(&self) -> Result<T, RecvError> {
        self.0.recv().map_err(|_| RecvError)
    }
}

impl<T> Stream for Receiver<T> {
    type Item = T;

    #[inline]
    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<T>> {
        self.0.poll_recv(cx).map(Result::ok)
    }
}

impl<T> FusedStream for Receiver<T> {
    fn is_terminated(&self) -> bool {
        self.is_closed() && self.is_empty()
    }
}

macro_rules! closable {
    ($strong:ident, $weak:ident) => {
        impl<T> $strong<T> {
            /// Closes the channel. Queued messages can still be received. True for the call that
            /// closed it.
            pub fn close(&self) -> bool {
                self.0.close()
            }

            /// Whether the channel is closed.
            pub fn is_closed(&self) -> bool {
                self.0.is_closed()
            }

            /// A handle that does not keep the channel open.
            pub fn downgrade(&self) -> $weak<T> {
                $weak(self.0.downgrade())
            }
        }

        impl<T> $weak<T> {
            /// A strong handle, unless the channel is closed.
            pub fn upgrade(&self) -> Option<$strong<T>> {
                self.0.upgrade().filter(|handle| !handle.is_closed()).map($strong)
            }
        }

        impl<T> Clone for $weak<T> {
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }
        }
    };
}

closable!(Sender, WeakSender);
closable!(Receiver, WeakReceiver);
common_to_handles!(Sender, Receiver);

debug_as! {
    Sender<T> => "Sender { .. }",
    Receiver<T> => "Receiver { .. }",
    WeakSender<T> => "WeakSender { .. }",
    WeakReceiver<T> => "WeakReceiver { .. }",
}

//! The API of flume 0.12: many senders and many receivers, for threads and tasks alike. Needs the
//! `flume` feature.
//!
//! Each call costs what the matching one of [`queue_blocking::channel`] does. Senders that wait stand in
//! line with their messages, and a receive lets the first one in, which takes two more locks.
//!
//! ```
//! use queue_compat::flume;
//!
//! let (sender, receiver) = flume::bounded(8);
//! std::thread::spawn(move || (1..=3).try_for_each(|n| sender.send(n)));
//! assert_eq!(futures_executor::block_on(receiver.recv_async()), Ok(1));
//! assert_eq!(receiver.iter().sum::<u32>(), 5);
//! ```

pub mod r#async;
mod error;
mod iter;
pub mod select;

pub use error::{
    RecvError, RecvTimeoutError, SendError, SendTimeoutError, TryRecvError, TrySendError,
};
pub use iter::{Drain, IntoIter, Iter, TryIter};
pub use select::Selector;

use error::{recv_error, recv_timeout_error, send_timeout_error};
use queue_blocking::channel::{self, internal};
use std::time::{Duration, Instant};

/// A channel that holds up to `cap` messages. Its memory follows its length. At capacity 0, a send
/// succeeds only when a receiver takes it. A bound beyond `isize::MAX` counts as that.
pub fn bounded<T>(cap: usize) -> (Sender<T>, Receiver<T>) {
    let (sender, receiver) = internal::flume(Some(cap.min(isize::MAX as usize)));
    (Sender(sender), Receiver(receiver))
}

/// A channel whose sends never wait.
pub fn unbounded<T>() -> (Sender<T>, Receiver<T>) {
    let (sender, receiver) = internal::flume(None);
    (Sender(sender), Receiver(receiver))
}

/// The sending half of a channel. Dropping the last clone disconnects the channel.
pub struct Sender<T>(channel::Sender<T>);

/// The receiving half of a channel. Each message goes to one of its clones. Dropping the last clone
/// disconnects the channel.
pub struct Receiver<T>(channel::Receiver<T>);

/// A sender that does not keep its channel connected.
pub struct WeakSender<T>(channel::WeakSender<T>);

impl<T> Sender<T> {
    /// Sends a message if there is room now.
    #[inline]
    pub fn try_send(&self, msg: T) -> Result<(), TrySendError<T>> {
        internal::try_send(&self.0, msg).map_err(|error| match error {
            channel::TrySendError::Full(message) => TrySendError::Full(message),
            channel::TrySendError::Disconnected(message) => TrySendError::Disconnected(message),
        })
    }

    /// Sends a message, waiting for room.
    #[inline]
    pub fn send(&self, msg: T) -> Result<(), SendError<T>> {
        internal::send(&self.0, msg, || None).map_err(|closed| SendError(closed.into_inner()))
    }

    /// Sends a message, waiting for room until `deadline`.
    #[inline]
    pub fn send_deadline(&self, msg: T, deadline: Instant) -> Result<(), SendTimeoutError<T>> {
        internal::send(&self.0, msg, || Some(deadline)).map_err(send_timeout_error)
    }

    /// Sends a message, waiting up to `dur` for room.
    #[inline]
    pub fn send_timeout(&self, msg: T, dur: Duration) -> Result<(), SendTimeoutError<T>> {
        internal::send(&self.0, msg, || Instant::now().checked_add(dur)).map_err(send_timeout_error)
    }

    /// Whether every receiver has been dropped.
    pub fn is_disconnected(&self) -> bool {
        self.0.is_closed()
    }

    /// A handle that can become a sender for as long as another sender exists.
    pub fn downgrade(&self) -> WeakSender<T> {
        WeakSender(self.0.downgrade())
    }
}

impl<T> WeakSender<T> {
    /// A sender, unless the last one has been dropped.
    pub fn upgrade(&self) -> Option<Sender<T>> {
        self.0.upgrade().map(Sender)
    }
}

impl<T> Clone for WeakSender<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Receiver<T> {
    /// Lets a waiting message into the room that a receive has made.
    #[inline(always)]
    fn admitting<R>(&self, received: R) -> R {
        internal::admit(&self.0);
        received
    }

    /// Receives a message if there is one now.
    #[inline]
    pub fn try_recv(&self) -> Result<T, TryRecvError> {
        // Another receiver may have made room for a waiting message, and have yet to let it in.
        let received = self.0.try_recv().or_else(|cause| match internal::admit(&self.0) {
            true => self.0.try_recv(),
            false => Err(cause),
        });
        self.admitting(received).map_err(|error| match error {
            channel::TryRecvError::Empty => TryRecvError::Empty,
            channel::TryRecvError::Disconnected => TryRecvError::Disconnected,
        })
    }

    /// Receives a message, waiting for one.
    #[inline]
    pub fn recv(&self) -> Result<T, RecvError> {
        self.admitting(self.0.recv()).map_err(recv_error)
    }

    /// Receives a message, waiting for one until `deadline`.
    #[inline]
    pub fn recv_deadline(&self, deadline: Instant) -> Result<T, RecvTimeoutError> {
        self.admitting(self.0.recv_deadline(deadline)).map_err(recv_timeout_error)
    }

    /// Receives a message, waiting up to `dur` for one.
    #[inline]
    pub fn recv_timeout(&self, dur: Duration) -> Result<T, RecvTimeoutError> {
        self.admitting(self.0.recv_timeout(dur)).map_err(recv_timeout_error)
    }

    /// Whether every sender has been dropped.
    pub fn is_disconnected(&self) -> bool {
        self.0.is_closed()
    }
}

common_to_handles!(Sender, Receiver);
debug_as!(Sender<T> => "Sender", Receiver<T> => "Receiver", WeakSender<T> => "WeakSender");

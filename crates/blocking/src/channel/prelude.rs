//! crossbeam-channel's methods on errors. The errors here are std's, which lack them.
//!
//! ```
//! use queue_blocking::channel::{bounded, prelude::*};
//!
//! let (sender, receiver) = bounded(0);
//! let refused = sender.try_send("nobody waits").unwrap_err();
//! assert!(refused.is_full() && receiver.try_recv().unwrap_err().is_empty());
//! assert_eq!(refused.into_inner(), "nobody waits");
//! ```

use super::{RecvTimeoutError, SendError, TryRecvError, TrySendError};

/// Methods on [`SendError`].
pub trait SendErrorExt<T> {
    /// The message that was not sent.
    fn into_inner(self) -> T;
}

impl<T> SendErrorExt<T> for SendError<T> {
    fn into_inner(self) -> T {
        self.0
    }
}

/// Methods on [`TrySendError`].
pub trait TrySendErrorExt<T> {
    /// The message that was not sent.
    fn into_inner(self) -> T;

    /// Whether there was no room.
    fn is_full(&self) -> bool;

    /// Whether the channel was disconnected.
    fn is_disconnected(&self) -> bool {
        !self.is_full()
    }
}

impl<T> TrySendErrorExt<T> for TrySendError<T> {
    fn into_inner(self) -> T {
        let (Self::Full(message) | Self::Disconnected(message)) = self;
        message
    }

    fn is_full(&self) -> bool {
        matches!(self, Self::Full(_))
    }
}

/// Methods on [`TryRecvError`].
pub trait TryRecvErrorExt {
    /// Whether there was no message, though one may come.
    fn is_empty(&self) -> bool;

    /// Whether the channel was disconnected and empty.
    fn is_disconnected(&self) -> bool {
        !self.is_empty()
    }
}

impl TryRecvErrorExt for TryRecvError {
    fn is_empty(&self) -> bool {
        *self == Self::Empty
    }
}

/// Methods on [`RecvTimeoutError`].
pub trait RecvTimeoutErrorExt {
    /// Whether no message came in time.
    fn is_timeout(&self) -> bool;

    /// Whether the channel was disconnected and empty.
    fn is_disconnected(&self) -> bool {
        !self.is_timeout()
    }
}

impl RecvTimeoutErrorExt for RecvTimeoutError {
    fn is_timeout(&self) -> bool {
        *self == Self::Timeout
    }
}

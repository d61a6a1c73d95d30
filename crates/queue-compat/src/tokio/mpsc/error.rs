//! Why a send or a receive failed.

/// The channel is closed. Holds the message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SendError<T>(pub T);

/// Why a send that does not wait failed. Holds the message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TrySendError<T> {
    /// There is no room, or other senders are waiting for it.
    Full(T),
    /// The channel is closed.
    Closed(T),
}

/// Why [`send_timeout`](super::Sender::send_timeout) failed. Holds the message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SendTimeoutError<T> {
    /// No room came in time.
    Timeout(T),
    /// The channel is closed.
    Closed(T),
}

/// Why [`try_recv`](super::Receiver::try_recv) failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TryRecvError {
    /// There is no message, but one may come.
    Empty,
    /// There is no message, and none can come.
    Disconnected,
}

#[expect(deprecated)]
pub use unused::RecvError;

#[expect(deprecated)]
mod unused {
    /// Nothing returns this. It is here because old programs name it.
    #[doc(hidden)]
    #[derive(Clone, Debug)]
    #[deprecated(note = "`recv` returns an `Option`")]
    pub struct RecvError(());

    error_messages!(write_str RecvError { _ => "channel closed" });
}

impl<T> From<SendError<T>> for TrySendError<T> {
    fn from(SendError(message): SendError<T>) -> Self {
        Self::Closed(message)
    }
}

into_inner!(TrySendError: Self::Full, Self::Closed);
into_inner!(SendTimeoutError: Self::Timeout, Self::Closed);

debug_as! {
    SendError<T> => { _ => "SendError { .. }" }
    TrySendError<T> => { Self::Full(_) => "\"Full(..)\"", Self::Closed(_) => "\"Closed(..)\"" }
    SendTimeoutError<T> => { Self::Timeout(_) => "\"Timeout(..)\"", Self::Closed(_) => "\"Closed(..)\"" }
}

error_messages!(write_str SendError<T> { _ => "channel closed" });
error_messages!(write_str TrySendError<T> {
    Self::Full(_) => "no available capacity",
    Self::Closed(_) => "channel closed",
});
error_messages!(write_str SendTimeoutError<T> {
    Self::Timeout(_) => "timed out waiting on send operation",
    Self::Closed(_) => "channel closed",
});
error_messages!(pad TryRecvError {
    Self::Empty => "receiving on an empty channel",
    Self::Disconnected => "receiving on a closed channel",
});

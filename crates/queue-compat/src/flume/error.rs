use queue_blocking::channel;

/// Every receiver has been dropped. Holds the message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SendError<T>(pub T);

/// Why [`try_send`](super::Sender::try_send) failed. Holds the message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TrySendError<T> {
    /// There is no room.
    Full(T),
    /// Every receiver has been dropped.
    Disconnected(T),
}

/// Why a timed send failed. Holds the message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SendTimeoutError<T> {
    /// No room came in time.
    Timeout(T),
    /// Every receiver has been dropped.
    Disconnected(T),
}

/// Why [`recv`](super::Receiver::recv) failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecvError {
    /// Every sender has been dropped, and no message is left.
    Disconnected,
}

/// Why [`try_recv`](super::Receiver::try_recv) failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TryRecvError {
    /// There is no message, but one may come.
    Empty,
    /// Every sender has been dropped, and no message is left.
    Disconnected,
}

/// Why a timed receive failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecvTimeoutError {
    /// No message came in time.
    Timeout,
    /// Every sender has been dropped, and no message is left.
    Disconnected,
}

impl<T> From<SendError<T>> for TrySendError<T> {
    fn from(SendError(message): SendError<T>) -> Self {
        Self::Disconnected(message)
    }
}

impl<T> From<SendError<T>> for SendTimeoutError<T> {
    fn from(SendError(message): SendError<T>) -> Self {
        Self::Disconnected(message)
    }
}

impl From<RecvError> for TryRecvError {
    fn from(_: RecvError) -> Self {
        Self::Disconnected
    }
}

impl From<RecvError> for RecvTimeoutError {
    fn from(_: RecvError) -> Self {
        Self::Disconnected
    }
}

// These are not `From`, since a second conversion would stop a program's types from being inferred.

pub(super) fn send_error<T>(error: channel::SendError<T>) -> SendError<T> {
    SendError(error.0)
}

pub(super) fn send_timeout_error<T>(error: channel::SendTimeoutError<T>) -> SendTimeoutError<T> {
    match error {
        channel::SendTimeoutError::Timeout(message) => SendTimeoutError::Timeout(message),
        channel::SendTimeoutError::Disconnected(message) => SendTimeoutError::Disconnected(message),
    }
}

#[inline]
pub(super) fn recv_error(_: channel::RecvError) -> RecvError {
    RecvError::Disconnected
}

#[inline]
pub(super) fn recv_timeout_error(error: channel::RecvTimeoutError) -> RecvTimeoutError {
    match error {
        channel::RecvTimeoutError::Timeout => RecvTimeoutError::Timeout,
        channel::RecvTimeoutError::Disconnected => RecvTimeoutError::Disconnected,
    }
}

into_inner!(SendError: SendError);
into_inner!(TrySendError: Self::Full, Self::Disconnected);
into_inner!(SendTimeoutError: Self::Timeout, Self::Disconnected);

debug_as! {
    SendError<T> => { _ => "\"SendError(..)\"" }
    TrySendError<T> => { Self::Full(_) => "\"Full(..)\"", Self::Disconnected(_) => "\"Disconnected(..)\"" }
    SendTimeoutError<T> => { _ => "\"SendTimeoutError(..)\"" }
}

error_messages!(pad SendError<T> { _ => "sending on a closed channel" });
error_messages!(pad TrySendError<T> {
    Self::Full(_) => "sending on a full channel",
    Self::Disconnected(_) => "sending on a closed channel",
});
error_messages!(pad SendTimeoutError<T> {
    Self::Timeout(_) => "timed out sending on a full channel",
    Self::Disconnected(_) => "sending on a closed channel",
});
error_messages!(pad RecvError { _ => "receiving on a closed channel" });
error_messages!(pad TryRecvError {
    Self::Empty => "receiving on an empty channel",
    Self::Disconnected => "channel is empty and closed",
});
error_messages!(pad RecvTimeoutError {
    Self::Timeout => "timed out waiting on a channel",
    Self::Disconnected => "channel is empty and closed",
});

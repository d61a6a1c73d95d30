/// The channel is closed. Holds the message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SendError<T>(pub T);

/// Why [`try_send`](super::Sender::try_send) failed. Holds the message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TrySendError<T> {
    /// There is no room.
    Full(T),
    /// The channel is closed.
    Closed(T),
}

/// The channel is closed and empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RecvError;

/// Why [`try_recv`](super::Receiver::try_recv) failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TryRecvError {
    /// There is no message, but one may come.
    Empty,
    /// The channel is closed and empty.
    Closed,
}

impl<T> TrySendError<T> {
    /// Whether it is [`Full`](Self::Full).
    pub fn is_full(&self) -> bool {
        matches!(self, Self::Full(_))
    }

    /// Whether it is [`Closed`](Self::Closed).
    pub fn is_closed(&self) -> bool {
        matches!(self, Self::Closed(_))
    }
}

impl TryRecvError {
    /// Whether it is [`Empty`](Self::Empty).
    pub fn is_empty(&self) -> bool {
        *self == Self::Empty
    }

    /// Whether it is [`Closed`](Self::Closed).
    pub fn is_closed(&self) -> bool {
        *self == Self::Closed
    }
}

into_inner!(SendError: SendError);
into_inner!(TrySendError: Self::Full, Self::Closed);

debug_as! {
    SendError<T> => { _ => "SendError(..)" }
    TrySendError<T> => { Self::Full(_) => "Full(..)", Self::Closed(_) => "Closed(..)" }
}

error_messages!(write_str SendError<T> { _ => "sending into a closed channel" });
error_messages!(write_str TrySendError<T> {
    Self::Full(_) => "sending into a full channel",
    Self::Closed(_) => "sending into a closed channel",
});
error_messages!(write_str RecvError { _ => "receiving from an empty and closed channel" });
error_messages!(write_str TryRecvError {
    Self::Empty => "receiving from an empty channel",
    Self::Closed => "receiving from an empty and closed channel",
});

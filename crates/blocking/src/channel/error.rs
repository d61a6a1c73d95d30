use queue_core::__item_error;
use std::sync::mpsc::SendError;

/// Why a timed send failed. Holds the message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SendTimeoutError<T> {
    /// No room came in time.
    Timeout(T),
    /// The channel was closed, or every receiver was dropped.
    Disconnected(T),
}
__item_error!(enum SendTimeoutError {
    Timeout => "timed out waiting for room in the channel",
    Disconnected => "the channel is disconnected",
});

impl<T> SendTimeoutError<T> {
    /// Whether the send timed out.
    pub fn is_timeout(&self) -> bool {
        matches!(self, Self::Timeout(_))
    }

    /// Whether the channel was disconnected.
    pub fn is_disconnected(&self) -> bool {
        matches!(self, Self::Disconnected(_))
    }
}

impl<T> From<SendError<T>> for SendTimeoutError<T> {
    fn from(SendError(message): SendError<T>) -> Self {
        Self::Disconnected(message)
    }
}

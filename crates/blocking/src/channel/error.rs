use queue_core::__item_error;
use std::sync::mpsc::{RecvError, RecvTimeoutError, SendError, TryRecvError, TrySendError};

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

crate::error::failures! {
    push {
        SendError<T>: Self, Self, Self;
        TrySendError<T>: Self::Full, Self::Disconnected, Self::Full;
        SendTimeoutError<T>: Self::Timeout, Self::Disconnected, Self::Timeout;
    }
    pop {
        RecvError: Self, Self, Self;
        TryRecvError: Self::Empty, Self::Disconnected, Self::Empty;
        RecvTimeoutError: Self::Timeout, Self::Disconnected, Self::Timeout;
    }
}

macro_rules! select_errors {
    ($($(#[$doc:meta])* $name:ident => $message:literal,)+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct $name;

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad($message)
            }
        }

        impl std::error::Error for $name {}
    )+};
}

select_errors! {
    /// No operation could go ahead. From [`Select::try_select`](super::Select::try_select).
    TrySelectError => "no operation of the select is ready",
    /// None could in time. From [`Select::select_timeout`](super::Select::select_timeout).
    SelectTimeoutError => "timed out waiting for an operation of the select",
    /// No operation was ready. From [`Select::try_ready`](super::Select::try_ready).
    TryReadyError => "no operation of the select is ready",
    /// None was in time. From [`Select::ready_timeout`](super::Select::ready_timeout).
    ReadyTimeoutError => "timed out waiting for an operation of the select",
}

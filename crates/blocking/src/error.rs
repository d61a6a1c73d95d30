//! The errors of the interruptible calls, and their narrowing for calls with fewer ways to fail.

use crate::wait::Interrupt;
use queue_core::{__item_error, __plain_error, PopTimeoutError, PushTimeoutError};

/// Why an interruptible push failed. Holds the refused item.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PushUntilError<T> {
    /// No room came before the deadline.
    Timeout(T),
    /// The token was cancelled.
    Cancelled(T),
    /// The queue was closed.
    Closed(T),
}
__item_error!(enum PushUntilError {
    Timeout => "timed out waiting for room in the queue",
    Cancelled => "the push was cancelled",
    Closed => "the queue is closed",
});

/// Why an interruptible pop failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PopUntilError {
    /// No item came before the deadline.
    Timeout,
    /// The token was cancelled.
    Cancelled,
    /// The queue is closed and has no items left.
    Closed,
}
__plain_error!(PopUntilError {
    Timeout => "timed out waiting for an item",
    Cancelled => "the pop was cancelled",
    Closed => "the queue is closed and empty",
});

impl<T> PushUntilError<T> {
    pub(crate) fn interrupted(cause: Interrupt, item: T) -> Self {
        match cause {
            Interrupt::Timeout => Self::Timeout(item),
            Interrupt::Cancelled => Self::Cancelled(item),
        }
    }

    /// For a call that had no token.
    pub(crate) fn into_timeout(self) -> PushTimeoutError<T> {
        match self {
            Self::Closed(item) => PushTimeoutError::Closed(item),
            Self::Timeout(item) | Self::Cancelled(item) => PushTimeoutError::Timeout(item),
        }
    }
}

impl PopUntilError {
    pub(crate) fn interrupted(cause: Interrupt) -> Self {
        match cause {
            Interrupt::Timeout => Self::Timeout,
            Interrupt::Cancelled => Self::Cancelled,
        }
    }

    /// For a call that had no token.
    pub(crate) fn into_timeout(self) -> PopTimeoutError {
        match self {
            Self::Closed => PopTimeoutError::Closed,
            Self::Timeout | Self::Cancelled => PopTimeoutError::Timeout,
        }
    }
}

//! The errors of the interruptible calls, and how every call's error is built.

use crate::wait::Stop;
use queue_core::{
    __item_error, __plain_error, PopError, PopTimeoutError, PushError, PushTimeoutError,
    TryPopError, TryPushError,
};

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

/// An error that returns an item. A call meets only the causes that its error can tell apart.
pub(crate) trait PushFailure<T> {
    fn new(cause: Stop, item: T) -> Self;
}

pub(crate) trait PopFailure {
    fn new(cause: Stop) -> Self;
}

/// Names each error's constructors for being blocked, closed and cancelled.
macro_rules! failures {
    (push { $($push:ty: $full:expr, $refused:expr, $abandoned:expr;)+ }
     pop { $($pop:ty: $empty:expr, $over:expr, $cancelled:expr;)+ }) => {
        $(impl<T> $crate::error::PushFailure<T> for $push {
            #[inline]
            fn new(cause: $crate::wait::Stop, item: T) -> Self {
                let error: fn(T) -> Self = match cause {
                    $crate::wait::Stop::Blocked => $full,
                    $crate::wait::Stop::Closed => $refused,
                    $crate::wait::Stop::Cancelled => $abandoned,
                };
                error(item)
            }
        })+

        $(impl $crate::error::PopFailure for $pop {
            #[inline]
            fn new(cause: $crate::wait::Stop) -> Self {
                match cause {
                    $crate::wait::Stop::Blocked => $empty,
                    $crate::wait::Stop::Closed => $over,
                    $crate::wait::Stop::Cancelled => $cancelled,
                }
            }
        })+
    };
}
pub(crate) use failures;

failures! {
    push {
        PushError<T>: Self, Self, Self;
        TryPushError<T>: Self::Full, Self::Closed, Self::Full;
        PushTimeoutError<T>: Self::Timeout, Self::Closed, Self::Timeout;
        PushUntilError<T>: Self::Timeout, Self::Closed, Self::Cancelled;
    }
    pop {
        PopError: Self, Self, Self;
        TryPopError: Self::Empty, Self::Closed, Self::Empty;
        PopTimeoutError: Self::Timeout, Self::Closed, Self::Timeout;
        PopUntilError: Self::Timeout, Self::Closed, Self::Cancelled;
    }
}

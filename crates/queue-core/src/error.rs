use crate::{__item_error, __plain_error};
use core::fmt;

/// The queue was closed. Holds the refused item.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PushError<T>(pub T);
__item_error!(struct PushError => "the queue is closed");

/// Why a push that never waits failed. Holds the refused item.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TryPushError<T> {
    /// There was no room.
    Full(T),
    /// The queue was closed.
    Closed(T),
}
__item_error!(enum TryPushError { Full => "the queue is full", Closed => "the queue is closed" });

/// Why a timed push failed. Holds the refused item.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PushTimeoutError<T> {
    /// No room came in time.
    Timeout(T),
    /// The queue was closed.
    Closed(T),
}
__item_error!(enum PushTimeoutError {
    Timeout => "timed out waiting for room in the queue",
    Closed => "the queue is closed",
});

/// The queue is closed and has no items left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PopError;

impl fmt::Display for PopError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        TryPopError::Closed.fmt(f)
    }
}

impl core::error::Error for PopError {}

/// Why a pop that never waits failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TryPopError {
    /// There was no item to take, but one may come.
    Empty,
    /// The queue is closed and has no items left.
    Closed,
}
__plain_error!(TryPopError {
    Empty => "the queue is empty",
    Closed => "the queue is closed and empty",
});

/// Why a timed pop failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PopTimeoutError {
    /// No item came in time.
    Timeout,
    /// The queue is closed and has no items left.
    Closed,
}
__plain_error!(PopTimeoutError {
    Timeout => "timed out waiting for an item",
    Closed => "the queue is closed and empty",
});

/// Why a bounded queue could not be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CapacityError {
    /// The capacity was zero.
    Zero,
    /// The queue masks its indices, and the capacity was not a power of two.
    NotPowerOfTwo,
    /// That many items do not fit in the address space, or the allocator refused the memory.
    TooLarge,
}
__plain_error!(CapacityError {
    Zero => "capacity is zero, but a queue must hold at least one item",
    NotPowerOfTwo => "capacity is not a power of two",
    TooLarge => "capacity is too large to allocate",
});

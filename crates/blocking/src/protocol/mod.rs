//! The locking protocols. Each joins a storage to its wait lists, and never waits itself.
//!
//! The traits are `pub` only because public methods are bounded by them; users cannot name them.

mod delay;
mod single_lock;
mod two_lock;

pub(crate) use delay::Delay;
pub(crate) use single_lock::SingleLock;
pub(crate) use two_lock::TwoLock;

use crate::wait::{Conditions, Turn};
use queue_core::{PushError, TryPopError, TryPushError};
use std::collections::VecDeque;

/// The usual direction: push at the back, pop at the front.
#[derive(Debug)]
pub enum Forward {}

/// A deque's other direction: push at the front, pop at the back.
#[derive(Debug)]
pub enum Backward {}

/// Single attempts to move items in direction `D`. Every form of waiting is built from these.
pub trait Transfer<T, D = Forward>: Conditions {
    fn try_push(&self, item: T, turn: Turn) -> Result<(), TryPushError<T>>;

    fn try_pop(&self, turn: Turn) -> Result<T, TryPopError>;

    /// Moves in what fits, from the front of `items`. Fails only if it could move nothing.
    fn try_push_many(&self, items: &mut VecDeque<T>, turn: Turn) -> Result<(), TryPushError<()>>;

    /// Appends between one and `max` items to `out`, and returns how many. `max` is not zero.
    fn try_pop_many(&self, out: &mut Vec<T>, max: usize, turn: Turn) -> Result<usize, TryPopError>;
}

/// A whole queue. No method drops an item: those that leave are handed to the caller.
pub trait Protocol<T>: Transfer<T> {
    fn len(&self) -> usize;

    fn capacity(&self) -> Option<usize>;

    fn close(&self) -> bool;

    fn is_closed(&self) -> bool;

    fn peek_with<R>(&self, look: impl FnOnce(&T) -> R) -> Option<R>;

    /// Whether `test` accepts any item.
    fn any(&self, test: impl FnMut(&T) -> bool) -> bool;

    /// Shows every item to `visit`, in pop order.
    fn visit_in_order(&self, visit: impl FnMut(&T));

    /// Moves up to `max` items that `select` accepts to `out`.
    fn remove_where(&self, select: impl FnMut(&T) -> bool, max: usize, out: &mut Vec<T>);

    /// Moves every item to `out`, in pop order.
    fn drain(&self, out: &mut Vec<T>);
}

/// A queue that can make room by evicting an item.
pub trait Evict<T>: Protocol<T> {
    fn force_push(&self, item: T) -> Result<Option<T>, PushError<T>>;
}

/// Why a pop found nothing.
#[inline]
fn nothing_to_pop(over: bool) -> TryPopError {
    if over { TryPopError::Closed } else { TryPopError::Empty }
}

/// [`Transfer::try_push_many`], for a storage that takes its items one by one.
fn push_each<T>(
    items: &mut VecDeque<T>,
    mut push: impl FnMut(T) -> Result<(), TryPushError<T>>,
) -> Result<(), TryPushError<()>> {
    let before = items.len();
    while let Some(item) = items.pop_front() {
        let (item, cause) = match push(item) {
            Ok(()) => continue,
            Err(TryPushError::Full(item)) => (item, TryPushError::Full(())),
            Err(TryPushError::Closed(item)) => (item, TryPushError::Closed(())),
        };
        items.push_front(item);
        return if items.len() < before { Ok(()) } else { Err(cause) };
    }
    Ok(())
}

/// [`Transfer::try_pop_many`], for a storage that gives its items one by one.
fn pop_each<T>(
    out: &mut Vec<T>,
    max: usize,
    mut pop: impl FnMut() -> Result<T, TryPopError>,
) -> Result<usize, TryPopError> {
    let before = out.len();
    out.push(pop()?);
    out.extend((1..max).map_while(|_| pop().ok()));
    Ok(out.len() - before)
}

/// `select`, until it has accepted `max` items.
fn at_most<T>(mut max: usize, mut select: impl FnMut(&T) -> bool) -> impl FnMut(&T) -> bool {
    move |item| {
        let selected = max > 0 && select(item);
        max -= usize::from(selected);
        selected
    }
}

//! The locking protocols. Each joins a storage to its wait lists, and never waits itself,
//! except for a `select` that has promised its message.
//!
//! The traits are `pub` only because public methods are bounded by them; users cannot name them.

mod clock;
mod delay;
mod meter;
mod rendezvous;
mod single_lock;
mod two_lock;
mod weighted;

pub(crate) use clock::Clock;
pub(crate) use delay::Delay;
pub(crate) use rendezvous::Rendezvous;
pub(crate) use single_lock::SingleLock;
pub(crate) use two_lock::{Named, TwoLock};
pub(crate) use weighted::Weighted;

use crate::sync::MODEL;
use crate::wait::{Conditions, Reservation, Selectable, Side, Turn};
use queue_core::{PopError, PushError, Queue, TryPopError, TryPushError};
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

    /// The first attempt of a thread that will wait, made before it has a turn. A queue that weighs
    /// the item leaves the result in `weight`.
    #[inline]
    fn first_offer(&self, item: T, _weight: &mut Option<usize>) -> Result<(), TryPushError<T>> {
        if self.wants_a_turn(Side::Push) {
            return Err(TryPushError::Full(item));
        }
        self.try_push(item, None)
    }

    /// One attempt by a caller who will wait. `None` if it has to; the item is then in `unsent`, or
    /// at the caller's seat.
    #[inline]
    fn offer(&self, unsent: &mut Option<T>, turn: Turn) -> Option<Result<(), PushError<T>>> {
        offer_with(unsent, |item| self.try_push(item, turn))
    }

    /// Moves in what fits, from the front of `items`. Fails only if it could move nothing.
    fn try_push_many(&self, items: &mut VecDeque<T>, turn: Turn) -> Result<(), TryPushError<()>>;

    /// Appends between one and `max` items to `out`, and returns how many. `max` is not zero.
    fn try_pop_many(&self, out: &mut Vec<T>, max: usize, turn: Turn) -> Result<usize, TryPopError>;
}

/// A whole queue. No method drops an item under a lock, unless it has no destructor.
pub trait Protocol<T>: Transfer<T> {
    /// The public type's name.
    fn name(&self) -> &'static str;

    fn len(&self) -> usize;

    fn capacity(&self) -> Option<usize>;

    fn close(&self) -> bool;

    fn is_closed(&self) -> bool;

    fn peek_with<R>(&self, look: impl FnOnce(&T) -> R) -> Option<R>;

    /// Whether `test` accepts any item.
    fn any(&self, test: impl FnMut(&T) -> bool) -> bool;

    /// Shows every item to `visit`, in pop order.
    fn visit_in_order(&self, visit: impl FnMut(&T));

    /// Moves the items that `select` accepts to `out`.
    fn remove_where(&self, select: impl FnMut(&T) -> bool, how_many: Matches, out: &mut Vec<T>);

    /// Moves every item to `out`, in pop order.
    fn drain(&self, out: &mut Vec<T>);

    /// Drops the items that are there now, with constant scratch space.
    fn clear(&self);
}

/// How many items a removal is after.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Matches {
    First,
    All,
}

/// A queue that can make room by evicting an item.
pub trait Evict<T>: Protocol<T> {
    fn force_push(&self, item: T) -> Result<Option<T>, PushError<T>>;
}

/// A queue that can use what a `select` has set aside. Each call uses the reservation up.
pub trait Redeem<T>: Selectable {
    fn push_reserved(&self, item: T, reservation: Reservation) -> Result<(), TryPushError<T>>;

    fn pop_reserved(&self, reservation: Reservation) -> Result<T, TryPopError>;
}

/// Tries to push `unsent`. If the queue is full, the item goes back there and the answer is `None`.
#[inline]
pub(crate) fn offer_with<T, R>(
    unsent: &mut Option<T>,
    attempt: impl FnOnce(T) -> Result<R, TryPushError<T>>,
) -> Option<Result<R, PushError<T>>> {
    match attempt(unsent.take().expect("a push was polled after it finished")) {
        Ok(receipt) => Some(Ok(receipt)),
        Err(TryPushError::Closed(item)) => Some(Err(PushError(item))),
        Err(TryPushError::Full(item)) => {
            *unsent = Some(item);
            None
        }
    }
}

/// A pop's answer, or `None` if it has to wait.
#[inline]
pub(crate) fn settled<R>(attempt: Result<R, TryPopError>) -> Option<Result<R, PopError>> {
    match attempt {
        Ok(taken) => Some(Ok(taken)),
        Err(TryPopError::Closed) => Some(Err(PopError)),
        Err(TryPopError::Empty) => None,
    }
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
pub(crate) fn pop_each<T>(
    out: &mut Vec<T>,
    max: usize,
    mut pop: impl FnMut() -> Result<T, TryPopError>,
) -> Result<usize, TryPopError> {
    let before = out.len();
    out.push(pop()?);
    out.extend((1..max).map_while(|_| pop().ok()));
    Ok(out.len() - before)
}

/// [`Protocol::remove_where`], for a storage that is a [`Queue`].
fn remove_from<Q: Queue>(
    queue: &mut Q,
    mut select: impl FnMut(&Q::Item) -> bool,
    how_many: Matches,
    out: &mut Vec<Q::Item>,
) {
    match how_many {
        Matches::First => queue.remove_first_where(&mut select, out),
        Matches::All => queue.remove_where(&mut select, out),
    }
}

/// Calls `step` to move out up to so many items under a lock, and drops them after its release,
/// until `step` returns false. Goes on if a destructor panics.
fn clear_in_steps<T>(step: impl FnMut(usize, &mut Vec<T>) -> bool) {
    const STEP_BYTES: usize = 4 << 10;

    struct Job<T, F: FnMut(usize, &mut Vec<T>) -> bool> {
        step: F,
        doomed: Vec<T>,
        has_more: bool,
    }

    impl<T, F: FnMut(usize, &mut Vec<T>) -> bool> Job<T, F> {
        fn finish(&mut self) {
            let count = if MODEL { 1 } else { STEP_BYTES.div_ceil(size_of::<T>().max(1)) };
            while std::mem::take(&mut self.has_more) {
                self.has_more = (self.step)(count, &mut self.doomed);
                self.doomed.clear();
            }
        }
    }

    impl<T, F: FnMut(usize, &mut Vec<T>) -> bool> Drop for Job<T, F> {
        fn drop(&mut self) {
            self.finish();
        }
    }

    Job { step, doomed: Vec::new(), has_more: true }.finish();
}

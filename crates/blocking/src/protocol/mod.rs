//! The locking protocols. Each joins a storage to its wait lists, and makes single attempts. Only a
//! rendezvous ever waits itself, for a `select` that has promised its message.
//!
//! An item travels in an `Option` that its caller owns. So it is not copied from call to call, and
//! if anything panics it is dropped after the lock's release.
//!
//! The traits are `pub` only because public methods are bounded by them; users cannot name them.

mod attempts;
mod clock;
mod delay;
mod dispatch;
mod meter;
mod rendezvous;
mod semaphore;
mod single_lock;
mod two_lock;

#[cfg(feature = "sink")]
pub(crate) use attempts::push_by_bias;
pub(crate) use attempts::{
    Backward, Forward, Pop, Push, go_on_popping, go_on_pushing, is_small, poll_pop, poll_push,
};
pub(crate) use clock::{Clock, without_senders};
pub(crate) use delay::Delay;
pub(crate) use dispatch::Dispatch;
pub use dispatch::{Agenda, Outlook};
pub(crate) use rendezvous::Rendezvous;
pub(crate) use semaphore::{Acquire, RawSemaphore};
pub(crate) use single_lock::{SingleLock, Weighted};
pub(crate) use two_lock::{Named, SoleHead, TwoLock};

use crate::sync::scaled;
use crate::unsent::Unsent;
use crate::wait::{Reservation, Selectable, Sleep, Status, Stop, Waiter};
use queue_core::Queue;
use std::task::Waker;

/// What queues and channels alike need. No method drops an item under a lock, unless it has no
/// destructor.
pub trait Protocol<T>: Push<T> + Pop<T> {
    fn len(&self) -> usize;

    fn capacity(&self) -> Option<usize>;

    fn close(&self) -> bool;

    fn is_closed(&self) -> bool;

    /// Shows the next item to `look`, if there is one.
    fn peek(&self, look: &mut dyn FnMut(&T));

    /// Drops the items that are there now, with constant scratch space.
    fn clear(&self);

    /// Whether a consumer can now sleep until there are `need` items, through the next two methods.
    fn offers_threshold(&self, _need: usize) -> bool {
        false
    }

    /// Like `enlist`. The waiter is also woken if the queue fills up or is over.
    fn enlist_at_threshold(&self, _: &mut Waiter, _: &mut Option<Waker>, _need: usize) -> Sleep {
        Sleep::No
    }

    fn leave_threshold(&self, _: &mut Waiter, _need: usize) -> Option<Waker> {
        None
    }
}

/// What only a queue offers: its name, and the items behind the first.
pub trait Contents<T>: Protocol<T> {
    /// The public type's name.
    fn name(&self) -> &'static str;

    /// Whether `test` accepts any item.
    fn any(&self, test: impl FnMut(&T) -> bool) -> bool;

    /// Shows every item to `visit`, in pop order.
    fn visit_in_order(&self, visit: impl FnMut(&T));

    /// Moves the items that `select` accepts to `out`.
    fn remove_where(&self, select: impl FnMut(&T) -> bool, how_many: Matches, out: &mut Vec<T>);

    /// Moves every item to `out`, in pop order.
    fn drain(&self, out: &mut Vec<T>);
}

/// How many items a removal is after.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Matches {
    First,
    All,
}

/// A queue that can make room by evicting an item.
pub trait Evict<T>: Protocol<T> {
    /// Leaves in `item` whichever item is left out, if any. Fails only if the queue is closed.
    fn force_push(&self, item: &mut Option<T>) -> Status;
}

/// A queue that can be a channel. The `_reserved` methods use up a [`Reservation`].
pub trait Channel<T>: Evict<T> {
    fn as_selectable(&self) -> &dyn Selectable;

    /// Leaves `item` where it is if the queue is closed.
    fn push_reserved(&self, item: &mut Option<T>, reservation: Reservation);

    fn pop_reserved(&self, item: &mut Option<T>, reservation: Reservation);

    /// Moves the items that `select` accepts to `out`, but leaves one for each reservation. The default
    /// is for a channel that stores nothing.
    fn remove_all_where(&self, _select: &mut dyn FnMut(&T) -> bool, _out: &mut Vec<T>) {}
}

/// Why a pop found nothing.
#[inline]
fn nothing_to_pop(is_over: bool) -> Stop {
    if is_over { Stop::Closed } else { Stop::Blocked }
}

#[inline]
fn take<T>(item: &mut Option<T>) -> T {
    match item.take() {
        Some(item) => item,
        None => panic!("a push was polled after it finished"),
    }
}

/// Lends `push` the first of `items`, which stays there unless it is taken.
fn push_first<T>(items: &mut Unsent<'_, T>, push: impl FnOnce(&mut Option<T>) -> Status) -> Status {
    struct First<'a, 'b, T>(Option<T>, &'a mut Unsent<'b, T>);

    impl<T> Drop for First<'_, '_, T> {
        fn drop(&mut self) {
            if let Some(item) = self.0.take() {
                self.1.push_front(item);
            }
        }
    }

    push(&mut First(items.pop_front(), items).0)
}

/// [`Push::push_many`], for a storage that takes its items one by one.
fn push_each<T>(
    items: &mut Unsent<'_, T>,
    mut push: impl FnMut(&mut Option<T>) -> Status,
) -> Status {
    push_first(items, &mut push)?;
    while !items.is_empty() && push_first(items, &mut push).is_ok() {}
    Ok(())
}

/// [`Pop::pop_many`], for a storage that gives its items one by one.
fn pop_each<T>(
    out: &mut Vec<T>,
    max: usize,
    mut pop: impl FnMut(&mut Option<T>) -> Status,
) -> Status {
    for taken in 0..max {
        let mut item = None;
        let status = pop(&mut item);
        match item {
            Some(item) => out.push(item),
            None if taken == 0 => return status,
            None => break,
        }
    }
    Ok(())
}

/// [`Contents::remove_where`], for a storage that is a [`Queue`].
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
        removed: Vec<T>,
        has_more: bool,
    }

    impl<T, F: FnMut(usize, &mut Vec<T>) -> bool> Job<T, F> {
        #[inline(never)]
        fn finish(&mut self) {
            let count = scaled(STEP_BYTES.div_ceil(size_of::<T>().max(1)), 1);
            while std::mem::take(&mut self.has_more) {
                self.has_more = (self.step)(count, &mut self.removed);
                self.removed.clear();
            }
        }
    }

    impl<T, F: FnMut(usize, &mut Vec<T>) -> bool> Drop for Job<T, F> {
        fn drop(&mut self) {
            self.finish();
        }
    }

    Job { step, removed: Vec::new(), has_more: true }.finish();
}

//! What Java's queue does under both locks, or not at all: the items behind the first, evictions, a
//! bound that moves, and consumers that wait for several items.

use super::{Core, End, TwoLock};
use crate::protocol::{self, Contents, Evict, Matches, Protocol, Push};
use crate::storage::{self, Reader, Writer};
use crate::wait::{
    Conditions, FOR_ALL_WORK, Kind, Level, Side, Sleep, Status, Stop, Summary, Waiter,
    retry_at_once,
};
use queue_core::CapacityError;
use queue_core::internal::drop_all;
use std::task::Waker;

/// Gives a [`TwoLock`] the name of its public type.
pub trait Named {
    const NAME: &str;
}

type Change<'a, T> = &'a mut dyn FnMut(&mut End<Writer<T>>, &mut End<Reader<T>>);

impl<T, X> Core<T, X> {
    /// Runs `change` under both locks, and signals once neither is held.
    #[inline(never)]
    pub(super) fn with_both(&self, change: Change<'_, T>) {
        let mut tail = self.tail.lock();
        let mut head = self.head.lock.lock(retry_at_once);
        change(&mut tail, &mut head);
        let has_producers = head.may_signal();
        drop(head);
        drop(tail);
        if has_producers {
            self.head.signal();
        }
    }

    pub(super) fn remove_up_to(
        &self,
        max: usize,
        select: impl FnMut(&T) -> bool,
        out: &mut Vec<T>,
    ) {
        let mut head = self.head.lock_for_long();
        // Beforehand, since `select` may panic with some items removed.
        head.waiters.note_arrivals(FOR_ALL_WORK);
        head.half.remove_where(select, max, out);
    }

    pub(crate) fn is_closed_under_its_lock(&self) -> bool {
        self.tail.lock().half.is_closed
    }

    /// What this thread has stored is seen by every later pop, and it sees every earlier one.
    pub(crate) fn visit_the_consumers_lock(&self) {
        drop(self.head.lock.lock(retry_at_once));
    }

    #[inline(always)]
    pub(crate) fn is_surely_blocked(&self) -> bool {
        self.is_still_blocked(Side::Push)
    }

    /// Whether a task may be asleep for `side`. The caller sees those that were there before the work was.
    #[inline(always)]
    pub(crate) fn may_have_sleeping_tasks(&self, side: Side) -> bool {
        let summary = if side == Side::Push { self.head.summary() } else { self.tail.summary() };
        summary != Summary::NOBODY
    }

    /// Wakes `side`'s tasks as far as the first of the kind `last`, whether or not there is work.
    #[inline]
    pub(crate) fn wake_as_far_as(&self, side: Side, last: Kind) {
        match side {
            Side::Push => self.head.wake_as_far_as(last, |head| Some(&mut head.waiters)),
            Side::Pop => self.tail.wake_as_far_as(last, |tail| Some(&mut tail.waiters)),
        }
    }

    /// Pushes past a chain's bound, if that wakes a task.
    #[inline]
    pub(crate) fn push_for_a_sleeping_task(&self, item: &mut Option<T>) -> Status {
        if !self.may_have_sleeping_tasks(Side::Pop) {
            return Err(Stop::Blocked);
        }
        let mut tail = self.tail.lock();
        if tail.half.is_closed {
            return Err(Stop::Closed);
        } else if !tail.waiters.is_due() {
            return Err(Stop::Blocked);
        }
        tail.half.push_beyond_the_bound(item);
        tail.waiters.note_arrivals(1);
        Ok(())
    }

    /// For a chain only.
    pub(crate) fn set_capacity(&self, capacity: usize) -> Result<(), CapacityError> {
        let mut outcome = Ok(());
        self.with_both(&mut |tail, head| {
            outcome = storage::set_bound(&mut tail.half, &mut head.half, capacity);
            head.waiters.note_arrivals(FOR_ALL_WORK);
        });
        outcome
    }

    /// Like `clear`, for a queue that is closed. Every channel needs it, and this takes far less code.
    pub(crate) fn discard(&self) {
        if !self.shared.is_surely_empty() {
            drop_all(
                || self.shared.len() > 0 && self.pop_in_general(&mut None, true).is_ok(),
                || (),
            );
        }
    }
}

#[cold]
pub(super) fn level<T>(writer: &Writer<T>) -> Level {
    let (items, is_full) = writer.items_and_fullness();
    let is_over = writer.is_closed && !writer.shared().has_reserved_items();
    if is_over { Level::Over } else { Level::new(items, is_full || writer.is_closed) }
}

impl<T, X> Protocol<T> for TwoLock<T, X> {
    fn len(&self) -> usize {
        self.shared.len()
    }

    fn capacity(&self) -> Option<usize> {
        self.shared.capacity()
    }

    fn close(&self) -> bool {
        Core::close(self)
    }

    #[inline]
    fn is_closed(&self) -> bool {
        self.shared.is_closed()
    }

    fn peek(&self, look: &mut dyn FnMut(&T)) {
        self.head.lock_for_long().half.peek(look);
    }

    fn offers_threshold(&self, _: usize) -> bool {
        true
    }

    fn enlist_at_threshold(
        &self,
        waiter: &mut Waiter,
        waker: &mut Option<Waker>,
        need: usize,
    ) -> Sleep {
        let mut tail = self.tail.lock.lock(retry_at_once);
        // The plain path looks at no threshold.
        tail.end_plainness();
        let level = level(&tail.half);
        let sleep = tail.thresholds.enlist(waiter, waker, need, level);
        self.tail.unlock_and_wake(tail);
        sleep
    }

    fn leave_threshold(&self, waiter: &mut Waiter, need: usize) -> Option<Waker> {
        self.tail.lock().thresholds.leave(waiter, need)
    }

    fn clear(&self) {
        if self.shared.len() == 0 {
            return;
        }
        let mut mark = None;
        protocol::clear_in_steps(|count, removed| {
            let End { half: reader, waiters, .. } = &mut *self.head.lock();
            let mark = *mark.get_or_insert_with(|| reader.mark_the_end());
            let left = reader.items_before(mark);
            let popped = reader.pop_many(removed, count.min(left));
            waiters.note_arrivals(popped);
            (1..left).contains(&popped)
        });
    }
}

impl<T, X: Named> Contents<T> for TwoLock<T, X> {
    fn name(&self) -> &'static str {
        X::NAME
    }

    fn any(&self, test: impl FnMut(&T) -> bool) -> bool {
        self.head.lock_for_long().half.any(test)
    }

    fn visit_in_order(&self, mut visit: impl FnMut(&T)) {
        self.any(|item| {
            visit(item);
            false
        });
    }

    fn remove_where(&self, select: impl FnMut(&T) -> bool, how_many: Matches, out: &mut Vec<T>) {
        self.remove_up_to(if how_many == Matches::First { 1 } else { usize::MAX }, select, out);
    }

    fn drain(&self, out: &mut Vec<T>) {
        _ = self.pop_a_batch(out, usize::MAX);
    }
}

impl<T, X> Evict<T> for TwoLock<T, X> {
    fn force_push(&self, item: &mut Option<T>) -> Status {
        let mut status = self.push(item, None);
        if status == Err(Stop::Blocked) {
            self.with_both(&mut |tail, head| {
                status = if tail.half.is_closed { Err(Stop::Closed) } else { Ok(()) };
                if status.is_err() {
                    return;
                }
                // A consumer may have made room since the first try.
                match tail.half.push_plainly(item) {
                    true => tail.waiters.note_arrivals(1),
                    false => tail.half.exchange(&mut head.half, item),
                }
            });
        }
        status
    }
}

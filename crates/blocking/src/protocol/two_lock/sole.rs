//! An unbounded queue with one consumer. No producer sleeps under its head, so that needs no lock.
#![expect(unsafe_code)]

use super::{Core, TwoLock, leave, wait};
use crate::storage::{Reader, Shape};
use crate::sync::UnsafeCell;
use crate::wait::{
    Policy, Progress, Side, Sleep, SpinHistory, Status, Stop, Ticket, Waitable, Waiter,
};
use std::task::Waker;

pub struct SoleHead<T>(UnsafeCell<Reader<T>>);

impl<T, X> TwoLock<T, X, SoleHead<T>> {
    #[inline(never)]
    pub(crate) fn for_one_consumer(extra: X) -> Self {
        let head = |reader| SoleHead(UnsafeCell::new(reader));
        let queue = Self::with_head(Shape::UNBOUNDED, Policy::Unwatched, extra, head);
        queue.expect("a chain needs only a little memory")
    }
}

impl<T, X> Core<T, X, SoleHead<T>> {
    /// Takes `item` unless the queue is closed.
    #[inline(always)]
    pub(crate) fn send(&self, item: &mut Option<T>) {
        #[inline(never)]
        fn push<T, X>(queue: &Core<T, X, SoleHead<T>>, item: &mut Option<T>) {
            _ = queue.push(item, false);
        }

        if self.tail.lock.is_plain() || !self.push_in_a_run(item) {
            push(self, item);
        }
    }

    pub(crate) fn close_the_tail(&self) {
        self.tail.lock().half.close();
    }

    /// Calls `take`, which tells whether it got anything.
    ///
    /// # Safety
    /// No other call of this overlaps it.
    #[inline(always)]
    pub(crate) unsafe fn receive(
        &self,
        mut take: impl FnMut(&mut Reader<T>, bool) -> bool,
    ) -> Status {
        self.head.0.with_mut(|reader| {
            // SAFETY: the caller's promise.
            let reader = unsafe { &mut *reader };
            // A reader with items at hand keeps away from the tail's cache line.
            let is_a_stream = reader.has_run_out() && !self.tail.lock.is_plain();
            if take(reader, is_a_stream) {
                return Ok(());
            }
            if !self.shared.is_closed() {
                return Err(Stop::Blocked);
            }
            // The last item may have come, and the close after it, since the first look.
            if take(reader, false) { Ok(()) } else { Err(Stop::Closed) }
        })
    }
}

/// The side is always that of receiving.
impl<T, X> Waitable for Core<T, X, SoleHead<T>> {
    #[inline(always)]
    fn enlist(&self, _: Side, waiter: &mut Waiter, waker: &mut Option<Waker>) -> Sleep {
        wait(&self.tail, waiter, waker)
    }

    fn leave(&self, _: Side, waiter: &mut Waiter) -> Option<Waker> {
        leave(&self.tail, waiter)
    }

    #[inline(always)]
    fn owes_nothing(&self, _: Side, ticket: Ticket) -> bool {
        self.tail.summary().has_let_go(ticket)
    }

    #[inline(always)]
    fn is_unchanged(&self, _: Side, wake_ups: usize) -> bool {
        self.tail.wake_ups() == wake_ups && self.shared.is_surely_empty()
    }

    #[inline(always)]
    fn may_be_streaming(&self, _: Side) -> bool {
        !self.tail.lock.is_plain()
    }

    fn spin_history(&self, _: Side) -> Option<&SpinHistory> {
        Some(&self.consumers.history)
    }

    fn progress(&self, _: Side, _: Option<Ticket>) -> Progress {
        let (done, available) = self.shared.read_and_items();
        Progress { done, available }
    }
}

//! All that only a stream needs: the way through a bias, runs, batches and hints.
//!
//! The *general* attempts here do what the plain ones do, on any end: hot, contended or with rare
//! features. They make an end plain again once it has cooled.

use super::{Core, End, Half, Held, enlist, signal};
use crate::protocol::nothing_to_pop;
use crate::storage::Reader;
use crate::sync::{self, BackOff};
use crate::unsent::Unsent;
use crate::wait::{
    Monitor, Side, Sleep, SpinHistory, Status, Stop, WaitList, Waiter, retry_at_once, retry_slowly,
};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::Waker;

/// What one side remembers outside its lock.
#[repr(C)]
pub(super) struct Hints {
    pub(super) history: SpinHistory,
    /// The last attempt left nothing at hand, so the counts are likely to spare a lock. Either
    /// value is sound, so the models need not explore it.
    has_run_out: AtomicBool,
}

impl Hints {
    #[inline(always)]
    pub(super) fn new(bound: usize, has_run_out: bool) -> Self {
        Self { history: SpinHistory::new(Some(bound)), has_run_out: has_run_out.into() }
    }

    /// A rival that has work at hand is best left to do a whole run of it.
    #[inline(always)]
    fn back_off(&self) -> BackOff {
        if self.has_run_out.load(Relaxed) { retry_at_once } else { retry_slowly }
    }

    #[inline(always)]
    pub(super) fn note(&self, has_run_out: bool) {
        self.has_run_out.store(has_run_out, Relaxed);
    }
}

impl<H> End<H> {
    /// Whether an arrival has nobody to wake.
    #[inline(always)]
    fn is_quiet(&self) -> bool {
        !self.waiters.is_due() && self.thresholds.is_empty()
    }
}

impl<T> End<Reader<T>> {
    /// A reserved item may come back, even after a close.
    #[inline]
    pub(super) fn why_empty(&self) -> Stop {
        nothing_to_pop(self.half.is_closed && !self.half.has_reservations())
    }
}

impl<T, X, H> Core<T, X, H> {
    #[inline(always)]
    pub(super) fn hints(&self, side: Side) -> &Hints {
        if side == Side::Push { &self.producers } else { &self.consumers }
    }

    /// Whether the counts show that the queue is open, and has no work for `side`.
    ///
    /// A side that has work at hand keeps to its own cache line, so the counts are not read for that.
    #[inline(always)]
    pub(super) fn is_still_blocked(&self, side: Side) -> bool {
        if !self.hints(side).has_run_out.load(Relaxed) {
            return false;
        }
        let has_no_work = match side {
            Side::Push => self.shared.is_surely_full(),
            Side::Pop => self.shared.is_surely_empty(),
        };
        // The counts first: a queue that is open now was open then.
        has_no_work && !self.shared.is_closed()
    }

    /// The inlined path, which calls nothing. A close ends the run, so this need not test for one.
    #[inline(always)]
    pub(super) fn push_in_a_run(&self, item: &mut Option<T>) -> bool {
        let Some(mut guard) = self.tail.lock.lock_by_bias() else { return false };
        let tail = guard.get();
        tail.is_quiet() && tail.half.push_in_run(item)
    }

    #[inline(never)]
    pub(super) fn push_in_general(&self, item: &mut Option<T>, has_slept: bool) -> Status {
        if self.is_still_blocked(Side::Push) {
            return Err(Stop::Blocked);
        }
        let mut tail = self.tail.lock.lock_inline(|| self.producers.back_off());
        if tail.half.is_closed {
            return Err(Stop::Closed);
        }
        let has_pushed = tail.half.push(item);
        self.producers.note(tail.half.has_run_out());
        if !has_pushed {
            return Err(Stop::Blocked);
        }
        if tail.is_by_bias() {
            tail.half.start_run();
        } else if tail.thresholds.is_empty() {
            cool(&mut tail, has_slept);
        }
        signal_in_general(&self.tail, tail, has_slept);
        Ok(())
    }
}

impl<T, X> Core<T, X> {
    #[inline(always)]
    pub(super) fn pop_in_a_run(&self) -> Option<T> {
        let mut guard = self.head.lock.lock_by_bias()?;
        let head = guard.get();
        if head.waiters.is_due() { None } else { head.half.pop_in_run() }
    }

    #[inline(never)]
    pub(super) fn pop_in_general(&self, item: &mut Option<T>, has_slept: bool) -> Status {
        if self.is_still_blocked(Side::Pop) {
            return Err(Stop::Blocked);
        }
        let mut head = self.head.lock.lock_inline(|| self.consumers.back_off());
        let has_popped = head.half.pop(item);
        self.consumers.note(head.half.has_run_out());
        if !has_popped {
            return Err(head.why_empty());
        }
        if head.is_by_bias() {
            head.half.start_run();
        } else if !head.half.has_reservations() {
            cool(&mut head, has_slept);
        }
        signal_in_general(&self.head, head, has_slept);
        Ok(())
    }

    pub(super) fn push_a_batch(&self, items: &mut Unsent<'_, T>) -> Status {
        let mut tail = self.tail.lock.lock(retry_slowly);
        if tail.half.is_closed {
            return Err(Stop::Closed);
        }
        match tail.half.push_many(items) {
            0 => return Err(Stop::Blocked),
            pushed => signal_many(&self.tail, tail, pushed),
        }
        Ok(())
    }

    pub(super) fn pop_a_batch(&self, out: &mut Vec<T>, max: usize) -> Status {
        let mut head = self.head.lock.lock(retry_slowly);
        match head.half.pop_many(out, max) {
            0 => return Err(head.why_empty()),
            popped => signal_many(&self.head, head, popped),
        }
        Ok(())
    }
}

#[inline(never)]
pub(super) fn wait_in_general<H: Half>(
    end: &Monitor<End<H>>,
    waiter: &mut Waiter,
    waker: &mut Option<Waker>,
) -> Sleep {
    enlist(end, end.lock.lock(retry_at_once), waiter, waker, WaitList::enlist_by_a_call)
}

/// Waking another counts as a sleep.
#[inline(always)]
fn cool<H>(held: &mut Held<'_, H>, has_slept: bool) {
    let is_around_a_sleep = has_slept || held.waiters.is_due();
    held.cool(is_around_a_sleep);
}

/// [`signal`], for an end that may have a bias or thresholds.
#[inline(always)]
pub(super) fn signal_in_general<'a, H: Half>(
    end: &'a Monitor<End<H>>,
    held: Held<'a, H>,
    has_slept: bool,
) {
    if held.is_quiet() { signal(end, held, has_slept) } else { signal_many(end, held, 1) }
}

/// Unlocks after so many items or slots have arrived.
#[inline(never)]
pub(super) fn signal_many<'a, H: Half>(
    end: &'a Monitor<End<H>>,
    mut held: Held<'a, H>,
    count: usize,
) {
    if held.is_quiet() {
        return held.unlock_and_earn();
    }
    held.note_a_sleep();
    held.waiters.note_arrivals(count);
    end.unlock_and_wake(held);
    // Whoever has been woken may come for this lock.
    sync::announce_waiting();
}

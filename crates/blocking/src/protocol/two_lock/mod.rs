mod allocation;
mod end;
mod reservations;

pub(crate) use allocation::TwoLock;

use super::{Contents, Evict, Matches, Pop, Protocol, Push};
use crate::storage::{self, Shared};
use crate::sync::{AtomicBool, AtomicUsize, BackOff, takes_short_cuts};
use crate::unsent::Unsent;
use crate::wait::{
    AsWaitable, Attempted, Level, Monitor, Place, Progress, Side, Signals, Sleep, SpinHistory,
    Status, Stop, Ticket, Waitable, Waiter, retry_at_once, retry_slowly,
};
use end::{Half, Head, Tail};
use queue_core::CapacityError;
use queue_core::internal::drop_all;
use std::mem::MaybeUninit;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// One lock for each end of a single-producer, single-consumer queue.
///
/// Producers work under `tail` and consumers under `head`, but each *sleeps* under the other's
/// lock, having released its own. No wake-up is lost, because:
///
/// - Items appear only under `tail`. A consumer's last look before it sleeps, and its entry in the
///   list, are one step under `tail` too. So either it sees the item or the producer sees it.
/// - That look reads the other end's count, which may be stale. A stale count shows more work than
///   there is, never less: the cost is one more attempt.
/// - Every release of `tail` after a change wakes a task for each new item, and a thread if none is
///   on its way already. A woken thread takes `tail` again when it leaves, which wakes the next.
///
/// The same holds for producers, room and `head`. Only rare calls, such as `close` and
/// `force_push`, hold both locks, `tail` first.
///
/// The fields are in an order that keeps each end, and each count, in cache lines of its own.
#[repr(C)]
pub struct Core<T, X> {
    producers: Hints,
    tail: Monitor<Tail<T>>,
    shared: Shared,
    /// A copy of the ends' flags that can be read without a lock.
    closed: AtomicBool,
    gap: MaybeUninit<[u8; 39]>,
    references: AtomicUsize,
    pub(crate) extra: X,
    consumers: Hints,
    head: Monitor<Head<T>>,
}

/// What one side remembers outside its lock.
struct Hints {
    history: SpinHistory,
    /// The last attempt left nothing at hand, so the counts are likely to spare a lock. Either
    /// value is sound, so the models need not explore it.
    has_run_out: std::sync::atomic::AtomicBool,
}

impl Hints {
    #[inline(always)]
    fn new(bound: usize, has_run_out: bool) -> Self {
        Self { history: SpinHistory::new(Some(bound)), has_run_out: has_run_out.into() }
    }

    /// A rival that has work at hand is best left to do a whole run of it.
    #[inline(always)]
    fn back_off(&self) -> BackOff {
        if self.has_run_out.load(Relaxed) { retry_at_once } else { retry_slowly }
    }

    #[inline(always)]
    fn note(&self, has_run_out: bool) {
        self.has_run_out.store(has_run_out, Relaxed);
    }
}

/// Gives a [`TwoLock`] the name of its public type.
pub trait Named {
    const NAME: &str;
}

impl<T, X> TwoLock<T, X> {
    /// For a chain only.
    pub(crate) fn set_capacity(&self, capacity: usize) -> Result<(), CapacityError> {
        let mut outcome = Ok(());
        self.with_both(&mut |tail, head| {
            outcome = storage::set_bound(&mut tail.half, &mut head.half, capacity);
        });
        outcome
    }

    /// Like `clear`, for a queue that is closed. Every channel needs it, and this takes far less code.
    pub(crate) fn discard(&self) {
        if !self.shared.is_surely_empty() {
            drop_all(|| self.drop_next(), || ());
        }
    }

    #[inline(never)]
    fn drop_next(&self) -> bool {
        // The item outlives the guard, so it is dropped after the release.
        let mut item = None;
        self.shared.len() > 0 && self.head.lock().pop(&mut item).is_ok()
    }
}

impl<T, X> Core<T, X> {
    #[inline(always)]
    fn hints(&self, side: Side) -> &Hints {
        if side == Side::Push { &self.producers } else { &self.consumers }
    }

    /// The general attempt. `has_slept` is `None` for a call that will not wait.
    #[inline(always)]
    pub(crate) fn attempt_push(&self, item: &mut Option<T>, has_slept: Option<bool>) -> Status {
        if (has_slept.is_none() || takes_short_cuts()) && self.is_still_blocked(Side::Push) {
            return Err(Stop::Blocked);
        }
        self.tail.attempt(
            || self.producers.back_off(),
            has_slept == Some(true),
            #[inline(always)]
            |tail| (tail.push(item), self.producers.note(tail.half.has_run_out())).0,
        )
    }

    #[inline(always)]
    pub(crate) fn attempt_pop(&self, item: &mut Option<T>, has_slept: Option<bool>) -> Status {
        if (has_slept.is_none() || takes_short_cuts()) && self.is_still_blocked(Side::Pop) {
            return Err(Stop::Blocked);
        }
        self.head.attempt(
            || self.consumers.back_off(),
            has_slept == Some(true),
            #[inline(always)]
            |head| (head.pop(item), self.consumers.note(head.half.has_run_out())).0,
        )
    }

    /// Runs `change` under both locks, and signals once neither is held.
    #[inline(never)]
    fn with_both(&self, change: &mut dyn FnMut(&mut Tail<T>, &mut Head<T>)) {
        let must_signal_head = self.tail.with(retry_at_once, |tail| {
            self.head.nested(|head| {
                change(tail, head);
                head.may_signal()
            })
        });
        if must_signal_head {
            self.head.signal();
        }
    }

    /// Whether the last attempt left nothing at hand, and the counts show that nothing has come.
    ///
    /// A side that has work keeps to its own cache line, so the counts are not read for that one.
    #[inline(always)]
    fn is_still_blocked(&self, side: Side) -> bool {
        let has_no_work = || match side {
            Side::Push => self.shared.is_surely_full(),
            Side::Pop => self.shared.is_surely_empty(),
        };
        // The counts first: a queue that is open now was open then.
        self.hints(side).has_run_out.load(Relaxed) && has_no_work() && !self.closed.load(Acquire)
    }
}

impl<T, X> AsWaitable for TwoLock<T, X> {
    #[inline(always)]
    fn as_waitable(&self) -> &dyn Waitable {
        &**self
    }
}

impl<T, X> Waitable for Core<T, X> {
    /// A waiter is listed only if there is nothing to do, so there is nobody to wake either.
    #[inline(always)]
    fn enlist(&self, side: Side, waiter: &mut Waiter) -> Sleep {
        match side {
            Side::Push => self.head.enlist(|head| head.enlist(waiter)),
            Side::Pop => self.tail.enlist(|tail| tail.enlist(waiter)),
        }
    }

    fn leave(&self, side: Side, waiter: &mut Waiter) {
        match side {
            Side::Push => self.head.lock().waiters.leave(waiter),
            Side::Pop => self.tail.lock().waiters.leave(waiter),
        }
    }

    /// A task that has used its wake-up owes the list nothing. Sparing the visit also leaves the other
    /// end its bias.
    #[inline(always)]
    fn has_woken(&self, side: Side, ticket: Ticket) -> bool {
        match side {
            Side::Push => self.head.has_woken(ticket),
            Side::Pop => self.tail.has_woken(ticket),
        }
    }

    #[inline]
    fn spin_history(&self, side: Side) -> Option<&SpinHistory> {
        Some(&self.hints(side).history)
    }

    fn progress(&self, side: Side, _: Option<Ticket>) -> Progress {
        let (done, available) = match side {
            Side::Push => self.shared.written_and_room(),
            Side::Pop => self.shared.read_and_items(),
        };
        Progress { done, available }
    }

    #[inline]
    fn done(&self, side: Side) -> usize {
        if side == Side::Push { self.shared.written() } else { self.shared.read() }
    }
}

impl<T, X> Push<T> for TwoLock<T, X> {
    #[inline(always)]
    fn push_by_bias(&self, item: &mut Option<T>) -> bool {
        let Some(mut guard) = self.tail.lock_by_bias() else { return false };
        let tail = guard.get();
        tail.is_quiet() && tail.half.push_in_run(item)
    }

    #[inline(always)]
    fn push(&self, item: &mut Option<T>, waiter: Option<&mut Waiter>) -> Status {
        self.attempt_push(item, waiter.map(|waiter| waiter.has_slept()))
    }

    #[inline(always)]
    fn push_from(&self, item: &mut Option<T>, place: &mut Place) -> Attempted {
        (self.attempt_push(item, Some(place.has_slept())), None)
    }

    fn push_many(&self, items: &mut Unsent<'_, T>, _: Option<&mut Waiter>) -> Status {
        let mut tail = self.tail.lock();
        if tail.closed {
            return Err(Stop::Closed);
        }
        if tail.half.push_many(items) == 0 { Err(Stop::Blocked) } else { Ok(()) }
    }
}

impl<T, X> Pop<T> for TwoLock<T, X> {
    #[inline(always)]
    fn is_surely_empty(&self) -> bool {
        self.is_still_blocked(Side::Pop)
    }

    #[inline(always)]
    fn pop_by_bias(&self) -> Option<T> {
        let mut guard = self.head.lock_by_bias()?;
        let head = guard.get();
        if head.is_quiet() { head.half.pop_in_run() } else { None }
    }

    #[inline(always)]
    fn pop(&self, item: &mut Option<T>, waiter: Option<&mut Waiter>) -> Status {
        self.attempt_pop(item, waiter.map(|waiter| waiter.has_slept()))
    }

    #[inline(always)]
    fn pop_from(&self, item: &mut Option<T>, place: &mut Place) -> Attempted {
        (self.attempt_pop(item, Some(place.has_slept())), None)
    }

    fn pop_many(&self, out: &mut Vec<T>, max: usize, _: Option<&mut Waiter>) -> Status {
        let mut head = self.head.lock();
        if head.half.pop_many(out, max) == 0 { Err(head.why_empty()) } else { Ok(()) }
    }
}

impl<T, X> Protocol<T> for TwoLock<T, X> {
    fn len(&self) -> usize {
        self.shared.len()
    }

    fn capacity(&self) -> Option<usize> {
        self.shared.capacity()
    }

    fn close(&self) -> bool {
        let mut was_open = false;
        self.with_both(&mut |tail, head| {
            self.closed.store(true, Release);
            head.closed = true;
            tail.half.end_run();
            was_open = !std::mem::replace(&mut tail.closed, true);
        });
        was_open
    }

    #[inline]
    fn is_closed(&self) -> bool {
        self.closed.load(Acquire)
    }

    fn peek(&self, look: &mut dyn FnMut(&T)) {
        self.head.lock().half.peek(look);
    }

    fn offers_threshold(&self, _: usize) -> bool {
        true
    }

    fn enlist_at_threshold(&self, waiter: &mut Waiter, need: usize) -> Sleep {
        let tail = &mut *self.tail.lock();
        let level = tail.half.level(tail.closed).unwrap_or(Level::Over);
        tail.thresholds.enlist(waiter, need, level)
    }

    fn leave_threshold(&self, waiter: &mut Waiter, need: usize) {
        self.tail.lock().thresholds.leave(waiter, need);
    }

    fn clear(&self) {
        if self.shared.len() == 0 {
            return;
        }
        let mut mark = None;
        super::clear_in_steps(|count, removed| {
            let reader = &mut self.head.lock().half;
            let mark = *mark.get_or_insert_with(|| reader.mark_the_end());
            let left = reader.items_before(mark);
            (1..left).contains(&reader.pop_many(removed, count.min(left)))
        });
    }
}

impl<T, X: Named> Contents<T> for TwoLock<T, X> {
    fn name(&self) -> &'static str {
        X::NAME
    }

    fn any(&self, test: impl FnMut(&T) -> bool) -> bool {
        self.head.scan(|head| head.half.any(test))
    }

    fn visit_in_order(&self, mut visit: impl FnMut(&T)) {
        self.any(|item| {
            visit(item);
            false
        });
    }

    fn remove_where(&self, select: impl FnMut(&T) -> bool, how_many: Matches, out: &mut Vec<T>) {
        let max = if how_many == Matches::First { 1 } else { usize::MAX };
        self.head.scan(|head| head.half.remove_where(select, max, out));
    }

    fn drain(&self, out: &mut Vec<T>) {
        _ = self.pop_many(out, usize::MAX, None);
    }
}

impl<T, X> Evict<T> for TwoLock<T, X> {
    fn force_push(&self, item: &mut Option<T>) -> Status {
        let mut status = self.tail.lock().push(item);
        if status == Err(Stop::Blocked) {
            self.with_both(&mut |tail, head| {
                status = if tail.closed { Err(Stop::Closed) } else { Ok(()) };
                if !tail.closed && !tail.half.push(item) {
                    tail.half.exchange(&mut head.half, item);
                }
            });
        }
        status
    }
}

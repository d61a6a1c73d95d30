mod delegation;
mod end;
mod fast;

pub(crate) use fast::{FastItem, FastSlot, FastWaitForItem, FastWaitForRoom};

use super::{Channel, Contents, Evict, Matches, Pop, Protocol, Push};
use crate::spsc::{self, Ends, Reader, Shared, Writer};
use crate::sync::{AtomicBool, GAP, Gap, OutOfLine};
use crate::unsent::Unsent;
use crate::wait::{
    Monitor, Progress, Reservation, Selectable, Side, Signals, Sleep, SpinHistory, Status, Stop,
    Ticket, Waitable, Waiter,
};
use end::{End, Half, Head, Tail};
use fast::FastWait;
use queue_core::CapacityError;
use std::marker::PhantomData;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// One lock for each end of a single-producer, single-consumer queue. `Kind` only tells the public
/// types apart.
///
/// Producers work under `tail` and consumers under `head`, but each *sleeps* under the other's
/// lock, having released its own. No wake-up is lost, because:
///
/// - Items appear only under `tail`. A consumer's last look before it sleeps, and its entry in the
///   list, are one step under `tail` too. So either it sees the item or the producer sees it.
/// - That look reads the other end's count, which may be stale. A stale count shows more work than
///   there is, never less: the cost is one more attempt.
/// - Every release of `tail` after a change wakes a consumer if there are items, waiters, and no
///   wake-up already in flight. A woken thread takes `tail` again when it leaves, which wakes the next.
///
/// The same holds for producers, room and `head`. Only rare calls, such as `close` and
/// `force_push`, hold both locks, `tail` first.
#[repr(C)]
pub struct TwoLock<T, Kind> {
    shared: Arc<Shared>,
    /// A copy of the ends' flags that can be read without a lock.
    closed: AtomicBool,
    _before: Gap,
    /// Before `head`, since the writer must be dropped first.
    tail: OutOfLine<Monitor<Tail<T>>>,
    producers: Hints,
    _between: Gap,
    consumers: Hints,
    head: OutOfLine<Monitor<Head<T>>>,
    _after: Gap,
    kind: PhantomData<Kind>,
}

/// What one side remembers outside its lock.
struct Hints {
    history: SpinHistory,
    /// The last attempt that would not wait was blocked, so the counts are likely to spare a lock.
    was_blocked: AtomicBool,
}

/// Gives a [`TwoLock`] the name of its public type.
pub trait Named {
    const NAME: &str;
}

impl<T, Kind> TwoLock<T, Kind> {
    #[inline]
    pub(crate) fn new((writer, reader): Ends<T>) -> Self {
        let shared = writer.shared().clone();
        let history = || SpinHistory::new(Some(shared.capacity().unwrap_or(usize::MAX)));
        let hints = || Hints { history: history(), was_blocked: AtomicBool::new(false) };
        Self {
            closed: AtomicBool::new(false),
            _before: GAP,
            tail: OutOfLine::new(End::monitor(writer)),
            producers: hints(),
            _between: GAP,
            consumers: hints(),
            head: OutOfLine::new(End::monitor(reader)),
            _after: GAP,
            kind: PhantomData,
            shared,
        }
    }

    /// For a chain only.
    pub(crate) fn set_capacity(&self, capacity: usize) -> Result<(), CapacityError> {
        let mut outcome = Ok(());
        self.with_both(&mut |tail, head| {
            outcome = spsc::set_bound(&mut tail.half, &mut head.half, capacity);
        });
        outcome
    }

    /// Like `clear`, for a queue that is closed. Every channel needs it, and this takes far less code.
    pub(crate) fn discard(&self) {
        /// Goes on if a destructor panics.
        struct Rest<'a, T, Kind>(&'a TwoLock<T, Kind>);

        impl<T, Kind> Drop for Rest<'_, T, Kind> {
            fn drop(&mut self) {
                self.0.drop_items();
            }
        }

        Rest(self).0.drop_items();
    }

    #[inline(never)]
    fn drop_items(&self) {
        while self.shared.len() > 0 && self.pop_now(&mut None).is_ok() {}
    }

    #[inline]
    fn side(&self, side: Side) -> &Hints {
        if side == Side::Push { &self.producers } else { &self.consumers }
    }

    /// Runs `change` under both locks, and signals once neither is held.
    #[inline(never)]
    fn with_both(&self, change: &mut dyn FnMut(&mut Tail<T>, &mut Head<T>)) {
        let mut tail = self.tail.lock();
        let mut head = self.head.lock_silently();
        change(&mut tail, &mut head);
        let must_signal_head = head.may_signal();
        head.unlock_nested();
        drop(tail);
        if must_signal_head {
            self.head.signal();
        }
    }

    /// Whether the last attempt that would not wait was blocked, and the counts show no change.
    ///
    /// A side that has work keeps to its own cache line, so the counts are not read for that one.
    #[inline(always)]
    fn is_still_blocked(&self, side: Side) -> bool {
        let hint = &self.side(side).was_blocked;
        if !hint.load(Relaxed) {
            return false;
        }
        // The counts first: a queue that is open now was open then.
        let has_no_work = match side {
            Side::Push => self.shared.is_surely_full(),
            Side::Pop => self.shared.is_surely_empty(),
        };
        let is_blocked = has_no_work && !self.closed.load(Acquire);
        if !is_blocked {
            hint.store(false, Relaxed);
        }
        is_blocked
    }

    /// Makes an `attempt` that will not wait, unless that is sure to be blocked.
    #[inline]
    fn try_now(&self, side: Side, attempt: impl FnOnce() -> Status) -> Status {
        if self.is_still_blocked(side) {
            return Err(Stop::Blocked);
        }
        attempt().inspect_err(|_| self.side(side).was_blocked.store(true, Relaxed))
    }

    #[inline(never)]
    fn push_now(&self, item: &mut Option<T>) -> Status {
        self.tail.lock().push(item)
    }

    #[inline(never)]
    fn pop_now(&self, item: &mut Option<T>) -> Status {
        self.head.lock().pop(item)
    }
}

impl<T, Kind> Waitable for TwoLock<T, Kind> {
    /// A waiter is listed only if there is nothing to do, so there is nobody to wake either.
    fn enlist(&self, side: Side, waiter: &mut Waiter) -> Sleep {
        match side {
            Side::Push => self.head.lock_silently().enlist(waiter),
            Side::Pop => self.tail.lock_silently().enlist(waiter),
        }
    }

    fn leave(&self, side: Side, waiter: &mut Waiter) {
        match side {
            Side::Push => self.head.lock().waiters.leave(waiter),
            Side::Pop => self.tail.lock().waiters.leave(waiter),
        }
    }

    fn spin_history(&self, side: Side) -> Option<&SpinHistory> {
        Some(&self.side(side).history)
    }

    #[inline]
    fn progress(&self, side: Side, _: Option<Ticket>) -> Progress {
        match side {
            Side::Push => Reader::<T>::other_ends_progress(&self.shared),
            Side::Pop => Writer::<T>::other_ends_progress(&self.shared),
        }
    }
}

impl<T, Kind> Push<T> for TwoLock<T, Kind> {
    #[inline(always)]
    fn fast_slot<const BY_BIAS: bool>(&self) -> Option<FastSlot<'_, T, BY_BIAS>> {
        FastSlot::new(&self.tail)
    }

    #[inline(always)]
    fn fast_wait(&self) -> Option<FastWaitForRoom<'_, T>> {
        Some(FastWait { end: &self.head, shared: &self.shared, history: &self.producers.history })
    }

    #[inline]
    fn push(&self, item: &mut Option<T>, waiter: Option<&mut Waiter>) -> Status {
        let Some(waiter) = waiter else { return self.try_now(Side::Push, || self.push_now(item)) };
        match self.push_now(item) {
            Err(Stop::Blocked) if self.should_delegate(Side::Push, waiter) => {
                self.delegate_push(item)
            }
            status => status,
        }
    }

    fn push_many(&self, items: &mut Unsent<'_, T>, _: Option<&mut Waiter>) -> Status {
        let mut tail = self.tail.lock();
        if tail.closed {
            return Err(Stop::Closed);
        }
        if tail.half.push_many(items) == 0 { Err(Stop::Blocked) } else { Ok(()) }
    }
}

impl<T, Kind> Pop<T> for TwoLock<T, Kind> {
    #[inline(always)]
    fn is_surely_empty(&self) -> bool {
        self.is_still_blocked(Side::Pop)
    }

    #[inline(always)]
    fn fast_item<const BY_BIAS: bool>(&self) -> Option<FastItem<'_, T, BY_BIAS>> {
        FastItem::new(&self.head)
    }

    #[inline(always)]
    fn fast_wait(&self) -> Option<FastWaitForItem<'_, T>> {
        Some(FastWait { end: &self.tail, shared: &self.shared, history: &self.consumers.history })
    }

    #[inline]
    fn pop(&self, item: &mut Option<T>, waiter: Option<&mut Waiter>) -> Status {
        let Some(waiter) = waiter else { return self.try_now(Side::Pop, || self.pop_now(item)) };
        match self.pop_now(item) {
            Err(Stop::Blocked) if self.should_delegate(Side::Pop, waiter) => {
                self.delegate_pop(item)
            }
            status => status,
        }
    }

    fn pop_many(&self, out: &mut Vec<T>, max: usize, _: Option<&mut Waiter>) -> Status {
        let mut head = self.head.lock();
        if head.half.pop_many(out, max) == 0 { Err(head.why_empty()) } else { Ok(()) }
    }
}

impl<T, Kind> Protocol<T> for TwoLock<T, Kind> {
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
        self.tail.lock().enlist_at_threshold(waiter, need)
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

impl<T, Kind: Named> Contents<T> for TwoLock<T, Kind> {
    fn name(&self) -> &'static str {
        Kind::NAME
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

impl<T, Kind> Evict<T> for TwoLock<T, Kind> {
    fn force_push(&self, item: &mut Option<T>) -> Status {
        let mut status = self.push_now(item);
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

impl<T, Kind> Selectable for TwoLock<T, Kind> {
    fn reserve(&self, side: Side, _: bool) -> Result<Reservation, Stop> {
        let status = self.try_now(side, || match side {
            Side::Push => self.tail.with_bias(|tail| match tail.closed {
                true => Err(Stop::Closed),
                false => tail.half.reserve().then_some(()).ok_or(Stop::Blocked),
            }),
            Side::Pop => self.head.with_bias(|head| match head.half.reserve() {
                true => Ok(()),
                false => Err(head.why_empty()),
            }),
        });
        status.map(|()| Reservation::ANY)
    }

    /// Those who wait for what is given back sleep under the other end's lock.
    fn release(&self, side: Side, _: Reservation) {
        self.with_both(&mut |tail, head| match side {
            Side::Push => tail.half.release(),
            Side::Pop => head.half.release(),
        });
    }

    fn arrivals(&self, side: Side) -> usize {
        self.progress(side, None).arrivals()
    }

    fn is_ready(&self, side: Side) -> bool {
        let status = self.try_now(side, || match side {
            Side::Push => {
                let mut tail = self.tail.lock();
                (tail.closed || tail.half.room(1) > 0).then_some(()).ok_or(Stop::Blocked)
            }
            Side::Pop => {
                let mut head = self.head.lock();
                if head.half.available(1) > 0 { Ok(()) } else { Err(head.why_empty()) }
            }
        });
        status != Err(Stop::Blocked)
    }
}

impl<T, Kind> Channel<T> for TwoLock<T, Kind> {
    fn as_selectable(&self) -> &dyn Selectable {
        self
    }

    fn push_reserved(&self, item: &mut Option<T>, _: Reservation) {
        self.tail.with_bias(|tail| {
            tail.half.release();
            _ = tail.push(item);
        });
    }

    fn pop_reserved(&self, item: &mut Option<T>, _: Reservation) {
        let closed = self.head.with_bias(|head| {
            head.half.release();
            _ = head.pop(item);
            head.closed
        });
        // This may have been the last item that consumers were waiting to see come back.
        if closed {
            self.tail.signal();
        }
    }
}

mod errand;

use super::{Evict, Matches, Protocol, Redeem, Transfer, nothing_to_pop, offer_with};
use crate::lane::{self, Ends, Lane, Reader, Writer};
use crate::sync::{AtomicBool, GAP, Gap};
use crate::wait::{
    Conditions, Errand, Gauge, Guard, Monitor, Pace, Probe, Readiness, Reservation, Selectable,
    Side, Signals, Sleep, Sleeper, Ticket, Turn, WaitList,
};
use errand::Desk;
use queue_core::{CapacityError, PushError, TryPopError, TryPushError};
use std::collections::VecDeque;
use std::marker::PhantomData;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::task::Waker;

/// One lock for each end of a lane. `Kind` only tells the public types apart.
///
/// Producers work under `tail` and consumers under `head`, but each *sleeps* under the other's
/// lock, having released its own. No wake-up is lost, because:
///
/// - Items appear only under `tail`. A consumer's last look before it sleeps, and its entry in the
///   list, are one step under `tail` too. So either it sees the item or the producer sees it.
/// - That look reads the other end's count, which may be stale. A stale count shows more work than
///   there is, never less: the cost is one more attempt.
/// - Every release of `tail` wakes a consumer if there are items, sleepers, and no wake-up already
///   in flight. The woken one takes `tail` again when it leaves, which wakes the next.
///
/// The same holds for producers, room and `head`. Only rare calls, such as `close` and
/// `force_push`, hold both locks, `tail` first.
#[repr(C)]
pub struct TwoLock<T, Kind> {
    lane: Arc<Lane>,
    /// A copy of the ends' flags that can be read without a lock.
    closed: AtomicBool,
    /// By [`Side`]: a `select` found nothing there last time, so a glance is likely to spare a lock.
    ran_dry: [std::sync::atomic::AtomicBool; 2],
    _before: Gap,
    /// Before `head`, since the writer must be dropped first.
    tail: Monitor<End<Writer<T>>>,
    push_pace: Pace,
    _between: [Gap; 2],
    pop_pace: Pace,
    head: Monitor<End<Reader<T>>>,
    _after: Gap,
    kind: PhantomData<Kind>,
}

/// Gives a [`TwoLock`] the name of its public type.
pub trait Named {
    const NAME: &str;
}

struct End<H: Half> {
    half: H,
    /// Set at both ends under both locks, so a consumer that sees it sees every item too.
    closed: bool,
    /// The *other* end's waiters.
    sleepers: WaitList,
    desk: Desk<H::Item>,
}

/// Half of a lane, which can tell whether the other half has anything to do.
trait Half {
    type Item;

    fn other_end_may_proceed(&self) -> bool;

    /// Answers the same question for a thread that holds neither lock.
    fn probe(&self) -> Probe;
}

impl<T> Half for Writer<T> {
    type Item = T;

    fn other_end_may_proceed(&self) -> bool {
        self.may_hold_items()
    }

    fn probe(&self) -> Probe {
        let lane = self.lane();
        Box::new(move || lane.len() > 0)
    }
}

impl<T> Half for Reader<T> {
    type Item = T;

    fn other_end_may_proceed(&self) -> bool {
        self.may_have_room()
    }

    fn probe(&self) -> Probe {
        let lane = self.lane();
        Box::new(move || lane.capacity().is_none_or(|bound| lane.len() < bound))
    }
}

impl<H: Half> End<H> {
    fn monitor(half: H) -> Monitor<Self> {
        Monitor::new(Self { half, closed: false, sleepers: WaitList::new(false), desk: Desk::NEW })
    }

    fn readiness(half: &H, closed: bool) -> Readiness {
        if closed {
            Readiness::Over
        } else if half.other_end_may_proceed() {
            Readiness::Ready
        } else {
            Readiness::Blocked
        }
    }

    fn enlist(&mut self, sleeper: &mut Sleeper) -> Sleep {
        let readiness = Self::readiness(&self.half, self.closed);
        self.sleepers.enlist_with_probe(sleeper, readiness, || Some(self.half.probe()))
    }
}

// Both learn the outcome before they unlock and build the result after, so that a large item is
// not copied in and out of an enum on the way.
impl<T> End<Writer<T>> {
    #[inline]
    fn push(mut tail: Guard<'_, Self>, item: T) -> Result<(), TryPushError<T>> {
        let closed = tail.closed;
        if !closed && let Some(slot) = tail.half.vacancy() {
            slot.fill(item);
            tail.unlock();
            return Ok(());
        }
        tail.unlock();
        Err(if closed { TryPushError::Closed(item) } else { TryPushError::Full(item) })
    }
}

impl<T> End<Reader<T>> {
    #[inline]
    fn pop(mut head: Guard<'_, Self>) -> Result<T, TryPopError> {
        let Some(item) = head.half.pop() else {
            let closed = head.closed;
            head.unlock();
            return Err(nothing_to_pop(closed));
        };
        head.unlock();
        Ok(item)
    }
}

impl<H: Half> Signals for End<H> {
    const ONE_JOB: bool = true;

    #[inline]
    fn may_signal(&self) -> bool {
        self.sleepers.may_signal(self.closed)
    }

    fn next_to_wake(&mut self) -> Option<Waker> {
        self.sleepers.next_to_wake(Self::readiness(&self.half, self.closed))
    }
}

impl<T, Kind> TwoLock<T, Kind> {
    pub(crate) fn new((writer, reader): Ends<T>) -> Self {
        let lane = writer.lane();
        let capacity = lane.capacity();
        Self {
            lane,
            closed: AtomicBool::new(false),
            ran_dry: Default::default(),
            _before: GAP,
            tail: End::monitor(writer),
            push_pace: Pace::for_capacity(capacity),
            _between: [GAP; 2],
            pop_pace: Pace::for_capacity(capacity),
            head: End::monitor(reader),
            _after: GAP,
            kind: PhantomData,
        }
    }

    /// For a chain only.
    pub(crate) fn set_capacity(&self, capacity: usize) -> Result<(), CapacityError> {
        self.with_both(|tail, head| lane::set_bound(&mut tail.half, &mut head.half, capacity))
    }

    /// Runs `change` under both locks, and signals once neither is held.
    fn with_both<R>(
        &self,
        change: impl FnOnce(&mut End<Writer<T>>, &mut End<Reader<T>>) -> R,
    ) -> R {
        let mut tail = self.tail.lock();
        let (result, signal_head) = {
            let mut head = self.head.lock_silently();
            (change(&mut tail, &mut head), head.may_signal())
        };
        drop(tail);
        if signal_head {
            self.head.signal();
        }
        result
    }
}

impl<T, Kind> Conditions for TwoLock<T, Kind> {
    fn enlist(&self, side: Side, sleeper: &mut Sleeper) -> Sleep {
        match side {
            Side::Push => self.head.lock().enlist(sleeper),
            Side::Pop => self.tail.lock().enlist(sleeper),
        }
    }

    fn leave(&self, side: Side, sleeper: &mut Sleeper) {
        match side {
            Side::Push => self.head.lock().sleepers.leave(sleeper),
            Side::Pop => self.tail.lock().sleepers.leave(sleeper),
        }
    }

    #[inline]
    fn pace(&self, side: Side) -> Option<&Pace> {
        Some(if side == Side::Push { &self.push_pace } else { &self.pop_pace })
    }

    #[inline]
    fn gauge(&self, side: Side, _: Option<Ticket>) -> Gauge {
        let (done, available) = match side {
            Side::Push => self.lane.glance_at_room(),
            Side::Pop => self.lane.glance_at_items(),
        };
        Gauge { done, available }
    }
}

impl<T, Kind> Transfer<T> for TwoLock<T, Kind> {
    #[inline]
    fn try_push(&self, item: T, _: Turn) -> Result<(), TryPushError<T>> {
        let item = match self.tail.lock_if_biased().as_mut().map(|tail| tail.get()) {
            Some(tail) if !tail.closed && tail.sleepers.is_quiet() => {
                let Err(item) = tail.half.push_fast(item) else { return Ok(()) };
                item
            }
            _ => item,
        };
        End::push(self.tail.lock(), item)
    }

    #[inline]
    fn try_pop(&self, turn: Turn) -> Result<T, TryPopError> {
        if turn.is_none()
            && let Some(mut head) = self.head.lock_if_biased()
            && head.get().sleepers.is_quiet()
            && let Some(item) = head.get().half.pop_fast()
        {
            return Ok(item);
        }
        match turn.filter(|consumer| consumer.errand != Errand::None) {
            Some(consumer) => self.pop_with_errand(consumer),
            None => End::pop(self.head.lock()),
        }
    }

    #[inline]
    fn offer(&self, unsent: &mut Option<T>, turn: Turn) -> Option<Result<(), PushError<T>>> {
        match turn.filter(|producer| producer.errand != Errand::None) {
            Some(producer) => self.push_with_errand(unsent, producer),
            None => offer_with(unsent, |item| self.try_push(item, None)),
        }
    }

    fn try_push_many(&self, items: &mut VecDeque<T>, _: Turn) -> Result<(), TryPushError<()>> {
        let mut tail = self.tail.lock();
        if tail.closed {
            return Err(TryPushError::Closed(()));
        }
        if tail.half.push_many(items) == 0 { Err(TryPushError::Full(())) } else { Ok(()) }
    }

    fn try_pop_many(&self, out: &mut Vec<T>, max: usize, _: Turn) -> Result<usize, TryPopError> {
        let mut head = self.head.lock();
        match head.half.pop_many(out, max) {
            0 => Err(nothing_to_pop(head.closed)),
            moved => Ok(moved),
        }
    }
}

impl<T, Kind: Named> Protocol<T> for TwoLock<T, Kind> {
    fn name(&self) -> &'static str {
        Kind::NAME
    }

    fn len(&self) -> usize {
        self.lane.len()
    }

    fn capacity(&self) -> Option<usize> {
        self.lane.capacity()
    }

    fn close(&self) -> bool {
        self.with_both(|tail, head| {
            self.closed.store(true, Release);
            head.closed = true;
            !std::mem::replace(&mut tail.closed, true)
        })
    }

    fn is_closed(&self) -> bool {
        self.closed.load(Acquire)
    }

    fn peek_with<R>(&self, look: impl FnOnce(&T) -> R) -> Option<R> {
        self.head.lock().half.peek_with(look)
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
        self.head.lock().half.remove_where(select, max, out);
    }

    fn drain(&self, out: &mut Vec<T>) {
        self.head.lock().half.pop_many(out, usize::MAX);
    }

    fn clear(&self) {
        if self.lane.len() == 0 {
            return;
        }
        let mut mark = None;
        super::clear_in_steps(|count, doomed| {
            let reader = &mut self.head.lock().half;
            let mark = *mark.get_or_insert_with(|| reader.mark_the_end());
            let left = reader.items_before(mark);
            (1..left).contains(&reader.pop_many(doomed, count.min(left)))
        });
    }
}

impl<T, Kind: Named> Evict<T> for TwoLock<T, Kind> {
    fn force_push(&self, item: T) -> Result<Option<T>, PushError<T>> {
        let item = match self.try_push(item, None) {
            Ok(()) => return Ok(None),
            Err(refused) => refused.into_inner(),
        };
        self.with_both(|tail, head| {
            if tail.closed {
                return Err(PushError(item));
            }
            Ok(tail.half.push(item).err().map(|item| tail.half.exchange(&mut head.half, item)))
        })
    }
}

impl<T, Kind> TwoLock<T, Kind> {
    /// Makes a `select`'s attempt, unless the side ran dry last time and still is.
    ///
    /// A side that has work keeps to its own cache line, so the counts are not read for that one.
    #[inline]
    pub(crate) fn unless_dry(&self, side: Side, attempt: impl FnOnce() -> bool) -> bool {
        let ran_dry = &self.ran_dry[side as usize];
        let was_dry = ran_dry.load(Relaxed);
        // The counts first: a queue that is open now was open then.
        if was_dry && self.gauge(side, None).available == 0 && !self.closed.load(Acquire) {
            return false;
        }
        let succeeded = attempt();
        if succeeded == was_dry {
            ran_dry.store(!succeeded, Relaxed);
        }
        succeeded
    }
}

impl<T, Kind> Selectable for TwoLock<T, Kind> {
    #[inline]
    fn try_reserve(&self, side: Side) -> Option<Reservation> {
        // No channel's bound can change.
        if side == Side::Push && self.lane.capacity().is_none() {
            return Some(Reservation::Needless);
        }
        let mut is_reserved = false;
        let is_ready = self.unless_dry(side, || {
            let closed;
            (is_reserved, closed) = match side {
                Side::Push => self.tail.with(|end| (!end.closed && end.half.reserve(), end.closed)),
                Side::Pop => self.head.with(|end| (end.half.reserve(), end.closed)),
            };
            is_reserved || closed
        });
        is_ready.then_some(if is_reserved { Reservation::Counted } else { Reservation::Needless })
    }

    /// Those who wait for what is given back sleep under the other end's lock.
    fn release(&self, side: Side, _: Reservation) {
        self.with_both(|tail, head| match side {
            Side::Push => tail.half.release(),
            Side::Pop => head.half.release(),
        });
    }

    fn is_ready(&self, side: Side) -> bool {
        self.unless_dry(side, || match side {
            Side::Push => self.tail.with(|end| end.closed || end.half.room(1) > 0),
            Side::Pop => self.head.with(|end| end.closed || end.half.available(1) > 0),
        })
    }
}

impl<T, Kind> Redeem<T> for TwoLock<T, Kind> {
    #[inline]
    fn push_reserved(&self, item: T, _: Reservation) -> Result<(), TryPushError<T>> {
        let mut tail = self.tail.lock();
        tail.half.release();
        End::push(tail, item)
    }

    #[inline]
    fn pop_reserved(&self, _: Reservation) -> Result<T, TryPopError> {
        let mut head = self.head.lock();
        head.half.release();
        End::pop(head)
    }
}

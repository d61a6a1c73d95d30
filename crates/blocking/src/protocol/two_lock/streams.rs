//! What lies under each of the two locks.

use super::allocation::probe;
use crate::protocol::nothing_to_pop;
use crate::storage::{Reader, Shared, Writer};
use crate::sync::BackOff;
use crate::wait::{
    Level, Monitor, Outlook, Policy, Readiness, Side, Signals, Sleep, Status, Stop, ThresholdList,
    Ticket, WaitList, Waiter, Wakers, retry_slowly,
};
use std::task::Waker;

pub(super) type Tail<T> = End<Writer<T>>;
pub(super) type Head<T> = End<Reader<T>>;

/// Most of the wait list is seldom touched, so it comes last and keeps the next field out of the
/// cache lines of the rest.
#[repr(C)]
pub(super) struct End<H> {
    pub(super) half: H,
    /// Set at both ends under both locks, so a consumer that sees it sees every item too.
    pub(super) closed: bool,
    /// Consumers that want several items, so the head has none.
    pub(super) thresholds: ThresholdList,
    /// The *other* end's waiters.
    pub(super) waiters: WaitList,
}

/// Half of the storage, which can tell what the other half would find.
pub(super) trait Half {
    /// Those who wait under this half's lock.
    const WAITERS: Side;

    fn shared(&self) -> &Shared;

    fn start_run(&mut self);

    /// A stale count makes it err towards another attempt, never towards sleep.
    fn outlook(&self, closed: bool) -> Outlook;

    /// What consumers that want several items would find.
    fn level(&self, _closed: bool) -> Option<Level> {
        None
    }
}

impl<T> Half for Writer<T> {
    const WAITERS: Side = Side::Pop;

    #[inline(always)]
    fn start_run(&mut self) {
        self.start_run();
    }

    fn shared(&self) -> &Shared {
        self.shared()
    }

    #[inline]
    fn outlook(&self, closed: bool) -> Outlook {
        let readiness = if closed && !self.shared().has_reserved_items() {
            Readiness::Over
        } else if self.may_hold_items() {
            Readiness::Ready
        } else {
            Readiness::Blocked
        };
        Outlook { readiness, arrivals: self.count() }
    }

    #[cold]
    fn level(&self, closed: bool) -> Option<Level> {
        let (items, is_full) = self.items_and_fullness();
        let is_over = closed && !self.shared().has_reserved_items();
        Some(if is_over { Level::Over } else { Level::new(items, is_full || closed) })
    }
}

impl<T> Half for Reader<T> {
    const WAITERS: Side = Side::Push;

    #[inline(always)]
    fn start_run(&mut self) {
        self.start_run();
    }

    fn shared(&self) -> &Shared {
        self.shared()
    }

    #[inline]
    fn outlook(&self, closed: bool) -> Outlook {
        let readiness = if closed {
            Readiness::Over
        } else if self.may_have_room() {
            Readiness::Ready
        } else {
            Readiness::Blocked
        };
        Outlook { readiness, arrivals: self.writers_limit() }
    }
}

impl<H: Half> End<H> {
    #[inline(always)]
    pub(super) fn monitor(half: H, policy: Policy) -> Monitor<Self> {
        let (waiters, thresholds) = (WaitList::new(policy), ThresholdList::new());
        Monitor::biased(Self { half, closed: false, waiters, thresholds })
    }

    #[inline(always)]
    pub(super) fn enlist(&mut self, waiter: &mut Waiter) -> Sleep {
        self.waiters.enlist(waiter, self.half.outlook(self.closed))
    }
}

impl<H: Half> Signals for End<H> {
    #[inline(always)]
    fn may_signal(&self) -> bool {
        self.waiters.may_signal(self.closed) || self.has_thresholds()
    }

    #[inline(always)]
    fn collect(&mut self, wakers: &mut Wakers) {
        let (outlook, shared) = (self.half.outlook(self.closed), self.half.shared());
        self.waiters.collect_with_probe(outlook, &|| Some(probe(shared, H::WAITERS)), wakers);
        if let Some(level) = self.has_thresholds().then(|| self.half.level(self.closed)).flatten() {
            self.thresholds.collect(level, wakers);
        }
    }

    /// A close has woken all who were waiting, and nobody has been listed since.
    #[inline(always)]
    fn is_quiet(&self) -> bool {
        !self.waiters.may_signal(false) && !self.has_thresholds()
    }

    #[inline(always)]
    fn take_one(&mut self) -> Option<(Waker, Ticket)> {
        // A pop may make no room under a bound that has shrunk. That costs its waiter an attempt.
        if self.has_thresholds() { None } else { self.waiters.take_one() }
    }

    #[inline(always)]
    fn woken_below(&self) -> Option<Ticket> {
        Some(self.waiters.woken_below())
    }

    /// A close ends the tail's run, and no push succeeds after it. So the inlined path need not test
    /// for one.
    #[inline(always)]
    fn prepare_for_the_bias(&mut self) {
        self.half.start_run();
    }

    fn back_off() -> BackOff {
        retry_slowly
    }
}

impl<H: Half> End<H> {
    #[inline(always)]
    fn has_thresholds(&self) -> bool {
        H::WAITERS == Side::Pop && !self.thresholds.is_empty()
    }
}

impl<T> Tail<T> {
    #[inline(always)]
    pub(super) fn push(&mut self, item: &mut Option<T>) -> Status {
        if self.closed {
            return Err(Stop::Closed);
        }
        if self.half.push(item) { Ok(()) } else { Err(Stop::Blocked) }
    }
}

impl<T> Head<T> {
    #[inline(always)]
    pub(super) fn pop(&mut self, item: &mut Option<T>) -> Status {
        if self.half.pop(item) { Ok(()) } else { Err(self.why_empty()) }
    }

    #[inline]
    pub(super) fn why_empty(&self) -> Stop {
        nothing_to_pop(self.closed && !self.half.has_reservations())
    }
}

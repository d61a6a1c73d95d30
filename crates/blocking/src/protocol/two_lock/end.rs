//! What lies under each of the two locks.

use super::delegation::RequestBox;
use crate::protocol::nothing_to_pop;
use crate::spsc::{Reader, Writer};
use crate::sync::{BackOff, FastGuard};
use crate::wait::{
    Level, Monitor, Probe, Readiness, Signals, Sleep, Status, Stop, ThresholdList, WaitList,
    Waiter, retry_slowly,
};
use std::task::Waker;

pub(super) type Tail<T> = End<Writer<T>>;
pub(super) type Head<T> = End<Reader<T>>;

pub(super) struct End<H: Half> {
    pub(super) half: H,
    /// Set at both ends under both locks, so a consumer that sees it sees every item too.
    pub(super) closed: bool,
    /// The *other* end's waiters.
    pub(super) waiters: WaitList,
    /// Consumers that want several items, so the head has none.
    pub(super) thresholds: ThresholdList,
    pub(super) request: RequestBox<H::Item>,
}

/// Half of the storage, which can tell what the other half would find.
pub(super) trait Half {
    type Item;

    /// A stale count makes it err towards another attempt, never towards sleep.
    fn other_ends_readiness(&self, closed: bool) -> Readiness;

    /// Answers the same question for a thread that holds neither lock.
    fn probe(&self) -> Probe;

    /// What consumers at the other end would find.
    fn level(&self, _closed: bool) -> Level {
        Level::Items(0)
    }
}

impl<T> Half for Writer<T> {
    type Item = T;

    fn other_ends_readiness(&self, closed: bool) -> Readiness {
        if closed && !self.shared().has_reserved_items() {
            Readiness::Over
        } else if self.may_hold_items() {
            Readiness::Ready
        } else {
            Readiness::Blocked
        }
    }

    fn probe(&self) -> Probe {
        self.shared().clone().probe_for_items()
    }

    fn level(&self, closed: bool) -> Level {
        let (items, is_full) = self.items_and_fullness();
        match self.other_ends_readiness(closed) {
            Readiness::Over => Level::Over,
            _ => Level::new(items, is_full || closed),
        }
    }
}

impl<T> Half for Reader<T> {
    type Item = T;

    fn other_ends_readiness(&self, closed: bool) -> Readiness {
        if closed {
            Readiness::Over
        } else if self.may_have_room() {
            Readiness::Ready
        } else {
            Readiness::Blocked
        }
    }

    fn probe(&self) -> Probe {
        self.shared().clone().probe_for_room()
    }
}

impl<H: Half> End<H> {
    pub(super) fn monitor(half: H) -> Monitor<Self> {
        let (waiters, thresholds) = (WaitList::new(false), ThresholdList::new());
        Monitor::biased(Self { half, closed: false, waiters, thresholds, request: None })
    }

    pub(super) fn enlist(&mut self, waiter: &mut Waiter) -> Sleep {
        let readiness = self.half.other_ends_readiness(self.closed);
        self.waiters.enlist_with_probe(waiter, readiness, Some(&|| self.half.probe()))
    }
}

impl<H: Half> Signals for End<H> {
    #[inline]
    fn may_signal(&self) -> bool {
        self.waiters.may_signal(self.closed) || !self.thresholds.is_empty()
    }

    fn next_to_wake(&mut self) -> Option<Waker> {
        let waiter = self.waiters.next_to_wake(self.half.other_ends_readiness(self.closed));
        waiter.or_else(|| self.thresholds.next_to_wake(&|| self.half.level(self.closed)))
    }

    fn back_off() -> BackOff {
        retry_slowly
    }
}

impl<T> Tail<T> {
    /// A close or a threshold ends the run, so the inlined path need not test for either.
    #[cold]
    #[inline(never)]
    fn start_run(&mut self) -> bool {
        !self.closed && self.thresholds.is_empty() && self.half.start_run()
    }

    #[inline(never)]
    pub(super) fn push(&mut self, item: &mut Option<T>) -> Status {
        if self.closed {
            return Err(Stop::Closed);
        }
        let has_pushed = self.half.push(item);
        if !self.thresholds.is_empty() {
            self.half.end_run();
        }
        if has_pushed { Ok(()) } else { Err(Stop::Blocked) }
    }

    pub(super) fn enlist_at_threshold(&mut self, waiter: &mut Waiter, need: usize) -> Sleep {
        self.half.end_run();
        self.thresholds.enlist(waiter, need, self.half.level(self.closed))
    }
}

impl<T> Head<T> {
    #[inline]
    pub(super) fn pop(&mut self, item: &mut Option<T>) -> Status {
        if self.half.pop(item) { Ok(()) } else { Err(self.why_empty()) }
    }

    #[inline]
    pub(super) fn why_empty(&self) -> Stop {
        nothing_to_pop(self.closed && !self.half.has_reservations())
    }
}

/// The tail, locked, with a slot at hand and nobody to wake.
pub struct FastSlot<'a, T, const BY_BIAS: bool>(FastGuard<'a, Tail<T>, BY_BIAS>);

impl<'a, T, const BY_BIAS: bool> FastSlot<'a, T, BY_BIAS> {
    #[inline(always)]
    pub(super) fn new(tail: &'a Monitor<Tail<T>>) -> Option<Self> {
        let mut guard = tail.try_lock()?;
        let tail = guard.get();
        (tail.waiters.is_quiet() && (tail.half.has_run() || tail.start_run())).then(|| Self(guard))
    }

    #[inline(always)]
    pub(crate) fn fill(mut self, item: T) {
        self.0.get().half.push_now(item);
        self.0.unlock();
    }
}

/// The head, locked, with an item at hand and nobody to wake.
pub struct FastItem<'a, T, const BY_BIAS: bool>(FastGuard<'a, Head<T>, BY_BIAS>);

impl<'a, T, const BY_BIAS: bool> FastItem<'a, T, BY_BIAS> {
    #[inline(always)]
    pub(super) fn new(head: &'a Monitor<Head<T>>) -> Option<Self> {
        let mut guard = head.try_lock()?;
        let head = guard.get();
        (head.waiters.is_quiet() && (head.half.has_run() || head.half.start_run()))
            .then(|| Self(guard))
    }

    #[inline(always)]
    pub(crate) fn take(mut self) -> T {
        let item = self.0.get().half.pop_now();
        self.0.unlock();
        item
    }
}

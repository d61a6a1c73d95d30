//! What lies under each of the two locks.

use super::delegation::RequestBox;
use crate::protocol::nothing_to_pop;
use crate::spsc::{Reader, Shared, Writer};
use crate::sync::{AtomicBool, BackOff};
use crate::wait::{
    Level, Monitor, Probe, Progress, Readiness, Signals, Sleep, Status, Stop, ThresholdList,
    WaitList, Waiter, retry_slowly,
};
use std::sync::atomic::Ordering::Relaxed;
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
pub trait Half {
    type Item;

    fn shared(&self) -> &Shared;

    /// False only if nobody of the other end is notified or asleep, outside a crowd. It is written
    /// under this end's lock, so a waiter that raised it and later reads false has been taken out.
    fn has_a_line(shared: &Shared) -> &AtomicBool;

    fn other_ends_progress(shared: &Shared) -> Progress;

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

    fn shared(&self) -> &Shared {
        self.shared()
    }

    fn has_a_line(shared: &Shared) -> &AtomicBool {
        &shared.flags[0]
    }

    fn other_ends_progress(shared: &Shared) -> Progress {
        let (done, available) = shared.read_and_items();
        Progress { done, available }
    }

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

    fn shared(&self) -> &Shared {
        self.shared()
    }

    fn has_a_line(shared: &Shared) -> &AtomicBool {
        &shared.flags[1]
    }

    fn other_ends_progress(shared: &Shared) -> Progress {
        let (done, available) = shared.written_and_room();
        Progress { done, available }
    }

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

    #[inline]
    pub(super) fn enlist(&mut self, waiter: &mut Waiter) -> Sleep {
        let readiness = self.other_ends_readiness();
        let sleep = self.waiters.enlist_with_probe(waiter, readiness, Some(&|| self.half.probe()));
        if sleep != Sleep::No {
            H::has_a_line(self.half.shared()).store(true, Relaxed);
        }
        sleep
    }

    #[inline]
    fn other_ends_readiness(&self) -> Readiness {
        self.half.other_ends_readiness(self.closed)
    }
}

impl<H: Half> Signals for End<H> {
    #[inline]
    fn may_signal(&self) -> bool {
        self.waiters.may_signal(self.closed) || !self.thresholds.is_empty()
    }

    fn next_to_wake(&mut self) -> Option<Waker> {
        let waiter = self.waiters.next_to_wake(self.other_ends_readiness());
        if waiter.is_some() && self.waiters.has_no_line() {
            H::has_a_line(self.half.shared()).store(false, Relaxed);
        }
        waiter.or_else(|| self.thresholds.next_to_wake(&|| self.half.level(self.closed)))
    }

    fn back_off() -> BackOff {
        retry_slowly
    }
}

impl<T> Tail<T> {
    /// A close ends the run, so the inlined path need not test for one.
    #[cold]
    #[inline(never)]
    pub(super) fn start_run(&mut self) -> bool {
        !self.closed && self.half.start_run()
    }

    #[inline(never)]
    pub(super) fn push(&mut self, item: &mut Option<T>) -> Status {
        if self.closed {
            return Err(Stop::Closed);
        }
        if self.half.push(item) { Ok(()) } else { Err(Stop::Blocked) }
    }

    pub(super) fn enlist_at_threshold(&mut self, waiter: &mut Waiter, need: usize) -> Sleep {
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

use crate::wait::{Gauge, Pace, Side};
use crossbeam_utils::CachePadded;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Lets the waiters of a queue under one lock back off without taking it. It is written after the
/// release, so that a waiter does not rush at a lock that is still held, and may therefore be stale.
pub(super) struct Meter {
    dials: CachePadded<Dials>,
    paces: [CachePadded<Pace>; 2],
}

struct Dials {
    len: AtomicUsize,
    done: [AtomicUsize; 2],
}

impl Meter {
    pub(super) fn new(len: usize) -> Self {
        let dials = Dials { len: len.into(), done: Default::default() };
        Self { dials: dials.into(), paces: Default::default() }
    }

    /// Shows the length, and how many items `side` has moved in all.
    #[inline]
    pub(super) fn show(&self, side: Side, has_moved: bool, len: usize, done: usize) {
        if has_moved || self.dials.len.load(Relaxed) != len {
            self.dials.len.store(len, Relaxed);
            self.dials.done[side as usize].store(done, Relaxed);
        }
    }

    #[inline]
    pub(super) fn pace(&self, side: Side) -> &Pace {
        &self.paces[side as usize]
    }

    #[inline]
    pub(super) fn gauge(&self, side: Side, bound: usize) -> Gauge {
        let len = self.dials.len.load(Relaxed);
        let available = if side == Side::Push { bound.saturating_sub(len) } else { len };
        Gauge { done: self.dials.done[side as usize].load(Relaxed), available }
    }
}

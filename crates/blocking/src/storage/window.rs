//! What one end knows of how far it may go.

use super::gather::Gatherer;
use super::{Counter, FIRST_COUNT};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// The slots that an end owns: the writer's empty ones, or the reader's full ones.
pub(super) struct Window {
    /// Items that have passed this end. Equal to its published count between calls.
    pub(super) count: usize,
    /// What `count` may rise to, going by the other end's count as last seen and less the reserved
    /// slots. Never too high, and never below `count`.
    limit: usize,
    /// What `count` may rise to on the inlined path. The slots up to there are a *run*: they lie
    /// within the limit, and before the last of their block. Any other change ends the run.
    run_end: usize,
    pub(super) reserved: usize,
    gatherer: Gatherer,
}

impl Window {
    pub(super) const fn new(len: usize) -> Self {
        let limit = FIRST_COUNT.wrapping_add(len);
        Self {
            count: FIRST_COUNT,
            limit,
            run_end: FIRST_COUNT,
            reserved: 0,
            gatherer: Gatherer::NEW,
        }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.limit.wrapping_sub(self.count)
    }

    #[inline]
    pub(super) fn set_len(&mut self, len: usize) {
        self.limit = self.count.wrapping_add(len);
        self.end_run();
    }

    #[inline(always)]
    pub(super) fn has_run(&self) -> bool {
        self.count != self.run_end
    }

    /// Starts a run of up to `max` slots, and returns its length.
    #[inline]
    pub(super) fn start_run(&mut self, max: usize) -> usize {
        let len = self.len().min(max);
        self.run_end = self.count.wrapping_add(len);
        len
    }

    #[inline]
    pub(super) fn end_run(&mut self) {
        self.run_end = self.count;
    }

    /// Passes one slot of the run, and publishes that.
    #[inline(always)]
    pub(super) fn advance_in_run(&mut self, own: &Counter) {
        self.count = self.count.wrapping_add(1);
        self.publish(own);
    }

    /// Passes one slot, whether or not it is in a run.
    #[inline(always)]
    pub(super) fn advance_one(&mut self) {
        let next = self.count.wrapping_add(1);
        if !self.has_run() {
            self.run_end = next;
        }
        self.count = next;
    }

    /// The writer's look at the reader's count. If it `gathers`, it may pause for more.
    #[inline(always)]
    pub(super) fn refresh_room(&mut self, gathers: bool, bound: usize, read: &Counter) {
        let with_reserved = self.count.wrapping_add(self.reserved);
        let len = move || with_reserved.wrapping_sub(read.count.load(Acquire));
        self.refresh(gathers, bound, move || bound.saturating_sub(len()));
    }

    /// The reader's look at the writer's count.
    #[inline(always)]
    pub(super) fn refresh_items(&mut self, gathers: bool, bound: usize, written: &Counter) {
        let with_reserved = self.count.wrapping_add(self.reserved);
        self.refresh(gathers, bound, move || {
            written.count.load(Acquire).wrapping_sub(with_reserved)
        });
    }

    #[inline(always)]
    fn refresh(&mut self, gathers: bool, bound: usize, look: impl Fn() -> usize) {
        let len = if gathers { self.gatherer.gather(bound, look) } else { look() };
        self.set_len(len);
    }

    #[inline]
    pub(super) fn advance(&mut self, slots: usize) {
        self.count = self.count.wrapping_add(slots);
        self.end_run();
    }

    #[inline]
    pub(super) fn publish(&self, own: &Counter) {
        own.count.store(self.count, Release);
    }

    /// Sets the last slot aside, if there is one.
    #[inline]
    pub(super) fn reserve(&mut self, own: &Counter) -> bool {
        let has_slots = self.len() > 0;
        if has_slots {
            (self.reserved, self.limit) = (self.reserved + 1, self.limit.wrapping_sub(1));
            own.reserved.store(self.reserved, Relaxed);
            self.end_run();
        }
        has_slots
    }

    #[inline]
    pub(super) fn release(&mut self, own: &Counter) {
        self.reserved = self.reserved.checked_sub(1).expect("a slot was reserved");
        self.limit = self.limit.wrapping_add(1);
        own.reserved.store(self.reserved, Relaxed);
    }
}

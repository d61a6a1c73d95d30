//! What every kind of channel keeps beside its queue: its counts of handles, and those who await its close.

use super::internal::OfferSlot;
use crate::sync::{self, AtomicBool, AtomicUsize, Mutex};
use crate::wait::Latch;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

pub(super) struct Header {
    /// Live handles by `Side`. Those of one side share one reference to the allocation.
    handles: [AtomicUsize; 2],
    /// Whether there has ever been a weak handle, or somebody who awaits the close. Most channels have
    /// neither, and end with fewer atomic steps.
    has_had_weak_handles: AtomicBool,
    has_had_listeners: AtomicBool,
    /// Only flume's API makes offers.
    pub(super) offers: OfferSlot,
    /// Made by the first listener.
    close_latch: Mutex<Option<Arc<Latch>>>,
}

impl Header {
    /// For a channel that is about to get one handle of each kind.
    #[inline]
    pub(super) fn new() -> Self {
        Self {
            handles: [AtomicUsize::new(1), AtomicUsize::new(1)],
            has_had_weak_handles: AtomicBool::new(false),
            has_had_listeners: AtomicBool::new(false),
            offers: OfferSlot::new(),
            close_latch: Mutex::new(None),
        }
    }

    pub(super) fn handles(&self, side: usize) -> usize {
        self.handles[side].load(Acquire)
    }

    /// For a caller that has a handle of that side.
    #[inline]
    pub(super) fn count_a_clone(&self, side: usize) {
        sync::count_one_more(&self.handles[side]);
    }

    /// For a caller that has a handle of the side whose weak one it makes.
    pub(super) fn note_a_weak_handle(&self) {
        self.has_had_weak_handles.store(true, Relaxed);
    }

    /// Counts another handle, unless the last is gone.
    pub(super) fn count_an_upgrade(&self, side: usize) -> bool {
        sync::count_one_more_unless_none(&self.handles[side])
    }

    /// Ends the side if the caller's handle is the only one that there can be. Otherwise it returns the
    /// count for the caller to lower: another thread may free the channel right after that step, so no
    /// call that borrows the header may span it.
    #[inline]
    pub(super) fn end_if_sole(&self, side: usize) -> Option<&AtomicUsize> {
        let count = &self.handles[side];
        // Whoever made a weak handle had a strong one, whose drop has been seen here.
        if count.load(Acquire) == 1 && !self.has_had_weak_handles.load(Relaxed) {
            count.store(0, Release);
            return None;
        }
        Some(count)
    }

    /// Ask whether the channel is closed *after* this, and under a lock that its close takes. A closer
    /// that has the lock later finds the latch.
    pub(super) fn close_latch(&self) -> Arc<Latch> {
        self.has_had_listeners.store(true, Relaxed);
        self.close_latch.lock().get_or_insert_with(|| Arc::new(Latch::new())).clone()
    }

    /// Call it once the channel is closed.
    #[inline]
    pub(super) fn tell_the_listeners(&self) {
        self.offers.close();
        if self.has_had_listeners.load(Relaxed) {
            let latch = self.close_latch.lock().take();
            latch.inspect(|latch| latch.set());
        }
    }
}

use crate::wait::{Progress, Side, SpinHistory};
use crossbeam_utils::CachePadded;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A copy of a single-lock queue's progress, so that its waiters can spin without that lock. It
/// steers nothing else. Both arrays are by [`Side`].
pub(super) struct Meter {
    counts: CachePadded<[Counts; 2]>,
    histories: [CachePadded<SpinHistory>; 2],
}

#[derive(Default)]
struct Counts {
    done: AtomicUsize,
    available: AtomicUsize,
}

impl Default for Meter {
    fn default() -> Self {
        let histories = [(); 2].map(|()| SpinHistory::new(None).into());
        Self { counts: Default::default(), histories }
    }
}

impl Meter {
    /// Call it after the lock's release, so that no spinner rushes at a lock that is still held. A
    /// late call may then show old numbers, until the next.
    ///
    /// A store takes the line from every spinner, so unless the caller knows that something
    /// `has_changed`, it looks first.
    #[inline]
    pub(super) fn show(&self, progress: [Progress; 2], has_changed: bool) {
        if has_changed || [Side::Push, Side::Pop].map(|side| self.progress(side)) != progress {
            for (counts, side) in self.counts.iter().zip(progress) {
                counts.done.store(side.done, Relaxed);
                counts.available.store(side.available, Relaxed);
            }
        }
    }

    pub(super) fn spin_history(&self, side: Side) -> &SpinHistory {
        &self.histories[side as usize]
    }

    #[inline]
    pub(super) fn progress(&self, side: Side) -> Progress {
        let Counts { done, available } = &self.counts[side as usize];
        Progress { done: done.load(Relaxed), available: available.load(Relaxed) }
    }
}

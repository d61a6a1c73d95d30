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
    arrivals: AtomicUsize,
}

impl Meter {
    pub(super) fn new(progress: [Progress; 2]) -> Self {
        let counts =
            |side: Progress| Counts { done: side.done.into(), arrivals: side.arrivals().into() };
        let histories = [(); 2].map(|()| SpinHistory::new(None).into());
        Self { counts: progress.map(counts).into(), histories }
    }

    /// Call it after the lock's release, so that no spinner rushes at a lock that is still held. A
    /// late call may then show an old number, until the next change.
    #[inline]
    pub(super) fn show(&self, before: [Progress; 2], after: [Progress; 2]) {
        for side in 0..2 {
            let (counts, before, after) = (&self.counts[side], before[side], after[side]);
            if after.done != before.done {
                counts.done.store(after.done, Relaxed);
            }
            if after.arrivals() != before.arrivals() {
                counts.arrivals.store(after.arrivals(), Relaxed);
            }
        }
    }

    pub(super) fn spin_history(&self, side: Side) -> &SpinHistory {
        &self.histories[side as usize]
    }

    pub(super) fn progress(&self, side: Side) -> Progress {
        let counts = &self.counts[side as usize];
        let done = counts.done.load(Relaxed);
        Progress { done, available: counts.arrivals.load(Relaxed).wrapping_sub(done) }
    }
}

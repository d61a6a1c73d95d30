use crate::sync::AtomicUsize;
use crate::wait::{Progress, Side, SpinHistory};
use crossbeam_utils::CachePadded;
use std::sync::atomic::Ordering::Relaxed;

/// A copy of a single-lock queue's progress, which waiters and selectors read without that lock.
/// Both arrays are by [`Side`].
pub(super) struct Meter {
    counts: CachePadded<[Counts; 2]>,
    histories: [CachePadded<SpinHistory>; 2],
}

#[derive(Default)]
struct Counts {
    done: AtomicUsize,
    /// What `done` can rise to. Keeping the sum in one word lets a selector see every arrival.
    limit: AtomicUsize,
}

impl Meter {
    pub(super) fn new() -> Self {
        let histories = [(); 2].map(|()| SpinHistory::new(None).into());
        Self { counts: Default::default(), histories }
    }

    /// The caller holds the lock. A store takes the line from every spinner, so it is skipped if it
    /// would change nothing.
    #[inline]
    pub(super) fn show(&self, progress: [Progress; 2]) {
        let update = |count: &AtomicUsize, value| {
            if count.load(Relaxed) != value {
                count.store(value, Relaxed);
            }
        };
        for (counts, Progress { done, available }) in self.counts.iter().zip(progress) {
            update(&counts.done, done);
            update(&counts.limit, done.wrapping_add(available));
        }
    }

    pub(super) fn spin_history(&self, side: Side) -> &SpinHistory {
        &self.histories[side as usize]
    }

    pub(super) fn progress(&self, side: Side) -> Progress {
        let counts = &self.counts[side as usize];
        let done = counts.done.load(Relaxed);
        Progress { done, available: counts.limit.load(Relaxed).wrapping_sub(done) }
    }
}

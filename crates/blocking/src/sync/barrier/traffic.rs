//! Tells a process that streams from one that uses a queue for a moment.
//!
//! Registering for the barrier takes a thread and some 20 ms, and `exit` waits for it. So it is put
//! off until locks have been hot for about that long, added up over the life of the process.

use super::MILLISECOND;
use crossbeam_utils::atomic::AtomicCell;

const ENOUGH: u64 = 20 * MILLISECOND;

/// A hot lock asks for a bias once in some 500 entries. Of the time between two requests, no more than
/// this is taken to have been hot.
const LONGEST_GAP: u64 = MILLISECOND / 4;

/// Times are nanoseconds. Threads update it racily, which can only shift the moment a little.
pub(super) struct Traffic {
    hot_time: AtomicCell<u64>,
    latest_request: AtomicCell<u64>,
}

impl Traffic {
    pub(super) const fn new() -> Self {
        Self { hot_time: AtomicCell::new(0), latest_request: AtomicCell::new(0) }
    }

    /// Notes a request for a bias, and tells whether registering is now worth its cost.
    pub(super) fn has_been_enough(&self, now: u64) -> bool {
        let gap = now.saturating_sub(self.latest_request.swap(now));
        let hot_time = self.hot_time.load() + gap.min(LONGEST_GAP);
        self.hot_time.store(hot_time);
        hot_time >= ENOUGH
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many requests it takes, if each comes so long after the one before.
    fn requests_needed(gap_before: impl Fn(u64) -> u64) -> u64 {
        let (traffic, mut now) = (Traffic::new(), 0);
        let is_the_last = |request: &u64| {
            now += gap_before(*request);
            traffic.has_been_enough(now)
        };
        (1..).find(is_the_last).unwrap()
    }

    #[test]
    fn hot_time_adds_up_and_silence_counts_for_little() {
        assert_eq!(requests_needed(|_| 10_000), 2000);
        let bursts = |request| if request % 100 == 0 { 3_600_000 * MILLISECOND } else { 10_000 };
        assert_eq!(requests_needed(bursts), 1616);
        assert_eq!(requests_needed(|_| 1000 * MILLISECOND), 80);
    }
}

//! Tells a process that streams from one that uses a queue for a moment.
//!
//! Registering for the barrier takes a thread and some 20 ms, and `exit` waits for it. So it is put
//! off until hot locks have kept asking for about that long.

use super::MILLISECOND;
use crossbeam_utils::atomic::AtomicCell;

const SUSTAINED: u64 = 20 * MILLISECOND;
/// A lock asks once in some 500 entries.
const LEAST_REQUESTS: u32 = 32;
/// After a silence this long, the traffic starts afresh.
const SILENCE: u64 = 10 * MILLISECOND;

/// Times are nanoseconds. Threads update it racily, which can only shift the moment a little.
pub(super) struct Traffic {
    since: AtomicCell<u64>,
    latest: AtomicCell<u64>,
    requests: AtomicCell<u32>,
}

impl Traffic {
    pub(super) const fn new() -> Self {
        Self { since: AtomicCell::new(0), latest: AtomicCell::new(0), requests: AtomicCell::new(0) }
    }

    pub(super) fn has_begun(&self) -> bool {
        self.latest.load() != 0
    }

    /// Notes a request for a bias. If the answer is yes, the count starts again.
    pub(super) fn is_sustained(&self, now: u64) -> bool {
        if now.saturating_sub(self.latest.swap(now)) > SILENCE || self.requests.load() == 0 {
            self.since.store(now);
            self.requests.store(0);
        }
        let requests = self.requests.load().saturating_add(1);
        let is_sustained =
            requests >= LEAST_REQUESTS && now.saturating_sub(self.since.load()) >= SUSTAINED;
        self.requests.store(if is_sustained { 0 } else { requests });
        is_sustained
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How long it takes to be sustained, if it is within ten seconds.
    fn millis_until_sustained(gap_after: impl Fn(u64) -> u64) -> Option<u64> {
        let (traffic, mut now) = (Traffic::new(), 1);
        for request in 0.. {
            if now > 10_000 * MILLISECOND || traffic.is_sustained(now) {
                break;
            }
            now += gap_after(request);
        }
        Some(now / MILLISECOND).filter(|millis| *millis < 10_000)
    }

    #[test]
    fn only_traffic_that_is_both_long_and_dense_is_sustained() {
        assert_eq!(millis_until_sustained(|_| 10_000), Some(20));
        assert_eq!(millis_until_sustained(|_| 5 * MILLISECOND), Some(155));
        let bursts = |request| if request % 100 == 99 { 50 * MILLISECOND } else { 10_000 };
        assert_eq!(millis_until_sustained(bursts), None);
    }
}

//! Keeps heavy barriers under 1% of the time, for the whole process.
//!
//! A revocation cannot be put off, so it is grants that are held back. Each barrier puts the process
//! in debt for many times its own length. A small debt stops the grants that are likely to end in a
//! barrier, and a larger one all grants. Beyond that, one last barrier revokes every bias at once.

use super::MILLISECOND;
use crossbeam_utils::atomic::AtomicCell;

/// How many nanoseconds must pass to pay for one spent in a barrier.
const PRICE: u64 = 200;

/// Two and three milliseconds of barriers, since in a virtual machine one can take a whole one.
const RISKY_DEBT: u64 = 400 * MILLISECOND;
const MAX_DEBT: u64 = 600 * MILLISECOND;

/// A caller that is preempted makes its barrier seem to take far longer. So one counts for no more
/// than the one before it, or the first of these, and never for more than the second.
const LONE_STALL: u64 = MILLISECOND;
const LONGEST: u64 = 8 * MILLISECOND;

/// Times are nanoseconds.
pub(super) struct Ration {
    /// When the debt will have been paid, or 0 if it is known to be.
    paid_at: AtomicCell<u64>,
    last_length: AtomicCell<u64>,
}

impl Ration {
    pub(super) const fn new() -> Self {
        Self { paid_at: AtomicCell::new(0), last_length: AtomicCell::new(0) }
    }

    pub(super) fn charge(&self, start: u64, end: u64) {
        let length = end.saturating_sub(start);
        let cost = length.min(self.last_length.swap(length).clamp(LONE_STALL, LONGEST)) * PRICE;
        _ = self.paid_at.fetch_update(|paid_at| Some(paid_at.max(start).saturating_add(cost)));
    }

    pub(super) fn allows(&self, is_risky: bool, now: impl FnOnce() -> u64) -> bool {
        self.debt(now) <= if is_risky { RISKY_DEBT } else { MAX_DEBT }
    }

    pub(super) fn is_spent(&self, now: impl FnOnce() -> u64) -> bool {
        self.debt(now) > MAX_DEBT
    }

    /// A process with no debt does not read the clock.
    fn debt(&self, now: impl FnOnce() -> u64) -> u64 {
        let paid_at = self.paid_at.load();
        let debt = if paid_at == 0 { 0 } else { paid_at.saturating_sub(now()) };
        if debt == 0 && paid_at != 0 {
            _ = self.paid_at.compare_exchange(paid_at, 0);
        }
        debt
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The share of ten seconds that goes to barriers of `length`, for a program that takes up to
    /// `locks` biases whenever it may, and then has each revoked.
    fn share(length: u64, locks: usize, is_risky: bool) -> f64 {
        let (ration, mut now, mut spent) = (Ration::new(), 1, 0);
        while now < 10_000 * MILLISECOND {
            for _ in 0..if ration.allows(is_risky, || now) { locks } else { 0 } {
                let ends_the_epoch = ration.is_spent(|| now);
                ration.charge(now, now + length);
                (now, spent) = (now + length, spent + length);
                if ends_the_epoch {
                    break;
                }
            }
            now += 50_000;
        }
        spent as f64 / now as f64
    }

    #[test]
    fn barriers_take_under_one_percent_whatever_the_pattern() {
        for length in [10_000, 300_000, 5 * MILLISECOND] {
            for (locks, is_risky) in [(1, true), (1, false), (100_000, true), (100_000, false)] {
                let share = share(length, locks, is_risky);
                assert!((0.004..0.01).contains(&share), "{locks} of {length} ns: {share}");
            }
        }
    }

    #[test]
    fn one_stall_stops_no_grant_and_many_stop_them_only_for_seconds() {
        let (ration, stall) = (Ration::new(), 300 * MILLISECOND);
        ration.charge(1, stall);
        assert!(ration.allows(true, || stall));
        (1..4).for_each(|stalls| ration.charge(stalls * stall, (stalls + 1) * stall));
        assert!(ration.is_spent(|| 4 * stall) && ration.allows(true, || 5000 * MILLISECOND));
    }

    #[test]
    fn a_lock_that_wastes_barriers_leaves_grants_for_the_others() {
        let (ration, mut now) = (Ration::new(), 1);
        while ration.allows(true, || now) {
            ration.charge(now, now + 10_000);
            now += 10_000;
        }
        assert!(ration.allows(false, || now) && !ration.is_spent(|| now));
    }
}

//! Keeps the two ends of a fast stream from falling into lock-step. It affects only speed.
//!
//! Each look at the other end's count takes that cache line away, and stalls both ends. When they
//! run at the same speed, each look yields only a few slots, and the stalls come to dominate. So an
//! end that finds a short run lets it grow for a moment, unless that has lately been in vain.

use crate::sync::IS_TUNED;

/// A run of this many slots hides the cost of a look between near cores. Far ones need longer runs,
/// which are awaited only while the other end keeps up its full speed.
const LONG_RUN: u16 = 128;
const LONGEST_RUN: u16 = 512;

/// How many slots the other end gets through in one `spin_loop` hint: with a mutex, and with a bias.
const LEAST_SPEED: u16 = 2;
const MOST_SPEED: u16 = 8;

/// How many short runs pass before the first pause, and between pauses that gain nothing.
const LEAST_REST: u16 = 16;
const MOST_REST: u16 = 4096;

pub(crate) struct Gatherer {
    rest: u16,
    next_rest: u16,
    long_run: u16,
    speed: u16,
}

impl Gatherer {
    pub(crate) const NEW: Self =
        Self { rest: LEAST_REST, next_rest: 0, long_run: LONG_RUN, speed: MOST_SPEED };

    /// What `look` yields, perhaps after a pause. A lone item is never held up.
    #[inline(always)]
    pub(crate) fn gather(&mut self, bound: usize, look: impl Fn() -> usize) -> usize {
        let run = look();
        if !IS_TUNED || run < 2 || run >= bound / 2 { run } else { self.lengthen(run, bound, look) }
    }

    #[inline(never)]
    fn lengthen(&mut self, run: usize, bound: usize, look: impl Fn() -> usize) -> usize {
        let long_run = usize::from(self.long_run).min(bound / 2);
        if run >= long_run * 3 / 4 {
            return run;
        }
        if let Some(rest) = self.rest.checked_sub(1) {
            self.rest = rest;
            return run;
        }
        let hints = (long_run - run) / usize::from(self.speed);
        (0..hints).for_each(|_| std::hint::spin_loop());
        let longer = look();
        let is_fast = longer >= run + hints / 2;
        let speed = if longer >= long_run { self.speed + 1 } else { self.speed - 1 };
        self.speed = speed.clamp(LEAST_SPEED, MOST_SPEED);
        self.long_run = if is_fast { LONGEST_RUN.min(2 * self.long_run) } else { LONG_RUN };
        self.rest = if longer > run + 1 { 0 } else { self.next_rest };
        self.next_rest = (4 * self.rest + 1).min(MOST_REST);
        longer
    }
}

#[cfg(all(test, not(loom)))]
mod tests {
    use super::*;
    use std::cell::Cell;

    /// How many of 100,000 short runs get a second look, and the run then aimed for, if a pause adds
    /// `growth` slots.
    fn pauses(growth: usize) -> (usize, u16) {
        let mut gatherer = Gatherer::NEW;
        let has_paused = |_: &u32| {
            let looks = Cell::new(0);
            gatherer.gather(1024, || 2 + growth * looks.replace(looks.get() + 1));
            looks.get() > 1
        };
        ((0..100_000).filter(has_paused).count(), gatherer.long_run)
    }

    #[test]
    fn pauses_go_on_only_while_they_gain_something() {
        assert!(pauses(0).0 < 40 && pauses(5).0 > 99_000);
    }

    #[test]
    fn only_a_fast_stream_gets_long_pauses() {
        assert_eq!([0, 5, 500].map(|growth| pauses(growth).1), [LONG_RUN, LONG_RUN, LONGEST_RUN]);
    }
}

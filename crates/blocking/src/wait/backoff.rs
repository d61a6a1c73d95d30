//! What a thread does between a failed attempt and going to sleep. It affects only speed.
//!
//! A wait spins, then yields, then sleeps. Each stage is skipped where it has lately been wasted:
//!
//! | Observed | Response |
//! |---|---|
//! | One item per wait | Poll eagerly, for latency |
//! | Long runs between waits | Poll seldom, so that the next run can gather undisturbed |
//! | The other end filled or emptied the queue within one pause | Shorten the pause |
//! | Spins keep missing | Spin less, and then hardly ever: the other end is not running, or has no CPU |
//! | A yield came back late and the queue had not moved | Stop yielding: strangers take the CPU |
//! | A long sleep with little traffic | Sleep at once |
//!
//! The CPUs are never counted: affinity is each thread's own, and can change at any time.
//! Spins are counted in `spin_loop` hints, which take from 10 to 50 ns each.

use crate::sync::{self, MODEL};
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};
use std::{mem, thread};

/// About the price of a context switch, which is what a spin can save.
const SPIN: usize = 64;
/// About the time that a sleeping peer takes to answer. Stands in for yields while they are banned.
const LONG_SPIN: usize = 512;
/// The longest pause between two polls, and so the most latency that gathering can add.
const MAX_GAP: usize = 48;
/// How many times that pause may be halved.
const MAX_HASTE: u8 = 3;
const YIELDS: usize = 16;
/// A yield or a sleep that lasts this long has let somebody run for a time slice, or nobody at all.
const LATE: Duration = Duration::from_micros(400);
const MAX_BAN: Duration = Duration::from_secs(1);

/// A lock-free glance at one side of a queue. Either number may be stale.
#[derive(Clone, Copy, Debug)]
pub struct Gauge {
    /// How many items this side has moved, wrapping.
    pub(crate) done: usize,
    /// How many more it could move now.
    pub(crate) available: usize,
}

/// How the recent waits on one side of a queue went. Threads update it racily, which is harmless.
#[derive(Debug, Default)]
pub struct Pace {
    /// `Gauge::done` at the last wait.
    done: AtomicUsize,
    /// Spins, and long spins, that have failed in a row.
    misses: AtomicUsize,
    long_misses: AtomicUsize,
    idle: AtomicBool,
    /// What a deep queue adds to each pause in a stream. The other end has room to run on meanwhile.
    leisure: u8,
    /// How many times the pause is halved, because the other end ran out of work during it.
    haste: AtomicU8,
    /// Zero if it is unknown, or too large to matter.
    capacity: u32,
}

impl Pace {
    pub(super) const fn new() -> Self {
        let (done, misses, long_misses) =
            (AtomicUsize::new(0), AtomicUsize::new(0), AtomicUsize::new(0));
        let (idle, haste) = (AtomicBool::new(false), AtomicU8::new(0));
        Self { done, misses, long_misses, idle, leisure: 0, haste, capacity: 0 }
    }

    pub(crate) fn for_capacity(capacity: Option<usize>) -> Self {
        let capacity = capacity.unwrap_or(usize::MAX);
        let leisure = (capacity / 32).min(MAX_GAP) as u8;
        Self { leisure, capacity: capacity.try_into().unwrap_or(0), ..Self::new() }
    }

    /// The pause between polls. Each takes a cache line from the other end, so it grows with the run.
    #[inline]
    fn gap_after(&self, run: usize) -> usize {
        if run <= 1 {
            return 1;
        }
        let gap = (run / 2).min(4) + run / 8 + usize::from(self.leisure);
        (gap.min(MAX_GAP) >> self.haste.load(Relaxed)).max(1)
    }

    /// Learns from the work that had gathered at the end of a spin. Batches come far faster than
    /// single items.
    #[inline]
    fn judge_the_gap(&self, available: usize) {
        let (capacity, haste) = (self.capacity as usize, self.haste.load(Relaxed));
        if available < capacity / 4 {
            self.haste.store(haste.saturating_sub(1), Relaxed);
        } else if available == capacity {
            self.haste.store((haste + 1).min(MAX_HASTE), Relaxed);
        }
    }

    /// The items moved since this was last asked.
    #[inline]
    fn take_run(&self, gauge: Gauge) -> usize {
        let run = gauge.done.wrapping_sub(self.done.load(Relaxed));
        self.done.store(gauge.done, Relaxed);
        run
    }
}

/// One wait's way through the stages.
pub(super) struct Backoff<'a, G> {
    pace: Option<&'a Pace>,
    gauge: G,
    spun: usize,
    yields: usize,
    has_begun: bool,
}

/// How far a wait has got, for one whose gauge changes on the way.
#[derive(Clone, Copy, Default)]
pub(super) struct Stage(usize, usize);

impl<'a, G: Fn() -> Gauge> Backoff<'a, G> {
    #[inline]
    pub(super) fn new(pace: Option<&'a Pace>, gauge: G) -> Self {
        Self { pace: pace.filter(|_| !MODEL), gauge, spun: 0, yields: 0, has_begun: false }
    }

    pub(super) fn resume(pace: &'a Pace, gauge: G, Stage(spun, yields): Stage) -> Self {
        Self { spun, yields, ..Self::new(Some(pace), gauge) }
    }

    pub(super) fn wait_once(mut self, sleep: impl FnOnce()) -> Stage {
        self.wait(sleep);
        Stage(self.spun, self.yields)
    }

    /// Whether this is a wait's first round, and likely to yield to the other end. That end has not
    /// been running beside this one of late, so they probably share a CPU.
    #[inline]
    pub(super) fn expects_a_switch(&mut self) -> bool {
        const SHARING: usize = 12;
        let is_sharing = |pace: &Pace| {
            let misses = pace.misses.load(Relaxed);
            misses >= SHARING
                && !must_sleep(misses.wrapping_add(1))
                && !pace.idle.load(Relaxed)
                && !is_banned()
        };
        !mem::replace(&mut self.has_begun, true)
            && (sync::has_one_cpu_in_a_model() || self.pace.is_some_and(is_sharing))
    }

    /// Lets time pass until another attempt is worth making, calling `sleep` as the last resort.
    #[inline]
    pub(super) fn wait(&mut self, sleep: impl FnOnce()) {
        let Some(pace) = self.pace else { return sleep() };
        if !pace.idle.load(Relaxed) && (self.spin() || self.give_way(pace)) {
            return;
        }
        pace.take_run((self.gauge)());
        let start = Instant::now();
        sleep();
        let gauge = (self.gauge)();
        let quiet = gauge.available <= 1 && pace.take_run(gauge) <= 1;
        pace.idle.store(quiet && start.elapsed() > LATE, Relaxed);
        (self.spun, self.yields) = (0, 0);
    }

    /// The first stage alone, which is all that a task may use. True if there is work now.
    #[inline]
    pub(super) fn spin(&mut self) -> bool {
        let Some(pace) = self.pace else { return false };
        sync::announce_waiting();
        let misses = pace.misses.load(Relaxed);
        let budget = budget_after(misses);
        if self.spun >= budget {
            if self.spun == 0 {
                self.spun = SPIN;
                pace.misses.store(misses.wrapping_add(1), Relaxed);
            }
            return false;
        }
        let available = self.poll(pace.gap_after(pace.take_run((self.gauge)())), budget);
        let found = available > 0;
        if found {
            pace.judge_the_gap(available);
        }
        pace.misses.store(if found { 0 } else { misses.wrapping_add(1) }, Relaxed);
        found
    }

    #[cold]
    fn give_way(&mut self, pace: &Pace) -> bool {
        if self.yields == YIELDS || must_sleep(pace.misses.load(Relaxed)) {
            return false;
        }
        if yield_unless_banned(|| (self.gauge)().done) {
            self.yields += 1;
            return true;
        }
        self.yields = YIELDS;
        let misses = pace.long_misses.load(Relaxed);
        let worth_trying = misses.is_power_of_two() || misses.is_multiple_of(64);
        let found = worth_trying && self.poll(4, LONG_SPIN) > 0;
        pace.long_misses.store(if found { 0 } else { misses.wrapping_add(1) }, Relaxed);
        if found {
            pace.misses.store(0, Relaxed);
        }
        found
    }

    /// Looks at the gauge every `gap` hints until it shows work or the wait has spun `budget`.
    /// Returns how much work.
    #[inline]
    fn poll(&mut self, gap: usize, budget: usize) -> usize {
        let mut available = 0;
        while available == 0 && self.spun < budget {
            pause(gap);
            self.spun += gap;
            available = (self.gauge)().available;
        }
        available
    }
}

/// Two threads that yield to each other stay on one CPU. Only a wake-up makes the scheduler look for
/// an idle one, so a long series of misses sleeps now and then.
#[inline]
fn must_sleep(misses: usize) -> bool {
    misses % 64 == 63
}

/// How long to spin after this many misses in a row. It halves with every other miss, and ends at
/// nothing. Now and then a spin tries in full, to notice when things have changed.
#[inline]
fn budget_after(misses: usize) -> usize {
    const HOPELESS: usize = 128;
    match misses {
        ..HOPELESS if misses.is_multiple_of(16) => SPIN,
        ..HOPELESS => SPIN >> (misses / 2).min(4),
        _ if misses.is_multiple_of(if misses < 8 * HOPELESS { 64 } else { 256 }) => SPIN,
        _ => 0,
    }
}

/// Retries a contended lock for a while, slowly, so that its holder gets a whole run done with the
/// lock's cache line to itself. A `patient` caller starts with the longest pause.
pub(super) fn retry_lock(patient: bool, attempt: &mut dyn FnMut() -> bool) {
    let pauses: &[usize] =
        if patient { &[SPIN, SPIN] } else { &[SPIN / 8, SPIN / 4, SPIN / 2, SPIN] };
    for round in 0..pauses.len() + YIELDS / 2 {
        match pauses.get(round) {
            Some(hints) => pause(*hints),
            None if is_banned() => pause(SPIN),
            None => thread::yield_now(),
        }
        if attempt() {
            return;
        }
    }
}

#[inline]
fn pause(hints: usize) {
    (0..hints).for_each(|_| std::hint::spin_loop());
}

/// A time during which this thread does not yield, because that gave away a time slice.
#[derive(Clone, Copy)]
struct Ban {
    until: Instant,
    length: Duration,
}

thread_local!(static BAN: Cell<Option<Ban>> = const { Cell::new(None) });

fn is_banned() -> bool {
    BAN.get().is_some_and(|ban| Instant::now() < ban.until)
}

/// Yields, and judges the result by how far `done` has moved meanwhile.
fn yield_unless_banned(done: impl Fn() -> usize) -> bool {
    let (start, last_ban) = (Instant::now(), BAN.get());
    if last_ban.is_some_and(|ban| start < ban.until) {
        return false;
    }
    let done_before = done();
    thread::yield_now();
    let away = start.elapsed();
    // Time is well spent if the queue's own threads used it to move an item a microsecond.
    if away > LATE && (done().wrapping_sub(done_before) as u128) < away.as_micros() {
        let relapse = last_ban.filter(|ban| start < ban.until + ban.length);
        let length = (relapse.map_or(away, |ban| ban.length) * 4).min(MAX_BAN);
        BAN.set(Some(Ban { until: start + away + length, length }));
    }
    true
}

#[cfg(all(test, not(loom)))]
mod tests {
    use super::*;

    /// How often each of `waits` spins looks at a gauge that never shows work.
    fn looks(pace: &Pace, waits: usize) -> usize {
        let looks = Cell::new(0);
        let gauge = || {
            looks.update(|looks| looks + 1);
            Gauge { done: 0, available: 0 }
        };
        (0..waits).for_each(|_| assert!(!Backoff::new(Some(pace), gauge).spin()));
        looks.get() / waits
    }

    #[test]
    fn a_pinned_thread_stops_no_queue_from_spinning() {
        let built = thread::spawn(|| (testkit::pin_to_one_cpu(), Pace::default()).1);
        assert!(looks(&built.join().unwrap(), 1) >= SPIN);
    }

    #[test]
    fn the_pause_is_short_only_while_the_other_end_outruns_it() {
        let pace = Pace::for_capacity(Some(1024));
        let gap_once_spins_find = |available| {
            let gauge = || Gauge { done: 0, available };
            (0..10).for_each(|_| assert!(Backoff::new(Some(&pace), gauge).spin()));
            pace.gap_after(1024)
        };
        assert_eq!([1024, 600, 100].map(gap_once_spins_find), [MAX_GAP / 8, MAX_GAP / 8, MAX_GAP]);
    }

    #[test]
    fn spins_that_always_miss_die_away() {
        let pace = Pace::default();
        looks(&pace, 200);
        assert!(looks(&pace, 640) <= 1);
    }
}

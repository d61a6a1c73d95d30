//! What a thread does between a failed attempt and going to sleep. It affects only speed.
//!
//! A wait spins, then yields, then sleeps. Each stage is skipped where it has lately been wasted:
//!
//! | Observed | Response |
//! |---|---|
//! | One item per wait | Poll eagerly, for latency |
//! | Long runs between waits | Poll seldom, so that the next run can grow undisturbed |
//! | The other end filled or emptied the queue within one pause | Shorten the pause |
//! | Spins keep missing | Spin less, and then hardly ever: the other end is not running, or has no CPU |
//! | A yield came back late and the queue had not moved | Stop yielding: other programs take the CPU |
//! | The same, for a producer | Stop only if it then has to wake somebody: otherwise nobody has missed it |
//! | This thread has just woken another | Yield for as long as a wake-up has lately taken, unless that keeps being in vain |
//! | A long sleep with little traffic | Sleep at once |
//!
//! The CPUs are never counted: affinity is each thread's own, and can change at any time.
//! Spins are counted in `spin_loop` hints, which take from 10 to 50 ns each.

mod locks;
mod yields;

pub(crate) use locks::{retry_at_once, retry_slowly, retry_soon};
pub(crate) use yields::note_a_wake_up;

use crate::sync::{self, IS_TUNED};
use std::sync::atomic::{AtomicBool, AtomicI16, AtomicU8, AtomicU16, AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};
use yields::yield_unless_banned;

/// About the price of a context switch, which is what a spin can save.
const SPIN: usize = 64;
/// About the time that a sleeping peer takes to answer. Stands in for yields while they are banned.
const LONG_SPIN: usize = 512;
/// The longest pause between two polls, and so the most latency that a pause can add.
const MAX_GAP: usize = 48;
/// How many times that pause may be halved.
const MAX_HALVINGS: u8 = 3;
const YIELDS: usize = 16;
/// So many items between two waits show a stream, whose tasks may gain by a spin.
const STREAM_RUN: usize = 16;
/// How many items of such runs pay for a task's first spin, and for each that misses.
const FIRST_SPIN: i16 = 1024;
const MISS: i16 = 8192;
/// A yield or a sleep that lasts this long has let somebody run for a time slice, or nobody at all.
const LATE: Duration = Duration::from_micros(400);

/// How one side of a queue is doing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress {
    /// How many items this side has moved, wrapping.
    pub(crate) done: usize,
    /// How many more it could move now.
    pub(crate) available: usize,
}

impl Progress {
    /// Changes when something arrives for this side, and not when this side takes it.
    #[inline]
    pub(crate) fn arrivals(self) -> usize {
        self.done.wrapping_add(self.available)
    }
}

type Look<'a> = &'a dyn Fn() -> Progress;

/// How the recent waits on one side of a queue went. Threads update it racily, which is harmless.
#[derive(Debug)]
pub struct SpinHistory {
    /// The low bits of `Progress::done` at the last wait.
    done: AtomicU32,
    /// Spins, and long spins, that have failed in a row.
    misses: AtomicU32,
    long_misses: AtomicU16,
    /// The queue's bound, saturated, or 0 if it is unknown.
    capacity: u32,
    /// How many times the pause is halved, because the other end ran out of work during it.
    halvings: AtomicU8,
    is_idle: AtomicBool,
    task_credit: AtomicI16,
}

impl SpinHistory {
    #[inline]
    pub(crate) const fn new(capacity: Option<usize>) -> Self {
        Self {
            done: AtomicU32::new(0),
            misses: AtomicU32::new(0),
            long_misses: AtomicU16::new(0),
            capacity: match capacity {
                Some(capacity) if capacity > u32::MAX as usize => u32::MAX,
                Some(capacity) => capacity as u32,
                None => 0,
            },
            halvings: AtomicU8::new(0),
            is_idle: AtomicBool::new(false),
            task_credit: AtomicI16::new(-FIRST_SPIN),
        }
    }

    /// The run that has just ended, if a task may spin now.
    ///
    /// A task's partner often shares its thread, and then a spin is pure loss. So long runs earn a
    /// credit, a spin that misses spends it, and a new queue starts in debt.
    #[inline(always)]
    pub(crate) fn earned_spin(&self, done: usize) -> Option<usize> {
        let (run, mut credit) = (self.take_run(done), self.task_credit.load(Relaxed));
        if run >= STREAM_RUN {
            credit = credit.saturating_add(run.min(MISS as usize) as i16);
            self.task_credit.store(credit, Relaxed);
        }
        (IS_TUNED && credit >= 0).then_some(run)
    }

    /// True if there is work now.
    pub(crate) fn spin_for_a_task(&self, run: usize, look: Look<'_>) -> bool {
        let available = Backoff::new(Some(self), false).poll(look, self.gap_after(run), SPIN);
        if available > 0 {
            self.judge_the_gap(available);
        }
        let change = if available > 0 { MISS / 2 } else { -MISS };
        self.task_credit.store(self.task_credit.load(Relaxed).saturating_add(change), Relaxed);
        available > 0
    }

    #[inline]
    fn note_spin(&self, found: bool) {
        self.misses
            .store(if found { 0 } else { self.misses.load(Relaxed).wrapping_add(1) }, Relaxed);
    }

    /// The pause between polls. Each takes a cache line from the other end, so it grows with the
    /// run, and with the room that the other end has to run on meanwhile.
    fn gap_after(&self, run: usize) -> usize {
        if run <= 1 {
            return 1;
        }
        let gap = (run / 2).min(4) + run / 8 + self.capacity as usize / 32;
        (gap.min(MAX_GAP) >> self.halvings.load(Relaxed)).max(1)
    }

    /// Learns from the work that was there at the end of a spin. Batches come far faster than
    /// single items.
    fn judge_the_gap(&self, available: usize) {
        let (capacity, halvings) = (self.capacity as usize, self.halvings.load(Relaxed));
        if available < capacity / 4 {
            self.halvings.store(halvings.saturating_sub(1), Relaxed);
        } else if available == capacity {
            self.halvings.store((halvings + 1).min(MAX_HALVINGS), Relaxed);
        }
    }

    /// The items moved since this was last asked.
    #[inline]
    fn take_run(&self, done: usize) -> usize {
        let run = (done as u32).wrapping_sub(self.done.load(Relaxed));
        self.done.store(done as u32, Relaxed);
        // A queue's count may start anywhere below 0, and another waiter may have stored a later one.
        (run as i32).max(0) as usize
    }
}

/// One wait's way through the stages.
pub(crate) struct Backoff<'a> {
    history: Option<&'a SpinHistory>,
    is_a_producer: bool,
    spun: usize,
    yields: usize,
}

impl<'a> Backoff<'a> {
    pub(crate) fn new(history: Option<&'a SpinHistory>, is_a_producer: bool) -> Self {
        Self { history: history.filter(|_| IS_TUNED), is_a_producer, spun: 0, yields: 0 }
    }

    /// Lets time pass until another attempt is worth making, calling `sleep` as the last resort.
    #[inline]
    pub(crate) fn wait(&mut self, look: Look<'_>, sleep: &mut dyn FnMut()) {
        if !self.wait_awake(look) {
            self.sleep(look, sleep);
        }
    }

    /// Spins or yields. False if it is time to sleep instead.
    #[inline]
    pub(crate) fn wait_awake(&mut self, look: Look<'_>) -> bool {
        let Some(history) = self.history else { return false };
        !history.is_idle.load(Relaxed) && (self.spin(look) || self.give_way(history, look))
    }

    #[cold]
    pub(crate) fn sleep(&mut self, look: Look<'_>, sleep: &mut dyn FnMut()) {
        let Some(history) = self.history else { return sleep() };
        history.take_run(look().done);
        let start = Instant::now();
        sleep();
        let progress = look();
        let is_quiet = progress.available <= 1 && history.take_run(progress.done) <= 1;
        history.is_idle.store(is_quiet && start.elapsed() > LATE, Relaxed);
        (self.spun, self.yields) = (0, 0);
    }

    /// True if there is work now.
    #[inline]
    fn spin(&mut self, look: Look<'_>) -> bool {
        let Some(history) = self.history else { return false };
        let budget = budget_after(history.misses.load(Relaxed));
        if self.spun >= budget {
            // A spin that is skipped counts as a miss, or the next full one would never come.
            if self.spun == 0 {
                self.spun = SPIN;
                history.note_spin(false);
            }
            return false;
        }
        let available = self.poll(look, history.gap_after(history.take_run(look().done)), budget);
        if available > 0 {
            history.judge_the_gap(available);
        }
        history.note_spin(available > 0);
        available > 0
    }

    #[cold]
    fn give_way(&mut self, history: &SpinHistory, look: Look<'_>) -> bool {
        let has_had_enough = self.yields >= YIELDS || must_sleep(history.misses.load(Relaxed));
        if has_had_enough && !sync::awaits_a_woken_thread() {
            return false;
        } else if yield_unless_banned(look, self.is_a_producer) {
            self.yields += 1;
            return true;
        } else if has_had_enough {
            return false;
        }
        self.yields = YIELDS;
        let misses = history.long_misses.load(Relaxed);
        let worth_trying = misses.is_power_of_two() || misses % 64 == 0;
        let found = worth_trying && self.poll(look, 4, LONG_SPIN) > 0;
        history.long_misses.store(if found { 0 } else { misses.wrapping_add(1) }, Relaxed);
        if found {
            history.note_spin(true);
        }
        found
    }

    /// Looks every `gap` hints until there is work or the wait has spun `budget`. Returns how much
    /// work.
    #[inline]
    fn poll(&mut self, look: Look<'_>, gap: usize, budget: usize) -> usize {
        sync::announce_waiting();
        let mut available = 0;
        while available == 0 && self.spun < budget {
            pause(gap);
            self.spun += gap;
            available = look().available;
        }
        available
    }
}

/// Two threads that yield to each other stay on one CPU. Only a wake-up makes the scheduler look for
/// an idle one, so a series of misses sleeps once early, and then now and again.
fn must_sleep(misses: u32) -> bool {
    misses == 7 || misses % 64 == 63
}

/// How long to spin after this many misses in a row. It halves with every other miss, and ends at
/// nothing. Now and then a spin tries in full, to notice when things have changed.
#[inline]
fn budget_after(misses: u32) -> usize {
    const HOPELESS: u32 = 128;
    match misses {
        ..HOPELESS if misses % 16 == 0 => SPIN,
        ..HOPELESS => SPIN >> (misses / 2).min(4),
        _ if misses % (if misses < 8 * HOPELESS { 64 } else { 256 }) == 0 => SPIN,
        _ => 0,
    }
}

#[inline]
fn pause(hints: usize) {
    for _ in 0..hints {
        std::hint::spin_loop();
    }
}

#[cfg(all(test, not(loom)))]
mod tests {
    use super::*;
    use std::cell::Cell;
    use std::thread;

    /// How often each of `waits` spins looks at a queue that never has work.
    fn looks(history: &SpinHistory, waits: usize) -> usize {
        let looks = Cell::new(0);
        let look = || {
            looks.set(looks.get() + 1);
            Progress { done: 0, available: 0 }
        };
        (0..waits).for_each(|_| assert!(!Backoff::new(Some(history), false).spin(&look)));
        looks.get() / waits
    }

    /// Whoever counted the CPUs there, to build the history or to wait, would find one and not spin.
    #[test]
    #[cfg(target_os = "linux")]
    fn a_pinned_thread_stops_no_queue_from_spinning() {
        let pinned = thread::spawn(|| {
            assert!(testkit::pin_to_one_cpu());
            let (used, unused) = (SpinHistory::new(None), SpinHistory::new(None));
            assert!(looks(&used, 1) >= SPIN);
            unused
        });
        assert!(looks(&pinned.join().unwrap(), 1) >= SPIN);
    }

    #[test]
    fn the_pause_is_short_only_while_the_other_end_outruns_it() {
        let history = SpinHistory::new(Some(1024));
        let gap_once_spins_find = |available| {
            let look = || Progress { done: 0, available };
            (0..10).for_each(|_| assert!(Backoff::new(Some(&history), false).spin(&look)));
            history.gap_after(1024)
        };
        assert_eq!([1024, 600, 100].map(gap_once_spins_find), [MAX_GAP / 8, MAX_GAP / 8, MAX_GAP]);
    }

    /// How many of a task's `waits` spin, if each follows a `run` and finds so much `available`.
    fn task_spins(waits: usize, run: usize, available: usize) -> usize {
        let history = SpinHistory::new(None);
        let spins = |wait: &usize| {
            // The two-lock counts start just below 0.
            let done = (wait * run).wrapping_sub(2);
            let look = || Progress { done, available };
            history.earned_spin(done).map(|run| history.spin_for_a_task(run, &look)).is_some()
        };
        (0..waits).filter(spins).count()
    }

    #[test]
    fn a_task_spins_only_after_long_runs_and_while_that_pays() {
        assert_eq!([task_spins(10_000, 8, 1), task_spins(10, 64, 1)], [0, 0]);
        assert!(task_spins(10_000, 64, 0) < 100 && task_spins(10_000, 64, 1) > 9900);
    }

    #[test]
    fn spins_that_always_miss_die_away() {
        let history = SpinHistory::new(None);
        looks(&history, 200);
        assert!(looks(&history, 640) <= 1);
    }
}

//! The two-lock protocol for a fair semaphore.

use crate::spsc::Gatherer;
use crate::sync::{AtomicBool, AtomicUsize, GAP, Gap, Lock};
use crate::wait::{
    Inline, Latch, Line, Monitor, Progress, Side, Signals, Sleep, SpinHistory, Status, Stop,
    Ticket, Wait, Waitable, Waiter, retry_slowly,
};
use std::collections::VecDeque;
use std::sync::atomic::Ordering::{self, Relaxed, Release};
use std::task::{Poll, Waker};

/// The free permits form a *pool*, which is the difference of two wrapping counts. Takers raise one
/// under `takers`, and releasers the other under `line`, where takers also sleep.
///
/// **While anyone is in the line, the pool is empty.** A waiter empties it as it joins, and a
/// release serves the line first; both hold `line`. So newcomers need not look at the line, and no
/// wake-up is lost. Rare calls hold both locks, `line` first.
#[repr(C)]
pub(crate) struct Permits {
    /// Set under both locks.
    closed: AtomicBool,
    close_latch: Latch,
    _before: Gap,
    takers: Lock<Takers>,
    taken: AtomicUsize,
    history: SpinHistory,
    _after_takers: [Gap; 2],
    pooled: AtomicUsize,
    _after_pooled: Gap,
    line: Monitor<Waiting>,
    _after: Gap,
}

struct Takers {
    /// How many the pool is known to hold. It spares a look at the releasers' cache line.
    known: usize,
    gatherer: Gatherer,
}

struct Waiting {
    /// By their waiters' keys. A request that has gone from here has been served.
    requests: Line<Request>,
    /// What the first request has collected so far.
    collected: usize,
    due: VecDeque<Waker>,
}

struct Request {
    need: usize,
    waker: Option<Waker>,
}

impl Signals for Waiting {
    #[inline]
    fn may_signal(&self) -> bool {
        !self.due.is_empty()
    }

    fn next_to_wake(&mut self) -> Option<Waker> {
        let waker = self.due.pop_front();
        if self.due.is_empty() {
            self.due.shrink_to(64);
        }
        waker
    }
}

impl Permits {
    pub(crate) fn new(permits: usize) -> Self {
        let waiting = Waiting { requests: Line::new(), collected: 0, due: VecDeque::new() };
        Self {
            closed: AtomicBool::new(false),
            close_latch: Latch::new(),
            _before: GAP,
            takers: Lock::new(Takers { known: permits, gatherer: Gatherer::NEW }, true),
            taken: AtomicUsize::new(0),
            history: SpinHistory::new(Some(permits)),
            _after_takers: [GAP; 2],
            pooled: AtomicUsize::new(permits),
            _after_pooled: GAP,
            line: Monitor::biased(waiting),
            _after: GAP,
        }
    }

    /// Takes `need` in a few instructions, or not at all.
    #[inline(always)]
    pub(crate) fn take_by_bias(&self, need: usize) -> bool {
        let Some(mut takers) = self.takers.try_lock::<true>() else { return false };
        // A close forgets what is known, so this path need not test for one.
        let has_enough = need > 0 && need <= takers.get().known;
        if has_enough {
            self.take(takers.get(), need);
        }
        has_enough
    }

    #[inline(always)]
    fn take(&self, takers: &mut Takers, permits: usize) {
        takers.known -= permits;
        self.taken.store(self.taken.load(Relaxed).wrapping_add(permits), Relaxed);
    }

    #[inline]
    pub(crate) fn try_take(&self, need: usize) -> Status {
        if self.take_by_bias(need) { Ok(()) } else { self.take_by_mutex(need) }
    }

    fn take_by_mutex(&self, need: usize) -> Status {
        let takers = &mut *self.takers.lock(retry_slowly);
        if self.closed.load(Relaxed) {
            return Err(Stop::Closed);
        }
        if takers.known < need {
            takers.known = takers.gatherer.gather(self.history.capacity(), || self.available());
        }
        if takers.known < need {
            return Err(Stop::Blocked);
        }
        self.take(takers, need);
        Ok(())
    }

    #[inline]
    pub(crate) fn release(&self, permits: usize) {
        if let Some(mut line) = self.line.try_lock::<true>() {
            if line.get().requests.is_empty() {
                return self.pool(permits);
            }
        }
        self.release_by_mutex(permits);
    }

    fn release_by_mutex(&self, permits: usize) {
        self.deal(&mut self.line.lock(), permits);
    }

    /// The caller holds `line`.
    #[inline(always)]
    fn pool(&self, permits: usize) {
        self.pooled.store(self.pooled.load(Relaxed).wrapping_add(permits), Release);
    }

    /// Serves the line in order, and pools what is left.
    fn deal(&self, line: &mut Waiting, mut permits: usize) {
        while let Some((ticket, request)) = line.requests.first() {
            let missing = request.need - line.collected;
            if self.closed.load(Relaxed) {
                break;
            } else if permits < missing {
                line.collected += permits;
                return;
            }
            (permits, line.collected) = (permits - missing, 0);
            line.due.extend(line.requests.remove(ticket).and_then(|request| request.waker));
        }
        self.pool(permits);
    }

    /// Exact under both locks. Under `takers` it is never too high, and under `line` never too low.
    #[inline]
    pub(crate) fn available(&self) -> usize {
        let pool = self.pooled.load(Ordering::Acquire).wrapping_sub(self.taken.load(Relaxed));
        if pool > isize::MAX as usize { 0 } else { pool }
    }

    pub(crate) fn close(&self) {
        {
            let Waiting { requests, due, .. } = &mut *self.line.lock();
            let mut takers = self.takers.lock(retry_slowly);
            takers.known = 0;
            self.closed.store(true, Release);
            due.extend(requests.values_mut().filter_map(|request| request.waker.take()));
        }
        self.close_latch.set();
    }

    #[inline]
    pub(crate) fn is_closed(&self) -> bool {
        self.closed.load(Ordering::Acquire)
    }

    pub(crate) fn close_latch(&self) -> &Latch {
        &self.close_latch
    }

    /// Empties the pool and returns what it held, unless that is enough. The caller holds `line`.
    fn take_less_than(&self, need: usize) -> Option<usize> {
        if self.available() == 0 {
            return Some(0);
        } else if self.available() >= need {
            return None;
        }
        let takers = &mut *self.takers.lock(retry_slowly);
        let pool = self.available();
        takers.known = pool;
        self.take(takers, pool);
        Some(pool)
    }
}

/// One call's wait for `need` permits. Its waiter's key is its place in the line.
pub(crate) struct Acquire<'a> {
    pub(crate) permits: &'a Permits,
    pub(crate) need: usize,
}

impl Acquire<'_> {
    pub(crate) fn attempt(&self, waiter: &mut Waiter) -> Status {
        let Some(key) = waiter.key else { return self.permits.try_take(self.need) };
        let line = self.permits.line.lock_silently();
        if self.permits.closed.load(Relaxed) {
            return Err(Stop::Closed);
        } else if line.requests.contains(key) {
            return Err(Stop::Blocked);
        }
        waiter.key = None;
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn poll(wait: &mut Wait<Inline<Self>>, waker: &Waker) -> Poll<Status> {
        wait.poll(waker, Self::attempt)
    }
}

impl Waitable for Acquire<'_> {
    fn enlist(&self, _: Side, waiter: &mut Waiter) -> Sleep {
        let line = &mut *self.permits.line.lock_silently();
        if self.permits.closed.load(Relaxed) {
            return Sleep::No;
        }
        if let Some(key) = waiter.key {
            let Some(request) = line.requests.get_mut(key) else { return Sleep::No };
            std::mem::swap(&mut request.waker, &mut waiter.waker);
            return Sleep::UntilWoken;
        }
        if line.requests.is_empty() {
            let Some(pool) = self.permits.take_less_than(self.need) else { return Sleep::No };
            line.collected = pool;
        }
        waiter.key =
            Some(line.requests.push(Request { need: self.need, waker: waiter.waker.take() }));
        Sleep::UntilWoken
    }

    fn leave(&self, _: Side, waiter: &mut Waiter) {
        let Some(key) = waiter.key.take() else { return };
        let line = &mut *self.permits.line.lock();
        let is_first = line.requests.first().is_some_and(|(first, _)| first == key);
        let unused = match line.requests.remove(key) {
            Some(request) => {
                waiter.waker = request.waker;
                if is_first { std::mem::take(&mut line.collected) } else { 0 }
            }
            None => self.need,
        };
        self.permits.deal(line, unused);
    }

    fn spin_history(&self, _: Side) -> Option<&SpinHistory> {
        Some(&self.permits.history)
    }

    fn progress(&self, _: Side, _: Option<Ticket>) -> Progress {
        Progress { done: self.permits.taken.load(Relaxed), available: self.permits.available() }
    }
}

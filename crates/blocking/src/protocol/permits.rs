//! The two-lock protocol for a fair semaphore.

use crate::spsc::Gatherer;
use crate::sync::{AtomicBool, AtomicUsize, GAP, Gap, Lock, LockGuard};
use crate::wait::{
    Inline, Latch, Line, Monitor, Progress, Side, Signals, Sleep, SpinHistory, Status, Stop,
    Ticket, Wait, Waitable, Waiter, retry_slowly, wake,
};
use std::collections::VecDeque;
use std::mem;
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
    /// The number of the last ticket that was served.
    served: AtomicUsize,
    /// Whether anyone is in the line. It only steers a spin.
    has_a_line: std::sync::atomic::AtomicBool,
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
            served: AtomicUsize::new(0),
            has_a_line: false.into(),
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
        self.taken.store(self.taken.load(Relaxed).wrapping_add(permits), Release);
    }

    #[inline]
    pub(crate) fn try_take(&self, need: usize) -> Status {
        if self.take_by_bias(need) { Ok(()) } else { self.take_slowly(need) }
    }

    fn take_slowly(&self, need: usize) -> Status {
        if self.is_surely_short_of(need) { Err(Stop::Blocked) } else { self.take_by_mutex(need) }
    }

    /// Whether an attempt would be blocked and a spin in vain. The releasers' count is read only
    /// where that is likely, since it takes their cache line.
    #[inline]
    fn is_surely_short_of(&self, need: usize) -> bool {
        // In this order, the difference is never too low.
        let pool = || {
            let taken = self.taken.load(Ordering::Acquire);
            self.pooled.load(Relaxed).wrapping_sub(taken)
        };
        let is_likely = self.history.expects_no_spin() || self.has_a_line.load(Relaxed);
        is_likely && pool() < need && !self.is_closed()
    }

    #[inline(never)]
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
        self.deal(self.line.lock_silently(), permits);
    }

    /// The caller holds `line`.
    #[inline(always)]
    fn pool(&self, permits: usize) {
        self.pooled.store(self.pooled.load(Relaxed).wrapping_add(permits), Release);
    }

    /// Serves the line in order, pools what is left, and wakes those who were served.
    #[inline]
    fn deal(&self, mut line: LockGuard<'_, Waiting>, mut permits: usize) {
        // Usually there is only one.
        let mut first = None;
        while let Some((ticket, request)) = line.requests.first() {
            let missing = request.need - line.collected;
            if self.closed.load(Relaxed) {
                break;
            } else if permits < missing {
                line.collected += mem::take(&mut permits);
                break;
            }
            (permits, line.collected) = (permits - missing, 0);
            self.served.store(ticket.number(), Release);
            match line.requests.pop_first().and_then(|(_, request)| request.waker) {
                Some(waker) if first.is_some() => line.due.push_back(waker),
                waker => first = first.or(waker),
            }
        }
        self.has_a_line.store(!line.requests.is_empty(), Relaxed);
        if permits > 0 {
            self.pool(permits);
        }
        let has_more = line.may_signal();
        line.unlock_inline();
        if let Some(waker) = first {
            wake(waker);
        }
        if has_more {
            self.line.signal();
        }
    }

    /// Whether the request with this `key` has left the line. The line is served in order, so with
    /// ticket numbers that cannot wrap this takes no lock.
    #[inline]
    fn has_served(&self, key: Ticket) -> bool {
        if usize::BITS < 64 {
            return !self.line.lock_silently().requests.contains(key);
        }
        self.served.load(Ordering::Acquire) >= key.number()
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
        if self.permits.is_closed() {
            return Err(Stop::Closed);
        } else if !self.permits.has_served(key) {
            return Err(Stop::Blocked);
        }
        waiter.key = None;
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn poll(wait: &mut Wait<Inline<Self>>, waker: &Waker) -> Poll<Status> {
        let (request, task) = wait.parts::<false>();
        if task.key.is_none() && request.permits.is_surely_short_of(request.need) {
            request.permits.history.note_spin(false);
            if task.enlist_task(waker, |task| request.enlist(Side::Push, task)) {
                return Poll::Pending;
            }
        }
        wait.poll(waker, Self::attempt)
    }
}

impl Waitable for Acquire<'_> {
    #[inline]
    fn enlist(&self, _: Side, waiter: &mut Waiter) -> Sleep {
        let line = &mut *self.permits.line.lock_silently();
        if self.permits.closed.load(Relaxed) {
            return Sleep::No;
        }
        if let Some(key) = waiter.key {
            let Some(request) = line.requests.get_mut(key) else { return Sleep::No };
            mem::swap(&mut request.waker, &mut waiter.waker);
            return Sleep::UntilWoken;
        }
        if line.requests.is_empty() {
            let Some(pool) = self.permits.take_less_than(self.need) else { return Sleep::No };
            line.collected = pool;
            self.permits.has_a_line.store(true, Relaxed);
        }
        waiter.key =
            Some(line.requests.push(Request { need: self.need, waker: waiter.waker.take() }));
        Sleep::UntilWoken
    }

    fn leave(&self, _: Side, waiter: &mut Waiter) {
        let Some(key) = waiter.key.take() else { return };
        let mut line = self.permits.line.lock_silently();
        let is_first = line.requests.first().is_some_and(|(first, _)| first == key);
        let unused = match line.requests.remove(key) {
            Some(request) => {
                waiter.waker = request.waker;
                if is_first { mem::take(&mut line.collected) } else { 0 }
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

//! The protocol of the fair semaphore: one word for the free permits, and one lock for the line.

use crate::sync::{AtomicUsize, BackOff};
use crate::wait::{
    Conditions, Line, Monitor, Policy, Progress, Readiness, Side, Sleep, SpinHistory, Status, Stop,
    Ticket, WaitList, Waitable, Waiter, Wakers, retry_at_once,
};
use std::mem;
use std::sync::atomic::Ordering::{self, AcqRel, Relaxed, Release};
use std::task::Waker;

const CLOSED: usize = 1;
const HAS_LINE: usize = 2;
const PERMIT: usize = 4;

/// **While anyone is in the line, no permit is free.** A waiter takes what there is as it joins, and a
/// release serves the line first. So newcomers need not look at the line, and no wake-up is lost.
pub(crate) struct RawSemaphore {
    /// | Bits | Meaning | Changed |
    /// |---|---|---|
    /// | `CLOSED` | Nobody can acquire | Once, under the lock |
    /// | `HAS_LINE` | A release must take the lock | Under the lock |
    /// | The rest | The free permits | By anyone, while there is no line |
    state: AtomicUsize,
    /// The number of the last ticket that was served.
    served: AtomicUsize,
    history: SpinHistory,
    line: Monitor<Waiting>,
}

struct Waiting {
    /// By their waiters' keys. A request that has gone from here has been served.
    requests: Line<Request>,
    /// What the first request has collected so far.
    collected: usize,
    /// The wakers of requests that have news, the first apart so that one needs no allocation.
    due: (Option<Waker>, Line<Waker>),
    closed: bool,
    /// Those who wait for the close.
    listeners: WaitList,
}

struct Request {
    need: usize,
    waker: Option<Waker>,
}

impl Waiting {
    #[inline]
    fn wake_later(due: &mut (Option<Waker>, Line<Waker>), waker: Option<Waker>) {
        match waker {
            Some(waker) if due.0.is_some() || !due.1.is_empty() => _ = due.1.push(waker),
            Some(waker) => due.0 = Some(waker),
            None => {}
        }
    }
}

impl Conditions for Waiting {
    const BACK_OFF: BackOff = retry_at_once;

    #[inline]
    fn may_signal(&self) -> bool {
        self.due.0.is_some()
            || !self.due.1.is_empty()
            || (self.closed && !self.listeners.is_empty())
    }

    #[inline]
    fn collect(&mut self, wakers: &mut Wakers) {
        let (first, rest) = &mut self.due;
        wakers.fill(|| first.take().or_else(|| Some(rest.pop_first()?.1)));
        if self.closed {
            self.listeners.collect(Readiness::Over, wakers);
        }
    }
}

impl RawSemaphore {
    #[inline]
    pub(crate) fn new(permits: usize) -> Self {
        let line = Monitor::unwatched(Waiting {
            requests: Line::new(),
            collected: 0,
            due: (None, Line::new()),
            closed: false,
            listeners: WaitList::new(Policy::Unwatched, Side::Pop),
        });
        let (state, served) = (AtomicUsize::new(permits * PERMIT), AtomicUsize::new(0));
        Self { state, served, history: SpinHistory::new(Some(permits)), line }
    }

    #[inline]
    pub(crate) fn try_take(&self, need: usize) -> Status {
        let take = |state: usize| state.checked_sub(need * PERMIT).filter(|_| state & CLOSED == 0);
        match self.state.fetch_update(Ordering::Acquire, Ordering::Acquire, take) {
            Ok(_) => Ok(()),
            Err(state) if state & CLOSED == 0 => Err(Stop::Blocked),
            Err(_) => Err(Stop::Closed),
        }
    }

    #[inline]
    pub(crate) fn release(&self, permits: usize) {
        let add =
            |state: usize| (state & HAS_LINE == 0).then(|| state.wrapping_add(permits * PERMIT));
        if self.state.fetch_update(AcqRel, Relaxed, add).is_err() {
            self.release_to_the_line(permits);
        }
    }

    #[inline(never)]
    fn release_to_the_line(&self, permits: usize) {
        let mut line = self.line.lock();
        self.deal(&mut line, permits);
        line.unlock();
    }

    /// Serves the line in order, and frees what is left.
    #[inline(always)]
    fn deal(&self, line: &mut Waiting, mut permits: usize) {
        while let Some((ticket, request)) = line.requests.first().filter(|_| !line.closed) {
            let missing = request.need - line.collected;
            if permits < missing {
                line.collected += permits;
                return;
            }
            (permits, line.collected) = (permits - missing, 0);
            self.served.store(ticket.number(), Release);
            let waker = line.requests.pop_first().and_then(|(_, request)| request.waker);
            Waiting::wake_later(&mut line.due, waker);
        }
        // Another release may have emptied the line since the caller saw it, and then anyone may be
        // changing the count.
        let free = |state: usize| Some((state & !HAS_LINE).wrapping_add(permits * PERMIT));
        _ = self.state.fetch_update(AcqRel, Relaxed, free);
    }

    /// Whether the request with this `key` has left the line. The line is served in order, so with
    /// ticket numbers that cannot wrap this takes no lock.
    #[inline]
    fn has_served(&self, key: Ticket) -> bool {
        if usize::BITS < 64 {
            return !self.line.lock().requests.contains(key);
        }
        self.served.load(Ordering::Acquire) >= key.number()
    }

    #[inline]
    pub(crate) fn available(&self) -> usize {
        self.state.load(Ordering::Acquire) / PERMIT
    }

    pub(crate) fn close(&self) {
        let Waiting { requests, due, closed, .. } = &mut *self.line.lock();
        *closed = true;
        self.state.fetch_or(CLOSED, AcqRel);
        requests.values_mut().for_each(|request| Waiting::wake_later(due, request.waker.take()));
    }

    #[inline]
    pub(crate) fn is_closed(&self) -> bool {
        self.state.load(Ordering::Acquire) & CLOSED != 0
    }
}

/// A wait for the close. Both sides are the same.
impl Waitable for RawSemaphore {
    fn enlist(&self, _: Side, listener: &mut Waiter, waker: &mut Option<Waker>) -> Sleep {
        let line = &mut *self.line.lock();
        line.listeners.enlist(listener, waker, Readiness::new(0, line.closed))
    }

    fn leave(&self, _: Side, listener: &mut Waiter) -> Option<Waker> {
        self.line.lock().listeners.leave(listener)
    }
}

/// One call's wait for `need` permits. Its waiter's key is its place in the line.
pub(crate) struct Acquire<'a> {
    pub(crate) permits: &'a RawSemaphore,
    pub(crate) need: usize,
}

impl Acquire<'_> {
    #[inline]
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

    #[inline]
    fn join(&self, line: &mut Waiting, waiter: &mut Waiter, waker: &mut Option<Waker>) -> Sleep {
        if line.closed {
            return Sleep::No;
        } else if let Some(key) = waiter.key {
            // It may have been served since its attempt.
            let Some(request) = line.requests.get_mut(key) else { return Sleep::No };
            mem::swap(&mut request.waker, waker);
            return Sleep::UntilWoken;
        } else if line.requests.is_empty() {
            // A release either comes before this step and is collected, or sees the flag.
            let begin = |state: usize| (state / PERMIT < self.need).then_some(HAS_LINE);
            let Ok(state) = self.permits.state.fetch_update(Ordering::Acquire, Relaxed, begin)
            else {
                return Sleep::No;
            };
            line.collected = state / PERMIT;
        }
        waiter.key = Some(line.requests.push(Request { need: self.need, waker: waker.take() }));
        Sleep::UntilWoken
    }
}

impl Waitable for Acquire<'_> {
    #[inline]
    fn enlist(&self, _: Side, waiter: &mut Waiter, waker: &mut Option<Waker>) -> Sleep {
        self.join(&mut self.permits.line.lock(), waiter, waker)
    }

    /// Gives back whatever it has been dealt.
    fn leave(&self, _: Side, waiter: &mut Waiter) -> Option<Waker> {
        let key = waiter.key.take()?;
        let line = &mut *self.permits.line.lock();
        let is_first = line.requests.first().is_some_and(|(first, _)| first == key);
        let request = line.requests.remove(key);
        let unused = match request {
            Some(_) if is_first => mem::take(&mut line.collected),
            Some(_) => 0,
            None => self.need,
        };
        self.permits.deal(line, unused);
        request?.waker
    }

    #[inline]
    fn spin_history(&self, _: Side) -> Option<&SpinHistory> {
        Some(&self.permits.history)
    }

    #[inline]
    fn progress(&self, _: Side, _: Option<Ticket>) -> Progress {
        Progress { done: 0, available: usize::from(self.permits.available() >= self.need) }
    }
}

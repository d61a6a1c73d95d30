//! The protocol of the fair semaphore: one word for the free permits, and one lock for the line.

use crate::sync::{AtomicUsize, Mutex};
use crate::wait::{
    Due, Latch, Line, Progress, Side, Sleep, SpinHistory, Status, Stop, Ticket, Waitable, Waiter,
};
use std::mem;
use std::sync::Arc;
use std::sync::atomic::Ordering::{self, AcqRel, Relaxed, Release};
use std::task::Waker;

const CLOSED: usize = 1;
const HAS_LINE: usize = 2;
const HAS_LISTENERS: usize = 4;
const PERMIT: usize = 8;

/// **While anyone is in the line, no permit is free.** A waiter takes what there is as it joins, and a
/// release serves the line first. So newcomers need not look at the line, and no wake-up is lost.
pub(crate) struct RawSemaphore {
    /// | Bits | Meaning | Changed |
    /// |---|---|---|
    /// | `CLOSED` | Nobody can acquire | Once |
    /// | `HAS_LINE` | A release must take the lock | Under the lock |
    /// | `HAS_LISTENERS` | A close must take the lock | Once, under the lock |
    /// | The rest | The free permits | By anyone, while there is no line |
    state: AtomicUsize,
    /// The number of the last ticket that was served.
    served: AtomicUsize,
    history: SpinHistory,
    /// Made by the first to wait.
    line: Mutex<Option<Box<Waiting>>>,
}

#[derive(Default)]
struct Waiting {
    /// By their waiters' keys. A request that has gone from here has been served.
    requests: Line<Request>,
    /// What the first request has collected so far.
    collected: usize,
    close_latch: Option<Arc<Latch>>,
}

struct Request {
    need: usize,
    waker: Option<Waker>,
}

impl RawSemaphore {
    #[inline]
    pub(crate) fn new(permits: usize) -> Self {
        let (state, served) = (AtomicUsize::new(permits * PERMIT), AtomicUsize::new(0));
        Self { state, served, history: SpinHistory::new(Some(permits)), line: Mutex::new(None) }
    }

    /// Runs `work` under the lock, and the wakers that it has found after the release.
    #[inline(always)]
    fn with_line<R>(&self, work: impl FnOnce(&mut Waiting, &mut Due) -> R) -> R {
        let mut due = Due::NONE;
        let result = work(self.line.lock().get_or_insert_default(), &mut due);
        due.wake_all();
        result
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
        self.with_line(|line, due| self.deal(line, permits, due));
    }

    /// Serves the line in order, and frees what is left. A close that this misses is waiting for the lock.
    #[inline(always)]
    fn deal(&self, line: &mut Waiting, mut permits: usize, due: &mut Due) {
        let is_open = !self.is_closed();
        while let Some((ticket, request)) = line.requests.first().filter(|_| is_open) {
            let missing = request.need - line.collected;
            if permits < missing {
                line.collected += permits;
                return;
            }
            (permits, line.collected) = (permits - missing, 0);
            self.served.store(ticket.number(), Release);
            let waker = line.requests.pop_first().and_then(|(_, request)| request.waker);
            due.extend(waker);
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
            return self.with_line(|line, _| !line.requests.contains(key));
        }
        self.served.load(Ordering::Acquire) >= key.number()
    }

    #[inline]
    pub(crate) fn available(&self) -> usize {
        self.state.load(Ordering::Acquire) / PERMIT
    }

    /// Whoever sets one of the other flags later sees this one.
    #[inline]
    pub(crate) fn close(&self) {
        if self.state.fetch_or(CLOSED, AcqRel) & (HAS_LINE | HAS_LISTENERS) != 0 {
            self.wake_everyone();
        }
    }

    #[cold]
    fn wake_everyone(&self) {
        let latch = self.with_line(|line, due| {
            line.requests.values_mut().for_each(|request| due.extend(request.waker.take()));
            line.close_latch.take()
        });
        latch.inspect(|latch| latch.set());
    }

    /// A latch that a close will set, or `None` if that has come already.
    pub(crate) fn close_latch(&self) -> Option<Arc<Latch>> {
        self.with_line(|line, _| {
            let is_open = self.state.fetch_or(HAS_LISTENERS, AcqRel) & CLOSED == 0;
            is_open.then(|| line.close_latch.get_or_insert_with(|| Arc::new(Latch::new())).clone())
        })
    }

    #[inline]
    pub(crate) fn is_closed(&self) -> bool {
        self.state.load(Ordering::Acquire) & CLOSED != 0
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
        if self.permits.is_closed() {
            return Sleep::No;
        } else if let Some(key) = waiter.key {
            // It may have been served since its attempt.
            let Some(request) = line.requests.get_mut(key) else { return Sleep::No };
            mem::swap(&mut request.waker, waker);
            return Sleep::UntilWoken;
        } else if line.requests.is_empty() {
            // A release either comes before this step and is collected, or sees the flag.
            let must_wait = |state: usize| state & CLOSED == 0 && state / PERMIT < self.need;
            let begin =
                |state: usize| must_wait(state).then_some((state & HAS_LISTENERS) | HAS_LINE);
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
        self.permits.with_line(|line, _| self.join(line, waiter, waker))
    }

    /// Gives back whatever it has been dealt.
    fn leave(&self, _: Side, waiter: &mut Waiter) -> Option<Waker> {
        let key = waiter.key.take()?;
        self.permits.with_line(|line, due| {
            let is_first = line.requests.first().is_some_and(|(first, _)| first == key);
            let request = line.requests.remove(key);
            let unused = match request {
                Some(_) if is_first => mem::take(&mut line.collected),
                Some(_) => 0,
                None => self.need,
            };
            self.permits.deal(line, unused, due);
            request?.waker
        })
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

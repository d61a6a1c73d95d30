use super::backoff::Backoff;
use super::{Gauge, Interrupt, Limit, Pace, Sleep, Sleeper, Turn};
use crate::sync;
use std::ops::Deref;
use std::task::Waker;
use std::time::Instant;

/// Which of a queue's two conditions a caller waits on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Waits for room.
    Push,
    /// Waits for an item.
    Pop,
}

/// What a queue offers to those who wait on it.
pub trait Conditions {
    /// Checks the condition once more and, if it still fails, lists `sleeper` to be woken.
    fn enlist(&self, side: Side, sleeper: &mut Sleeper) -> Sleep;

    /// Takes `sleeper` off the list, and passes on any wake-up that it was carrying.
    fn leave(&self, side: Side, sleeper: &mut Sleeper);

    /// The side's back-off history, or `None` if its waiters must join the line at once.
    fn pace(&self, side: Side) -> Option<&Pace>;

    /// A reading taken without a lock. It steers the back-off and decides nothing else.
    fn gauge(&self, side: Side) -> Gauge;
}

/// One caller's wait. However it ends, by success, limit, drop or panic, it leaves the list.
pub(crate) struct Waiter<R: Deref<Target: Conditions>> {
    queue: R,
    side: Side,
    sleeper: Sleeper,
}

impl<R: Deref<Target: Conditions>> Waiter<R> {
    #[inline]
    pub(crate) fn thread(queue: R, side: Side) -> Self {
        Self { queue, side, sleeper: Sleeper { ticket: None, waker: None, is_thread: true } }
    }

    #[inline]
    pub(crate) fn task(queue: R, side: Side) -> Self {
        Self { queue, side, sleeper: Sleeper { ticket: None, waker: None, is_thread: false } }
    }

    #[inline]
    pub(crate) fn turn(&self) -> Turn {
        self.sleeper.ticket
    }

    /// Blocks until `attempt` gives an answer or `limit` ends the wait. The caller has just made
    /// one attempt in vain.
    #[inline]
    pub(crate) fn block<A>(
        &mut self,
        limit: &Limit<'_>,
        mut attempt: impl FnMut(Turn) -> Option<A>,
    ) -> Result<A, Interrupt> {
        let deadline = limit.deadline();
        let (queue, side) = (&*self.queue, self.side);
        let mut backoff = Backoff::new(queue.pace(side), || queue.gauge(side));
        loop {
            // Only after an attempt: an item that is there beats an expired deadline.
            if deadline.is_some_and(|deadline| sync::now() >= deadline) {
                return Err(Interrupt::Timeout);
            }
            backoff.wait(|| sleep(queue, side, &mut self.sleeper, deadline, limit));
            if limit.is_cancelled() {
                return Err(Interrupt::Cancelled);
            }
            if let Some(answer) = attempt(self.sleeper.ticket) {
                return Ok(answer);
            }
        }
    }

    /// Returns `attempt`'s answer, or arranges for `waker` to be woken. The error then holds the
    /// time, if any, at which the caller must see to it that it is polled regardless.
    #[inline]
    pub(crate) fn poll<A>(
        &mut self,
        waker: &Waker,
        mut attempt: impl FnMut(&R::Target, Turn) -> Option<A>,
    ) -> Result<A, Option<Instant>> {
        let (queue, side) = (&*self.queue, self.side);
        let mut backoff = Backoff::new(queue.pace(side), || queue.gauge(side));
        loop {
            if let Some(answer) = attempt(queue, self.sleeper.ticket) {
                self.leave();
                return Ok(answer);
            }
            if backoff.spin() {
                continue;
            }
            self.sleeper.waker = Some(waker.clone());
            let sleep = queue.enlist(side, &mut self.sleeper);
            self.sleeper.waker = None;
            match sleep {
                Sleep::No => {}
                Sleep::UntilWoken => return Err(None),
                Sleep::Until(alarm) => return Err(Some(alarm)),
            }
        }
    }

    #[inline]
    fn leave(&mut self) {
        if self.sleeper.ticket.is_some() {
            self.queue.leave(self.side, &mut self.sleeper);
        }
    }
}

impl<R: Deref<Target: Conditions>> Drop for Waiter<R> {
    #[inline]
    fn drop(&mut self) {
        self.leave();
    }
}

#[cold]
fn sleep<Q: Conditions + ?Sized>(
    queue: &Q,
    side: Side,
    sleeper: &mut Sleeper,
    deadline: Option<Instant>,
    limit: &Limit<'_>,
) {
    sleeper.waker = Some(sync::thread_waker());
    let sleep = queue.enlist(side, sleeper);
    sleeper.waker = None;
    let wake_by = match sleep {
        Sleep::No => return,
        Sleep::UntilWoken => deadline,
        Sleep::Until(due) => Some(deadline.map_or(due, |deadline| deadline.min(due))),
    };
    match limit.token {
        Some(token) => token.while_listening(|| sync::park(wake_by)),
        None => sync::park(wake_by),
    }
}

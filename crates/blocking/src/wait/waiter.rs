use super::backoff::Backoff;
use super::monitor::keeps_the_token;
use super::{Errand, Gauge, Interrupt, Limit, Pace, Sleep, Sleeper, Ticket, Turn};
use crate::sync;
use std::cell::Cell;
use std::ops::Deref;
use std::task::{Poll, Waker};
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

    /// A reading taken without a lock, for the holder of `seat` if any. It steers the back-off and
    /// decides nothing else.
    fn gauge(&self, side: Side, seat: Option<Ticket>) -> Gauge;

    /// Whether even the first attempt of a caller who will wait needs a [`Turn`].
    #[inline]
    fn wants_a_turn(&self, _: Side) -> bool {
        false
    }
}

/// One caller's wait. However it ends, by success, limit, drop or panic, it leaves the list.
pub(crate) struct Waiter<R: Deref<Target: Conditions>> {
    queue: R,
    /// `None` until the caller has had to wait, so that a future which never does is cheap to make.
    wait: Option<(Side, Sleeper)>,
}

impl<R: Deref<Target: Conditions>> Waiter<R> {
    #[inline]
    pub(crate) fn new(queue: R) -> Self {
        Self { queue, wait: None }
    }

    #[inline]
    pub(crate) fn turn(&mut self) -> Turn<'_> {
        self.wait.as_mut().map(|(_, sleeper)| sleeper)
    }

    #[cfg(any(feature = "stream", feature = "sink"))]
    pub(crate) fn queue(&self) -> &R {
        &self.queue
    }

    /// Blocks until `attempt` gives an answer or `limit` ends the wait. The caller has just made
    /// one attempt in vain, unless the queue [wants a turn](Conditions::wants_a_turn).
    #[inline]
    pub(crate) fn block<A>(
        &mut self,
        side: Side,
        limit: &Limit<'_>,
        mut attempt: impl FnMut(Turn) -> Option<A>,
    ) -> Result<A, Interrupt> {
        let (queue, deadline) = (&*self.queue, limit.deadline());
        let (_, sleeper) = self.wait.get_or_insert_with(|| (side, Sleeper::new(true)));
        if queue.wants_a_turn(side)
            && let Some(answer) = attempt(Some(sleeper))
        {
            return Ok(answer);
        }
        let seat = sleeper.seat();
        let mut backoff = Backoff::new(queue.pace(side), || queue.gauge(side, seat));
        let cause = loop {
            // Only after an attempt: an item that is there beats an expired deadline.
            if deadline.is_some_and(|deadline| sync::now() >= deadline) {
                break Interrupt::Timeout;
            }
            // An errand could bring an item after the token has been cancelled.
            if limit.token.is_none() && backoff.expects_a_switch() {
                sleeper.errand = Errand::Allowed;
                if let Some(answer) = attempt(Some(sleeper)) {
                    return Ok(answer);
                }
            }
            if sleeper.errand == Errand::Left {
                backoff.wait(|| ());
            } else {
                sleeper.errand = Errand::None;
                backoff.wait(|| sleep(queue, side, sleeper, deadline, limit));
            }
            if limit.is_cancelled() {
                break Interrupt::Cancelled;
            }
            if let Some(answer) = attempt(Some(sleeper)) {
                return Ok(answer);
            }
        };
        // A partner that has committed cannot be let down, so that waits out the limit.
        sleeper.gives_up = true;
        while sleeper.is_seated {
            if let Some(answer) = attempt(Some(sleeper)) {
                return Ok(answer);
            }
            if sleeper.is_seated {
                backoff.wait(|| sleep(queue, side, sleeper, None, &Limit::NONE));
            }
        }
        Err(cause)
    }

    /// Makes one last `attempt` for a task that has a seat, to give that up.
    pub(crate) fn give_up(&mut self, attempt: impl FnOnce(&R::Target, Turn)) {
        if let Some((_, sleeper)) = self.wait.as_mut().filter(|(_, sleeper)| sleeper.is_seated) {
            sleeper.gives_up = true;
            attempt(&self.queue, Some(sleeper));
        }
    }

    /// Returns `attempt`'s answer, or arranges for `waker` to be woken.
    #[inline]
    pub(crate) fn poll<A>(
        &mut self,
        side: Side,
        waker: &Waker,
        mut attempt: impl FnMut(&R::Target, Turn) -> Option<A>,
    ) -> Poll<A> {
        let has_tried = self.wait.is_none() && !self.queue.wants_a_turn(side);
        if has_tried && let Some(answer) = attempt(&self.queue, None) {
            return Poll::Ready(answer);
        }
        self.poll_in_earnest(side, waker, has_tried, attempt)
    }

    #[inline(never)]
    fn poll_in_earnest<A>(
        &mut self,
        side: Side,
        waker: &Waker,
        mut has_tried: bool,
        mut attempt: impl FnMut(&R::Target, Turn) -> Option<A>,
    ) -> Poll<A> {
        let queue = &*self.queue;
        let (_, sleeper) = self.wait.get_or_insert_with(|| (side, Sleeper::new(false)));
        let seat = Cell::new(None);
        let mut backoff = Backoff::new(queue.pace(side), || queue.gauge(side, seat.get()));
        loop {
            if !std::mem::take(&mut has_tried)
                && let Some(answer) = attempt(queue, Some(sleeper))
            {
                self.leave();
                return Poll::Ready(answer);
            }
            seat.set(sleeper.seat());
            if backoff.spin() {
                continue;
            }
            sleeper.waker = Some(waker.clone());
            let sleep = queue.enlist(side, sleeper);
            sleeper.waker = None;
            if sleep != Sleep::No {
                return Poll::Pending;
            }
        }
    }

    #[inline]
    fn leave(&mut self) {
        if let Some((side, sleeper)) = &mut self.wait {
            if sleeper.ticket.is_some() || sleeper.seniority.is_some() {
                self.queue.leave(*side, sleeper);
            }
            self.wait = None;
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
    let (sleep, may_park) = keeps_the_token(|| queue.enlist(side, sleeper));
    sleeper.waker = None;
    let wake_by = match sleep {
        _ if !may_park => return,
        Sleep::No => return,
        Sleep::UntilWoken => deadline,
        Sleep::Until(due) => Some(deadline.map_or(due, |deadline| deadline.min(due))),
    };
    match limit.token {
        Some(token) => token.while_listening(|| sync::park(wake_by)),
        None => sync::park(wake_by),
    }
}

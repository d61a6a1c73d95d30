//! One call's wait on one queue, as a thread or as a task.

use super::backoff::Backoff;
use super::wakers::keeps_the_park_token;
use super::{
    Attempted, CancelToken, Kind, Limit, Place, Progress, Sleep, SpinHistory, Ticket, Waiter,
};
use crate::sync;
use std::ops::Deref;
use std::task::{Poll, Waker, ready};
use std::time::Instant;

/// Which of a queue's two conditions a caller waits on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Waits for room.
    Push,
    /// Waits for an item.
    Pop,
}

/// Why an attempt or a wait did not succeed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The attempt would have to wait, or the wait ran out of time.
    Blocked,
    Closed,
    /// Only a wait ends so.
    Cancelled,
}

/// How an attempt or a wait ended. The item, if any, stays in the caller's own variable.
pub type Status = Result<(), Stop>;

/// What a queue offers to those who wait on it.
pub trait Waitable {
    /// Checks the condition once more and, if it still fails, lists `waiter` to be woken.
    fn enlist(&self, side: Side, waiter: &mut Waiter) -> Sleep;

    /// Forgets `waiter`, and passes on any wake-up that was meant for it.
    fn leave(&self, side: Side, waiter: &mut Waiter);

    /// Whether a task with this ticket and no key is known, with no lock, to be out of the list. If it
    /// is done, it then need not leave.
    #[inline(always)]
    fn has_woken(&self, _side: Side, _ticket: Ticket) -> bool {
        false
    }

    /// Asks whether `waiter` may give up. It may not once another call has committed to serve it.
    fn withdraw(&self, _side: Side, _waiter: &mut Waiter) -> bool {
        true
    }

    /// `None` if this side's waiters must be listed at once.
    fn spin_history(&self, _side: Side) -> Option<&SpinHistory> {
        None
    }

    /// A reading for the waiter with this `key`, if any. It takes no lock, and only steers a spin.
    fn progress(&self, _side: Side, _key: Option<Ticket>) -> Progress {
        Progress { done: 0, available: 0 }
    }

    /// [`Progress::done`], where that is cheaper by itself.
    #[inline]
    fn done(&self, side: Side) -> usize {
        self.progress(side, None).done
    }
}

/// Lets generic code hand its queue to the loops below. Where that has one type, and this is inlined,
/// the compiler makes the calls direct.
pub trait AsWaitable {
    fn as_waitable(&self) -> &dyn Waitable;
}

impl<Q: Waitable> AsWaitable for Q {
    #[inline(always)]
    fn as_waitable(&self) -> &dyn Waitable {
        self
    }
}

impl AsWaitable for dyn Waitable + '_ {
    fn as_waitable(&self) -> &dyn Waitable {
        self
    }
}

/// Lets a [`Wait`] own what it waits on.
pub(crate) struct Inline<Q>(pub(crate) Q);

impl<Q> Deref for Inline<Q> {
    type Target = Q;

    #[inline]
    fn deref(&self) -> &Q {
        &self.0
    }
}

/// One call's wait. However it ends, by success, limit, drop or panic, it leaves the queue.
pub(crate) struct Wait<R: Deref<Target: AsWaitable>> {
    pub(crate) queue: R,
    pub(crate) place: Place,
    side: Side,
}

impl<R: Deref<Target: AsWaitable>> Wait<R> {
    #[inline(always)]
    pub(crate) fn new(queue: R, side: Side) -> Self {
        Self::of(Kind::Future, queue, side)
    }

    #[inline(always)]
    pub(crate) fn of(kind: Kind, queue: R, side: Side) -> Self {
        Self { queue, place: Place::new(kind), side }
    }

    /// Whether the queue keeps state for this call.
    #[inline(always)]
    pub(crate) fn has_key(&self) -> bool {
        self.place.has_key()
    }

    #[inline(always)]
    pub(crate) fn with<V>(&mut self, work: impl FnOnce(&R::Target, &mut Waiter) -> V) -> V {
        self.place.with(
            #[inline(always)]
            |waiter| work(&self.queue, waiter),
        )
    }

    /// Repeats `attempt` until it is not blocked, or `limit` ends the wait.
    #[inline(always)]
    pub(crate) fn block(
        &mut self,
        limit: &Limit<'_>,
        mut attempt: impl FnMut(&mut Waiter) -> Status,
    ) -> Status {
        if limit.is_cancelled() {
            return Err(Stop::Cancelled);
        }
        self.place.kind = Kind::Thread;
        let first = self.place.attempt(&mut attempt);
        self.go_on(first, limit, attempt)
    }

    /// The same for a thread that has made its `first` attempt.
    #[inline(always)]
    pub(crate) fn go_on(
        &mut self,
        (status, failed_at): Attempted,
        limit: &Limit<'_>,
        mut attempt: impl FnMut(&mut Waiter) -> Status,
    ) -> Status {
        if status != Err(Stop::Blocked) {
            return status;
        }
        let side = self.side;
        self.with(|queue, waiter| {
            waiter.failed_at = failed_at;
            block(queue.as_waitable(), side, waiter, limit, &mut attempt)
        })
    }

    /// The same for a task, whose `waker` will be woken if it has to wait.
    #[inline(always)]
    pub(crate) fn poll(
        &mut self,
        waker: &Waker,
        attempt: impl FnMut(&R::Target, &mut Waiter) -> Status,
    ) -> Poll<Status> {
        let status = ready!(self.poll_and_stay(waker, attempt));
        self.place.finish(&*self.queue, self.side);
        Poll::Ready(status)
    }

    /// Like [`block`](Self::block), this keeps the waiter's place once it is ready.
    #[inline(always)]
    pub(crate) fn poll_and_stay(
        &mut self,
        waker: &Waker,
        mut attempt: impl FnMut(&R::Target, &mut Waiter) -> Status,
    ) -> Poll<Status> {
        let queue = &*self.queue;
        self.place.poll(queue, self.side, waker, |place| place.attempt(|task| attempt(queue, task)))
    }

    /// Ends this wait. The next attempt begins another.
    #[inline(always)]
    pub(crate) fn leave(&mut self) {
        self.place.leave(&*self.queue, self.side);
    }
}

impl<R: Deref<Target: AsWaitable>> Drop for Wait<R> {
    #[inline(always)]
    fn drop(&mut self) {
        self.leave();
    }
}

type Attempt<'a> = &'a mut dyn FnMut(&mut Waiter) -> Status;

/// The rest of a thread's wait, once an attempt has been blocked.
fn block(
    queue: &dyn Waitable,
    side: Side,
    waiter: &mut Waiter,
    limit: &Limit<'_>,
    attempt: Attempt<'_>,
) -> Status {
    let (mut backoff, deadline) = (Backoff::new(queue.spin_history(side), side), limit.deadline());
    let (mut token, mut is_cancelled) = (limit.token, false);
    waiter.has_waited = true;
    loop {
        // Only after an attempt: an item that is there beats an expired deadline.
        let has_expired = deadline.is_some_and(|deadline| sync::now() >= deadline);
        if (has_expired || is_cancelled) && queue.withdraw(side, waiter) {
            return Err(if is_cancelled { Stop::Cancelled } else { Stop::Blocked });
        }
        // A waiter that may not give up sleeps on with no limit.
        let (key, wake_by) = (waiter.key, deadline.filter(|_| !has_expired && !is_cancelled));
        let progress = || queue.progress(side, key);
        backoff.wait(&progress, &mut || sleep(queue, side, waiter, wake_by, token));
        // Before the attempt: a cancelled token beats an item.
        if token.take_if(|token| token.is_cancelled()).is_some() {
            if queue.withdraw(side, waiter) {
                return Err(Stop::Cancelled);
            }
            is_cancelled = true;
        }
        match attempt(waiter) {
            Err(Stop::Blocked) => {}
            status => return status,
        }
    }
}

#[cold]
fn sleep(
    queue: &dyn Waitable,
    side: Side,
    waiter: &mut Waiter,
    deadline: Option<Instant>,
    token: Option<&CancelToken>,
) {
    waiter.waker = Some(sync::thread_waker());
    let (sleep, may_park) = keeps_the_park_token(|| queue.enlist(side, waiter));
    waiter.waker = None;
    let wake_by = match sleep {
        _ if !may_park => return,
        Sleep::No => return,
        Sleep::UntilWoken => deadline,
        Sleep::Until(due) => Some(deadline.map_or(due, |deadline| deadline.min(due))),
    };
    match token {
        Some(token) => token.while_listening(|| sync::park(wake_by)),
        None => sync::park(wake_by),
    }
}

//! One call's wait on one queue, as a thread or as a task.

use super::backoff::Backoff;
use super::monitor::keeps_the_park_token;
use super::{CancelToken, Limit, Progress, Sleep, SpinHistory, Ticket, Waiter};
use crate::sync;
use std::mem::ManuallyDrop;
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
}

/// Lets generic code hand its queue to the loops below.
pub trait AsWaitable {
    fn as_waitable(&self) -> &dyn Waitable;
}

impl<Q: Waitable> AsWaitable for Q {
    #[inline]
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

/// A call's waiter, from when it is first needed, so that a future which never waits is cheap to make.
/// Its owner must [`end`](Self::end) it, always on the same queue and side. That drops its waker,
/// which keeps the inlined destructor small.
pub(crate) struct LazyWaiter(ManuallyDrop<Option<Waiter>>);

impl LazyWaiter {
    /// Not a constant, which would be copied whole.
    #[inline(always)]
    fn new() -> Self {
        Self(ManuallyDrop::new(None))
    }

    #[inline]
    pub(crate) fn has_begun(&self) -> bool {
        self.0.is_some()
    }

    #[inline]
    pub(crate) fn begin<const IS_THREAD: bool>(&mut self) -> &mut Waiter {
        if !self.has_begun() {
            // A constant, since one that is built and then moved stalls on store forwarding.
            *self = const { Self(ManuallyDrop::new(Some(Waiter::new(IS_THREAD)))) };
        }
        self.0.as_mut().expect("it was just set")
    }

    /// Repeats a task's `attempt` until it is not blocked, or the task is listed.
    #[inline]
    pub(crate) fn poll(
        &mut self,
        queue: &(impl AsWaitable + ?Sized),
        side: Side,
        waker: &Waker,
        mut attempt: impl FnMut(&mut Waiter) -> Status,
    ) -> Poll<Status> {
        let waiter = self.begin::<false>();
        let status = match attempt(waiter) {
            Err(Stop::Blocked) => poll(queue.as_waitable(), side, waiter, waker, &mut attempt),
            status => status,
        };
        if status == Err(Stop::Blocked) { Poll::Pending } else { Poll::Ready(status) }
    }

    #[inline]
    pub(crate) fn end(&mut self, queue: &(impl AsWaitable + ?Sized), side: Side) {
        if let Some(waiter) = &mut *self.0 {
            if waiter.is_known() || waiter.waker.is_some() {
                leave(queue, side, waiter);
            }
            *self = Self::new();
        }
    }

    /// Ends the wait unseen, if the queue `has_no_line` and so holds nothing of it.
    #[inline(always)]
    pub(crate) fn forget_if(&mut self, has_no_line: impl FnOnce() -> bool) {
        if self.0.as_ref().is_some_and(|waiter| !waiter.in_crowd && has_no_line()) {
            *self = Self::new();
        }
    }
}

/// One call's wait. However it ends, by success, limit, drop or panic, it leaves the queue.
pub(crate) struct Wait<R: Deref<Target: AsWaitable>> {
    pub(crate) queue: R,
    side: Side,
    pub(crate) waiter: LazyWaiter,
}

impl<R: Deref<Target: AsWaitable>> Wait<R> {
    #[inline]
    pub(crate) fn new(queue: R, side: Side) -> Self {
        Self { queue, side, waiter: LazyWaiter::new() }
    }

    #[inline]
    pub(crate) fn has_begun(&self) -> bool {
        self.waiter.has_begun()
    }

    /// The queue, and the waiter if the queue keeps state for it.
    #[inline]
    pub(crate) fn keyed(&mut self) -> Option<(&R::Target, &mut Waiter)> {
        Some((&self.queue, self.waiter.0.as_mut().filter(|waiter| waiter.key.is_some())?))
    }

    #[inline]
    pub(crate) fn parts<const IS_THREAD: bool>(&mut self) -> (&R::Target, &mut Waiter) {
        (&self.queue, self.waiter.begin::<IS_THREAD>())
    }

    /// Repeats `attempt` until it is not blocked, or `limit` ends the wait.
    #[inline]
    pub(crate) fn block(
        &mut self,
        limit: &Limit<'_>,
        mut attempt: impl FnMut(&mut Waiter) -> Status,
    ) -> Status {
        let (side, (queue, waiter)) = (self.side, self.parts::<true>());
        if limit.is_cancelled() {
            return Err(Stop::Cancelled);
        }
        waiter.is_cancellable = limit.token.is_some();
        match attempt(waiter) {
            Err(Stop::Blocked) => block(queue.as_waitable(), side, waiter, limit, &mut attempt),
            status => status,
        }
    }

    /// The same for a task, whose `waker` will be woken if it has to wait.
    #[inline]
    pub(crate) fn poll(
        &mut self,
        waker: &Waker,
        attempt: impl FnMut(&R::Target, &mut Waiter) -> Status,
    ) -> Poll<Status> {
        let status = ready!(self.poll_and_stay(waker, attempt));
        self.leave();
        Poll::Ready(status)
    }

    /// Like [`block`](Self::block), this keeps the waiter's place once it is ready.
    #[inline]
    pub(crate) fn poll_and_stay(
        &mut self,
        waker: &Waker,
        mut attempt: impl FnMut(&R::Target, &mut Waiter) -> Status,
    ) -> Poll<Status> {
        let queue = &*self.queue;
        self.waiter.poll(queue, self.side, waker, |waiter| attempt(queue, waiter))
    }

    /// Ends this wait. The next attempt begins another.
    #[inline]
    pub(crate) fn leave(&mut self) {
        self.waiter.end(&*self.queue, self.side);
    }
}

impl<R: Deref<Target: AsWaitable>> Drop for Wait<R> {
    #[inline]
    fn drop(&mut self) {
        self.leave();
    }
}

/// A task's wait between two polls, for a caller that has no future to keep it in. It takes one
/// word until it is first used. Its owner must end it with [`leave`](Self::leave).
pub(crate) struct SavedWait(ManuallyDrop<Option<Box<LazyWaiter>>>);

impl SavedWait {
    pub(crate) const NONE: Self = Self(ManuallyDrop::new(None));

    #[inline]
    pub(crate) fn has_begun(&self) -> bool {
        self.0.as_ref().is_some_and(|waiter| waiter.has_begun())
    }

    #[inline]
    pub(crate) fn waiter(&mut self) -> &mut LazyWaiter {
        self.0.get_or_insert_with(|| Box::new(LazyWaiter::new()))
    }

    #[inline]
    pub(crate) fn leave(&mut self, queue: &impl AsWaitable, side: Side) {
        if self.0.is_some() {
            self.leave_and_free(queue.as_waitable(), side);
        }
    }

    #[cold]
    fn leave_and_free(&mut self, queue: &dyn Waitable, side: Side) {
        if let Some(mut waiter) = self.0.take() {
            waiter.end(queue, side);
        }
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
    let (mut backoff, deadline) = (Backoff::new(queue.spin_history(side)), limit.deadline());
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

/// The rest of a task's poll, once an attempt has been blocked. `Blocked` means that the task is listed.
fn poll(
    queue: &dyn Waitable,
    side: Side,
    waiter: &mut Waiter,
    waker: &Waker,
    attempt: Attempt<'_>,
) -> Status {
    let mut backoff = Backoff::new(queue.spin_history(side));
    waiter.has_waited = true;
    loop {
        if !backoff.spin(&|| queue.progress(side, waiter.key))
            && waiter.enlist_task(waker, |waiter| queue.enlist(side, waiter))
        {
            return Err(Stop::Blocked);
        }
        match attempt(waiter) {
            Err(Stop::Blocked) => {}
            status => return status,
        }
    }
}

#[inline(never)]
fn leave(queue: &(impl AsWaitable + ?Sized), side: Side, waiter: &mut Waiter) {
    if waiter.is_known() {
        queue.as_waitable().leave(side, waiter);
    }
    waiter.waker = None;
}

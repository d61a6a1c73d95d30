//! A thread's way through a wait: trying, backing off, sleeping and leaving the line.

use super::wakers::Postponement;
use super::{
    AsWaitable, CancelToken, Kind, Limit, Side, Sleep, Status, Stop, Wait, Waitable, Waiter,
};
use crate::backoff::Backoff;
use crate::sync::{self, Parker};
use std::ops::Deref;
use std::time::Instant;

type Attempt<'a> = &'a mut dyn FnMut(&mut Waiter) -> Status;

impl<R: Deref<Target: AsWaitable>> Wait<R> {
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
        self.waiter.kind = Kind::Thread;
        match attempt(&mut self.waiter) {
            Err(Stop::Blocked) => self.go_on(limit, &mut attempt),
            status => status,
        }
    }

    /// The same for a thread whose first attempt has been blocked.
    #[inline(always)]
    pub(crate) fn go_on(&mut self, limit: &Limit<'_>, attempt: Attempt<'_>) -> Status {
        block(self.queue.as_waitable(), self.side, &mut self.waiter, limit, attempt)
    }
}

/// Java's loop around `await`.
fn block(
    queue: &dyn Waitable,
    side: Side,
    waiter: &mut Waiter,
    limit: &Limit<'_>,
    attempt: Attempt<'_>,
) -> Status {
    Postponement::end_any();
    let (mut backoff, mut parker) =
        (Backoff::new(queue.spin_history(side), side == Side::Push), Parker::new());
    let (deadline, mut token, mut is_cancelled) = (limit.deadline(), limit.token, false);
    waiter.has_backed_off = true;
    loop {
        // Only after an attempt: an item that is there beats an expired deadline.
        let has_expired = deadline.is_some_and(|deadline| sync::now() >= deadline);
        if (has_expired || is_cancelled) && queue.withdraw(side, waiter) {
            return Err(if is_cancelled { Stop::Cancelled } else { Stop::Blocked });
        }
        // A waiter that may not give up sleeps on with no limit.
        let (key, wake_by) = (waiter.key, deadline.filter(|_| !has_expired && !is_cancelled));
        let progress = || queue.progress(side, key);
        backoff.wait(&progress, &mut || sleep(queue, side, waiter, &mut parker, wake_by, token));
        // Before the attempt: a cancelled token beats an item.
        if token.take_if(|token| token.is_cancelled()).is_some() {
            if queue.withdraw(side, waiter) {
                return Err(Stop::Cancelled);
            }
            is_cancelled = true;
        }
        let status = match waiter.has_slept() {
            true => attempt_after_a_sleep(queue, side, waiter, attempt),
            false => attempt(waiter),
        };
        if status != Err(Stop::Blocked) {
            return status;
        }
    }
}

#[cold]
fn sleep(
    queue: &dyn Waitable,
    side: Side,
    waiter: &mut Waiter,
    parker: &mut Parker,
    deadline: Option<Instant>,
    token: Option<&CancelToken>,
) {
    let wake_by = match queue.enlist(side, waiter, &mut Some(parker.waker())) {
        Sleep::No => return,
        Sleep::UntilWoken => deadline,
        Sleep::Until(due) => Some(deadline.map_or(due, |deadline| deadline.min(due))),
    };
    match token {
        Some(token) => token.park(parker, wake_by),
        None => parker.park(wake_by),
    }
}

/// A thread that has been woken holds its line, and a task's waker may wait for somebody behind it. So
/// the wakers that this attempt calls for run only once the thread is out of the line.
#[cold]
fn attempt_after_a_sleep(
    queue: &dyn Waitable,
    side: Side,
    waiter: &mut Waiter,
    attempt: Attempt<'_>,
) -> Status {
    let postponement = Postponement::begin();
    let status = attempt(waiter);
    if status.is_ok() || postponement.holds_a_waker() {
        waiter.wants_more |= status.is_err();
        // Only the line: whatever else the queue keeps for this call stays.
        let key = waiter.key.take();
        if waiter.has_slept() {
            queue.leave(side, waiter);
        }
        (waiter.key, waiter.wants_more) = (key, false);
    }
    status
}

//! What a call keeps between its attempts, and a task's way through one poll.

use super::{
    AsWaitable, Kind, Side, Sleep, SpinHistory, Status, Stop, Ticket, Version, Waitable, Waiter,
};
use crate::sync;
use std::mem;
use std::task::{Poll, Waker};

/// A call's place in a queue. A [`Waiter`] is made from it only when needed, so that a future is cheap
/// to make and to move. Its owner must end it, always on the same queue and side.
pub struct Place {
    ticket: Option<Ticket>,
    key: Option<Ticket>,
    pub(crate) kind: Kind,
}

/// How an attempt ended and, if it was refused while there was room for others, at which version.
pub(crate) type Attempted = (Status, Option<Version>);

impl Place {
    #[inline(always)]
    pub(crate) const fn new(kind: Kind) -> Self {
        Self { ticket: None, key: None, kind }
    }

    /// Whether the queue holds anything of this call's.
    #[inline(always)]
    pub(crate) fn is_taken(&self) -> bool {
        self.ticket.is_some() | self.key.is_some()
    }

    #[inline(always)]
    pub(crate) fn has_slept(&self) -> bool {
        self.ticket.is_some()
    }

    #[inline(always)]
    pub(crate) fn has_key(&self) -> bool {
        self.key.is_some()
    }

    /// Lends `work` the call's waiter, and keeps what becomes of it even if `work` panics.
    #[inline(always)]
    pub(crate) fn with<R>(&mut self, work: impl FnOnce(&mut Waiter) -> R) -> R {
        struct Loan<'a>(Waiter, &'a mut Place);

        impl Drop for Loan<'_> {
            #[inline(always)]
            fn drop(&mut self) {
                (self.1.ticket, self.1.key) = (self.0.ticket, self.0.key);
            }
        }

        let (ticket, key, has_waited) = (self.ticket, self.key, self.is_taken());
        work(&mut Loan(Waiter { ticket, key, has_waited, ..Waiter::new(self.kind) }, self).0)
    }

    /// The same for an attempt.
    #[inline(always)]
    pub(crate) fn attempt(&mut self, attempt: impl FnOnce(&mut Waiter) -> Status) -> Attempted {
        self.with(
            #[inline(always)]
            |task| (attempt(task), task.failed_at),
        )
    }

    /// Repeats a task's `attempt` until it is not blocked, or the task is listed.
    #[inline(always)]
    pub(crate) fn poll<Q: AsWaitable + ?Sized>(
        &mut self,
        queue: &Q,
        side: Side,
        waker: &Waker,
        mut attempt: impl FnMut(&mut Self) -> Attempted,
    ) -> Poll<Status> {
        let suspend = match side {
            Side::Push => Self::suspend::<Q, true>,
            Side::Pop => Self::suspend::<Q, false>,
        };
        // A spin may see work that is reserved for another, so there is only one.
        let mut may_spin = true;
        loop {
            let (status, failed_at) = attempt(self);
            if status != Err(Stop::Blocked) {
                return Poll::Ready(status);
            } else if suspend(self, queue, failed_at, waker, mem::take(&mut may_spin)) {
                return Poll::Pending;
            }
        }
    }

    /// Lists a task whose attempt was blocked. False if it should try again instead.
    #[inline(never)]
    fn suspend<Q: AsWaitable + ?Sized, const IS_PUSH: bool>(
        &mut self,
        queue: &Q,
        failed_at: Option<Version>,
        waker: &Waker,
        may_spin: bool,
    ) -> bool {
        let (queue, side) = (queue.as_waitable(), if IS_PUSH { Side::Push } else { Side::Pop });
        if let Some(history) = queue.spin_history(side).filter(|_| may_spin) {
            let run = history.earned_spin(queue.done(side));
            if run.is_some_and(|run| self.spin(queue, side, history, run)) {
                return false;
            }
        }
        // Cloning and dropping a waker run its owner's code, and so stay outside the lock.
        let waker = Some(waker.clone());
        let sleep = self.with(
            #[inline(always)]
            |task| {
                (task.waker, task.failed_at) = (waker, failed_at);
                queue.enlist(side, task)
            },
        );
        if sleep != Sleep::No {
            // The executor may now put this thread to sleep.
            sync::announce_waiting();
        }
        sleep != Sleep::No
    }

    #[cold]
    fn spin(&self, queue: &dyn Waitable, side: Side, history: &SpinHistory, run: usize) -> bool {
        history.spin_for_a_task(run, &|| queue.progress(side, self.key))
    }

    /// Ends a task's wait, after an attempt that was not blocked.
    #[inline(always)]
    pub(crate) fn finish(&mut self, queue: &(impl AsWaitable + ?Sized), side: Side) {
        if self.is_taken() {
            match self.is_woken(queue.as_waitable(), side) {
                true => self.ticket = None,
                false => self.end(queue, side, true),
            }
        }
    }

    /// Whether a task is known, with no lock, to have been woken and to have nothing left in the queue.
    #[inline(always)]
    pub(crate) fn is_woken(&self, queue: &dyn Waitable, side: Side) -> bool {
        self.key.is_none() && self.ticket.is_some_and(|own| queue.has_woken(side, own))
    }

    /// Ends the wait, and passes on any wake-up that was meant for it.
    #[inline(always)]
    pub(crate) fn leave(&mut self, queue: &(impl AsWaitable + ?Sized), side: Side) {
        if self.is_taken() {
            self.end(queue, side, false);
        }
    }

    #[inline(never)]
    fn end(&mut self, queue: &(impl AsWaitable + ?Sized), side: Side, is_done: bool) {
        let Self { ticket, key, kind } = mem::replace(self, Self::new(self.kind));
        queue.as_waitable().leave(side, &mut Waiter { ticket, key, is_done, ..Waiter::new(kind) });
    }
}

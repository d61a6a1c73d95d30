use super::crowd::Crowd;
use super::few::FEW;
use super::{Readiness, Sleep, WaitList, Waiter};
use crate::sync;
use std::task::Waker;
use std::time::Instant;

/// The waiters of a condition that comes true at a known time, [`Readiness::Due`].
///
/// Only the first thread in line sleeps with a timer, set to that time; the others sleep until they
/// are woken. One rule, applied on every release of the owner's lock, keeps that so: if no timer
/// will ring in time, wake the first thread, which then proceeds or sets its timer afresh. That
/// covers an earlier deadline, and a timed waiter that leaves for any reason. A deadline that is
/// put off needs nothing, since the timer then merely rings early.
///
/// A task may never be polled again, so it cannot keep time for others. The tasks form a [`Crowd`],
/// which has one alarm for them all.
pub struct DeadlineList {
    threads: WaitList,
    /// When the first thread will look again without being woken. `None` is never.
    timer: Option<Instant>,
    tasks: Option<Crowd>,
}

impl DeadlineList {
    pub(crate) const fn new() -> Self {
        Self { threads: WaitList::new(false), timer: None, tasks: None }
    }

    #[inline]
    pub(crate) fn may_signal(&self, closed: bool) -> bool {
        self.threads.may_signal(closed) || self.tasks.as_ref().is_some_and(Crowd::may_be_waiting)
    }

    /// Whether nobody is asleep here, and no woken thread is on its way.
    pub(crate) fn is_empty(&self) -> bool {
        self.threads.is_next(None) && !self.tasks.as_ref().is_some_and(Crowd::may_be_waiting)
    }

    pub(crate) fn enlist(&mut self, waiter: &mut Waiter, readiness: Readiness) -> Sleep {
        let due = match readiness {
            Readiness::Blocked => None,
            Readiness::Due(due) if sync::now() < due => Some(due),
            _ => return Sleep::No,
        };
        if !waiter.is_thread {
            self.tasks.get_or_insert_with(|| Crowd::new(FEW, None)).enlist(waiter, readiness);
            return Sleep::UntilWoken;
        }
        self.threads.enlist(waiter, Readiness::Blocked);
        if !self.threads.is_next(waiter.ticket) {
            return Sleep::UntilWoken;
        }
        self.timer = due;
        due.map_or(Sleep::UntilWoken, Sleep::Until)
    }

    pub(crate) fn leave(&mut self, waiter: &mut Waiter) {
        if let Some(tasks) = self.tasks.as_mut().filter(|_| !waiter.is_thread) {
            return tasks.leave(waiter);
        }
        // The timer goes with its thread, so the next in line is woken to set its own.
        if self.threads.is_next(waiter.ticket) {
            self.timer = None;
        }
        self.threads.leave(waiter);
    }

    pub(crate) fn next_to_wake(&mut self, readiness: Readiness) -> Option<Waker> {
        let for_threads = match readiness {
            Readiness::Due(due) if self.timer.is_some_and(|timer| timer <= due) => {
                Readiness::Blocked
            }
            readiness => readiness,
        };
        let thread = self.threads.next_to_wake(for_threads).inspect(|_| self.timer = None);
        thread.or_else(|| self.tasks.as_mut()?.next_to_wake(readiness))
    }
}

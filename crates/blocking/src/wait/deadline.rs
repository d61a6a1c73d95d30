use super::{Outlook, Policy, Readiness, Sleep, WaitList, Waiter, Wakers};
use std::time::Instant;

/// The waiters of a condition that comes true at a known time, [`Readiness::Due`].
///
/// Only the first thread in line sleeps with a timer, set to that time; the others sleep until they
/// are woken. One rule, applied on every release of the owner's lock, keeps that so: if no timer
/// will ring in time, wake the first thread, which then proceeds or sets its timer afresh. That
/// covers an earlier deadline, and a timed waiter that leaves for any reason. A deadline that is
/// put off needs nothing, since the timer then merely rings early.
///
/// A task may never be polled again, so it cannot keep time for others. The list's watchdog has one
/// alarm for them all, which that same release sets.
pub struct DeadlineList {
    list: WaitList,
    /// When the first thread will look again without being woken. `None` is never.
    timer: Option<Instant>,
}

impl DeadlineList {
    pub(crate) const fn new() -> Self {
        Self { list: WaitList::new(Policy::Watched), timer: None }
    }

    #[inline]
    pub(crate) fn may_signal(&self, closed: bool) -> bool {
        self.list.may_signal(closed)
    }

    /// Whether nobody is asleep here, and no woken thread is on its way.
    pub(crate) fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub(crate) fn enlist(&mut self, waiter: &mut Waiter, outlook: impl Into<Outlook>) -> Sleep {
        let Outlook { readiness, arrivals } = outlook.into();
        let due = readiness.pending_deadline();
        if due.is_none() && readiness != Readiness::Blocked {
            return Sleep::No;
        }
        self.list.enlist(waiter, Outlook { readiness: Readiness::Blocked, arrivals });
        if !waiter.is_thread() || !self.list.is_next(waiter.ticket) {
            return Sleep::UntilWoken;
        }
        self.timer = due;
        due.map_or(Sleep::UntilWoken, Sleep::Until)
    }

    pub(crate) fn leave(&mut self, waiter: &mut Waiter) {
        // The timer goes with its thread, so the next in line is woken to set its own.
        if self.list.is_next(waiter.ticket) {
            self.timer = None;
        }
        self.list.leave(waiter);
    }

    pub(crate) fn collect(&mut self, outlook: impl Into<Outlook>, wakers: &mut Wakers) {
        let outlook = outlook.into();
        let for_threads = match outlook.readiness {
            Readiness::Due(due) if self.timer.is_some_and(|timer| timer <= due) => {
                Readiness::Blocked
            }
            readiness => readiness,
        };
        if self.list.notify(for_threads, wakers) {
            self.timer = None;
        }
        self.list.collect_tasks(outlook, &|| None, wakers);
    }
}

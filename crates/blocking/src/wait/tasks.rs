//! Which of several waiting tasks to wake.

use super::waiter::{Entry, Kind};
use super::{Line, Outlook, Readiness, Ticket, Waiter, Wakers};
use crate::sync::scaled;
use std::task::Waker;

/// Up to this many tasks of a watched list are all woken together, which needs no watchdog.
const FEW: usize = scaled(8, 3);

/// The tasks of one wait list.
///
/// **Whoever makes work wakes one task for each item or slot.** A cascade would leave that to a task,
/// and tokio would then keep the next for that task's own worker, beside idle ones. So while any task
/// is asleep, there is one on its way for each arrival. Each of those does one of three things:
///
/// - It takes something, and then need not tell the list.
/// - It finds nothing and sleeps again, having seen under the lock that no work is left.
/// - It gives up, and passes its wake-up on under the lock.
///
/// A queue of the user's may also refuse it while there is room for others. Then only the last that
/// was woken hands on, so the refused try in turn.
pub(super) struct TaskLine {
    line: Line<Entry>,
    /// How many of those are futures.
    futures: usize,
    /// The count of arrivals that has been seen, and how many wake-ups are still owed for those.
    arrivals: usize,
    owed: usize,
    /// The last that was woken, until it is heard from. With none on its way one is woken anyway,
    /// which serves the owners that cannot count their arrivals.
    last_woken: Option<Ticket>,
    /// How often a woken task has been heard from, wrapping.
    pub(super) answers: usize,
    pub(super) is_watched: bool,
}

impl TaskLine {
    pub(super) const fn new(is_watched: bool) -> Self {
        let line = Line::new();
        Self { line, futures: 0, arrivals: 0, owed: 0, last_woken: None, answers: 0, is_watched }
    }

    #[inline]
    pub(super) fn first(&self) -> Option<Ticket> {
        self.line.first().map(|first| first.0)
    }

    #[inline]
    pub(super) fn has_work_for(&self, readiness: Readiness) -> bool {
        self.line.has_work_for(readiness)
    }

    /// Takes over a task that has been waiting alone.
    pub(super) fn begin_with(&mut self, ticket: Ticket, entry: Entry, outlook: Outlook) {
        self.settle(outlook);
        self.futures += usize::from(entry.kind == Kind::Future);
        self.line.put(ticket, entry);
    }

    /// Forgets the wake-ups so far, since they stand for no work.
    #[inline]
    pub(super) fn settle(&mut self, outlook: Outlook) {
        (self.arrivals, self.owed, self.last_woken) = (outlook.arrivals, 0, None);
    }

    /// If there is work, the task has just been refused.
    #[inline(always)]
    pub(super) fn enlist(&mut self, task: &mut Waiter, outlook: Outlook, fresh: Ticket) {
        let (is_blocked, old) = (outlook.readiness == Readiness::Blocked, task.ticket);
        if is_blocked || self.line.is_empty() {
            self.settle(outlook);
        }
        if !task.join(&mut self.line, is_blocked, fresh) {
            self.futures += usize::from(task.kind == Kind::Future);
            self.hear_from(old, true);
        }
    }

    pub(super) fn leave(&mut self, task: &mut Waiter) {
        let ticket = task.ticket;
        if task.quit(&mut self.line) {
            self.futures -= usize::from(task.kind == Kind::Future);
        } else {
            self.hear_from(ticket, task.is_done);
        }
    }

    #[inline]
    fn hear_from(&mut self, woken: Option<Ticket>, has_used_its_wake_up: bool) {
        if woken.is_some() {
            self.answers = self.answers.wrapping_add(1);
            self.last_woken.take_if(|last| Some(*last) == woken);
            self.owe(usize::from(!has_used_its_wake_up));
        }
    }

    pub(super) fn owe_one_more(&mut self) {
        self.owe(1);
    }

    #[inline]
    pub(super) fn owe(&mut self, wake_ups: usize) {
        self.owed = self.owed.saturating_add(wake_ups);
    }

    /// A count that has fallen, as after a reservation, has brought nothing. Nor has one that rises
    /// for those who were refused, since it does not measure what they lack.
    #[inline]
    pub(super) fn count(&mut self, arrivals: usize) {
        let new = arrivals.wrapping_sub(std::mem::replace(&mut self.arrivals, arrivals));
        let is_refused = self.line.first().is_some_and(|first| first.1.failed_at.is_some());
        self.owe(if new <= isize::MAX as usize && !is_refused { new } else { 0 });
    }

    /// Counts one arrival and takes out its task, if [`collect`](Self::collect) would do just that.
    #[inline(always)]
    pub(super) fn take_one(&mut self) -> Option<Waker> {
        if self.owed > 0 || self.is_few() || self.line.first()?.1.kind != Kind::Future {
            return None;
        }
        let (ticket, entry) = self.line.pop_first()?;
        (self.arrivals, self.last_woken) = (self.arrivals.wrapping_add(1), Some(ticket));
        self.futures -= 1;
        Some(entry.waker)
    }

    #[inline(always)]
    fn is_few(&self) -> bool {
        self.is_watched && self.line.len() <= FEW
    }

    /// Takes out those that `readiness` calls for, which is not a deadline that has yet to come.
    #[inline]
    pub(super) fn collect(&mut self, readiness: Readiness, wakers: &mut Wakers) {
        if readiness == Readiness::Over || self.is_few() {
            self.owed = usize::MAX;
        }
        while (self.owed > 0 || self.last_woken.is_none())
            && self.has_work_for(readiness)
            && !wakers.is_full()
        {
            let Some((ticket, entry)) = self.line.pop_first() else { break };
            // A stream may be busy with other things, so it does not stand for an arrival. A line of
            // streams alone is left to the watchdog, if there is one.
            let is_future = entry.kind == Kind::Future;
            if is_future || (self.is_watched && self.futures == 0) {
                (self.owed, self.last_woken) = (self.owed.saturating_sub(1), Some(ticket));
            }
            self.futures -= usize::from(is_future);
            wakers.push(entry.waker);
        }
        if !self.has_work_for(readiness) {
            // Everyone has had a try, so what is left must not be saved up for those who come back.
            self.owed = 0;
        }
    }
}

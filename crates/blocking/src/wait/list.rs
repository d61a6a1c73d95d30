//! The waiters of one condition.

use super::lazy_box::LazyBox;
use super::tasks::TaskLine;
use super::waiter::{Entry, Kind};
use super::watchdog::{Probe, Tasks};
use super::{Line, Readiness, Sleep, Ticket, Waiter, Wakers};
use std::task::Waker;

/// What a list promises about a task that is woken and never polled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Policy {
    /// It holds up nobody. That may take the timer thread.
    Watched,
    /// It keeps one wake-up from the others until it is dropped, as in other crates' channels.
    Unwatched,
    /// It holds up everyone behind it. Nobody overtakes a waiter.
    Fair,
}

/// What the owner of a list says about its condition.
#[derive(Clone, Copy)]
pub struct Outlook {
    pub(crate) readiness: Readiness,
    /// Rises by one, wrapping, for each item or slot that comes. If it stays the same, each task
    /// wakes the next as it leaves.
    pub(crate) arrivals: usize,
}

impl From<Readiness> for Outlook {
    #[inline]
    fn from(readiness: Readiness) -> Self {
        Self { readiness, arrivals: 0 }
    }
}

/// The waiters of one condition, by ticket. Plain data under its owner's lock, which every change
/// for the better takes. The owner calls [`collect`](Self::collect) as it releases that.
///
/// - **Threads cascade.** At most one is *notified* at a time. It gives that up only under the lock,
///   by leaving or by sleeping again; if the condition still holds then, the next is woken. In a
///   fair list tasks do the same, and only the notified waiter may proceed.
/// - **Tasks are woken by whoever makes the work**, as [`TaskLine`] describes.
///
/// Neither rule counts on the other, so a stalled task never holds up a thread.
#[repr(C)]
pub struct WaitList {
    /// Derived from the other fields, so that a push or a pop reads one byte.
    wake_when: WakeWhen,
    policy: Policy,
    first_kind: Kind,
    /// The only waiter. When another comes, both go to `rest`.
    first: Option<(Ticket, Waker)>,
    rest: LazyBox<Rest>,
    /// Woken by the cascade and out of the list, but not yet heard from.
    notified: Option<Ticket>,
    next_ticket: Ticket,
}

/// When a list may have somebody to wake.
#[derive(Clone, Copy, PartialEq)]
enum WakeWhen {
    Never,
    /// Those who are asleep wait for the cascade.
    Over,
    Ready,
}

struct Rest {
    cascade: Line<Entry>,
    tasks: Tasks,
}

impl WaitList {
    #[inline]
    pub(crate) const fn new(policy: Policy) -> Self {
        Self {
            wake_when: WakeWhen::Never,
            policy,
            first_kind: Kind::Future,
            first: None,
            rest: LazyBox::NONE,
            notified: None,
            next_ticket: Ticket::FIRST,
        }
    }

    /// Whether [`collect`](Self::collect) could find someone. Only a `closed` queue's conditions can
    /// be [`Readiness::Over`].
    #[inline(always)]
    pub(crate) fn may_signal(&self, closed: bool) -> bool {
        self.wake_when != WakeWhen::Never && (closed || self.wake_when == WakeWhen::Ready)
    }

    /// Whether nobody is asleep here, and no notified waiter is on its way.
    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.wake_when == WakeWhen::Never && self.notified.is_none()
    }

    /// Whether `waiter`, or a newcomer, may proceed without overtaking anyone who must go first.
    #[inline]
    pub(crate) fn admits(&self, waiter: Option<&Waiter>) -> bool {
        self.policy != Policy::Fair || self.is_next(waiter.and_then(|waiter| waiter.ticket))
    }

    /// Whether the holder of `ticket` is notified or, if nobody is, is the next to be.
    pub(crate) fn is_next(&self, ticket: Option<Ticket>) -> bool {
        let first = match &self.first {
            Some((first, _)) => self.cascades(self.first_kind).then_some(*first),
            None => self.rest.as_ref().and_then(|rest| Some(rest.cascade.first()?.0)),
        };
        let next = self.notified.or(first);
        next.is_none() || next == ticket
    }

    /// No task with a lower ticket is listed. It falls again if such a task comes back.
    #[inline]
    pub(crate) fn woken_below(&self) -> Ticket {
        let first = match &self.first {
            Some((first, _)) => Some(*first),
            None => self.rest.as_ref().and_then(|rest| rest.tasks.first()),
        };
        first.unwrap_or(self.next_ticket)
    }

    #[inline]
    fn cascades(&self, kind: Kind) -> bool {
        kind == Kind::Thread || self.policy == Policy::Fair
    }

    /// Lists `waiter`, unless it should try again.
    ///
    /// Work may have come since the waiter's attempt. If it came before this hold of the lock, the
    /// outlook shows it; if it comes after, its maker finds the waiter listed.
    #[inline(always)]
    pub(crate) fn enlist(&mut self, waiter: &mut Waiter, outlook: impl Into<Outlook>) -> Sleep {
        let outlook = outlook.into();
        if outlook.readiness != Readiness::Blocked || !self.is_empty() {
            return self.enlist_among_others(waiter, outlook);
        }
        self.enlist_first(waiter);
        Sleep::UntilWoken
    }

    /// Nobody else is asleep.
    #[inline(always)]
    fn enlist_first(&mut self, waiter: &mut Waiter) {
        let ticket = *waiter.ticket.get_or_insert_with(|| self.next_ticket.take_next());
        let waker = waiter.waker.take().expect("a waiter brings its waker");
        if let Some((_, old)) = self.first.replace((ticket, waker)) {
            std::mem::forget(waiter.waker.replace(old));
        }
        (self.first_kind, self.wake_when) = (waiter.kind, WakeWhen::Ready);
    }

    #[inline(never)]
    fn enlist_among_others(&mut self, waiter: &mut Waiter, outlook: Outlook) -> Sleep {
        // A full queue refuses everyone, which says nothing about this waiter's item.
        waiter.failed_at.take_if(|_| outlook.readiness == Readiness::Blocked);
        let is_plain_task = outlook.readiness == Readiness::Blocked && !self.cascades(waiter.kind);
        let is_in_use = self.first.is_none() && self.wake_when == WakeWhen::Ready;
        let Some(rest) = self.rest.as_mut().filter(|_| is_plain_task && is_in_use) else {
            return self.enlist_anyone(waiter, outlook);
        };
        // Spelt out, so that the compiler drops all that is for the refused.
        let outlook = Outlook { readiness: Readiness::Blocked, ..outlook };
        let fresh = self.next_ticket.take_next();
        rest.tasks.with(
            #[inline(always)]
            move |tasks| tasks.enlist(waiter, outlook, fresh),
        );
        Sleep::UntilWoken
    }

    #[inline(never)]
    fn enlist_anyone(&mut self, waiter: &mut Waiter, outlook: Outlook) -> Sleep {
        let readiness = outlook.readiness;
        if readiness == Readiness::Over
            || (readiness.is_worth_a_try(waiter.failed_at) && self.admits(Some(waiter)))
        {
            return Sleep::No;
        }
        // A rival has taken what it was notified of, and the next arrival must notify afresh.
        self.notified.take_if(|notified| Some(*notified) == waiter.ticket);
        let is_blocked = readiness == Readiness::Blocked;
        let is_first = self.first.as_ref().is_some_and(|first| Some(first.0) == waiter.ticket);
        if is_blocked && (is_first || self.wake_when == WakeWhen::Never) {
            self.enlist_first(waiter);
        } else {
            // A waiter that has been refused goes behind those who have yet to try.
            let may_keep = is_blocked || self.policy == Policy::Fair;
            let (cascades, fresh) = (self.cascades(waiter.kind), self.next_ticket.take_next());
            let rest = self.spill(outlook);
            match cascades {
                true => _ = waiter.join(&mut rest.cascade, may_keep, fresh),
                false => rest.tasks.with(|tasks| tasks.enlist(waiter, outlook, fresh)),
            }
        }
        self.update();
        Sleep::UntilWoken
    }

    /// The storage for several waiters, with the first moved into it.
    #[inline]
    fn spill(&mut self, outlook: Outlook) -> &mut Rest {
        let (policy, kind, cascades) =
            (self.policy, self.first_kind, self.cascades(self.first_kind));
        let rest = self.rest.get_or_insert_with(|| Rest::boxed(policy));
        if let Some((ticket, waker)) = self.first.take() {
            let entry = Entry { waker, kind, failed_at: None };
            match cascades {
                true => _ = rest.cascade.put(ticket, entry),
                false => rest.tasks.with(|tasks| tasks.begin_with(ticket, entry, outlook)),
            }
        }
        rest
    }

    /// Forgets `waiter`, and hands it back its waker if it has not been woken.
    ///
    /// A signal may have chosen it just before. The owner's release then passes that on.
    pub(crate) fn leave(&mut self, waiter: &mut Waiter) {
        self.notified.take_if(|notified| Some(*notified) == waiter.ticket);
        let cascades = self.cascades(waiter.kind);
        match (self.first.take_if(|first| Some(first.0) == waiter.ticket), &mut *self.rest) {
            (Some((_, waker)), _) => waiter.waker = Some(waker),
            (None, Some(rest)) if cascades => _ = waiter.quit(&mut rest.cascade),
            (None, Some(rest)) => rest.tasks.with(|tasks| tasks.leave(waiter)),
            (None, None) => {}
        }
        waiter.ticket = None;
        self.update();
    }

    /// Notes an item or a slot that has been given back, and so is no new arrival.
    pub(crate) fn note_a_return(&mut self) {
        if let Some(rest) = &mut *self.rest {
            rest.tasks.with(TaskLine::owe_one_more);
        }
    }

    /// Does the work of [`collect`](Self::collect) after one arrival, if that is to wake one waiter and
    /// no more. Otherwise it changes nothing. With the waker comes the new
    /// [`woken_below`](Self::woken_below).
    #[inline(always)]
    pub(crate) fn take_one(&mut self) -> Option<(Waker, Ticket)> {
        if self.wake_when != WakeWhen::Ready {
            return None;
        }
        let Some((ticket, waker)) = self.first.take() else {
            return self.take_one_of_many();
        };
        if self.cascades(self.first_kind) {
            self.notified = Some(ticket);
        }
        self.wake_when = WakeWhen::Never;
        Some((waker, self.next_ticket))
    }

    #[inline(never)]
    fn take_one_of_many(&mut self) -> Option<(Waker, Ticket)> {
        let tasks = &mut self.rest.as_mut().filter(|rest| rest.cascade.is_empty())?.tasks;
        let (waker, next) = tasks.take_one()?;
        if next.is_none() {
            self.wake_when = WakeWhen::Never;
        }
        Some((waker, next.unwrap_or(self.next_ticket)))
    }

    /// Takes out those who have to be woken. If it fills `wakers`, there may be more.
    #[inline]
    pub(crate) fn collect(&mut self, outlook: impl Into<Outlook>, wakers: &mut Wakers) {
        self.collect_with_probe(outlook.into(), &|| None, wakers);
    }

    /// The same, for a condition that can change for the worse without the owner's lock.
    #[inline(never)]
    pub(crate) fn collect_with_probe(
        &mut self,
        outlook: Outlook,
        probe: &dyn Fn() -> Option<Probe>,
        wakers: &mut Wakers,
    ) {
        self.notify(outlook.readiness, wakers);
        self.collect_tasks(outlook, probe, wakers);
    }

    /// The cascade's half of `collect`. True if it woke somebody.
    #[inline]
    pub(super) fn notify(&mut self, readiness: Readiness, wakers: &mut Wakers) -> bool {
        // The final answer is for everyone at once.
        let (is_over, mut has_woken) = (readiness == Readiness::Over, false);
        while (is_over || self.notified.is_none()) && !wakers.is_full() {
            let Some((ticket, waker)) = self.next_in_the_cascade(readiness) else { break };
            wakers.push(waker);
            (self.notified, has_woken) = (self.notified.or((!is_over).then_some(ticket)), true);
            self.update();
        }
        has_woken
    }

    #[inline]
    fn next_in_the_cascade(&mut self, readiness: Readiness) -> Option<(Ticket, Waker)> {
        if self.first.is_some() {
            let is_due = self.cascades(self.first_kind) && readiness != Readiness::Blocked;
            return self.first.take_if(|_| is_due);
        }
        let rest = self.rest.as_mut().filter(|rest| rest.cascade.has_work_for(readiness))?;
        rest.cascade.pop_first().map(|(ticket, entry)| (ticket, entry.waker))
    }

    /// The other half.
    #[inline]
    pub(super) fn collect_tasks(
        &mut self,
        outlook: Outlook,
        probe: &dyn Fn() -> Option<Probe>,
        wakers: &mut Wakers,
    ) {
        if self.first.is_some() {
            let readiness = outlook.readiness;
            if self.cascades(self.first_kind) || readiness == Readiness::Blocked || wakers.is_full()
            {
                return;
            } else if readiness.pending_deadline().is_none() {
                wakers.extend(self.first.take().map(|first| first.1));
                return self.update();
            }
            // The timer thread can reach only what lies outside the queue.
            self.spill(outlook);
        }
        if let Some(rest) = self.rest.as_mut().filter(|rest| rest.tasks.first().is_some()) {
            rest.tasks.collect(outlook, probe, wakers);
            self.update();
        }
    }

    #[inline]
    fn update(&mut self) {
        let (has_cascade, has_tasks) = match (&self.first, &*self.rest) {
            (Some(_), _) => (self.cascades(self.first_kind), !self.cascades(self.first_kind)),
            (None, Some(rest)) => (!rest.cascade.is_empty(), rest.tasks.first().is_some()),
            (None, None) => (false, false),
        };
        self.wake_when = match has_cascade {
            _ if has_tasks => WakeWhen::Ready,
            true if self.notified.is_none() => WakeWhen::Ready,
            true => WakeWhen::Over,
            false => WakeWhen::Never,
        };
    }
}

impl Rest {
    #[cold]
    fn boxed(policy: Policy) -> Box<Self> {
        Box::new(Self { cascade: Line::new(), tasks: Tasks::new(policy == Policy::Watched) })
    }
}

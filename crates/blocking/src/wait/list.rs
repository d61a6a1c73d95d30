use super::crowd::{Crowd, Probe};
use super::few::{FEW, Few, FewWakers};
use super::lazy_box::LazyBox;
use super::waiter::Entry;
use super::{Line, Readiness, Sleep, Ticket, Waiter};
use std::task::Waker;

/// The waiters of one condition, in arrival order. Plain data under its owner's lock.
///
/// At most one thread is *notified* at a time. It gives that up only under the lock, by leaving or
/// by sleeping again; if the condition still holds then, the next waiter is woken. That is the
/// cascade. Tasks are woken on the way to the first thread but never count as notified, since they
/// may never run again. So that this stays cheap, only a few tasks stand in the line, and the rest
/// form a [`Crowd`].
///
/// Most often only those few tasks wait. They are then all woken together, and need none of the
/// line's bookkeeping, so they are kept apart as the [`Few`]. They move to the line when anyone else
/// comes.
///
/// In a fair list everyone stands in the line, anyone may be the notified waiter, and only that one
/// is allowed to proceed.
pub struct WaitList {
    /// Allocated by the first to sleep, since most queues never see one.
    waiters: LazyBox<Waiters>,
    /// Derived from `waiters`, so that the hot path reads one byte.
    wake_when: WakeWhen,
    fair: bool,
}

/// When a list has somebody to wake.
#[derive(Clone, Copy)]
enum WakeWhen {
    Never,
    Over,
    /// Like `Ready`, where they are all in `Waiters::few`.
    ReadyForTheFew,
    Ready,
    TheCrowdSays,
}

struct Waiters {
    /// While there are any here, nobody else is listed or notified.
    few: Few,
    line: Line<Entry>,
    /// How many in `line` are tasks.
    tasks: usize,
    /// Woken and out of `line`, but not yet heard from.
    notified: Option<Ticket>,
    crowd: Option<Crowd>,
}

impl WaitList {
    pub(crate) const fn new(fair: bool) -> Self {
        Self { waiters: LazyBox::NONE, wake_when: WakeWhen::Never, fair }
    }

    /// Whether [`next_to_wake`](Self::next_to_wake) could find someone. Only a `closed` queue's
    /// conditions can be [`Readiness::Over`].
    #[inline]
    pub(crate) fn may_signal(&self, closed: bool) -> bool {
        // One `match` would put an indirect jump in every push and pop.
        !matches!(self.wake_when, WakeWhen::Never) && (closed || self.may_signal_while_open())
    }

    /// Whether a change for the better calls for no wake-up, short of a close.
    #[inline(always)]
    pub(crate) fn is_quiet(&self) -> bool {
        matches!(self.wake_when, WakeWhen::Never | WakeWhen::Over)
    }

    /// Whether it calls for [`take_the_few`](Self::take_the_few), and no more.
    #[inline(always)]
    pub(crate) fn has_only_the_few(&self) -> bool {
        matches!(self.wake_when, WakeWhen::ReadyForTheFew)
    }

    pub(crate) fn take_the_few(&mut self, wakers: &mut Option<FewWakers>) {
        if let Some(waiters) = &mut *self.waiters {
            waiters.few.take_all(wakers.insert(FewWakers::new()));
            self.wake_when = WakeWhen::Never;
        }
    }

    /// Whether nobody is notified or asleep, outside a crowd.
    pub(crate) fn has_no_line(&self) -> bool {
        self.waiters.as_ref().is_none_or(|waiters| {
            waiters.few.is_empty() && waiters.line.is_empty() && waiters.notified.is_none()
        })
    }

    #[inline(never)]
    fn may_signal_while_open(&self) -> bool {
        let crowd = || self.waiters.as_ref()?.crowd.as_ref();
        match self.wake_when {
            WakeWhen::Never | WakeWhen::Over => false,
            WakeWhen::Ready | WakeWhen::ReadyForTheFew => true,
            WakeWhen::TheCrowdSays => crowd().is_some_and(Crowd::may_signal),
        }
    }

    /// Whether `waiter`, or a newcomer, may proceed without overtaking anyone who must go first.
    #[inline]
    pub(crate) fn admits(&self, waiter: Option<&Waiter>) -> bool {
        !self.fair || self.is_next(waiter.and_then(|waiter| waiter.ticket))
    }

    /// Whether the holder of `ticket` is notified or, if nobody is, has nobody ahead of it.
    pub(crate) fn is_next(&self, ticket: Option<Ticket>) -> bool {
        let Some(waiters) = &*self.waiters else { return true };
        let first = waiters.line.first().map(|first| first.0).or(waiters.few.first());
        let next = waiters.notified.or(first);
        next.is_none() || next == ticket
    }

    /// Lists `waiter`, unless it should try again. This is the last check before sleeping, and it
    /// is made under the lock that every change for the better takes.
    pub(crate) fn enlist(&mut self, waiter: &mut Waiter, readiness: Readiness) -> Sleep {
        self.enlist_with_probe(waiter, readiness, None)
    }

    /// The same, for a condition that can change for the worse without that lock.
    pub(crate) fn enlist_with_probe(
        &mut self,
        waiter: &mut Waiter,
        readiness: Readiness,
        probe: Option<&dyn Fn() -> Probe>,
    ) -> Sleep {
        if readiness == Readiness::Blocked && self.add_to_the_few(waiter) {
            return Sleep::UntilWoken;
        }
        self.enlist_anyone(waiter, readiness, probe)
    }

    /// False unless `waiter` is a task that anything will do for, and only the few are waiting.
    fn add_to_the_few(&mut self, waiter: &mut Waiter) -> bool {
        if self.fair || waiter.is_thread || waiter.in_crowd || waiter.failed_at.is_some() {
            return false;
        }
        let waiters = self.waiters.get_or_insert_with(Waiters::boxed);
        match self.wake_when {
            WakeWhen::Never if waiters.notified.is_none() => {}
            WakeWhen::ReadyForTheFew if !waiters.few.is_full() => {}
            _ => return false,
        }
        let ticket = *waiter.ticket.get_or_insert_with(|| waiters.line.issue_ticket());
        self.wake_when = WakeWhen::ReadyForTheFew;
        waiters.few.put(ticket, &mut waiter.waker);
        true
    }

    #[inline(never)]
    fn enlist_anyone(
        &mut self,
        waiter: &mut Waiter,
        readiness: Readiness,
        probe: Option<&dyn Fn() -> Probe>,
    ) -> Sleep {
        if readiness == Readiness::Over
            || (readiness.is_worth_a_try(waiter.failed_at) && self.admits(Some(waiter)))
        {
            return Sleep::No;
        }
        let fair = self.fair;
        let waiters = self.waiters.get_or_insert_with(Waiters::boxed);
        waiters.move_the_few();
        // A waiter that sleeps again keeps its place, unless it moves to the crowd or to the back.
        let joins_crowd = !fair && !waiter.is_thread && waiters.is_crowded_for(waiter);
        let moves = joins_crowd || (!fair && waiter.has_tried(readiness));
        let old_waker = if moves && !waiter.in_crowd { waiters.quit_line(waiter) } else { None };
        if joins_crowd {
            waiters
                .crowd
                .get_or_insert_with(|| Crowd::new(0, probe.map(|make| make())))
                .enlist(waiter, readiness);
        } else {
            waiters.notified.take_if(|notified| Some(*notified) == waiter.ticket);
            waiters.tasks += usize::from(waiter.join(&mut waiters.line) && !waiter.is_thread);
        }
        waiter.waker = waiter.waker.take().or(old_waker);
        self.wake_when = waiters.wake_when();
        Sleep::UntilWoken
    }

    /// Forgets `waiter`, and hands it back its waker.
    pub(crate) fn leave(&mut self, waiter: &mut Waiter) {
        let Some(waiters) = &mut *self.waiters else { return };
        match &mut waiters.crowd {
            Some(crowd) if waiter.in_crowd => crowd.leave(waiter),
            _ if !waiters.few.is_empty() => {
                waiter.waker = waiter.ticket.take().and_then(|ticket| waiters.few.remove(ticket));
            }
            _ => waiter.waker = waiters.quit_line(waiter),
        }
        self.wake_when = waiters.wake_when();
    }

    /// Takes out the next waiter that has to be woken. Call it until it returns `None`.
    pub(crate) fn next_to_wake(&mut self, readiness: Readiness) -> Option<Waker> {
        let waiters = self.waiters.as_mut()?;
        let waker = waiters
            .next_in_line(readiness, self.fair)
            .or_else(|| waiters.crowd.as_mut()?.next_to_wake(readiness));
        self.wake_when = waiters.wake_when();
        waker
    }
}

impl Waiters {
    #[cold]
    fn boxed() -> Box<Self> {
        Box::new(Self {
            few: Few::default(),
            line: Line::new(),
            tasks: 0,
            notified: None,
            crowd: None,
        })
    }

    fn move_the_few(&mut self) {
        while let Some((ticket, waker)) = self.few.pop_first() {
            self.line.put(ticket, Entry::task(waker));
            self.tasks += 1;
        }
    }

    fn has_crowd(&self) -> bool {
        self.crowd.as_ref().is_some_and(Crowd::may_be_waiting)
    }

    fn is_crowded_for(&self, task: &Waiter) -> bool {
        let is_in_line = || task.ticket.is_some_and(|ticket| self.line.contains(ticket));
        task.in_crowd || ((self.tasks == FEW || self.has_crowd()) && !is_in_line())
    }

    fn wake_when(&self) -> WakeWhen {
        match (self.line.is_empty(), self.notified) {
            (false, None) => WakeWhen::Ready,
            _ if !self.few.is_empty() => WakeWhen::ReadyForTheFew,
            _ if self.has_crowd() => WakeWhen::TheCrowdSays,
            (false, Some(_)) => WakeWhen::Over,
            (true, _) => WakeWhen::Never,
        }
    }

    fn quit_line(&mut self, waiter: &mut Waiter) -> Option<Waker> {
        self.notified.take_if(|notified| Some(*notified) == waiter.ticket);
        let waker = waiter.quit(&mut self.line)?;
        self.tasks -= usize::from(!waiter.is_thread);
        Some(waker)
    }

    fn next_in_line(&mut self, readiness: Readiness, fair: bool) -> Option<Waker> {
        if !self.few.is_empty() && readiness != Readiness::Blocked {
            return self.few.pop_first().map(|(_, waker)| waker);
        }
        // The final answer is for everyone at once.
        let is_over = readiness == Readiness::Over;
        let ticket =
            self.line.first_to_wake(readiness).filter(|_| is_over || self.notified.is_none())?;
        let (_, entry) = self.line.pop_first()?;
        self.tasks -= usize::from(!entry.is_thread);
        if !is_over && (entry.is_thread || fair) {
            self.notified = Some(ticket);
        }
        Some(entry.waker)
    }
}

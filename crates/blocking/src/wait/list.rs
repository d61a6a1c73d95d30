use super::crowd::{Crowd, FEW, Probe};
use super::sleeper::Entry;
use super::{Line, Readiness, Sleep, Sleeper, Ticket};
use std::task::Waker;

/// The sleepers of one condition, in arrival order. Plain data under its owner's lock.
///
/// At most one thread's wake-up is in flight. Its holder, the *carrier*, gives it up only under the
/// lock, by leaving or by sleeping again; if the condition still holds then, the next sleeper is
/// woken. That is the cascade. Tasks are woken on the way to the first thread but never carry it.
/// So that this stays cheap, only a few stand in the line, and the rest form a [`Crowd`].
///
/// In a fair list everyone stands in the line, anyone may be the carrier, and the carrier is the
/// only one allowed to proceed.
pub struct WaitList {
    /// Allocated by the first to sleep, since most queues never see one.
    sleepers: Option<Box<Sleepers>>,
    /// Derived from `sleepers`, so that the hot path reads one byte.
    need: Need,
    fair: bool,
}

/// When a list has somebody to wake.
#[derive(Clone, Copy)]
enum Need {
    Never,
    IfOver,
    IfReady,
    IfTheCrowdSays,
}

struct Sleepers {
    line: Line<Entry>,
    /// How many in `line` are tasks.
    tasks: usize,
    /// Woken and out of `line`, but not yet heard from.
    carrier: Option<Ticket>,
    crowd: Option<Crowd>,
}

impl WaitList {
    pub(crate) const fn new(fair: bool) -> Self {
        Self { sleepers: None, need: Need::Never, fair }
    }

    /// Whether [`next_to_wake`](Self::next_to_wake) could find someone. Only a `closed` queue's
    /// conditions can be [`Readiness::Over`].
    #[inline]
    pub(crate) fn may_signal(&self, closed: bool) -> bool {
        // One `match` would put an indirect jump in every push and pop.
        !matches!(self.need, Need::Never) && (closed || self.may_signal_while_open())
    }

    /// Whether a change for the better calls for no wake-up, short of a close.
    #[inline(always)]
    pub(crate) fn is_quiet(&self) -> bool {
        matches!(self.need, Need::Never | Need::IfOver)
    }

    #[inline(never)]
    fn may_signal_while_open(&self) -> bool {
        let crowd = || self.sleepers.as_ref()?.crowd.as_ref();
        match self.need {
            Need::Never | Need::IfOver => false,
            Need::IfReady => true,
            Need::IfTheCrowdSays => crowd().is_some_and(Crowd::may_signal),
        }
    }

    /// Whether `sleeper`, or a newcomer, may proceed without overtaking anyone who must go first.
    #[inline]
    pub(crate) fn admits(&self, sleeper: Option<&Sleeper>) -> bool {
        !self.fair || self.is_next(sleeper.and_then(|sleeper| sleeper.ticket))
    }

    /// Whether the holder of `ticket` is the carrier or, if there is none, has nobody ahead of it.
    pub(crate) fn is_next(&self, ticket: Option<Ticket>) -> bool {
        let Some(sleepers) = &self.sleepers else { return true };
        let next = sleepers.carrier.or(sleepers.line.first().map(|first| first.0));
        next.is_none() || next == ticket
    }

    /// Lists `sleeper`, unless it should try again. This is the last check before sleeping, and it
    /// is made under the lock that every change for the better takes.
    pub(crate) fn enlist(&mut self, sleeper: &mut Sleeper, readiness: Readiness) -> Sleep {
        self.enlist_with_probe(sleeper, readiness, || None)
    }

    /// The same, for a condition that can change for the worse without that lock.
    pub(crate) fn enlist_with_probe(
        &mut self,
        sleeper: &mut Sleeper,
        readiness: Readiness,
        probe: impl FnOnce() -> Option<Probe>,
    ) -> Sleep {
        if readiness == Readiness::Over
            || (readiness.favours(sleeper.refusal) && self.admits(Some(sleeper)))
        {
            return Sleep::No;
        }
        let fair = self.fair;
        let sleepers = self.sleepers.get_or_insert_with(|| {
            Box::new(Sleepers { line: Line::new(), tasks: 0, carrier: None, crowd: None })
        });
        let joins_crowd = !fair && !sleeper.is_thread && sleepers.is_crowded_for(sleeper);
        let moves = joins_crowd || (!fair && sleeper.is_refused(readiness));
        let old_waker = if moves && !sleeper.in_crowd { sleepers.quit_line(sleeper) } else { None };
        if joins_crowd {
            sleepers.crowd.get_or_insert_with(|| Crowd::new(0, probe())).enlist(sleeper, readiness);
        } else {
            sleepers.carrier.take_if(|carrier| Some(*carrier) == sleeper.ticket);
            sleepers.tasks += usize::from(sleeper.join(&mut sleepers.line) && !sleeper.is_thread);
        }
        sleeper.waker = sleeper.waker.take().or(old_waker);
        self.need = sleepers.need();
        Sleep::UntilWoken
    }

    /// Forgets `sleeper`, and hands it back its waker.
    pub(crate) fn leave(&mut self, sleeper: &mut Sleeper) {
        let Some(sleepers) = &mut self.sleepers else { return };
        match &mut sleepers.crowd {
            Some(crowd) if sleeper.in_crowd => crowd.leave(sleeper),
            _ => sleeper.waker = sleepers.quit_line(sleeper),
        }
        self.need = sleepers.need();
    }

    /// Takes out the next sleeper that has to be woken. Call it until it returns `None`.
    pub(crate) fn next_to_wake(&mut self, readiness: Readiness) -> Option<Waker> {
        let sleepers = self.sleepers.as_mut()?;
        let waker = sleepers
            .next_in_line(readiness, self.fair)
            .or_else(|| sleepers.crowd.as_mut()?.next_to_wake(readiness));
        self.need = sleepers.need();
        waker
    }
}

impl Sleepers {
    fn has_crowd(&self) -> bool {
        self.crowd.as_ref().is_some_and(Crowd::may_be_waiting)
    }

    fn is_crowded_for(&self, task: &Sleeper) -> bool {
        let is_in_line = || task.ticket.is_some_and(|ticket| self.line.contains(ticket));
        task.in_crowd || ((self.tasks == FEW || self.has_crowd()) && !is_in_line())
    }

    fn need(&self) -> Need {
        match (self.line.is_empty(), self.carrier) {
            (false, None) => Need::IfReady,
            _ if self.has_crowd() => Need::IfTheCrowdSays,
            (false, Some(_)) => Need::IfOver,
            (true, _) => Need::Never,
        }
    }

    fn quit_line(&mut self, sleeper: &mut Sleeper) -> Option<Waker> {
        self.carrier.take_if(|carrier| Some(*carrier) == sleeper.ticket);
        let waker = sleeper.quit(&mut self.line)?;
        self.tasks -= usize::from(!sleeper.is_thread);
        Some(waker)
    }

    fn next_in_line(&mut self, readiness: Readiness, fair: bool) -> Option<Waker> {
        let is_over = readiness == Readiness::Over;
        let ticket = self.line.hopeful(readiness).filter(|_| is_over || self.carrier.is_none())?;
        let entry = self.line.remove(ticket)?;
        self.tasks -= usize::from(!entry.is_thread);
        if !is_over && (entry.is_thread || fair) {
            self.carrier = Some(ticket);
        }
        Some(entry.waker)
    }
}

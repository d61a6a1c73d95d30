//! Wakes tasks that no push or pop will: at a deadline, and when those woken before them have stalled.

use super::tasks::TaskLine;
use super::timer::Alarm;
use super::{Monitor, Outlook, Readiness, Signals, Ticket, Wakers};
use crate::sync::{self, HAS_A_CLOCK};
use std::mem;
use std::sync::Arc;
use std::task::{Wake, Waker};
use std::time::{Duration, Instant};

/// How long work may lie untouched. A million stalled tasks take 20 of these to get past.
const TICK: Duration = Duration::from_millis(2);

/// Tells, without the queue's lock, how much work has been done, if any is left. It must not err
/// towards none.
pub type Probe = Box<dyn Fn() -> Option<usize> + Send>;

/// A list's tasks. They move behind a lock of their own when they first need the timer thread, which
/// cannot borrow the queue. The list's owner takes that lock inside its own.
pub(super) enum Tasks {
    Own(TaskLine),
    /// With the first ticket as last seen. The watchdog takes tasks out, but never adds one.
    Shared(Arc<Watchdog>, Option<Ticket>),
}

/// While there is work and a task is asleep, it looks once a tick. If nothing has moved since the last
/// look it wakes more tasks, twice as many each time.
pub(super) struct Watchdog(Monitor<State>);

struct State {
    tasks: TaskLine,
    /// As the owner last reported it.
    readiness: Readiness,
    probe: Option<Probe>,
    plan: Plan,
    alarm: Option<Alarm>,
    /// How many it wakes next.
    batch: usize,
    /// Whether the release of this lock is to wake tasks.
    is_waking: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Plan {
    Idle,
    /// It is among the wakers that the owner runs next. Setting an alarm may start a thread, which
    /// must not happen under a lock.
    Summoned,
    /// With how much had moved by the last look.
    Tick(Instant, usize),
    Deadline(Instant),
}

impl Tasks {
    pub(super) const fn new(is_watched: bool) -> Self {
        Self::Own(TaskLine::new(is_watched))
    }

    /// It may have been woken since.
    #[inline]
    pub(super) fn first(&self) -> Option<Ticket> {
        match self {
            Self::Own(tasks) => tasks.first(),
            Self::Shared(_, first) => *first,
        }
    }

    #[inline(always)]
    pub(super) fn with(&mut self, work: impl FnOnce(&mut TaskLine)) {
        match self {
            Self::Own(tasks) => work(tasks),
            Self::Shared(watchdog, first) => watchdog.0.nested(
                #[inline(always)]
                |state| {
                    work(&mut state.tasks);
                    *first = state.tasks.first();
                    if first.is_none() {
                        state.call_off_a_deadline();
                    }
                },
            ),
        }
    }

    /// As [`TaskLine::take_one`], unless the watchdog would have to be summoned.
    #[inline(always)]
    pub(super) fn take_one(&mut self) -> Option<(Waker, Option<Ticket>)> {
        match self {
            Self::Own(tasks) if tasks.is_watched => None,
            Self::Own(tasks) => Some((tasks.take_one()?, tasks.first())),
            Self::Shared(watchdog, first) => watchdog.0.nested(|state| {
                state.readiness = Readiness::Ready;
                let waker = state.looks_in_time(None).then(|| state.tasks.take_one())??;
                *first = state.tasks.first();
                Some((waker, *first))
            }),
        }
    }

    /// Takes out those that `outlook` calls for, and summons the watchdog if others might need it.
    #[inline]
    pub(super) fn collect(
        &mut self,
        outlook: Outlook,
        probe: &dyn Fn() -> Option<Probe>,
        wakers: &mut Wakers,
    ) {
        let deadline = outlook.readiness.pending_deadline();
        let collect = |tasks: &mut TaskLine, wakers: &mut Wakers| {
            if outlook.readiness == Readiness::Blocked || deadline.is_some() {
                tasks.settle(outlook);
            } else {
                tasks.count(outlook.arrivals);
                tasks.collect(outlook.readiness, wakers);
            }
            // If `wakers` is full, the owner comes again.
            tasks.is_watched && tasks.has_work_for(outlook.readiness) && !wakers.is_full()
        };
        if let Self::Own(tasks) = self {
            if !collect(tasks, wakers) {
                return;
            }
            *self = Self::Shared(
                Watchdog::new(mem::replace(tasks, TaskLine::new(true)), probe()),
                None,
            );
        }
        let Self::Shared(watchdog, first) = self else { return };
        // The watchdog may be looking now. If it had the lock first and found no work, its plan is
        // `Idle`. If it has the lock next, it finds the work that the caller has just made.
        watchdog.0.nested(|state| {
            state.readiness = outlook.readiness;
            if !collect(&mut state.tasks, wakers) {
                state.call_off_a_deadline();
            } else if !state.looks_in_time(deadline) {
                state.plan = Plan::Summoned;
                wakers.push(watchdog.clone().into());
            }
            *first = state.tasks.first();
        });
    }
}

/// Tasks whose futures were leaked may still be listed, and the probe may point into the queue.
impl Drop for Tasks {
    fn drop(&mut self) {
        if let Self::Shared(watchdog, _) = self {
            let mut state = watchdog.0.lock_silently();
            (state.readiness, state.probe) = (Readiness::Blocked, None);
            (state.plan, state.alarm) = (Plan::Idle, None);
        }
    }
}

impl Watchdog {
    #[cold]
    fn new(tasks: TaskLine, probe: Option<Probe>) -> Arc<Self> {
        let (readiness, plan) = (Readiness::Blocked, Plan::Idle);
        let state =
            State { tasks, readiness, probe, plan, alarm: None, batch: 1, is_waking: false };
        Arc::new(Self(Monitor::new(state)))
    }
}

/// Run by the timer thread, or by the owner after its release.
impl Wake for Watchdog {
    fn wake(self: Arc<Self>) {
        let Some((plan, at)) = self.0.lock().look() else { return };
        // No lock is held here, so the plan may change, and this very alarm may ring and change it.
        let alarm = at.and_then(|at| Alarm::set(at, self.clone().into()));
        let mut state = self.0.lock();
        if state.plan == plan {
            match alarm {
                Some(alarm) => state.alarm = Some(alarm),
                None => state.wake_everyone(),
            }
        }
    }
}

impl State {
    /// Whether a look is sure to come by the `deadline` or, if there is none, within a tick.
    #[inline]
    fn looks_in_time(&self, deadline: Option<Instant>) -> bool {
        let is_planned = match self.plan {
            Plan::Idle => false,
            Plan::Summoned => return true,
            Plan::Tick(at, _) => deadline.is_none_or(|deadline| at <= deadline),
            Plan::Deadline(at) => deadline.is_some_and(|deadline| at <= deadline),
        };
        is_planned && self.alarm.as_ref().is_none_or(Alarm::is_live)
    }

    /// A tick is left to run out, so that a busy line does not set one for each item.
    #[inline]
    fn call_off_a_deadline(&mut self) {
        if let Plan::Deadline(_) = self.plan {
            (self.plan, self.alarm) = (Plan::Idle, None);
        }
    }

    /// Makes the next plan. Returns it if it needs an alarm, with its time if there is a clock.
    fn look(&mut self) -> Option<(Plan, Option<Instant>)> {
        let done = self.probe.as_ref().map_or(Some(0), |probe| probe());
        let Some(done) = done.filter(|_| self.tasks.has_work_for(self.readiness)) else {
            (self.plan, self.alarm) = (Plan::Idle, None);
            return None;
        };
        if !HAS_A_CLOCK {
            return Some((self.plan, None));
        }
        let (now, moved) = (sync::now(), done.wrapping_add(self.tasks.answers));
        match (self.readiness, self.plan) {
            (Readiness::Due(due), _) if now < due => {
                self.plan = Plan::Deadline(due);
                return Some((self.plan, Some(due)));
            }
            // An alarm of an earlier plan, which had rung before it could be called off.
            (_, Plan::Tick(at, _)) if now < at => return None,
            (_, Plan::Tick(_, before)) if before == moved => {
                self.tasks.owe(self.batch);
                self.batch = self.batch.saturating_mul(2);
            }
            _ => self.batch = 1,
        }
        (self.plan, self.is_waking) = (Plan::Tick(now + TICK, moved), true);
        Some((self.plan, Some(now + TICK)))
    }

    /// Where no alarm can be set, the tasks have to find out for themselves.
    fn wake_everyone(&mut self) {
        self.tasks.owe(usize::MAX);
        (self.plan, self.alarm, self.is_waking) = (Plan::Idle, None, true);
    }
}

impl Signals for State {
    fn may_signal(&self) -> bool {
        self.is_waking
    }

    fn collect(&mut self, wakers: &mut Wakers) {
        self.tasks.collect(self.readiness, wakers);
        self.is_waking = wakers.is_full();
    }
}

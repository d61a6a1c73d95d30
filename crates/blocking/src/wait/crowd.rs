//! Many tasks that wait on one condition.

use super::timer::Alarm;
use super::waiter::Entry;
use super::{Line, Monitor, Readiness, Signals, Ticket, Waiter};
use crate::sync::{self, AtomicBool};
use std::sync::atomic::Ordering::{AcqRel, Relaxed};
use std::sync::{Arc, Weak};
use std::task::{Wake, Waker};
use std::time::{Duration, Instant};

/// How long a woken task has to turn up. A million stalled tasks take 20 of these to get past,
/// and an executor that pauses for five has about 30 tasks woken in vain.
const TICK: Duration = Duration::from_millis(2);

/// Tells, without the queue's lock, whether there may still be work. It must not err towards no.
pub type Probe = Box<dyn Fn() -> bool + Send>;

/// Tasks that are woken one at a time, with a watchdog for those that are never polled again.
///
/// One task is notified when there is work. Once it is heard from, by leaving or by
/// sleeping again, the next is notified if work remains. If nobody is heard from for a whole tick,
/// the watchdog on the timer thread wakes more, twice as many each time. It is armed once a tick,
/// and only while a notification is unanswered.
///
/// The state has its own allocation and lock, because the timer thread cannot borrow the queue.
/// The owner takes that lock inside its own, and reports the condition as it releases that.
pub(super) struct Crowd {
    shared: Arc<Shared>,
    /// False only if nobody is asleep here. The watchdog can empty the line, but never adds to it.
    may_be_waiting: bool,
    /// A notification is out, and the watchdog has a probe. Until it has looked, it needs no reports.
    is_watched: bool,
    /// The watchdog has a probe, or has been told already.
    knows_of_no_work: bool,
}

struct Shared {
    state: Monitor<State>,
    /// Raised by the watchdog before it probes. The owner asks with a read-modify-write, so either
    /// it sees the flag or the probe sees its work.
    has_looked: AtomicBool,
}

struct State {
    line: Line<Entry>,
    /// As last reported.
    readiness: Readiness,
    probe: Option<Probe>,
    /// A line no longer than this is woken whole.
    few: usize,
    notification: Notification,
    last_woken: Option<Ticket>,
    /// How many the watchdog wakes next.
    batch: usize,
    /// How many are still to be taken out and woken.
    owed: usize,
    /// For the next tick or, if `is_ticking` is false, for an item's deadline.
    alarm: Option<Alarm>,
    is_ticking: bool,
    own: Weak<Shared>,
}

#[derive(Clone, Copy, PartialEq)]
enum Notification {
    Answered,
    /// Made since the current tick began.
    Fresh,
    /// Unanswered since the current tick began.
    Old,
}

impl Crowd {
    pub(super) fn new(few: usize, probe: Option<Probe>) -> Self {
        let shared = Arc::new_cyclic(|own| {
            let state = Monitor::new(State {
                line: Line::new(),
                readiness: Readiness::Blocked,
                probe,
                few,
                notification: Notification::Answered,
                last_woken: None,
                batch: 1,
                owed: 0,
                alarm: None,
                is_ticking: false,
                own: own.clone(),
            });
            Shared { state, has_looked: AtomicBool::new(false) }
        });
        Self { shared, may_be_waiting: false, is_watched: false, knows_of_no_work: true }
    }

    pub(super) fn may_be_waiting(&self) -> bool {
        self.may_be_waiting
    }

    /// Whether [`next_to_wake`](Self::next_to_wake) could find someone, or should hear the news.
    pub(super) fn may_signal(&self) -> bool {
        self.may_be_waiting && (!self.is_watched || self.shared.has_looked.fetch_or(false, AcqRel))
    }

    pub(super) fn enlist(&mut self, task: &mut Waiter, readiness: Readiness) {
        self.with_state(|state| {
            state.report(readiness);
            state.note_answer(task);
            let old_waker = task.has_tried(readiness).then(|| {
                // A queue that only refuses is never `Blocked`, which would end the doubling.
                state.batch = state.batch.div_ceil(2);
                task.quit(&mut state.line)
            });
            task.join(&mut state.line);
            task.waker = task.waker.take().or(old_waker.flatten());
            task.in_crowd = true;
        });
    }

    pub(super) fn leave(&mut self, task: &mut Waiter) {
        self.with_state(|state| {
            state.note_answer(task);
            task.waker = task.quit(&mut state.line);
            task.in_crowd = false;
        });
    }

    /// Takes out the next task that has to be woken. Call it until it returns `None`.
    pub(super) fn next_to_wake(&mut self, readiness: Readiness) -> Option<Waker> {
        if !self.may_be_waiting || (readiness == Readiness::Blocked && self.knows_of_no_work) {
            return None;
        }
        self.with_state(|state| {
            state.report(readiness);
            state.next_to_wake()
        })
    }

    /// Wakes nobody, since the owner's lock is held. The owner's release sees to that.
    fn with_state<R>(&mut self, work: impl FnOnce(&mut State) -> R) -> R {
        let mut state = self.shared.state.lock_silently();
        let result = work(&mut state);
        self.may_be_waiting = !state.line.is_empty();
        if state.line.is_empty() {
            state.reset();
        }
        self.is_watched = state.is_watched();
        self.knows_of_no_work = state.probe.is_some() || state.readiness == Readiness::Blocked;
        self.shared.has_looked.store(false, Relaxed);
        result
    }
}

/// Tasks whose futures were leaked may still be listed.
impl Drop for Crowd {
    fn drop(&mut self) {
        let mut state = self.shared.state.lock_silently();
        (state.readiness, state.alarm) = (Readiness::Blocked, None);
    }
}

/// The watchdog.
impl Wake for Shared {
    fn wake(self: Arc<Self>) {
        let mut state = self.state.lock();
        self.has_looked.swap(true, AcqRel);
        state.look();
    }
}

impl State {
    fn report(&mut self, readiness: Readiness) {
        if std::mem::replace(&mut self.readiness, readiness) != readiness {
            self.owed = 0;
        }
        if readiness == Readiness::Blocked {
            self.batch = 1;
            self.drop_deadline();
        }
    }

    fn is_watched(&self) -> bool {
        let is_notifying =
            self.readiness == Readiness::Ready && self.notification != Notification::Answered;
        self.probe.is_some() && is_notifying && self.has_a_tick()
    }

    fn has_a_tick(&self) -> bool {
        self.is_ticking && self.alarm.as_ref().is_some_and(Alarm::is_live)
    }

    fn note_answer(&mut self, task: &Waiter) {
        // Only the last to be woken passes the notification on, so that the watchdog's batches do not
        // each start a cascade of their own. Any other shows that the executor is running.
        if task.in_crowd && task.ticket == self.last_woken {
            self.last_woken = None;
            self.notification = Notification::Answered;
        } else if self.notification == Notification::Old
            && task.ticket.is_some_and(|ticket| !self.line.contains(ticket))
        {
            self.notification = Notification::Fresh;
        }
    }

    /// With nobody left to wake, an unanswered notification must not delay the next to come.
    fn reset(&mut self) {
        (self.notification, self.batch, self.owed) = (Notification::Answered, 1, 0);
        self.drop_deadline();
    }

    /// A tick is left to run out, so that a busy crowd does not set one for each item.
    fn drop_deadline(&mut self) {
        if !self.is_ticking {
            self.alarm = None;
        }
    }

    fn look(&mut self) {
        (self.alarm, self.is_ticking) = (None, false);
        if self.readiness == Readiness::Ready && self.probe.as_ref().is_some_and(|probe| !probe()) {
            self.readiness = Readiness::Blocked;
        }
        if self.line.first_to_wake(self.readiness).is_none() || self.pending_deadline().is_some() {
            self.reset();
        } else if self.notification == Notification::Old {
            self.owed = self.batch;
            self.batch = self.batch.saturating_mul(2);
        }
    }

    fn pending_deadline(&self) -> Option<Instant> {
        match self.readiness {
            Readiness::Due(due) if sync::now() < due => Some(due),
            _ => None,
        }
    }

    /// How many to wake now. Where no alarm can be set, that is everyone.
    fn plan(&mut self) -> usize {
        let everyone = self.line.len();
        if self.line.first_to_wake(self.readiness).is_none() {
            return 0;
        }
        if let Some(due) = self.pending_deadline() {
            return if self.ring_by(due) { 0 } else { everyone };
        }
        if self.readiness == Readiness::Over || everyone <= self.few {
            return everyone;
        }
        let notified = usize::from(self.notification == Notification::Answered);
        if notified == 1 {
            self.notification = Notification::Fresh;
        }
        if notified == everyone || self.keep_ticking() { notified } else { everyone }
    }

    fn ring_by(&mut self, due: Instant) -> bool {
        self.alarm.as_ref().is_some_and(|alarm| alarm.rings_by(due)) || self.set_alarm(due, false)
    }

    fn keep_ticking(&mut self) -> bool {
        if self.has_a_tick() {
            return true;
        }
        self.notification = Notification::Old;
        self.set_alarm(sync::now() + TICK, true)
    }

    fn set_alarm(&mut self, at: Instant, is_tick: bool) -> bool {
        self.alarm = self.own.upgrade().and_then(|own| Alarm::set(at, own.into()));
        self.is_ticking = is_tick;
        self.alarm.is_some()
    }
}

impl Signals for State {
    fn may_signal(&self) -> bool {
        !self.line.is_empty()
    }

    fn next_to_wake(&mut self) -> Option<Waker> {
        if self.owed == 0 {
            self.owed = self.plan();
        }
        self.owed = self.owed.checked_sub(1)?;
        let Some(first) = self.line.first_to_wake(self.readiness) else {
            self.owed = 0;
            return None;
        };
        self.last_woken = Some(first);
        self.line.pop_first().map(|(_, entry)| entry.waker)
    }
}

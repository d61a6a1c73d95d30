use super::Limit;
use super::timer::Alarm;
use super::waiter::WakerId;
use crate::sync;
use std::task::{Poll, Waker};
use std::time::{Duration, Instant};

/// A deadline that spans several waits, of a thread or of a task.
pub(crate) struct Timeout {
    /// `None` if it is too far off for the clock.
    deadline: Option<Instant>,
    /// With the waker that the timer holds.
    alarm: Option<(Alarm, WakerId)>,
}

impl Timeout {
    pub(crate) fn after(duration: Duration) -> Self {
        Self { deadline: sync::now().checked_add(duration), alarm: None }
    }

    pub(crate) fn has_passed(&self) -> bool {
        self.deadline.is_some_and(|deadline| deadline <= sync::now())
    }

    pub(crate) fn limit(&self) -> Limit<'static> {
        self.deadline.map_or(Limit::NONE, Limit::from)
    }

    /// Where no alarm can be set it is ready at once, since early is better than never.
    pub(crate) fn poll(&mut self, waker: &Waker) -> Poll<()> {
        let Some(deadline) = self.deadline else { return Poll::Pending };
        if self.has_passed() {
            return Poll::Ready(());
        }
        let is_set = |(alarm, id): &(Alarm, WakerId)| alarm.is_live() && *id == WakerId::of(waker);
        if !self.alarm.as_ref().is_some_and(is_set) {
            let waker = waker.clone();
            let id = WakerId::of(&waker);
            self.alarm = Alarm::set(deadline, waker).map(|alarm| (alarm, id));
        }
        if self.alarm.is_some() { Poll::Pending } else { Poll::Ready(()) }
    }
}

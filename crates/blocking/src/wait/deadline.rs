//! Waiters for a condition that comes true at a known time.

use super::watchdog::{Outcome, Watch};
use super::{Kind, Policy, Readiness, Side, Sleep, Ticket, WaitList, Waiter, Wakers};
use crate::sync;
use std::task::Waker;
use std::time::Instant;

/// What a waiter would find, now or later.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prospect {
    Now(Readiness),
    /// Work, from this time on.
    At(Instant),
}

impl Prospect {
    /// What there is now, and the time that has yet to come if that is all that is lacking.
    fn resolve(self) -> (Readiness, Option<Instant>) {
        match self {
            Self::Now(readiness) => (readiness, None),
            Self::At(due) if sync::now() < due => (Readiness::Blocked, Some(due)),
            Self::At(_) => (Readiness::Ready(1), None),
        }
    }
}

/// A [`WaitList`] in which **the first in line keeps time** for all.
///
/// A thread does so by sleeping with a timer. If its timer will not ring in time, it is woken to set
/// another. That covers an earlier deadline, and a timekeeper that leaves for any reason. A task may
/// never be polled again, so the watchdog keeps time in its place. A deadline that is put off needs
/// nothing, since the timer then merely rings early.
pub struct DeadlineList {
    list: WaitList,
    /// The last thread to set a timer, and its time.
    timer: Option<(Ticket, Instant)>,
    watch: Option<Watch>,
}

impl DeadlineList {
    pub(crate) const fn new() -> Self {
        Self { list: WaitList::new(Policy::Watched, Side::Pop), timer: None, watch: None }
    }

    #[inline]
    pub(crate) fn may_signal(&self) -> bool {
        !self.list.is_empty() || self.watch.is_some()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Notes work that comes at `due`. What is due already wakes a waiter of its own.
    #[inline]
    pub(crate) fn note_an_arrival(&mut self, due: Instant) {
        if self.list.is_due() && due <= sync::now() {
            self.list.note_arrivals(1);
        }
    }

    /// As [`WaitList::enlist`]. The owner must `collect` afterwards.
    pub(crate) fn enlist(
        &mut self,
        waiter: &mut Waiter,
        waker: &mut Option<Waker>,
        prospect: Prospect,
    ) -> Sleep {
        let (readiness, due) = prospect.resolve();
        self.timer.take_if(|timer| Some(timer.0) == waiter.ticket);
        let sleep = self.list.enlist(waiter, waker, readiness);
        let Some(due) = due else { return sleep };
        // The time may come before any wake-up does, so a poll has to look.
        waiter.stamp = None;
        match self.list.first() {
            Some((first, Kind::Thread)) if Some(first) == waiter.ticket => {
                self.timer = Some((first, due));
                Sleep::Until(due)
            }
            _ => sleep,
        }
    }

    pub(crate) fn leave(&mut self, waiter: &mut Waiter) -> Option<Waker> {
        self.list.leave(waiter)
    }

    pub(crate) fn collect(&mut self, prospect: Prospect, wakers: &mut Wakers) {
        if wakers.is_full() {
            return;
        }
        let (mut readiness, due) = prospect.resolve();
        let watch = self.watch.take();
        match due.zip(self.list.first()) {
            Some((due, (first, Kind::Thread))) => {
                let will_ring = self.timer.is_some_and(|(keeper, at)| keeper == first && at <= due);
                if !will_ring {
                    self.list.note_arrivals(1);
                    readiness = Readiness::Ready(1);
                }
            }
            Some((due, _)) => {
                let is_of_use =
                    |watch: &Watch| watch.at() <= due && watch.outcome() != Outcome::Rung;
                let watch = watch.filter(is_of_use).unwrap_or_else(|| Watch::order(due, wakers));
                if watch.outcome() == Outcome::Failed {
                    // The tasks have to find out for themselves.
                    readiness = Readiness::Over;
                }
                self.watch = Some(watch);
            }
            None => {}
        }
        self.list.collect(readiness, wakers);
    }
}

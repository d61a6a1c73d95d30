use super::nothing_to_pop;
use crate::sync;
use crate::wait::{
    Conditions, DeadlineList, Gauge, Monitor, Pace, Readiness, Reservation, Selectable, Side,
    Signals, Sleep, Sleeper, Ticket,
};
use queue_core::TryPopError;
use std::task::Waker;
use std::time::{Duration, Instant};

/// A source of instants that come due once, or again and again. It stores no message and needs no
/// thread: whoever receives finds out from the time.
pub struct Clock(Monitor<State>);

struct State {
    next: Option<Instant>,
    period: Option<Duration>,
    closed: bool,
    sleepers: DeadlineList,
}

impl State {
    fn readiness(&self) -> Readiness {
        let if_none = if self.closed { Readiness::Over } else { Readiness::Blocked };
        self.next.map_or(if_none, Readiness::Due)
    }

    fn due(&self) -> Option<Instant> {
        self.next.filter(|next| *next <= sync::now())
    }
}

impl Signals for State {
    fn may_signal(&self) -> bool {
        self.sleepers.may_signal(self.closed)
    }

    fn next_to_wake(&mut self) -> Option<Waker> {
        self.sleepers.next_to_wake(self.readiness())
    }
}

impl Clock {
    pub(crate) fn new(next: Option<Instant>, period: Option<Duration>) -> Self {
        Self(Monitor::new(State { next, period, closed: false, sleepers: DeadlineList::new() }))
    }

    /// Takes the message that is due. The next comes a period from now or, for a receiver that
    /// `has_waited`, a period from this one, so that its own lateness does not add up.
    pub(crate) fn take(&self, has_waited: bool) -> Result<Instant, TryPopError> {
        self.0.with(|state| {
            let is_over = state.readiness() == Readiness::Over;
            let (due, now) = (state.due().ok_or(nothing_to_pop(is_over))?, sync::now());
            state.next = state.period.and_then(|period| {
                let on_the_beat = due.checked_add(period).filter(|next| has_waited && *next > now);
                on_the_beat.or(now.checked_add(period))
            });
            Ok(due)
        })
    }

    pub(crate) fn peek(&self) -> Option<Instant> {
        self.0.lock().due()
    }

    /// Stops the clock. A message that is due already stays.
    pub(crate) fn close(&self) -> bool {
        let mut state = self.0.lock();
        (state.next, state.period) = (state.due(), None);
        !std::mem::replace(&mut state.closed, true)
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.0.lock().closed
    }
}

/// A clock has no senders, so the side is always that of receiving.
impl Conditions for Clock {
    fn enlist(&self, _: Side, sleeper: &mut Sleeper) -> Sleep {
        let mut state = self.0.lock();
        let readiness = state.readiness();
        state.sleepers.enlist(sleeper, readiness)
    }

    fn leave(&self, _: Side, sleeper: &mut Sleeper) {
        self.0.lock().sleepers.leave(sleeper);
    }

    fn pace(&self, _: Side) -> Option<&Pace> {
        None
    }

    fn gauge(&self, _: Side, _: Option<Ticket>) -> Gauge {
        Gauge { done: 0, available: 0 }
    }
}

impl Selectable for Clock {
    fn try_reserve(&self, _: Side) -> Option<Reservation> {
        super::settled(self.take(false))
            .map(|taken| taken.map_or(Reservation::Needless, Reservation::Time))
    }

    fn release(&self, _: Side, reservation: Reservation) {
        if let Reservation::Time(due) = reservation {
            self.0.lock().next = Some(due);
        }
    }

    fn is_ready(&self, _: Side) -> bool {
        let state = self.0.lock();
        state.closed || state.due().is_some()
    }
}

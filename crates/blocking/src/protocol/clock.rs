//! A channel that no sender feeds: it delivers the time.

use super::{Channel, Pop, Protocol, nothing_to_pop};
use crate::sync;
use crate::wait::{
    Conditions, DeadlineList, Monitor, Prospect, Readiness, Reservation, Selectable, Side, Sleep,
    Status, Stop, Waitable, Waiter, Wakers,
};
use std::task::Waker;
use std::time::{Duration, Instant};

/// A source of instants that come due once, or again and again. It stores no message and needs no
/// thread: whoever receives finds out from the time.
pub struct Clock(Monitor<State>);

struct State {
    next: Option<Instant>,
    period: Option<Duration>,
    /// Set while `next` is reserved, to whether its receiver had waited.
    reservation: Option<bool>,
    closed: bool,
    waiters: DeadlineList,
}

impl State {
    fn prospect(&self) -> Prospect {
        match self.next {
            Some(next) if self.reservation.is_none() => Prospect::At(next),
            _ => Prospect::Now(Readiness::new(0, self.is_over())),
        }
    }

    fn is_over(&self) -> bool {
        self.closed && self.next.is_none()
    }

    fn due(&self) -> Option<Instant> {
        self.next.filter(|next| *next <= sync::now())
    }

    fn reserve(&mut self, has_waited: bool) -> Status {
        if self.reservation.is_some() || self.due().is_none() {
            return Err(nothing_to_pop(self.is_over()));
        }
        self.reservation = Some(has_waited);
        Ok(())
    }

    /// The next message comes a period from now or, for a receiver that had waited, a period from
    /// this one, so that its own lateness does not add up.
    fn take_reserved(&mut self) -> Option<Instant> {
        let (has_waited, due, now) = (self.reservation.take()?, self.next?, sync::now());
        self.next = self.period.and_then(|period| {
            let on_the_beat = due.checked_add(period).filter(|next| has_waited && *next > now);
            on_the_beat.or(now.checked_add(period))
        });
        Some(due)
    }
}

impl Conditions for State {
    fn may_signal(&self) -> bool {
        self.waiters.may_signal()
    }

    fn collect(&mut self, wakers: &mut Wakers) {
        self.waiters.collect(self.prospect(), wakers);
    }
}

impl Clock {
    /// # Safety
    /// As for [`Monitor::in_place`].
    #[expect(unsafe_code)]
    pub(crate) unsafe fn new(next: Option<Instant>, period: Option<Duration>) -> Self {
        let waiters = DeadlineList::new();
        let state = State { next, period, reservation: None, closed: false, waiters };
        // SAFETY: the caller's promise.
        Self(unsafe { Monitor::in_place(state) })
    }
}

/// A clock has no senders, so the side is always that of receiving.
impl Waitable for Clock {
    fn enlist(&self, _: Side, waiter: &mut Waiter, waker: &mut Option<Waker>) -> Sleep {
        let state = &mut *self.0.lock();
        state.waiters.enlist(waiter, waker, state.prospect())
    }

    fn leave(&self, _: Side, waiter: &mut Waiter) -> Option<Waker> {
        self.0.lock().waiters.leave(waiter)
    }
}

impl Selectable for Clock {
    fn reserve(&self, _: Side, has_waited: bool) -> Result<Reservation, Stop> {
        self.0.lock().reserve(has_waited).map(|()| Reservation::ANY)
    }

    fn release(&self, _: Side, _: Reservation) {
        self.0.lock().reservation = None;
    }

    fn is_ready(&self, _: Side) -> bool {
        match self.0.lock().prospect() {
            Prospect::At(due) => due <= sync::now(),
            Prospect::Now(readiness) => readiness == Readiness::Over,
        }
    }
}

impl Pop<Instant> for Clock {
    fn pop(&self, item: &mut Option<Instant>, waiter: Option<&mut Waiter>) -> Status {
        let mut state = self.0.lock();
        state.reserve(waiter.is_some_and(|waiter| waiter.has_waited()))?;
        *item = state.take_reserved();
        Ok(())
    }

    fn pop_many(
        &self,
        out: &mut Vec<Instant>,
        _: usize,
        mut waiter: Option<&mut Waiter>,
    ) -> Status {
        super::pop_each(out, 1, |item| self.pop(item, waiter.take()))
    }
}

impl Protocol<Instant> for Clock {
    fn len(&self) -> usize {
        self.0.lock().due().is_some().into()
    }

    fn capacity(&self) -> Option<usize> {
        Some(1)
    }

    /// Stops the clock. A message that is due already stays.
    fn close(&self) -> bool {
        let mut state = self.0.lock();
        (state.next, state.period) = (state.due(), None);
        !std::mem::replace(&mut state.closed, true)
    }

    fn is_closed(&self) -> bool {
        self.0.lock().closed
    }

    fn peek(&self, look: &mut dyn FnMut(&Instant)) {
        let due = self.0.lock().due();
        due.iter().for_each(look);
    }

    fn clear(&self) {}
}

impl Channel<Instant> for Clock {
    fn as_selectable(&self) -> &dyn Selectable {
        self
    }

    fn push_reserved(&self, _: &mut Option<Instant>, _: Reservation) {}

    fn pop_reserved(&self, item: &mut Option<Instant>, _: Reservation) {
        *item = self.0.lock().take_reserved();
    }

    fn remove_all_where(&self, select: &mut dyn FnMut(&Instant) -> bool, out: &mut Vec<Instant>) {
        let mut state = self.0.lock_for_long();
        if state.due().is_some_and(|due| select(&due)) && state.reserve(false).is_ok() {
            out.extend(state.take_reserved());
        }
    }
}

/// For a channel that has no sender, so that nothing calls these.
macro_rules! without_senders {
    ([$($generics:tt)*] $channel:ty: $item:ty) => {
        impl<$($generics)*> $crate::protocol::Push<$item> for $channel {
            fn push(&self, _: &mut Option<$item>, _: Option<&mut Waiter>) -> Status {
                Err(Stop::Closed)
            }

            fn push_many(
                &self,
                _: &mut $crate::unsent::Unsent<'_, $item>,
                _: Option<&mut Waiter>,
            ) -> Status {
                Err(Stop::Closed)
            }
        }

        impl<$($generics)*> $crate::protocol::Evict<$item> for $channel {
            fn force_push(&self, _: &mut Option<$item>) -> Status {
                Err(Stop::Closed)
            }
        }
    };
}
pub(crate) use without_senders;

without_senders!([] Clock: Instant);

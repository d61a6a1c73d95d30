//! Receivers that no sender feeds: they deliver the time, or nothing.

use super::Receiver;
use super::flavor::{Flavor, share};
use super::handle::Handle;
use crate::protocol::{Clock, Evict, Matches, Protocol, Redeem, Transfer, pop_each};
use crate::sync;
use crate::wait::{
    Conditions, Gauge, Pace, Reservation, Selectable, Side, Sleep, Sleeper, Ticket, Turn,
};
use queue_core::{PushError, TryPopError, TryPushError};
use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// A receiver that gets one message, `duration` from now, and never disconnects.
///
/// The message is the instant at which it came due. It takes one small allocation and no thread,
/// unless a task awaits it. A duration too long for the clock never ends.
///
/// ```
/// use queue_blocking::channel::{after, select, unbounded};
///
/// let (_sender, replies) = unbounded::<u8>();
/// let gave_up = select! {
///     recv(replies) -> _ => false,
///     recv(after(std::time::Duration::from_millis(5))) -> _ => true,
/// };
/// assert!(gave_up);
/// ```
pub fn after(duration: Duration) -> Receiver<Instant> {
    timer(sync::now().checked_add(duration), None)
}

/// Like [`after`], at a given instant.
///
/// ```
/// let now = std::time::Instant::now();
/// assert_eq!(queue_blocking::channel::at(now).try_recv(), Ok(now));
/// ```
pub fn at(when: Instant) -> Receiver<Instant> {
    timer(Some(when), None)
}

/// Like [`after`], again and again. It holds one message at most, so ticks that nobody receives are
/// skipped, and the next comes a `duration` after a late one is received.
///
/// ```
/// let ticks = queue_blocking::channel::tick(std::time::Duration::from_millis(1));
/// assert!(ticks.iter().take(3).is_sorted());
/// ```
pub fn tick(duration: Duration) -> Receiver<Instant> {
    timer(sync::now().checked_add(duration), Some(duration))
}

/// A receiver that gets no message and never disconnects, to switch off an arm of a `select!`. It
/// does not allocate, and cannot be closed.
///
/// ```
/// use queue_blocking::channel::{TryRecvError, never};
///
/// assert_eq!(never::<u8>().try_recv(), Err(TryRecvError::Empty));
/// ```
pub const fn never<T>() -> Receiver<T> {
    Receiver(Handle::sole(Flavor::Timer(None)))
}

fn timer(first: Option<Instant>, period: Option<Duration>) -> Receiver<Instant> {
    let source = Source { clock: Clock::new(first, period), message: |time| time };
    Receiver(Handle::sole(Flavor::Timer(Some(share(source)))))
}

/// A clock, and the proof that its channel's messages are instants.
pub(super) struct Source<T> {
    clock: Clock,
    message: fn(Instant) -> T,
}

/// A timer as a queue. Without a source it is `never`.
pub(super) struct Timer<'a, T>(pub(super) Option<&'a Source<T>>);

impl<T> Timer<'_, T> {
    fn clock(&self) -> Option<&Clock> {
        self.0.map(|source| &source.clock)
    }

    fn peek(&self) -> Option<T> {
        self.0.and_then(|source| source.clock.peek().map(source.message))
    }
}

impl<T> Conditions for Timer<'_, T> {
    fn enlist(&self, side: Side, sleeper: &mut Sleeper) -> Sleep {
        self.clock().map_or(Sleep::UntilWoken, |clock| clock.enlist(side, sleeper))
    }

    fn leave(&self, side: Side, sleeper: &mut Sleeper) {
        self.clock().into_iter().for_each(|clock| clock.leave(side, sleeper));
    }

    fn pace(&self, _: Side) -> Option<&Pace> {
        None
    }

    fn gauge(&self, _: Side, _: Option<Ticket>) -> Gauge {
        Gauge { done: 0, available: 0 }
    }
}

/// There is no sender, so nothing calls the pushing half.
impl<T> Transfer<T> for Timer<'_, T> {
    fn try_push(&self, item: T, _: Turn) -> Result<(), TryPushError<T>> {
        Err(TryPushError::Closed(item))
    }

    fn try_pop(&self, turn: Turn) -> Result<T, TryPopError> {
        let source = self.0.ok_or(TryPopError::Empty)?;
        source.clock.take(turn.is_some()).map(source.message)
    }

    fn try_push_many(&self, _: &mut VecDeque<T>, _: Turn) -> Result<(), TryPushError<()>> {
        Err(TryPushError::Closed(()))
    }

    fn try_pop_many(
        &self,
        out: &mut Vec<T>,
        _: usize,
        mut turn: Turn,
    ) -> Result<usize, TryPopError> {
        pop_each(out, 1, || self.try_pop(turn.take()))
    }
}

impl<T> Protocol<T> for Timer<'_, T> {
    fn name(&self) -> &'static str {
        "Timer"
    }

    fn len(&self) -> usize {
        self.peek().is_some().into()
    }

    fn capacity(&self) -> Option<usize> {
        Some(self.0.is_some().into())
    }

    fn close(&self) -> bool {
        self.clock().is_some_and(Clock::close)
    }

    fn is_closed(&self) -> bool {
        self.clock().is_some_and(Clock::is_closed)
    }

    fn peek_with<R>(&self, look: impl FnOnce(&T) -> R) -> Option<R> {
        self.peek().as_ref().map(look)
    }

    fn any(&self, test: impl FnMut(&T) -> bool) -> bool {
        self.peek().iter().any(test)
    }

    fn visit_in_order(&self, visit: impl FnMut(&T)) {
        self.peek().iter().for_each(visit);
    }

    fn remove_where(&self, select: impl FnMut(&T) -> bool, _: Matches, out: &mut Vec<T>) {
        if self.any(select) {
            self.drain(out);
        }
    }

    fn drain(&self, out: &mut Vec<T>) {
        out.extend(self.try_pop(None));
    }

    fn clear(&self) {
        drop(self.try_pop(None));
    }
}

impl<T> Evict<T> for Timer<'_, T> {
    fn force_push(&self, item: T) -> Result<Option<T>, PushError<T>> {
        Err(PushError(item))
    }
}

impl<T> Selectable for Timer<'_, T> {
    fn try_reserve(&self, side: Side) -> Option<Reservation> {
        self.clock()?.try_reserve(side)
    }

    fn release(&self, side: Side, reservation: Reservation) {
        self.clock().into_iter().for_each(|clock| clock.release(side, reservation));
    }

    fn is_ready(&self, side: Side) -> bool {
        self.clock().is_some_and(|clock| clock.is_ready(side))
    }
}

impl<T> Redeem<T> for Timer<'_, T> {
    fn push_reserved(&self, item: T, _: Reservation) -> Result<(), TryPushError<T>> {
        self.try_push(item, None)
    }

    fn pop_reserved(&self, reservation: Reservation) -> Result<T, TryPopError> {
        match (self.0, reservation) {
            (Some(source), Reservation::Time(due)) => Ok((source.message)(due)),
            _ => self.try_pop(None),
        }
    }
}

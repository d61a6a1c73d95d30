//! Lets one `Sender` type stand for every kind of channel.

use super::timers::{Source, Timer};
use crate::protocol::{
    Evict, Matches, Named, Protocol, Redeem, Rendezvous, SingleLock, Transfer, TwoLock, Weighted,
};
use crate::sync::{Arc, AtomicUsize};
use crate::wait::{
    Ballot, Conditions, Gauge, Pace, Reservation, Selectable, Side, Sleep, Sleeper, Ticket, Turn,
};
use queue_core::{PushError, TryPopError, TryPushError};
use queue_pq::{ByFn, StableHeap};
use std::cmp::Ordering;
use std::collections::VecDeque;

/// A function pointer, so that the handles need no `T: Ord`.
pub(super) type Ranking<T> = ByFn<fn(&T, &T) -> Ordering>;

type Ranked<T> = SingleLock<StableHeap<T, Ranking<T>>>;

type Weighed<T> = Weighted<T, fn(&T) -> usize>;

pub(super) enum Channel {}

impl Named for Channel {
    const NAME: &str = "Channel";
}

/// A reference to a channel. Each kind has an allocation of its own size.
pub(super) enum Flavor<T> {
    Fifo(Arc<Shared<TwoLock<T, Channel>>>),
    Priority(Arc<Shared<Ranked<T>>>),
    Rendezvous(Arc<Shared<Rendezvous<T>>>),
    Weighted(Arc<Shared<Weighed<T>>>),
    /// `None` for `never`, which must be built without allocating.
    Timer(Option<Arc<Shared<Source<T>>>>),
}

pub(super) struct Shared<P> {
    queue: P,
    /// Live handles by [`Side`]. Each holds the `Arc`, whose own overflow check covers these.
    handles: [AtomicUsize; 2],
}

/// A channel that is about to get one handle of each kind.
pub(super) fn share<P>(queue: P) -> Arc<Shared<P>> {
    Arc::new(Shared { queue, handles: [AtomicUsize::new(1), AtomicUsize::new(1)] })
}

macro_rules! either {
    ($flavor:expr, $queue:ident => $call:expr) => {
        match $flavor {
            Flavor::Fifo(shared) => {
                let $queue = &shared.queue;
                $call
            }
            other => out_of_line(|| match other {
                Flavor::Fifo(_) => unreachable!("it is inline"),
                Flavor::Priority(shared) => {
                    let $queue = &shared.queue;
                    $call
                }
                Flavor::Rendezvous(shared) => {
                    let $queue = &shared.queue;
                    $call
                }
                Flavor::Weighted(shared) => {
                    let $queue = &shared.queue;
                    $call
                }
                Flavor::Timer(shared) => {
                    let $queue = &Timer(shared.as_ref().map(|shared| &shared.queue));
                    $call
                }
            }),
        }
    };
}

impl<T> Flavor<T> {
    /// `None` for `never`.
    #[inline]
    pub(super) fn handles(&self) -> Option<&[AtomicUsize; 2]> {
        match self {
            Self::Fifo(shared) => Some(&shared.handles),
            Self::Priority(shared) => Some(&shared.handles),
            Self::Rendezvous(shared) => Some(&shared.handles),
            Self::Weighted(shared) => Some(&shared.handles),
            Self::Timer(shared) => Some(&shared.as_ref()?.handles),
        }
    }

    /// The same for all references to one channel, and for no other.
    #[inline]
    pub(super) fn identity(&self) -> usize {
        self.handles().map_or(0, |handles| std::ptr::from_ref(handles).addr())
    }

    /// Makes a `select`'s attempt, unless a glance shows that it would be in vain.
    #[inline]
    pub(super) fn unless_dry(&self, side: Side, attempt: impl FnOnce() -> bool) -> bool {
        match self {
            Self::Fifo(shared) => shared.queue.unless_dry(side, attempt),
            _ => out_of_line(attempt),
        }
    }
}

impl<T> Clone for Flavor<T> {
    fn clone(&self) -> Self {
        match self {
            Self::Fifo(shared) => Self::Fifo(shared.clone()),
            Self::Priority(shared) => Self::Priority(shared.clone()),
            Self::Rendezvous(shared) => Self::Rendezvous(shared.clone()),
            Self::Weighted(shared) => Self::Weighted(shared.clone()),
            Self::Timer(shared) => Self::Timer(shared.clone()),
        }
    }
}

/// Keeps the other kinds' code out of the FIFO channels' inlined paths.
#[inline(never)]
fn out_of_line<R>(call: impl FnOnce() -> R) -> R {
    call()
}

impl<T> Conditions for Flavor<T> {
    fn enlist(&self, side: Side, sleeper: &mut Sleeper) -> Sleep {
        either!(self, queue => queue.enlist(side, sleeper))
    }

    fn leave(&self, side: Side, sleeper: &mut Sleeper) {
        either!(self, queue => queue.leave(side, sleeper));
    }

    #[inline]
    fn pace(&self, side: Side) -> Option<&Pace> {
        match self {
            Self::Fifo(shared) => shared.queue.pace(side),
            Self::Priority(shared) => shared.queue.pace(side),
            Self::Rendezvous(shared) => shared.queue.pace(side),
            Self::Weighted(shared) => shared.queue.pace(side),
            Self::Timer(_) => None,
        }
    }

    #[inline]
    fn gauge(&self, side: Side, seat: Option<Ticket>) -> Gauge {
        either!(self, queue => queue.gauge(side, seat))
    }

    #[inline]
    fn wants_a_turn(&self, side: Side) -> bool {
        matches!((self, side), (Self::Rendezvous(_), _) | (Self::Weighted(_), Side::Push))
    }
}

impl<T> Transfer<T> for Flavor<T> {
    #[inline]
    fn try_push(&self, item: T, turn: Turn) -> Result<(), TryPushError<T>> {
        either!(self, queue => Transfer::<T>::try_push(queue, item, turn))
    }

    #[inline]
    fn try_pop(&self, turn: Turn) -> Result<T, TryPopError> {
        either!(self, queue => Transfer::<T>::try_pop(queue, turn))
    }

    #[inline]
    fn first_offer(&self, item: T, weight: &mut Option<usize>) -> Result<(), TryPushError<T>> {
        either!(self, queue => Transfer::<T>::first_offer(queue, item, weight))
    }

    #[inline]
    fn offer(&self, unsent: &mut Option<T>, turn: Turn) -> Option<Result<(), PushError<T>>> {
        either!(self, queue => Transfer::<T>::offer(queue, unsent, turn))
    }

    fn try_push_many(&self, items: &mut VecDeque<T>, turn: Turn) -> Result<(), TryPushError<()>> {
        either!(self, queue => Transfer::<T>::try_push_many(queue, items, turn))
    }

    fn try_pop_many(&self, out: &mut Vec<T>, max: usize, turn: Turn) -> Result<usize, TryPopError> {
        either!(self, queue => Transfer::<T>::try_pop_many(queue, out, max, turn))
    }
}

impl<T> Protocol<T> for Flavor<T> {
    fn name(&self) -> &'static str {
        Channel::NAME
    }

    fn len(&self) -> usize {
        either!(self, queue => queue.len())
    }

    fn capacity(&self) -> Option<usize> {
        either!(self, queue => queue.capacity())
    }

    fn close(&self) -> bool {
        either!(self, queue => queue.close())
    }

    fn is_closed(&self) -> bool {
        either!(self, queue => queue.is_closed())
    }

    fn peek_with<R>(&self, look: impl FnOnce(&T) -> R) -> Option<R> {
        either!(self, queue => queue.peek_with(look))
    }

    fn any(&self, test: impl FnMut(&T) -> bool) -> bool {
        either!(self, queue => queue.any(test))
    }

    fn visit_in_order(&self, visit: impl FnMut(&T)) {
        either!(self, queue => queue.visit_in_order(visit));
    }

    fn remove_where(&self, select: impl FnMut(&T) -> bool, how_many: Matches, out: &mut Vec<T>) {
        either!(self, queue => queue.remove_where(select, how_many, out));
    }

    fn drain(&self, out: &mut Vec<T>) {
        either!(self, queue => queue.drain(out));
    }

    fn clear(&self) {
        either!(self, queue => queue.clear());
    }
}

impl<T> Evict<T> for Flavor<T> {
    fn force_push(&self, item: T) -> Result<Option<T>, PushError<T>> {
        either!(self, queue => queue.force_push(item))
    }
}

impl<T> Selectable for Flavor<T> {
    fn try_reserve(&self, side: Side) -> Option<Reservation> {
        either!(self, queue => queue.try_reserve(side))
    }

    fn release(&self, side: Side, reservation: Reservation) {
        either!(self, queue => queue.release(side, reservation));
    }

    fn is_ready(&self, side: Side) -> bool {
        either!(self, queue => queue.is_ready(side))
    }

    fn identity(&self) -> usize {
        self.identity()
    }

    fn meets_partners(&self) -> bool {
        matches!(self, Self::Rendezvous(_))
    }

    fn sit(&self, side: Side, sleeper: &mut Sleeper, ballot: Ballot<'_>) -> Sleep {
        either!(self, queue => queue.sit(side, sleeper, ballot))
    }

    fn collect(&self, side: Side, sleeper: &mut Sleeper) -> Reservation {
        either!(self, queue => queue.collect(side, sleeper))
    }
}

impl<T> Redeem<T> for Flavor<T> {
    #[inline]
    fn push_reserved(&self, item: T, reservation: Reservation) -> Result<(), TryPushError<T>> {
        either!(self, queue => queue.push_reserved(item, reservation))
    }

    #[inline]
    fn pop_reserved(&self, reservation: Reservation) -> Result<T, TryPopError> {
        either!(self, queue => queue.pop_reserved(reservation))
    }
}

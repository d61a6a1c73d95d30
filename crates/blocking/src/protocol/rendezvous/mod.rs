mod table;

use super::{Evict, Matches, Protocol, Redeem, Transfer, nothing_to_pop, settled};
use crate::wait::{
    Ballot, Conditions, Gauge, Limit, Monitor, Pace, Readiness, Reservation, Selectable, Side,
    Sleep, Sleeper, Ticket, Turn, Waiter,
};
use crossbeam_utils::CachePadded;
use queue_core::{PushError, TryPopError, TryPushError};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;
use table::Table;

/// One lock around a meeting place, which holds no items of its own.
///
/// - A sender that finds no receiver takes a *seat* with its item, and has sent it once a receiver
///   has removed that seat. To give up, it removes the seat itself. Both happen under the lock, so
///   exactly one of them does.
/// - A receiving thread takes a seat too. A sender turns it into a *mailbox*, and from then on the
///   thread is committed: even past its limit, it returns the item.
/// - A receiving task may never run again, so it has no seat. It waits in an ordinary list for a
///   sender to sit down, and takes the item in its own poll.
/// - A selector's seat can be served only by winning its verdict. It has no item until it has won,
///   so its receiver waits at an empty mailbox meanwhile.
pub struct Rendezvous<T> {
    table: CachePadded<Monitor<Table<T>>>,
    /// By [`Side`].
    sides: [CachePadded<Meter>; 2],
}

/// Lets one side's waiters back off without taking the lock. It is written after the release, so
/// that they do not rush at a lock that is still held, and may therefore be stale.
#[derive(Default)]
struct Meter {
    served: AtomicUsize,
    partners: AtomicUsize,
    pace: Pace,
}

impl<T> Rendezvous<T> {
    pub(crate) fn new() -> Self {
        Self { table: Monitor::new(Table::new()).into(), sides: Default::default() }
    }

    /// Runs `work` for `side` under the lock, and shows the other side what has changed for it.
    #[inline]
    fn metered<R>(&self, side: Side, work: impl FnOnce(&mut Table<T>) -> R) -> R {
        let (own, other) = (side as usize, 1 - side as usize);
        let (result, served, seated) = self.table.with(|table| {
            let before = table.served[other];
            let result = work(table);
            let served = Some(table.served[other]).filter(|served| *served != before);
            (result, served, [table.seated(own), table.seated(other)])
        });
        served.into_iter().for_each(|served| self.sides[other].served.store(served, Relaxed));
        for (meter, partners) in [(&self.sides[other], seated[0]), (&self.sides[own], seated[1])] {
            if meter.partners.load(Relaxed) != partners {
                meter.partners.store(partners, Relaxed);
            }
        }
        result
    }

    /// Receives without waiting for a sender, though it does wait for one who has promised.
    #[cold]
    fn pop_promised(&self, mut mailbox: Option<Ticket>) -> Result<T, TryPopError> {
        let attempt = |mut turn: Turn<'_>| {
            if let Some((receiver, ticket)) = turn.as_deref_mut().zip(mailbox.take()) {
                (receiver.ticket, receiver.is_seated) = (Some(ticket), true);
            }
            settled(self.try_pop(turn))
        };
        match Waiter::new(self).block(Side::Pop, &Limit::timeout(Duration::ZERO), attempt) {
            Ok(answer) => answer.map_err(|_| TryPopError::Closed),
            Err(_) => Err(TryPopError::Empty),
        }
    }
}

impl<T> Conditions for Rendezvous<T> {
    fn enlist(&self, side: Side, sleeper: &mut Sleeper) -> Sleep {
        self.table.lock().enlist(side, sleeper)
    }

    fn leave(&self, side: Side, sleeper: &mut Sleeper) {
        drop(self.metered(side, |table| table.leave(side, sleeper)));
    }

    #[inline]
    fn pace(&self, side: Side) -> Option<&Pace> {
        Some(&self.sides[side as usize].pace)
    }

    #[inline]
    fn gauge(&self, side: Side, seat: Option<Ticket>) -> Gauge {
        let meter = &self.sides[side as usize];
        let done = meter.served.load(Relaxed);
        // Seats are served in the order of their tickets.
        let is_served = |seat: Ticket| done.wrapping_sub(seat.number()) <= isize::MAX as usize;
        let available =
            seat.map_or_else(|| meter.partners.load(Relaxed), |seat| is_served(seat).into());
        Gauge { done, available }
    }

    #[inline]
    fn wants_a_turn(&self, _: Side) -> bool {
        true
    }
}

impl<T> Transfer<T> for Rendezvous<T> {
    fn try_push(&self, item: T, _: Turn) -> Result<(), TryPushError<T>> {
        self.metered(Side::Push, |table| table.try_push(item))
    }

    fn offer(&self, unsent: &mut Option<T>, turn: Turn) -> Option<Result<(), PushError<T>>> {
        let sender = turn.expect("a rendezvous wants a turn");
        self.metered(Side::Push, |table| table.offer(unsent, sender))
    }

    fn try_pop(&self, turn: Turn) -> Result<T, TryPopError> {
        if let Some(thread) = turn.filter(|sleeper| sleeper.is_thread) {
            return self.metered(Side::Pop, |table| table.take_or_sit(thread));
        }
        let offer = self.metered(Side::Pop, |table| {
            table.take_offer().ok_or_else(|| table.readiness(Side::Pop))
        });
        offer.or_else(|readiness| match readiness {
            Readiness::Ready => self.pop_promised(None),
            _ => Err(nothing_to_pop(readiness == Readiness::Over)),
        })
    }

    fn try_push_many(&self, items: &mut VecDeque<T>, _: Turn) -> Result<(), TryPushError<()>> {
        self.metered(Side::Push, |table| super::push_each(items, |item| table.try_push(item)))
    }

    fn try_pop_many(&self, out: &mut Vec<T>, max: usize, turn: Turn) -> Result<usize, TryPopError> {
        let before = out.len();
        out.push(self.try_pop(turn)?);
        self.metered(Side::Pop, |table| out.extend((1..max).map_while(|_| table.take_offer())));
        Ok(out.len() - before)
    }
}

/// An item that a sender is still waiting with is not in the queue.
impl<T> Protocol<T> for Rendezvous<T> {
    fn name(&self) -> &'static str {
        "SynchronousQueue"
    }

    fn len(&self) -> usize {
        self.table.lock().strays.len()
    }

    fn capacity(&self) -> Option<usize> {
        Some(0)
    }

    fn close(&self) -> bool {
        self.table.lock().close()
    }

    fn is_closed(&self) -> bool {
        self.table.lock().closed
    }

    fn peek_with<R>(&self, _: impl FnOnce(&T) -> R) -> Option<R> {
        None
    }

    fn any(&self, _: impl FnMut(&T) -> bool) -> bool {
        false
    }

    fn visit_in_order(&self, _: impl FnMut(&T)) {}

    fn remove_where(&self, _: impl FnMut(&T) -> bool, _: Matches, _: &mut Vec<T>) {}

    fn drain(&self, out: &mut Vec<T>) {
        out.extend(self.table.lock().strays.drain(..));
    }

    fn clear(&self) {
        self.drain(&mut Vec::new());
    }
}

/// With no receiver waiting, the newcomer is the only item that can give way.
impl<T> Evict<T> for Rendezvous<T> {
    fn force_push(&self, item: T) -> Result<Option<T>, PushError<T>> {
        match self.try_push(item, None) {
            Ok(()) => Ok(None),
            Err(TryPushError::Full(item)) => Ok(Some(item)),
            Err(TryPushError::Closed(item)) => Err(PushError(item)),
        }
    }
}

impl<T> Selectable for Rendezvous<T> {
    fn try_reserve(&self, side: Side) -> Option<Reservation> {
        self.metered(side, |table| {
            let mailbox =
                if side == Side::Push { table.choose_receiver() } else { table.choose_sender() };
            mailbox.map(Reservation::Partner).or(table.closed.then_some(Reservation::Needless))
        })
    }

    fn release(&self, _: Side, reservation: Reservation) {
        mailbox_of(reservation)
            .into_iter()
            .for_each(|mailbox| self.table.lock().break_off(mailbox));
    }

    fn is_ready(&self, side: Side) -> bool {
        self.table.lock().readiness(side) != Readiness::Blocked
    }

    fn meets_partners(&self) -> bool {
        true
    }

    fn sit(&self, side: Side, sleeper: &mut Sleeper, ballot: Ballot<'_>) -> Sleep {
        self.metered(side, |table| table.sit_selector(side, sleeper, ballot))
    }

    fn collect(&self, side: Side, sleeper: &mut Sleeper) -> Reservation {
        self.table.lock().collect(side, sleeper)
    }
}

impl<T> Redeem<T> for Rendezvous<T> {
    fn push_reserved(&self, item: T, reservation: Reservation) -> Result<(), TryPushError<T>> {
        self.table.with(|table| table.deliver(item, mailbox_of(reservation)))
    }

    fn pop_reserved(&self, reservation: Reservation) -> Result<T, TryPopError> {
        self.pop_promised(mailbox_of(reservation))
    }
}

fn mailbox_of(reservation: Reservation) -> Option<Ticket> {
    if let Reservation::Partner(ticket) = reservation { Some(ticket) } else { None }
}

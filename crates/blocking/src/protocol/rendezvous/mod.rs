mod calls;
mod cells;
mod table;

use super::meter::Meter;
use super::{Channel, Contents, Evict, Matches, Pop, Protocol, Push, push_first};
use crate::unsent::Unsent;
use crate::wait::{
    Boxed, Conditions, Kind, Monitor, Policy, Progress, Readiness, Reservation, Selectable,
    Selection, Side, Sleep, SpinHistory, Status, Stop, Ticket, Waitable, Waiter, Wakers, discard,
};
use calls::{Call, Meeting, Move, Step};
use cells::Cells;
use std::sync::Arc;
use std::task::Waker;
use table::Table;

/// One lock around a meeting place, which has no room of its own.
///
/// - A sender that finds no receiver leaves an *offer* with its message, which is sent once a
///   receiver has removed that offer. To give up, it removes the offer itself. Both happen under the
///   lock, so exactly one of them does.
/// - A receiving thread leaves an offer too. A sender turns it into a *match*, and from then on the
///   thread is committed: even past its limit, it returns the message.
/// - A receiving task may never run again, so it leaves no offer. It waits in an ordinary list for a
///   sender's, and takes the message in its own poll.
/// - A selector's offer can be taken only by winning its selection. A selector that sends has no
///   message until it has won, so its match is a *promise*. The receiver waits for that inside its
///   own call, and starts again if the promise is broken.
pub struct Rendezvous<T> {
    state: Boxed<State<T>>,
    meter: Meter,
}

#[repr(C)]
struct State<T> {
    cells: Cells<T>,
    table: Table,
}

impl<T> Conditions for State<T> {
    #[inline]
    fn may_signal(&self) -> bool {
        self.table.may_signal()
    }

    fn collect(&mut self, wakers: &mut Wakers) {
        self.table.collect(wakers);
    }
}

impl<T> Rendezvous<T> {
    pub(crate) fn new(policy: Policy) -> Self {
        let state = State { table: Table::new(policy), cells: Cells::new() };
        Self { meter: Meter::default(), state: Monitor::boxed(state) }
    }

    /// Runs `step` under the lock, moves `item` as it says, and shows the result on the meter.
    #[inline(never)]
    fn run_with(&self, item: Option<&mut Option<T>>, step: Step<'_>) {
        let mut held = self.state.lock();
        let State { cells, table } = &mut *held;
        let before = table.progress();
        match (step(table, cells.next_empty()), item) {
            (Move::In, Some(item)) => cells.store(item),
            (Move::Out(cell), Some(item)) => cells.load(cell, item),
            _ => {}
        }
        let (after, unwanted) = (table.progress(), table.unwanted.take());
        drop(held);
        unwanted.into_iter().for_each(discard);
        if after != before {
            self.meter.show(after, true);
        }
    }

    /// Whether the receiving task with this ticket has been woken.
    pub(crate) fn has_woken(&self, ticket: Ticket) -> bool {
        self.state.lock().table.watchers[Side::Pop as usize].summary().has_let_go(ticket)
    }

    /// Wakes receiving tasks as far as the first of the kind `last`, if there is a message.
    #[cold]
    pub(crate) fn wake_as_far_as(&self, last: Kind) {
        self.state.wake_as_far_as(last, |State { table, .. }| {
            let has_a_message = table.readiness(Side::Pop) != Readiness::Blocked;
            has_a_message.then(|| &mut table.watchers[Side::Pop as usize])
        });
    }

    #[inline]
    fn meeting(&self) -> &dyn Meeting {
        self
    }
}

impl<T> Meeting for Rendezvous<T> {
    fn run(&self, step: Step<'_>) {
        self.run_with(None, step);
    }

    fn queue(&self) -> &dyn Waitable {
        self
    }
}

impl<T> Call for (&Rendezvous<T>, &mut Option<T>) {
    fn run(&mut self, step: Step<'_>) {
        self.0.run_with(Some(self.1), step);
    }

    fn meeting(&self) -> &dyn Meeting {
        self.0
    }
}

impl<T> Waitable for Rendezvous<T> {
    fn enlist(&self, side: Side, waiter: &mut Waiter, waker: &mut Option<Waker>) -> Sleep {
        // Before the lock: a count that is too old only makes the next poll look.
        let wake_ups = self.state.wake_ups();
        let sleep = self.meeting().enlist(side, waiter, waker);
        waiter.note_wake_ups(wake_ups);
        sleep
    }

    fn leave(&self, side: Side, waiter: &mut Waiter) -> Option<Waker> {
        calls::leave(&mut (self, &mut None), side, waiter);
        None
    }

    fn is_unchanged(&self, side: Side, wake_ups: usize) -> bool {
        side == Side::Pop && self.state.wake_ups() == wake_ups
    }

    fn withdraw(&self, side: Side, waiter: &mut Waiter) -> bool {
        self.meeting().withdraw(side, waiter)
    }

    fn spin_history(&self, side: Side) -> Option<&SpinHistory> {
        Some(self.meter.spin_history(side))
    }

    fn progress(&self, side: Side, key: Option<Ticket>) -> Progress {
        let Progress { done, available } = self.meter.progress(side);
        // Offers are served in the order of their tickets.
        let is_served = |key: Ticket| done.wrapping_sub(key.number()) <= isize::MAX as usize;
        Progress { done, available: key.map_or(available, |key| is_served(key).into()) }
    }
}

impl<T> Push<T> for Rendezvous<T> {
    #[inline(never)]
    fn push(&self, item: &mut Option<T>, waiter: Option<&mut Waiter>) -> Status {
        calls::push(&mut (self, item), waiter)
    }

    fn push_many(&self, items: &mut Unsent<'_, T>, waiter: Option<&mut Waiter>) -> Status {
        match waiter {
            // The first message is on offer already.
            Some(sender) if sender.key.is_some() => self.meeting().poll_message(sender),
            waiter => push_first(items, |item| self.push(item, waiter)),
        }
    }

    fn take_back(&self, item: &mut Option<T>, waiter: &mut Waiter) {
        calls::take_back(&mut (self, item), waiter);
    }
}

impl<T> Pop<T> for Rendezvous<T> {
    fn pop(&self, item: &mut Option<T>, waiter: Option<&mut Waiter>) -> Status {
        calls::pop(&mut (self, item), waiter)
    }

    fn pop_many(&self, out: &mut Vec<T>, max: usize, mut waiter: Option<&mut Waiter>) -> Status {
        let mut is_first = true;
        super::pop_each(out, max, |item| match std::mem::take(&mut is_first) {
            true => calls::pop(&mut (self, item), waiter.take()),
            false => calls::pop_at_once(&mut (self, item)),
        })
    }
}

/// A message that a sender is still waiting with is not in the queue.
impl<T> Protocol<T> for Rendezvous<T> {
    fn len(&self) -> usize {
        self.meeting().len()
    }

    fn capacity(&self) -> Option<usize> {
        Some(0)
    }

    fn close(&self) -> bool {
        self.meeting().close()
    }

    fn is_closed(&self) -> bool {
        self.meeting().is_closed()
    }

    fn peek(&self, _: &mut dyn FnMut(&T)) {}

    /// If a destructor panics, the rest go with the channel.
    fn clear(&self) {
        while calls::pop_returned(&mut (self, &mut None)) {}
    }
}

/// Only a channel has reservations, so no message is ever given back here.
impl<T> Contents<T> for Rendezvous<T> {
    fn name(&self) -> &'static str {
        "SynchronousQueue"
    }

    fn any(&self, _: impl FnMut(&T) -> bool) -> bool {
        false
    }

    fn visit_in_order(&self, _: impl FnMut(&T)) {}

    fn remove_where(&self, _: impl FnMut(&T) -> bool, _: Matches, _: &mut Vec<T>) {}

    fn drain(&self, _: &mut Vec<T>) {}
}

/// With no receiver waiting, the newcomer is the only item that can give way.
impl<T> Evict<T> for Rendezvous<T> {
    fn force_push(&self, item: &mut Option<T>) -> Status {
        match self.push(item, None) {
            Err(Stop::Blocked) => Ok(()),
            status => status,
        }
    }
}

impl<T> Selectable for Rendezvous<T> {
    fn reserve(&self, side: Side, _: bool) -> Result<Reservation, Stop> {
        self.meeting().reserve(side).map(Reservation)
    }

    fn release(&self, side: Side, reservation: Reservation) {
        self.meeting().release(side, reservation.0);
    }

    fn is_ready(&self, side: Side) -> bool {
        self.meeting().is_ready(side)
    }

    fn arrivals(&self, side: Side) -> usize {
        self.meeting().arrivals(side)
    }

    fn is_rendezvous(&self) -> bool {
        true
    }

    fn enlist_arm(
        &self,
        side: Side,
        waiter: &mut Waiter,
        waker: &mut Option<Waker>,
        arm: (&Arc<Selection>, u32),
    ) -> Sleep {
        self.meeting().enlist_arm(side, waiter, waker, arm)
    }

    fn confirm(&self, side: Side, reservation: Reservation) -> bool {
        side == Side::Push || self.meeting().confirm(reservation.0)
    }
}

impl<T> Channel<T> for Rendezvous<T> {
    fn as_selectable(&self) -> &dyn Selectable {
        self
    }

    fn push_reserved(&self, item: &mut Option<T>, reservation: Reservation) {
        calls::push_reserved(&mut (self, item), reservation.0);
    }

    fn pop_reserved(&self, item: &mut Option<T>, reservation: Reservation) {
        calls::pop_reserved(&mut (self, item), reservation.0);
    }
}

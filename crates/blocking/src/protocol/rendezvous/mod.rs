mod table;

use super::meter::Meter;
use super::{Channel, Contents, Evict, Matches, Pop, Protocol, Push, push_first};
use crate::wait::{
    Limit, Monitor, Progress, Readiness, Reservation, Selectable, Selection, Side, Signals, Sleep,
    SpinHistory, Status, Stop, Ticket, Wait, Waitable, Waiter, is_inside_a_waker,
};
use crossbeam_utils::CachePadded;
use std::collections::VecDeque;
use std::mem;
use std::sync::Arc;
use std::task::Waker;
use table::{Cell, Received, Table};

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
    state: CachePadded<Monitor<State<T>>>,
    meter: Meter,
}

struct State<T> {
    table: Table,
    /// The messages that the table speaks of.
    cells: Vec<Option<T>>,
    free_cells: Vec<Cell>,
}

impl<T> State<T> {
    #[inline(never)]
    fn store(&mut self, item: &mut Option<T>) -> Cell {
        let cell = self.free_cells.pop().unwrap_or(self.cells.len());
        if cell == self.cells.len() {
            self.cells.resize_with(cell + 1, || None);
        }
        mem::swap(&mut self.cells[cell], item);
        cell
    }

    #[inline(never)]
    fn load(&mut self, cell: Option<Cell>, item: &mut Option<T>) {
        /// The most cells that are kept once none is in use.
        const KEPT: usize = 64;
        let Some(cell) = cell else { return };
        mem::swap(&mut self.cells[cell], item);
        self.free_cells.push(cell);
        if self.free_cells.len() == self.cells.len() && self.cells.len() > KEPT {
            (self.cells, self.free_cells) = (Vec::new(), Vec::new());
        }
    }
}

impl<T> Signals for State<T> {
    #[inline]
    fn may_signal(&self) -> bool {
        self.table.may_signal()
    }

    fn next_to_wake(&mut self) -> Option<Waker> {
        self.table.next_to_wake()
    }
}

impl<T> Rendezvous<T> {
    pub(crate) fn new() -> Self {
        let state = State { table: Table::new(), cells: Vec::new(), free_cells: Vec::new() };
        Self { meter: Meter::new(state.table.progress()), state: Monitor::new(state).into() }
    }

    /// Runs `work` under the lock, and shows the result on the meter.
    #[inline(never)]
    fn change(&self, work: &mut dyn FnMut(&mut State<T>) -> Status) -> Status {
        let (before, status, after) =
            self.state.with(|state| (state.table.progress(), work(state), state.table.progress()));
        self.meter.show(before, after);
        status
    }

    /// Moves out the message that `find` gives up, if any.
    #[inline(never)]
    fn take(&self, item: &mut Option<T>, find: &mut dyn FnMut(&mut Table) -> Option<Cell>) {
        _ = self.change(&mut |state| {
            let cell = find(&mut state.table);
            state.load(cell, item);
            Ok(())
        });
    }

    /// Runs `work`, which moves no message, and returns its answer.
    fn ask<R: Copy>(&self, default: R, mut work: impl FnMut(&mut Table) -> R) -> R {
        let mut answer = default;
        self.take(&mut None, &mut |table| {
            answer = work(table);
            None
        });
        answer
    }
}

impl<T> Waitable for Rendezvous<T> {
    fn enlist(&self, side: Side, waiter: &mut Waiter) -> Sleep {
        self.state.lock().table.enlist(side, waiter)
    }

    fn leave(&self, side: Side, waiter: &mut Waiter) {
        self.take(&mut None, &mut |table| table.leave(side, waiter));
    }

    /// A sender always may, and then finds out from `take_back` whether it was served.
    fn withdraw(&self, side: Side, waiter: &mut Waiter) -> bool {
        side == Side::Push || self.ask(true, |table| table.withdraw_receiver(waiter))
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
    fn push(&self, item: &mut Option<T>, mut waiter: Option<&mut Waiter>) -> Status {
        self.change(&mut |state| {
            if let Some(sender) = waiter.as_mut().filter(|sender| sender.key.is_some()) {
                return state.table.poll_message(sender);
            }
            match (state.table.match_receiver(), &mut waiter) {
                (Ok(ticket), _) => {
                    let cell = state.store(item);
                    state.table.deliver(ticket, cell);
                    Ok(())
                }
                (Err(Stop::Blocked), Some(sender)) => {
                    let cell = state.store(item);
                    state.table.offer_message(sender, cell);
                    Err(Stop::Blocked)
                }
                (Err(stop), _) => Err(stop),
            }
        })
    }

    fn push_many(&self, items: &mut VecDeque<T>, waiter: Option<&mut Waiter>) -> Status {
        match waiter {
            // The first message is on offer already.
            Some(sender) if sender.key.is_some() => self.push(&mut None, Some(sender)),
            waiter => push_first(items, |item| self.push(item, waiter)),
        }
    }

    fn take_back(&self, item: &mut Option<T>, waiter: &mut Waiter) {
        self.take(item, &mut |table| table.remove(Side::Push, waiter));
    }
}

impl<T> Pop<T> for Rendezvous<T> {
    fn pop(&self, item: &mut Option<T>, mut waiter: Option<&mut Waiter>) -> Status {
        loop {
            let mut outcome = Err(Stop::Blocked);
            self.take(item, &mut |table| {
                outcome = receive(table, waiter.as_deref_mut());
                if let Ok(Received::Message(cell)) = outcome { Some(cell) } else { None }
            });
            let Received::Promise(ticket) = outcome? else { return Ok(()) };
            if self.confirm(Side::Pop, Reservation(ticket)) {
                self.pop_reserved(item, Reservation(ticket));
                return Ok(());
            }
        }
    }

    fn pop_many(&self, out: &mut Vec<T>, max: usize, waiter: Option<&mut Waiter>) -> Status {
        let mut item = None;
        self.pop(&mut item, waiter)?;
        for taken in 1.. {
            let Some(next) = item.take() else { break };
            out.push(next);
            if taken < max {
                self.take(&mut item, &mut Table::receive_at_once);
            }
        }
        Ok(())
    }
}

/// A caller that leaves no offer must wait for a promise before it returns.
fn receive(table: &mut Table, waiter: Option<&mut Waiter>) -> Result<Received, Stop> {
    match waiter {
        Some(thread) if thread.is_thread => table.receive_or_offer(thread).map(Received::Message),
        task => table.receive().inspect_err(|_| {
            if task.is_some() && is_inside_a_waker() {
                table.accept_for_anyone();
            }
        }),
    }
}

/// A message that a sender is still waiting with is not in the queue.
impl<T> Protocol<T> for Rendezvous<T> {
    fn len(&self) -> usize {
        self.state.lock().table.len()
    }

    fn capacity(&self) -> Option<usize> {
        Some(0)
    }

    fn close(&self) -> bool {
        self.state.lock().table.close()
    }

    fn is_closed(&self) -> bool {
        self.state.lock().table.closed
    }

    fn peek(&self, _: &mut dyn FnMut(&T)) {}

    fn clear(&self) {
        super::clear_in_steps(&mut |_, removed| {
            let mut item = None;
            self.take(&mut item, &mut Table::take_returned);
            removed.extend(item);
            !removed.is_empty()
        });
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
        let ticket = self.ask(Err(Stop::Blocked), |table| match side {
            Side::Push => table.match_receiver(),
            Side::Pop => table.reserve_message(),
        });
        ticket.map(Reservation)
    }

    fn release(&self, side: Side, Reservation(ticket): Reservation) {
        self.ask((), |table| match side {
            Side::Push => table.break_promise(ticket),
            Side::Pop => table.give_back(ticket),
        });
    }

    fn arrivals(&self, side: Side) -> usize {
        self.state.lock().table.progress()[side as usize].arrivals()
    }

    fn is_ready(&self, side: Side) -> bool {
        self.state.lock().table.readiness(side) != Readiness::Blocked
    }

    fn is_rendezvous(&self) -> bool {
        true
    }

    fn enlist_arm(
        &self,
        side: Side,
        waiter: &mut Waiter,
        own: &Arc<Selection>,
        place: u32,
    ) -> Sleep {
        self.ask(Sleep::No, |table| table.enlist_arm(side, waiter, own, place))
    }

    fn confirm(&self, side: Side, Reservation(ticket): Reservation) -> bool {
        if side == Side::Push {
            return true;
        }
        let status = Wait::new(self, side).block(false, &Limit::NONE, &mut |receiver| {
            let status = self.state.lock().table.poll_promise(ticket);
            // With the key it sleeps at the match, and without it leaves the match alone.
            receiver.key = (status == Err(Stop::Blocked)).then_some(ticket);
            status
        });
        status.is_ok()
    }
}

impl<T> Channel<T> for Rendezvous<T> {
    fn as_selectable(&self) -> &dyn Selectable {
        self
    }

    fn push_reserved(&self, item: &mut Option<T>, reservation: Reservation) {
        _ = self.change(&mut |state| {
            if !state.table.closed {
                let cell = state.store(item);
                state.table.deliver(reservation.0, cell);
            }
            Ok(())
        });
    }

    fn pop_reserved(&self, item: &mut Option<T>, reservation: Reservation) {
        self.take(item, &mut |table| table.finish(reservation.0));
    }
}

//! The steps of each call at a rendezvous. Any bounded channel may be one, so these are kept apart
//! from the message's type, and compiled once.

use super::cells::Cell;
use super::table::{Received, Table};
use crate::wait::{
    Limit, Readiness, Selection, Side, Sleep, Status, Stop, Ticket, Wait, Waitable, Waiter,
    is_inside_a_waker,
};
use std::sync::Arc;
use std::task::Waker;

/// What is to become of the caller's message.
pub(super) enum Move {
    Nothing,
    /// Into the empty cell that the step was told of.
    In,
    Out(Cell),
}

/// Runs under the lock, with the number of an empty cell.
pub(super) type Step<'a> = &'a mut dyn FnMut(&mut Table, Cell) -> Move;

/// A rendezvous, for the calls that move no message.
pub(super) trait Meeting {
    fn run(&self, step: Step<'_>);

    fn queue(&self) -> &dyn Waitable;
}

/// A rendezvous, and the caller's variable for a message.
pub(super) trait Call {
    fn run(&mut self, step: Step<'_>);

    fn meeting(&self) -> &dyn Meeting;
}

/// Moves out the message that `find` gives up, and tells whether there was one.
fn take(call: &mut dyn Call, mut find: impl FnMut(&mut Table) -> Option<Cell>) -> bool {
    let mut cell = None;
    call.run(&mut |table, _| {
        cell = find(table);
        cell.map_or(Move::Nothing, Move::Out)
    });
    cell.is_some()
}

pub(super) fn push(call: &mut dyn Call, mut waiter: Option<&mut Waiter>) -> Status {
    if let Some(sender) = waiter.as_mut().filter(|sender| sender.key.is_some()) {
        return call.meeting().poll_message(sender);
    }
    let mut status = Ok(());
    call.run(&mut |table, cell| {
        let receiver = table.match_receiver();
        status = receiver.map(drop);
        match (receiver, &mut waiter) {
            (Ok(ticket), _) => table.deliver(ticket, cell),
            (Err(Stop::Blocked), Some(sender)) => table.offer_message(sender, cell),
            (Err(_), _) => return Move::Nothing,
        }
        Move::In
    });
    status
}

pub(super) fn push_reserved(call: &mut dyn Call, ticket: Ticket) {
    call.run(&mut |table, cell| {
        if table.closed {
            return Move::Nothing;
        }
        table.deliver(ticket, cell);
        Move::In
    });
}

pub(super) fn take_back(call: &mut dyn Call, sender: &mut Waiter) {
    take(call, |table| table.remove(Side::Push, sender));
}

pub(super) fn pop(call: &mut dyn Call, mut waiter: Option<&mut Waiter>) -> Status {
    loop {
        let mut outcome = Err(Stop::Blocked);
        take(call, |table| {
            outcome = receive(table, waiter.as_deref_mut());
            if let Ok(Received::Message(cell)) = outcome { Some(cell) } else { None }
        });
        // A caller that leaves no offer must wait for a promise before it returns.
        let Received::Promise(ticket) = outcome? else { return Ok(()) };
        if call.meeting().confirm(ticket) {
            pop_reserved(call, ticket);
            return Ok(());
        }
    }
}

fn receive(table: &mut Table, waiter: Option<&mut Waiter>) -> Result<Received, Stop> {
    match waiter {
        Some(thread) if thread.is_thread() => table.receive_or_offer(thread).map(Received::Message),
        task => table.receive().inspect_err(|_| {
            if task.is_some() && is_inside_a_waker() {
                table.accept_for_anyone();
            }
        }),
    }
}

pub(super) fn pop_reserved(call: &mut dyn Call, ticket: Ticket) {
    take(call, |table| table.finish(ticket));
}

pub(super) fn pop_at_once(call: &mut dyn Call) -> Status {
    take(call, Table::receive_at_once).then_some(()).ok_or(Stop::Blocked)
}

pub(super) fn pop_returned(call: &mut dyn Call) -> bool {
    take(call, Table::take_returned)
}

pub(super) fn leave(call: &mut dyn Call, side: Side, waiter: &mut Waiter) {
    take(call, |table| table.leave(side, waiter));
}

impl dyn Meeting + '_ {
    fn ask<R>(&self, mut work: impl FnMut(&mut Table) -> R) -> R {
        let mut answer = None;
        self.run(&mut |table, _| {
            answer = Some(work(table));
            Move::Nothing
        });
        answer.expect("the step has run")
    }

    pub(super) fn poll_message(&self, sender: &mut Waiter) -> Status {
        self.ask(|table| table.poll_message(sender))
    }

    pub(super) fn enlist(
        &self,
        side: Side,
        waiter: &mut Waiter,
        waker: &mut Option<Waker>,
    ) -> Sleep {
        self.ask(|table| table.enlist(side, waiter, waker))
    }

    pub(super) fn enlist_arm(
        &self,
        side: Side,
        waiter: &mut Waiter,
        waker: &mut Option<Waker>,
        arm: (&Arc<Selection>, u32),
    ) -> Sleep {
        self.ask(|table| table.enlist_arm(side, waiter, waker, arm))
    }

    /// A sender always may, and then finds out from `take_back` whether it was served.
    pub(super) fn withdraw(&self, side: Side, waiter: &mut Waiter) -> bool {
        side == Side::Push || self.ask(|table| table.withdraw_receiver(waiter))
    }

    pub(super) fn reserve(&self, side: Side) -> Result<Ticket, Stop> {
        self.ask(if side == Side::Push { Table::match_receiver } else { Table::reserve_message })
    }

    pub(super) fn release(&self, side: Side, ticket: Ticket) {
        self.ask(|table| match side {
            Side::Push => table.break_promise(ticket),
            Side::Pop => table.give_back(ticket),
        });
    }

    /// Waits for a promised message. False if it will not come.
    pub(super) fn confirm(&self, ticket: Ticket) -> bool {
        let status = Wait::new(self.queue(), Side::Pop).block(&Limit::NONE, |receiver| {
            let status = self.ask(|table| table.poll_promise(ticket));
            // With the key it sleeps at the match, and without it leaves the match alone.
            receiver.key = (status == Err(Stop::Blocked)).then_some(ticket);
            status
        });
        status.is_ok()
    }

    pub(super) fn is_ready(&self, side: Side) -> bool {
        self.ask(|table| table.readiness(side)) != Readiness::Blocked
    }

    pub(super) fn arrivals(&self, side: Side) -> usize {
        self.ask(|table| table.progress()[side as usize].arrivals())
    }

    pub(super) fn len(&self) -> usize {
        self.ask(|table| table.len())
    }

    pub(super) fn close(&self) -> bool {
        self.ask(Table::close)
    }

    pub(super) fn is_closed(&self) -> bool {
        self.ask(|table| table.closed)
    }
}

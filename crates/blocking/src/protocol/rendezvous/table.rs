//! Who is waiting at a rendezvous, and who has been paired with whom.

use crate::protocol::nothing_to_pop;
use crate::wait::{
    Ballot, Line, Readiness, Reservation, Side, Signals, Sleep, Sleeper, Ticket, Verdict, WaitList,
};
use queue_core::{PushError, TryPopError, TryPushError};
use std::collections::VecDeque;
use std::sync::Arc;
use std::task::Waker;

const SENDERS: usize = Side::Push as usize;
const RECEIVERS: usize = Side::Pop as usize;

/// A waiter whom a partner may serve without asking. Whoever does so removes the seat.
struct Seat<T> {
    /// A plain sender's. Receivers and selectors have none.
    item: Option<T>,
    /// `None` while its owner is still backing off.
    waker: Option<Waker>,
    /// A selector's, which the partner must win first.
    ballot: Option<(Arc<Verdict>, usize)>,
}

/// Where a receiver that has been paired finds its item.
struct Mailbox<T> {
    /// `None` while a selector has yet to send what it promised.
    item: Option<T>,
    waker: Option<Waker>,
}

pub(super) struct Table<T> {
    /// By [`Side`]. A task that receives has none, since it may never come back for the item.
    seats: [Line<Seat<T>>; 2],
    /// By the receiver's ticket.
    mailboxes: Line<Mailbox<T>>,
    /// From a chosen selector's ticket to that of the receiver who chose it.
    promises: Line<Ticket>,
    /// Items that were handed to a selector which then did not take them. They go first.
    pub(super) strays: VecDeque<T>,
    /// By [`Side`]: those who wait without a seat, and are woken when a partner sits down.
    watchers: [WaitList; 2],
    /// The wakers of seats and mailboxes that have news.
    due: Vec<Waker>,
    pub(super) closed: bool,
    /// By [`Side`], for the gauges: the number of the last seat that was served.
    pub(super) served: [usize; 2],
}

fn opposite(side: Side) -> usize {
    1 - side as usize
}

impl<T> Table<T> {
    pub(super) fn new() -> Self {
        Self {
            seats: [Line::new(), Line::new()],
            mailboxes: Line::new(),
            promises: Line::new(),
            strays: VecDeque::new(),
            watchers: [WaitList::new(false), WaitList::new(false)],
            due: Vec::new(),
            closed: false,
            served: [0; 2],
        }
    }

    pub(super) fn seated(&self, side: usize) -> usize {
        self.seats[side].len()
    }

    /// Whether somebody is waiting for `side`: a plain caller, or a selector that `counts`.
    fn has_partner(&self, side: Side, counts: impl Fn(&Verdict) -> bool) -> bool {
        let is_free = |(verdict, _): &(Arc<Verdict>, usize)| counts(verdict) && verdict.is_open();
        let mut seats = self.seats[opposite(side)].iter();
        (side == Side::Pop && !self.strays.is_empty())
            || seats.any(|(_, seat)| seat.ballot.as_ref().is_none_or(is_free))
    }

    pub(super) fn readiness(&self, side: Side) -> Readiness {
        match (self.closed, self.has_partner(side, |_| true)) {
            (true, _) => Readiness::Over,
            (false, true) => Readiness::Ready,
            (false, false) => Readiness::Blocked,
        }
    }

    /// Takes out the first partner for `side` that can still be had.
    fn pair(&mut self, side: Side) -> Option<(Ticket, Seat<T>)> {
        let (seats, served) = (&mut self.seats[opposite(side)], &mut self.served[opposite(side)]);
        loop {
            let ticket = seats.first().filter(|_| !self.closed)?.0;
            let seat = seats.remove(ticket)?;
            if seat.ballot.as_ref().is_none_or(|(verdict, place)| verdict.choose(*place)) {
                *served = ticket.number();
                return Some((ticket, seat));
            }
        }
    }

    /// Pairs with a receiver, who is committed from now on, and returns its ticket.
    pub(super) fn choose_receiver(&mut self) -> Option<Ticket> {
        let (ticket, mut seat) = self.pair(Side::Push)?;
        // A selector must hear at once that its choice is made. Others can sleep until the item comes.
        self.due.extend(seat.waker.take_if(|_| seat.ballot.is_some()));
        self.mailboxes.put(ticket, Mailbox { item: None, waker: seat.waker });
        Some(ticket)
    }

    /// Fills a receiver's mailbox. `Full` if the receiver has broken off.
    pub(super) fn deliver(
        &mut self,
        item: T,
        receiver: Option<Ticket>,
    ) -> Result<(), TryPushError<T>> {
        match receiver.and_then(|ticket| self.mailboxes.get_mut(ticket)) {
            _ if self.closed => Err(TryPushError::Closed(item)),
            None => Err(TryPushError::Full(item)),
            Some(mailbox) => {
                mailbox.item = Some(item);
                self.due.extend(mailbox.waker.take());
                Ok(())
            }
        }
    }

    pub(super) fn try_push(&mut self, item: T) -> Result<(), TryPushError<T>> {
        let receiver = self.choose_receiver();
        self.deliver(item, receiver)
    }

    /// Hands the item over, or sits down with it. It is sent once its seat has gone.
    pub(super) fn offer(
        &mut self,
        unsent: &mut Option<T>,
        sender: &mut Sleeper,
    ) -> Option<Result<(), PushError<T>>> {
        let Some(ticket) = sender.seat() else {
            let answer = crate::protocol::offer_with(unsent, |item| self.try_push(item));
            if answer.is_none() {
                self.sit(
                    Side::Push,
                    sender,
                    Seat { item: unsent.take(), waker: None, ballot: None },
                );
            }
            return answer;
        };
        if self.seats[SENDERS].contains(ticket) && !self.closed && !sender.gives_up {
            return None;
        }
        let Some(item) = self.stand_up(Side::Push, sender) else { return Some(Ok(())) };
        if self.closed {
            return Some(Err(PushError(item)));
        }
        *unsent = Some(item);
        None
    }

    /// An item that needs no waiting: a stray, or that of a plain sender who is next in line.
    pub(super) fn take_offer(&mut self) -> Option<T> {
        self.strays.pop_front().or_else(|| {
            self.seats[SENDERS].first().filter(|(_, seat)| seat.ballot.is_none())?;
            let (_, seat) = self.pair(Side::Pop)?;
            self.due.extend(seat.waker);
            seat.item
        })
    }

    /// Pairs with a sender, and returns the ticket of a new mailbox for its item.
    pub(super) fn choose_sender(&mut self) -> Option<Ticket> {
        let (item, selector) = match self.strays.pop_front() {
            Some(stray) => (Some(stray), None),
            None => {
                let (ticket, seat) = self.pair(Side::Pop)?;
                self.due.extend(seat.waker);
                (seat.item, seat.ballot.map(|_| ticket))
            }
        };
        let ticket = self.seats[RECEIVERS].issue_ticket();
        self.mailboxes.put(ticket, Mailbox { item, waker: None });
        selector.map(|selector| self.promises.put(selector, ticket));
        Some(ticket)
    }

    /// A thread's attempt: it takes an item, or is left with a seat or a mailbox.
    pub(super) fn take_or_sit(&mut self, receiver: &mut Sleeper) -> Result<T, TryPopError> {
        if let Some(ticket) = receiver.seat() {
            let may_stay = !self.closed
                && match self.mailboxes.get_mut(ticket) {
                    Some(mailbox) => mailbox.item.is_none(),
                    None => self.seats[RECEIVERS].contains(ticket) && !receiver.gives_up,
                };
            if may_stay {
                return Err(TryPopError::Empty);
            }
            if let Some(item) = self.stand_up(Side::Pop, receiver) {
                return Ok(item);
            }
        }
        if receiver.gives_up {
            return Err(nothing_to_pop(self.closed));
        }
        if let Some(item) = self.take_offer() {
            return Ok(item);
        }
        if let Some(ticket) = self.choose_sender() {
            (receiver.ticket, receiver.is_seated) = (Some(ticket), true);
            return self.take_or_sit(receiver);
        }
        if !self.closed {
            self.sit(Side::Pop, receiver, Seat { item: None, waker: None, ballot: None });
        }
        Err(nothing_to_pop(self.closed))
    }

    fn sit(&mut self, side: Side, sleeper: &mut Sleeper, seat: Seat<T>) {
        (sleeper.ticket, sleeper.is_seated) = (Some(self.seats[side as usize].push(seat)), true);
    }

    /// Seats a selector, unless it should try again. It may have its seat already.
    ///
    /// To win a partner, a selector must first leave its own seats. If two did so for each other,
    /// both would find nobody. So the one of higher rank stays, and wakes the other to come for it.
    pub(super) fn sit_selector(
        &mut self,
        side: Side,
        sleeper: &mut Sleeper,
        ballot: Ballot,
    ) -> Sleep {
        let (own, place) = ballot;
        if self.closed || self.has_partner(side, |other| other.rank > own.rank) {
            return Sleep::No;
        }
        let is_lower =
            |seat: &&mut Seat<T>| seat.ballot.as_ref().is_some_and(|other| other.0.rank < own.rank);
        let lower = self.seats[opposite(side)].values_mut().filter(is_lower);
        self.due.extend(lower.filter_map(|seat| seat.waker.take()));
        if !sleeper.is_seated {
            self.sit(
                side,
                sleeper,
                Seat { item: None, waker: None, ballot: Some((own.clone(), place)) },
            );
        }
        let seat = sleeper.ticket.and_then(|ticket| self.seats[side as usize].get_mut(ticket));
        seat.map_or(Sleep::No, |seat| {
            std::mem::swap(&mut seat.waker, &mut sleeper.waker);
            Sleep::UntilWoken
        })
    }

    /// The mailbox that a chosen selector is to fill or to empty.
    pub(super) fn collect(&mut self, side: Side, selector: &mut Sleeper) -> Reservation {
        selector.is_seated = false;
        let own = selector.ticket.take();
        let mailbox =
            if side == Side::Pop { own } else { own.and_then(|own| self.promises.remove(own)) };
        mailbox.map_or(Reservation::Needless, Reservation::Partner)
    }

    /// Calls off a pairing. An item that has come stays for the next receiver.
    pub(super) fn break_off(&mut self, mailbox: Ticket) {
        if let Some(mailbox) = self.mailboxes.remove(mailbox) {
            self.strays.extend(mailbox.item);
            self.due.extend(mailbox.waker);
        }
    }

    /// Gives up a seat or a mailbox, and returns the item that was there.
    fn stand_up(&mut self, side: Side, sleeper: &mut Sleeper) -> Option<T> {
        sleeper.is_seated = false;
        let ticket = sleeper.ticket.take()?;
        let (item, waker) = match self.seats[side as usize].remove(ticket) {
            Some(seat) => (seat.item, seat.waker),
            None if side == Side::Push => return None,
            None => self.mailboxes.remove(ticket).map(|mailbox| (mailbox.item, mailbox.waker))?,
        };
        sleeper.waker = waker;
        item
    }

    pub(super) fn enlist(&mut self, side: Side, sleeper: &mut Sleeper) -> Sleep {
        let Some(ticket) = sleeper.seat() else {
            let readiness = self.readiness(side);
            return self.watchers[side as usize].enlist(sleeper, readiness);
        };
        let mailbox = self.mailboxes.get_mut(ticket).filter(|_| side == Side::Pop);
        let waker = match (self.seats[side as usize].get_mut(ticket), mailbox) {
            _ if self.closed => return Sleep::No,
            (Some(seat), _) => &mut seat.waker,
            (None, Some(Mailbox { item: None, waker })) => waker,
            (None, _) => return Sleep::No,
        };
        std::mem::swap(waker, &mut sleeper.waker);
        Sleep::UntilWoken
    }

    /// Returns an unsent item, for the caller to drop after releasing the lock.
    pub(super) fn leave(&mut self, side: Side, sleeper: &mut Sleeper) -> Option<T> {
        if !sleeper.is_seated {
            self.watchers[side as usize].leave(sleeper);
            return None;
        }
        let mut item = self.stand_up(side, sleeper);
        self.strays.extend(item.take_if(|_| side == Side::Pop));
        item
    }

    pub(super) fn close(&mut self) -> bool {
        let seats = self.seats.iter_mut().flat_map(Line::values_mut).map(|seat| &mut seat.waker);
        let mailboxes = self.mailboxes.values_mut().map(|mailbox| &mut mailbox.waker);
        self.due.extend(seats.chain(mailboxes).filter_map(Option::take));
        !std::mem::replace(&mut self.closed, true)
    }
}

impl<T> Signals for Table<T> {
    #[inline]
    fn may_signal(&self) -> bool {
        !self.due.is_empty() || self.watchers.iter().any(|list| list.may_signal(self.closed))
    }

    fn next_to_wake(&mut self) -> Option<Waker> {
        let news = self.due.pop();
        if self.closed && self.due.is_empty() {
            self.due.shrink_to_fit();
        }
        news.or_else(|| {
            [Side::Pop, Side::Push].into_iter().find_map(|side| {
                let readiness = self.readiness(side);
                self.watchers[side as usize].next_to_wake(readiness)
            })
        })
    }
}

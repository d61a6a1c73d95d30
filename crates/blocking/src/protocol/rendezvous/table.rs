//! Who is waiting at a rendezvous, and who has been matched with whom. It knows a message only by
//! the number of its cell, and so is compiled once.

use super::cells::Cell;
use crate::protocol::nothing_to_pop;
use crate::wait::{
    Conditions, Line, Policy, Progress, Readiness, Selection, Side, Sleep, Status, Stop, Ticket,
    WaitList, Waiter, Wakers, is_inside_a_waker,
};
use std::cell::LazyCell;
use std::mem;
use std::sync::Arc;
use std::task::Waker;

const SENDERS: usize = Side::Push as usize;
const RECEIVERS: usize = Side::Pop as usize;

/// A waiting call that a partner may match without asking. Whoever does so removes it.
struct Offer {
    /// A plain sender's message. Receivers and selectors have none.
    cell: Option<Cell>,
    /// `None` while its owner is still backing off.
    waker: Option<Waker>,
    /// A selector's, with the place of its arm. The partner must win it first.
    selection: Option<(Arc<Selection>, u32)>,
}

/// A receiver that is committed to one sender's message.
struct Match {
    /// `None` while a selector has yet to send what it promised.
    cell: Option<Cell>,
    waker: Option<Waker>,
    receiver: Receiver,
}

#[derive(Clone, Copy, PartialEq)]
enum Receiver {
    /// A thread that will return the message.
    Plain,
    /// A reservation, which may be given back.
    Reserved,
    /// Whoever comes first. See [`Table::accept_for_anyone`].
    Anyone,
}

#[derive(Clone, Copy)]
pub(super) enum Received {
    Message(Cell),
    /// The ticket of a match whose message is yet to come.
    Promise(Ticket),
}

/// One ticket names a call's offer, and then its match. Tickets rise in the order of the messages.
#[repr(C)]
pub(super) struct Table {
    /// By [`Side`], for spinners: the number of the last ticket that was served.
    served: [usize; 2],
    /// By [`Side`]. A task that receives has none, since it may never come back for the message.
    offers: [Line<Offer>; 2],
    matches: Line<Match>,
    /// Messages that were sent, and whose receiver gave them back. They go first.
    returned: Line<Cell>,
    /// By [`Side`]: those who wait without an offer, and are woken when a partner makes one.
    pub(super) watchers: [WaitList; 2],
    /// The wakers of offers and matches that have news.
    due: Vec<Waker>,
    /// A waker that the holder of the lock is to drop after its release.
    pub(super) unwanted: Option<Waker>,
    pub(super) closed: bool,
}

impl Table {
    pub(super) fn new(policy: Policy) -> Self {
        Self {
            offers: [Line::new(), Line::new()],
            matches: Line::new(),
            returned: Line::new(),
            watchers: [Side::Push, Side::Pop].map(|side| WaitList::new(policy, side)),
            due: Vec::new(),
            unwanted: None,
            closed: false,
            served: [0; 2],
        }
    }

    pub(super) fn len(&self) -> usize {
        self.returned.len()
    }

    pub(super) fn progress(&self) -> [Progress; 2] {
        let senders = self.offers[SENDERS].len() + self.returned.len();
        let [sent, received] = self.served;
        let pushing = Progress { done: sent, available: self.offers[RECEIVERS].len() };
        [pushing, Progress { done: received, available: senders }]
    }

    fn has_match(&self, test: impl Fn(&Match) -> bool) -> bool {
        self.matches.iter().any(|(_, found)| test(found))
    }

    /// For receivers that is only once no message can come back.
    fn is_over(&self, side: Side) -> bool {
        let may_return =
            |found: &Match| found.receiver == Receiver::Reserved && found.cell.is_some();
        self.closed && (side == Side::Push || (self.len() == 0 && !self.has_match(may_return)))
    }

    /// Whether something is waiting for `side`: a message, a plain call, or a selector that `counts`.
    fn has_partner(&self, side: Side, counts: &dyn Fn(&Selection) -> bool) -> bool {
        let is_free =
            |(selection, _): &(Arc<Selection>, _)| selection.is_open() && counts(selection);
        let mut offers = self.offers[1 - side as usize].iter();
        (side == Side::Pop && self.len() > 0)
            || (side == Side::Push && !self.closed && self.has_a_task_to_trust())
            || (!self.closed
                && offers.any(|(_, offer)| offer.selection.as_ref().is_none_or(is_free)))
    }

    pub(super) fn readiness(&self, side: Side) -> Readiness {
        // A scan, so made once, and only if there is a selector.
        let selectors_count =
            LazyCell::new(|| side == Side::Push || !self.is_accepting_for_anyone());
        match self.has_partner(side, &|_| *selectors_count) {
            true => Readiness::Ready(1),
            false if self.is_over(side) => Readiness::Over,
            false => Readiness::Blocked,
        }
    }

    /// Takes out the first offer for `side` that can still be had.
    fn take_offer(&mut self, side: Side, from_selectors: bool) -> Option<(Ticket, Offer)> {
        let offers = &mut self.offers[1 - side as usize];
        loop {
            let is_wanted = |(_, offer): &(_, &Offer)| from_selectors || offer.selection.is_none();
            let ticket = offers.iter().find(is_wanted)?.0;
            let offer = offers.remove(ticket)?;
            if offer.selection.as_ref().is_none_or(|(selection, place)| selection.win(*place)) {
                return Some((ticket, offer));
            }
        }
    }

    /// Lists a call as an offer, and wakes the selectors opposite that it could not match itself.
    fn offer(&mut self, side: Side, waiter: &mut Waiter, offer: Offer) {
        let rank = offer.selection.as_ref().map_or(usize::MAX, |own| own.0.rank);
        self.wake_selectors_below(side, rank);
        let ticket = self.matches.issue_ticket();
        self.offers[side as usize].put(ticket, offer);
        self.watchers[1 - side as usize].note_arrivals(1);
        waiter.key = Some(ticket);
    }

    fn wake_selectors_below(&mut self, side: Side, rank: usize) {
        for other in self.offers[1 - side as usize].values_mut() {
            if other.selection.as_ref().is_some_and(|other| other.0.rank < rank) {
                self.due.extend(other.waker.take());
            }
        }
    }

    // Sending.

    /// Commits a receiver, and returns the ticket of the match.
    pub(super) fn match_receiver(&mut self) -> Result<Ticket, Stop> {
        if self.closed {
            return Err(Stop::Closed);
        }
        self.commit_receiver().or_else(|| self.trust_a_task()).ok_or(Stop::Blocked)
    }

    /// An unwatched line trusts its tasks to come, as flume does. So one that waits can be sent a message,
    /// which wakes it like one that was given back.
    fn has_a_task_to_trust(&self) -> bool {
        self.watchers[RECEIVERS].policy() == Policy::Unwatched && self.watchers[RECEIVERS].is_due()
    }

    fn trust_a_task(&mut self) -> Option<Ticket> {
        let ticket = self.has_a_task_to_trust().then(|| self.matches.issue_ticket())?;
        self.matches.put(ticket, Match { cell: None, waker: None, receiver: Receiver::Anyone });
        Some(ticket)
    }

    fn commit_receiver(&mut self) -> Option<Ticket> {
        let (ticket, Offer { mut waker, selection, .. }) = self.take_offer(Side::Push, true)?;
        // A selector must hear at once that it is won. Others can sleep until the message comes.
        self.due.extend(waker.take_if(|_| selection.is_some()));
        let receiver = if selection.is_some() { Receiver::Reserved } else { Receiver::Plain };
        self.matches.put(ticket, Match { cell: None, waker, receiver });
        Some(ticket)
    }

    /// Fulfils a match. Its receiver waits for that unless the channel closes.
    pub(super) fn deliver(&mut self, ticket: Ticket, cell: Cell) {
        let found = self.matches.get_mut(ticket).expect("the receiver is committed");
        found.cell = Some(cell);
        self.due.extend(found.waker.take());
        self.served[RECEIVERS] = ticket.number();
        if found.receiver == Receiver::Anyone {
            self.give_back(ticket);
        }
    }

    pub(super) fn offer_message(&mut self, sender: &mut Waiter, cell: Cell) {
        self.offer(Side::Push, sender, Offer { cell: Some(cell), waker: None, selection: None });
    }

    /// How an offered message is doing. It has been sent once its offer has gone.
    pub(super) fn poll_message(&mut self, sender: &mut Waiter) -> Status {
        if sender.key.is_some_and(|key| self.offers[SENDERS].contains(key)) {
            return Err(nothing_to_pop(self.closed));
        }
        sender.key = None;
        Ok(())
    }

    // Receiving.

    /// Commits a sender. Returns the ticket, and the message unless that is only promised.
    fn commit_sender(&mut self, takes_promises: bool) -> Option<(Ticket, Option<Cell>)> {
        if let Some((ticket, _)) = self.returned.first() {
            return Some((ticket, self.returned.remove(ticket)));
        } else if self.closed {
            return None;
        }
        let (ticket, offer) = self.take_offer(Side::Pop, takes_promises)?;
        self.served[SENDERS] = ticket.number();
        self.due.extend(offer.waker);
        Some((ticket, offer.cell))
    }

    /// A waker takes no promise: the selector could be the very call that is running the waker.
    fn match_sender(&mut self) -> Result<(Ticket, Option<Cell>), Stop> {
        let found = self.commit_sender(!is_inside_a_waker());
        found.ok_or_else(|| nothing_to_pop(self.is_over(Side::Pop)))
    }

    pub(super) fn receive(&mut self) -> Result<Received, Stop> {
        let (ticket, cell) = self.match_sender()?;
        Ok(cell.map(Received::Message).unwrap_or_else(|| {
            self.matches.put(ticket, Match { cell, waker: None, receiver: Receiver::Plain });
            Received::Promise(ticket)
        }))
    }

    pub(super) fn reserve_message(&mut self) -> Result<Ticket, Stop> {
        let (ticket, cell) = self.match_sender()?;
        self.matches.put(ticket, Match { cell, waker: None, receiver: Receiver::Reserved });
        Ok(ticket)
    }

    /// For a batch that has its first message already, and waits for no promise.
    pub(super) fn receive_at_once(&mut self) -> Option<Cell> {
        self.commit_sender(false)?.1
    }

    pub(super) fn take_returned(&mut self) -> Option<Cell> {
        self.returned.remove(self.returned.first()?.0)
    }

    /// For a task that is polled inside a waker, and so cannot wait for a promise. It lets one
    /// selector send anyway, and the message then wakes the task like one that was given back.
    pub(super) fn accept_for_anyone(&mut self) {
        if !self.is_accepting_for_anyone() {
            if let Some((ticket, cell)) = self.commit_sender(true) {
                self.matches.put(ticket, Match { cell, waker: None, receiver: Receiver::Anyone });
            }
        }
    }

    fn is_accepting_for_anyone(&self) -> bool {
        self.has_match(|found| found.receiver == Receiver::Anyone)
    }

    /// A waiting thread's attempt. If it is blocked, the thread is left with an offer or a match.
    pub(super) fn receive_or_offer(&mut self, receiver: &mut Waiter) -> Result<Cell, Stop> {
        if let Some(key) = receiver.key {
            if self.must_sleep(Side::Pop, key) {
                return Err(Stop::Blocked);
            }
            if let Some(cell) = self.remove(Side::Pop, receiver) {
                return Ok(cell);
            }
        }
        match self.receive() {
            Ok(Received::Message(cell)) => return Ok(cell),
            Ok(Received::Promise(ticket)) => receiver.key = Some(ticket),
            Err(Stop::Blocked) => {
                self.offer(Side::Pop, receiver, Offer { cell: None, waker: None, selection: None });
            }
            Err(stop) => return Err(stop),
        }
        Err(Stop::Blocked)
    }

    /// How a promise is doing. `Closed` means that it will not be kept, and the match is gone.
    pub(super) fn poll_promise(&mut self, ticket: Ticket) -> Status {
        if self.must_sleep(Side::Pop, ticket) {
            return Err(Stop::Blocked);
        } else if self.matches.get(ticket).is_some_and(|found| found.cell.is_some()) {
            return Ok(());
        }
        self.matches.remove(ticket);
        Err(Stop::Closed)
    }

    /// Ends a match whose message has come.
    pub(super) fn finish(&mut self, ticket: Ticket) -> Option<Cell> {
        let cell = self.matches.remove(ticket)?.cell;
        self.wake_if_over();
        cell
    }

    /// After a close, receivers wait only while a message may come back.
    fn wake_if_over(&mut self) {
        if self.is_over(Side::Pop) {
            self.wake_everyone();
        }
    }

    // Breaking off.

    /// A selector will not send what it promised. Its receiver starts again.
    pub(super) fn break_promise(&mut self, ticket: Ticket) {
        self.due.extend(self.matches.remove(ticket).and_then(|found| found.waker));
    }

    /// A receiver will not take its message, which goes to the next.
    pub(super) fn give_back(&mut self, ticket: Ticket) {
        let Some(found) = self.matches.get_mut(ticket) else { return };
        // One that is still promised is passed on when it comes.
        found.receiver = Receiver::Anyone;
        let Some(cell) = found.cell else { return };
        self.matches.remove(ticket);
        match self.commit_receiver() {
            Some(next) => self.deliver(next, cell),
            None => {
                self.returned.put(ticket, cell);
                self.watchers[RECEIVERS].note_arrivals(1);
            }
        }
        self.wake_if_over();
    }

    /// Ends a call's offer or match, and returns the message that was there.
    pub(super) fn remove(&mut self, side: Side, waiter: &mut Waiter) -> Option<Cell> {
        let key = waiter.key.take()?;
        let (cell, waker) = match self.offers[side as usize].remove(key) {
            Some(offer) => (offer.cell, offer.waker),
            None if side == Side::Push => return None,
            None => self.matches.remove(key).map(|found| (found.cell, found.waker))?,
        };
        self.unwanted = waker;
        cell
    }

    /// A receiver cannot let down a sender that has matched it.
    pub(super) fn withdraw_receiver(&mut self, receiver: &mut Waiter) -> bool {
        let is_matched = receiver.key.is_some_and(|key| self.matches.contains(key));
        if !is_matched {
            self.remove(Side::Pop, receiver);
        }
        !is_matched
    }

    /// Returns an unsent message, for the caller to drop after releasing the lock.
    pub(super) fn leave(&mut self, side: Side, waiter: &mut Waiter) -> Option<Cell> {
        // A call is among the watchers or has a key, never both.
        self.unwanted = self.watchers[side as usize].leave(waiter);
        if let Some(key) =
            waiter.key.filter(|_| side == Side::Pop && !self.withdraw_receiver(waiter))
        {
            self.give_back(key);
            return None;
        }
        self.remove(side, waiter)
    }

    // Sleeping.

    /// Whether the call with this key still has an offer out, or is waiting for a promise.
    fn must_sleep(&self, side: Side, key: Ticket) -> bool {
        match self.matches.get(key).filter(|_| side == Side::Pop) {
            Some(found) => found.cell.is_none() && !self.closed,
            None => self.offers[side as usize].contains(key) && !self.is_over(side),
        }
    }

    pub(super) fn enlist(
        &mut self,
        side: Side,
        waiter: &mut Waiter,
        waker: &mut Option<Waker>,
    ) -> Sleep {
        let Some(key) = waiter.key else {
            let readiness = self.readiness(side);
            return self.watchers[side as usize].enlist(waiter, waker, readiness);
        };
        if !self.must_sleep(side, key) {
            return Sleep::No;
        }
        let offer = self.offers[side as usize].get_mut(key).map(|offer| &mut offer.waker);
        if let Some(old) = offer.or(self.matches.get_mut(key).map(|found| &mut found.waker)) {
            mem::swap(old, waker);
        }
        Sleep::UntilWoken
    }

    /// Lists a selector's arm, unless it should try again. It may have its offer already.
    ///
    /// To win a partner, a selector must first close its own selection. If two did so for each
    /// other, both would find nobody. So the one of higher rank stays, and wakes the other.
    pub(super) fn enlist_arm(
        &mut self,
        side: Side,
        waiter: &mut Waiter,
        waker: &mut Option<Waker>,
        (own, place): (&Arc<Selection>, u32),
    ) -> Sleep {
        // If this arm has been won, its key must stay as it is.
        if !own.is_open()
            || self.is_over(side)
            || self.has_partner(side, &|other| other.rank > own.rank)
        {
            return Sleep::No;
        }
        // A partner that found the selection closed has removed the offer.
        if waiter.key.is_some_and(|key| self.offers[side as usize].contains(key)) {
            self.wake_selectors_below(side, own.rank);
        } else {
            let selection = Some((own.clone(), place));
            self.offer(side, waiter, Offer { cell: None, waker: None, selection });
        }
        self.enlist(side, waiter, waker)
    }

    pub(super) fn close(&mut self) -> bool {
        self.wake_everyone();
        !mem::replace(&mut self.closed, true)
    }

    fn wake_everyone(&mut self) {
        let offers =
            self.offers.iter_mut().flat_map(Line::values_mut).map(|offer| &mut offer.waker);
        let matches = self.matches.values_mut().map(|found| &mut found.waker);
        self.due.extend(offers.chain(matches).filter_map(Option::take));
    }
}

impl Conditions for Table {
    #[inline]
    fn may_signal(&self) -> bool {
        !self.due.is_empty() || self.watchers.iter().any(|list| !list.is_empty())
    }

    fn collect(&mut self, wakers: &mut Wakers) {
        wakers.fill(|| self.due.pop());
        if self.closed && self.due.is_empty() {
            self.due.shrink_to_fit();
        }
        for side in [Side::Pop, Side::Push] {
            if !self.watchers[side as usize].is_empty() {
                let readiness = self.readiness(side);
                self.watchers[side as usize].collect(readiness, wakers);
            }
        }
    }
}

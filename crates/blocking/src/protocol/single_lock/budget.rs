//! Who may add how much weight, and who must be woken for it.

use crate::sync;
use crate::wait::{DeadlineList, Line, Prospect, Readiness, Sleep, Ticket, Waiter, Wakers};
use std::task::Waker;
use std::time::{Duration, Instant};

/// How long room is kept for a woken task that has already lost it once.
const GRACE: Duration = Duration::from_millis(20);

/// A limit on the total weight, and the producers who wait for a share of it.
///
/// One waiting producer at a time holds the *claim*: whatever room comes free is kept for it, so
/// light items cannot starve it. The others sleep in a list until the claim is free and there is
/// room. Then the first is woken, and either gets in, which wakes the next, or takes the claim.
///
/// A task may never be polled again, so its claim ends when it is woken. If it comes back to find
/// the room taken, its next claim lasts a while longer.
#[repr(C)]
pub(super) struct Budget {
    /// Of the items. Reserved sends can take it beyond the limit, and even beyond a `usize`.
    weight: u128,
    limit: usize,
    /// Sends whose items are yet to be made. Each counts as a weight of 1 meanwhile.
    reserved: usize,
    /// The producers that have been blocked, by their waiters' keys. A lower key is senior.
    producers: Line<Producer>,
    claim: Option<Claim>,
    /// Claimants that have had to give way to a senior, and must be told.
    displaced: Vec<Waker>,
    others: DeadlineList,
}

#[derive(Default)]
struct Producer {
    need: usize,
    has_slept: bool,
    has_claimed: bool,
    /// Whether it has been woken to find the queue full again.
    was_outrun: bool,
}

struct Claim {
    owner: Ticket,
    need: usize,
    /// The room that has come free since the claim began, up to `need`.
    kept: usize,
    /// `None` once woken.
    waker: Option<Waker>,
    expiry: Expiry,
}

/// When a claim ends, if its owner does not come for it.
#[derive(Clone, Copy, PartialEq)]
enum Expiry {
    Never,
    OnWake,
    GraceAfterWake,
    At(Instant),
}

impl Budget {
    pub(super) fn new(limit: usize) -> Self {
        let (producers, displaced, others) = (Line::new(), Vec::new(), DeadlineList::new());
        Self { limit, weight: 0, reserved: 0, producers, claim: None, displaced, others }
    }

    pub(super) fn weight(&self) -> usize {
        self.weight.try_into().unwrap_or(usize::MAX)
    }

    pub(super) fn limit(&self) -> usize {
        self.limit
    }

    pub(super) fn set_limit(&mut self, limit: usize) {
        self.keep(limit.saturating_sub(self.limit));
        self.limit = limit;
    }

    #[inline]
    pub(super) fn add(&mut self, weight: usize) {
        self.weight += weight as u128;
    }

    #[inline]
    pub(super) fn remove(&mut self, weight: usize) {
        self.weight -= weight as u128;
        self.keep(weight);
    }

    pub(super) fn reserve(&mut self) {
        self.reserved += 1;
    }

    pub(super) fn release(&mut self) {
        self.reserved -= 1;
    }

    /// Gives the claim the `room` that has come free.
    #[inline]
    fn keep(&mut self, room: usize) {
        if let Some(claim) = &mut self.claim {
            claim.kept = claim.kept.saturating_add(room).min(claim.need);
        }
    }

    /// Whether `need` fits beside so much weight. Anything fits beside none.
    #[inline]
    fn fits_beside(&self, need: usize, taken: u128) -> bool {
        let taken = taken + self.reserved as u128;
        need == 0 || taken == 0 || taken + need as u128 <= self.limit as u128
    }

    #[inline]
    fn fits(&self, need: usize) -> bool {
        self.fits_beside(need, self.weight)
    }

    /// Whether `need` would fit, claim or no claim, once `evicted` had gone.
    pub(super) fn would_fit(&self, need: usize, evicted: usize) -> bool {
        self.fits_beside(need, self.weight - evicted as u128)
    }

    /// Whether the producer with this `key`, or a newcomer, may add `need` now.
    #[inline]
    pub(super) fn admits(&self, need: usize, key: Option<Ticket>) -> bool {
        let Some(claim) = &self.claim else { return self.fits(need) };
        let kept = if key == Some(claim.owner) || self.has_expired() { 0 } else { claim.kept };
        self.fits_beside(need, self.weight + kept as u128)
    }

    /// Whether a send that has no item yet may go ahead. It could be heavy, so it waits for a claim.
    pub(super) fn has_room(&self) -> bool {
        self.fits(1) && (self.claim.is_none() || self.has_expired())
    }

    pub(super) fn has_waiters(&self) -> bool {
        !self.producers.is_empty()
    }

    fn has_expired(&self) -> bool {
        matches!(self.claim, Some(Claim { expiry: Expiry::At(end), .. }) if end <= sync::now())
    }

    /// Remembers a blocked producer, and returns its key.
    pub(super) fn register(&mut self, need: usize) -> Ticket {
        self.producers.push(Producer { need, ..Producer::default() })
    }

    pub(super) fn need_of(&self, key: Ticket) -> usize {
        self.producers.get(key).map_or(0, |producer| producer.need)
    }

    /// What those without the claim would find.
    fn prospect(&self, closed: bool) -> Prospect {
        match &self.claim {
            Some(Claim { expiry: Expiry::At(end), .. }) if self.fits(1) && !closed => {
                Prospect::At(*end)
            }
            claim => {
                Prospect::Now(Readiness::new((claim.is_none() && self.fits(1)).into(), closed))
            }
        }
    }

    pub(super) fn enlist(
        &mut self,
        waiter: &mut Waiter,
        waker: &mut Option<Waker>,
        closed: bool,
    ) -> Sleep {
        if self.has_expired() {
            self.claim = None;
        }
        let prospect = self.prospect(closed);
        let has_some_room = matches!(prospect, Prospect::Now(Readiness::Ready(_)));
        // A selector has no item yet, and waits for any room at all.
        let Some(key) = waiter.key else { return self.others.enlist(waiter, waker, prospect) };
        if closed || self.admits(self.need_of(key), Some(key)) {
            return Sleep::No;
        }
        let producer = self.producers.get_mut(key).expect("it was registered");
        let is_new = !std::mem::replace(&mut producer.has_slept, true);
        let may_claim = match &self.claim {
            Some(claim) => key <= claim.owner,
            None if is_new => self.others.is_empty(),
            None if waiter.is_thread() || producer.has_claimed || has_some_room => true,
            // A task is woken beside each claimant in case that one stalls. Were it to claim in
            // turn, every task of a crowd would be woken twice.
            None => std::mem::replace(&mut producer.was_outrun, true),
        };
        if !may_claim {
            // There may be room, but too little for this item.
            let prospect = if has_some_room { Prospect::Now(Readiness::Blocked) } else { prospect };
            return self.others.enlist(waiter, waker, prospect);
        }
        let has_claimed = std::mem::replace(&mut producer.has_claimed, true);
        let expiry = match &self.claim {
            // It has not been woken since it last slept.
            Some(old) if old.owner == key && old.waker.is_some() => old.expiry,
            _ if waiter.is_thread() => Expiry::Never,
            _ if has_claimed && sync::HAS_A_CLOCK => Expiry::GraceAfterWake,
            _ => Expiry::OnWake,
        };
        let need = producer.need;
        let new = std::mem::replace(waker, self.others.leave(waiter));
        let kept = self.claim.as_ref().map_or(0, |old| old.kept.min(need));
        match self.claim.replace(Claim { owner: key, need, kept, waker: new, expiry }) {
            Some(old) if old.owner == key => *waker = waker.take().or(old.waker),
            old => self.displaced.extend(old.and_then(|old| old.waker)),
        }
        Sleep::UntilWoken
    }

    /// A producer is among the others or has the claim, never both.
    pub(super) fn leave(&mut self, waiter: &mut Waiter) -> Option<Waker> {
        let waker = self.others.leave(waiter);
        let Some(key) = waiter.key.take() else { return waker };
        self.producers.remove(key);
        let claim = self.claim.take_if(|claim| claim.owner == key);
        waker.or(claim.and_then(|claim| claim.waker))
    }

    #[inline]
    pub(super) fn may_signal(&self) -> bool {
        self.is_claimant_due(false) || !self.displaced.is_empty() || self.others.may_signal()
    }

    #[inline]
    fn is_claimant_due(&self, closed: bool) -> bool {
        let is_due = |claim: &Claim| claim.waker.is_some() && (closed || self.fits(claim.need));
        self.claim.as_ref().is_some_and(is_due)
    }

    pub(super) fn collect(&mut self, closed: bool, wakers: &mut Wakers) {
        wakers.fill(|| self.displaced.pop().or_else(|| self.wake_the_claimant(closed)));
        self.others.collect(self.prospect(closed), wakers);
    }

    fn wake_the_claimant(&mut self, closed: bool) -> Option<Waker> {
        let is_due = self.is_claimant_due(closed);
        let claim = self.claim.as_mut().filter(|_| is_due)?;
        let waker = claim.waker.take();
        claim.kept = claim.need;
        match claim.expiry {
            Expiry::OnWake => self.claim = None,
            Expiry::GraceAfterWake => claim.expiry = Expiry::At(sync::now() + GRACE),
            Expiry::Never | Expiry::At(_) => {}
        }
        waker
    }
}

//! Who may add how much weight, and who must be woken for it.

use crate::sync;
use crate::wait::{DeadlineList, Readiness, Sleep, Sleeper};
use std::num::NonZeroU64;
use std::task::Waker;
use std::time::{Duration, Instant};

/// How long room is kept for a woken task that has already lost it once.
const GRACE: Duration = Duration::from_millis(20);

/// A budget, and the senders who wait for a share of it.
///
/// One waiting sender at a time holds the *claim*: whatever room comes free is kept for it, so light
/// items cannot starve it. The others sleep in a list until the claim is free and there is room.
/// Then the first is woken, and either gets in, which wakes the next, or takes the claim.
///
/// A task may never be polled again, so its claim ends when it is woken. If it comes back to find
/// the room taken, its next claim lasts a while longer.
pub(super) struct Scale {
    pub(super) budget: usize,
    pub(super) weight: usize,
    claim: Option<Claim>,
    /// A claimant that has had to give way to a senior, and must be told.
    displaced: Vec<Waker>,
    others: DeadlineList,
    next_seniority: NonZeroU64,
}

struct Claim {
    owner: NonZeroU64,
    need: usize,
    /// The room that has come free since the claim began, up to `need`.
    kept: usize,
    /// `None` once woken.
    waker: Option<Waker>,
    lasts: Lasts,
}

/// How long a claim outlives its owner's wake-up.
#[derive(Clone, Copy, PartialEq)]
enum Lasts {
    UntilItComes,
    NotAtAll,
    ForAGrace,
    Until(Instant),
}

impl Scale {
    pub(super) fn new(budget: usize) -> Self {
        let (displaced, others, next_seniority) =
            (Vec::new(), DeadlineList::new(), NonZeroU64::MIN);
        Self { budget, weight: 0, claim: None, displaced, others, next_seniority }
    }

    /// Whether `need` fits beside what is there and what is `kept` for another.
    #[inline]
    pub(super) fn fits(&self, need: usize, weight: usize, kept: usize) -> bool {
        need <= self.budget.saturating_sub(weight).saturating_sub(kept) || (weight | kept) == 0
    }

    /// Whether `sender`, or a newcomer, may add `need` now.
    #[inline]
    pub(super) fn admits(&self, need: usize, sender: Option<&Sleeper>) -> bool {
        let Some(claim) = &self.claim else { return self.fits(need, self.weight, 0) };
        let is_own = sender.is_some_and(|sender| sender.seniority == Some(claim.owner));
        let kept = if is_own || self.has_lapsed() { 0 } else { claim.kept };
        self.fits(need, self.weight, kept)
    }

    fn has_lapsed(&self) -> bool {
        matches!(self.claim, Some(Claim { lasts: Lasts::Until(end), .. }) if end <= sync::now())
    }

    /// Notes that `room` has come free.
    #[inline]
    pub(super) fn gain(&mut self, room: usize) {
        if let Some(claim) = &mut self.claim {
            claim.kept = claim.kept.saturating_add(room).min(claim.need);
        }
    }

    /// What those without the claim would find.
    pub(super) fn readiness(&self, closed: bool) -> Readiness {
        match &self.claim {
            _ if closed => Readiness::Over,
            Some(Claim { lasts: Lasts::Until(end), .. }) if self.fits(1, self.weight, 0) => {
                Readiness::Due(*end)
            }
            None if self.fits(1, self.weight, 0) => Readiness::Ready,
            _ => Readiness::Blocked,
        }
    }

    pub(super) fn enlist(&mut self, sender: &mut Sleeper, closed: bool) -> Sleep {
        if self.has_lapsed() {
            self.claim = None;
        }
        // A selector has no item yet, and waits for any room at all.
        let Some(need) = sender.weight else {
            return self.others.enlist(sender, self.readiness(closed));
        };
        if closed || self.admits(need, Some(sender)) {
            return Sleep::No;
        }
        let is_new = sender.seniority.is_none();
        let owner = *sender.seniority.get_or_insert(self.next_seniority);
        self.next_seniority = self.next_seniority.saturating_add(is_new.into());
        let may_claim = match &self.claim {
            Some(claim) => owner <= claim.owner,
            None if is_new => self.others.is_deserted(),
            None if sender.is_thread || sender.has_claimed || self.fits(1, self.weight, 0) => true,
            // A task is woken beside each claimant in case that one stalls. Were it to claim in
            // turn, every task of a crowd would be woken twice.
            None => std::mem::replace(&mut sender.was_outrun, true),
        };
        if !may_claim {
            let readiness = self.readiness(false);
            let is_timed = matches!(readiness, Readiness::Due(_));
            return self
                .others
                .enlist(sender, if is_timed { readiness } else { Readiness::Blocked });
        }
        let waker = sender.waker.take();
        if sender.ticket.is_some() {
            self.others.leave(sender);
        }
        let has_claimed = std::mem::replace(&mut sender.has_claimed, true);
        let is_renewal =
            self.claim.as_ref().filter(|old| old.owner == owner && old.waker.is_some());
        let lasts = match is_renewal {
            Some(old) => old.lasts,
            None if sender.is_thread => Lasts::UntilItComes,
            None if has_claimed => Lasts::ForAGrace,
            None => Lasts::NotAtAll,
        };
        let kept = self.claim.as_ref().map_or(0, |old| old.kept.min(need));
        match self.claim.replace(Claim { owner, need, kept, waker, lasts }) {
            Some(old) if old.owner == owner => sender.waker = old.waker,
            old => self.displaced.extend(old.and_then(|old| old.waker)),
        }
        Sleep::UntilWoken
    }

    pub(super) fn leave(&mut self, sender: &mut Sleeper) {
        if sender.ticket.is_some() {
            self.others.leave(sender);
        }
        let own = sender.seniority.take();
        if let Some(claim) = self.claim.take_if(|claim| Some(claim.owner) == own) {
            sender.waker = claim.waker;
        }
    }

    #[inline]
    pub(super) fn may_signal(&self, closed: bool) -> bool {
        let is_due = |claim: &Claim| {
            claim.waker.is_some() && (closed || self.fits(claim.need, self.weight, 0))
        };
        self.claim.as_ref().is_some_and(is_due)
            || !self.displaced.is_empty()
            || self.others.may_signal(closed)
    }

    pub(super) fn next_to_wake(&mut self, closed: bool) -> Option<Waker> {
        self.displaced
            .pop()
            .or_else(|| self.wake_the_claimant(closed))
            .or_else(|| self.others.next_to_wake(self.readiness(closed)))
    }

    fn wake_the_claimant(&mut self, closed: bool) -> Option<Waker> {
        let is_due = closed || self.fits(self.claim.as_ref()?.need, self.weight, 0);
        let claim = self.claim.as_mut().filter(|_| is_due)?;
        let waker = claim.waker.take()?;
        claim.kept = claim.need;
        match claim.lasts {
            Lasts::NotAtAll => self.claim = None,
            Lasts::ForAGrace => claim.lasts = Lasts::Until(sync::now() + GRACE),
            Lasts::UntilItComes | Lasts::Until(_) => {}
        }
        Some(waker)
    }
}

//! Waiters that want to sleep until there are several items.

use super::lazy_box::LazyBox;
use super::{Policy, Readiness, Side, Sleep, Sleeper, Ticket, WaitList, Waiter, Wakers};
use std::collections::BTreeMap;
use std::task::Waker;

/// How much of what its waiters need a queue has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Items(usize),
    /// There are items, and no more can come until some are taken.
    Full,
    /// The final answer: nobody need wait again.
    Over,
}

impl Level {
    pub(crate) fn new(items: usize, is_full: bool) -> Self {
        if is_full && items > 0 { Self::Full } else { Self::Items(items) }
    }

    pub(crate) fn meets(self, need: usize) -> bool {
        if let Self::Items(items) = self { need <= items } else { true }
    }
}

/// Waiters that each need some number of items. Plain data under its owner's lock.
///
/// They stand apart from those who want one item, and so hold none of them up. Once a waiter's need has
/// been met it joins an ordinary line, whose rule decides when it is woken.
pub struct ThresholdList(LazyBox<Stages>);

struct Stages {
    /// By need, and then by the waiter's ticket.
    unmet: BTreeMap<(usize, Ticket), Sleeper>,
    /// For each waiter that has moved on, its ticket in `line`.
    met: BTreeMap<Ticket, Ticket>,
    line: WaitList,
    next_ticket: Ticket,
}

impl ThresholdList {
    pub(crate) const fn new() -> Self {
        Self(LazyBox::NONE)
    }

    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// As [`WaitList::enlist`]. A waiter's `need` stays the same until it leaves. The owner must
    /// `collect` afterwards.
    pub(crate) fn enlist(
        &mut self,
        waiter: &mut Waiter,
        waker: &mut Option<Waker>,
        need: usize,
        level: Level,
    ) -> Sleep {
        if level.meets(need) {
            return Sleep::No;
        }
        let stages = self.0.get_or_insert_with(Stages::boxed);
        let own = *waiter.ticket.get_or_insert_with(|| stages.next_ticket.take_next());
        let new = std::mem::replace(waker, stages.remove(own, need));
        let sleeper = Sleeper { waker: new.expect("a waiter brings its waker"), kind: waiter.kind };
        stages.unmet.insert((need, own), sleeper);
        Sleep::UntilWoken
    }

    pub(crate) fn leave(&mut self, waiter: &mut Waiter, need: usize) -> Option<Waker> {
        let stages = self.0.as_deref_mut()?;
        let waker = stages.remove(waiter.ticket.take()?, need);
        if stages.unmet.is_empty() && stages.met.is_empty() {
            *self.0 = None;
        }
        waker
    }

    /// As [`WaitList::collect`].
    #[inline(never)]
    pub(crate) fn collect(&mut self, level: Level, wakers: &mut Wakers) {
        let Some(Stages { unmet, met, line, .. }) = self.0.as_deref_mut() else { return };
        while let Some(first) = unmet.first_entry().filter(|first| level.meets(first.key().0)) {
            let ((_, own), sleeper) = first.remove_entry();
            met.insert(own, line.append(sleeper));
        }
        // Each may take all that there is, so one wakes the next.
        let has_items = level != Level::Items(0);
        line.collect(Readiness::new(has_items.into(), level == Level::Over), wakers);
    }
}

impl Stages {
    fn boxed() -> Box<Self> {
        let line = WaitList::new(Policy::Watched, Side::Pop);
        let (unmet, met) = (BTreeMap::new(), BTreeMap::new());
        Box::new(Self { unmet, met, line, next_ticket: Ticket::FIRST })
    }

    /// Takes a waiter out of either stage, and returns its waker unless it has been woken.
    fn remove(&mut self, own: Ticket, need: usize) -> Option<Waker> {
        if let Some(sleeper) = self.unmet.remove(&(need, own)) {
            return Some(sleeper.waker);
        }
        let mut in_line = Waiter::new(super::Kind::Future);
        in_line.ticket = self.met.remove(&own);
        self.line.leave(&mut in_line)
    }
}

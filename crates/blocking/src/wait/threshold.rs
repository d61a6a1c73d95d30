//! Waiters that want to sleep until there are several items.

use super::lazy_box::LazyBox;
use super::{Policy, Readiness, Sleep, WaitList, Waiter, Wakers};
use std::collections::BTreeMap;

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
        need <= self.greatest_need()
    }

    fn greatest_need(self) -> usize {
        if let Self::Items(items) = self { items } else { usize::MAX }
    }

    fn readiness(self, need: usize) -> Readiness {
        match self {
            Self::Over => Readiness::Over,
            _ if self.meets(need) => Readiness::Ready,
            _ => Readiness::Blocked,
        }
    }
}

/// A [`WaitList`] for each number of items that somebody needs. Plain data under its owner's lock.
///
/// These waiters stand apart from those who want one item, and so hold none of them up.
pub struct ThresholdList(LazyBox<Groups>);

struct Groups(BTreeMap<usize, Group>);

struct Group {
    list: WaitList,
    /// Those who have joined and not left, asleep or woken.
    members: usize,
}

impl ThresholdList {
    pub(crate) const fn new() -> Self {
        Self(LazyBox::NONE)
    }

    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// As [`WaitList::enlist`]. A waiter's `need` stays the same until it leaves.
    pub(crate) fn enlist(&mut self, waiter: &mut Waiter, need: usize, level: Level) -> Sleep {
        if level.meets(need) {
            return Sleep::No;
        }
        let Groups(groups) = &mut **self.0.get_or_insert_with(|| Box::new(Groups(BTreeMap::new())));
        let group = groups
            .entry(need)
            .or_insert(Group { list: WaitList::new(Policy::Watched), members: 0 });
        group.members += usize::from(waiter.ticket.is_none());
        group.list.enlist(waiter, Readiness::Blocked)
    }

    pub(crate) fn leave(&mut self, waiter: &mut Waiter, need: usize) {
        let Some(Groups(groups)) = self.0.as_deref_mut() else { return };
        let Some(group) = groups.get_mut(&need) else { return };
        group.list.leave(waiter);
        group.members -= 1;
        if group.members == 0 {
            groups.remove(&need);
        }
        if groups.is_empty() {
            *self.0 = None;
        }
    }

    /// As [`WaitList::collect`].
    #[inline(never)]
    pub(crate) fn collect(&mut self, level: Level, wakers: &mut Wakers) {
        let Some(Groups(groups)) = self.0.as_deref_mut() else { return };
        for (need, group) in groups.range_mut(..=level.greatest_need()) {
            if wakers.is_full() {
                return;
            }
            group.list.collect(level.readiness(*need), wakers);
        }
    }
}

//! The table that leads from a key's slot to its entry's place in the heap.

use crate::compare::Compare;
use crate::sift::Rules;
use alloc::vec::Vec;

const NO_SLOT: u32 = u32::MAX;

#[derive(Clone)]
pub(super) struct Entry<P> {
    pub(super) priority: P,
    pub(super) slot: u32,
}

/// Apart from the keys, so that a sift touches four bytes for each move.
#[derive(Clone)]
pub(super) struct Places<C> {
    pub(super) order: C,
    /// For each slot, its entry's place or, if it is free, the next free slot.
    links: Vec<u32>,
    first_free: u32,
}

impl<C> Places<C> {
    pub(super) const fn new(order: C) -> Self {
        Self { order, links: Vec::new(), first_free: NO_SLOT }
    }

    #[inline]
    pub(super) fn of(&self, slot: u32) -> usize {
        self.links[slot as usize] as usize
    }

    pub(super) fn slots(&self) -> core::ops::Range<u32> {
        0..self.links.len() as u32
    }

    /// A free slot, whose place the next sift sets.
    #[inline]
    pub(super) fn occupy(&mut self) -> u32 {
        if let Some(next_free) = self.links.get(self.first_free as usize) {
            return core::mem::replace(&mut self.first_free, *next_free);
        }
        let slot = self.slots().end;
        assert!(slot != NO_SLOT, "a KeyedHeap holds at most {NO_SLOT} keys");
        self.links.push(0);
        slot
    }

    #[inline]
    pub(super) fn free(&mut self, slot: u32) {
        self.links[slot as usize] = core::mem::replace(&mut self.first_free, slot);
    }

    pub(super) fn reserve_total(&mut self, total: usize) {
        self.links.reserve(total.saturating_sub(self.links.len()));
    }

    pub(super) fn clear(&mut self) {
        self.links.clear();
        self.first_free = NO_SLOT;
    }

    /// Gives each entry the slot that is its place, and keeps no other.
    pub(super) fn pack<P>(&mut self, entries: &mut [Entry<P>]) {
        (0..).zip(&mut *entries).for_each(|(place, entry)| entry.slot = place);
        (self.links, self.first_free) = (Vec::from_iter(0..entries.len() as u32), NO_SLOT);
    }
}

impl<P, C: Compare<P>> Rules<Entry<P>> for Places<C> {
    #[inline]
    fn less(&self, a: &Entry<P>, b: &Entry<P>) -> bool {
        self.order.less(&a.priority, &b.priority)
    }

    #[inline]
    fn placed(&mut self, entry: &Entry<P>, position: usize) {
        self.links[entry.slot as usize] = position as u32;
    }
}

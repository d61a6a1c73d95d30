//! The table that leads from a handle to its item's place in the heap.

use alloc::collections::TryReserveError;
use alloc::vec::Vec;
use core::num::NonZeroU64;

/// Names one item of the [`IndexedHeap`](crate::IndexedHeap) that issued it, and of its clones.
///
/// Once the item has left, the handle matches nothing there, ever again. Given to an unrelated
/// heap it is safe, but may match any item.
///
/// ```
/// let mut heap = queue_pq::IndexedHeap::new();
/// let handle = heap.insert("old");
/// heap.pop();
/// heap.insert("new");
/// assert_eq!(heap.get(handle), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Handle {
    pub(super) slot: usize,
    stamp: NonZeroU64,
}

const NO_SLOT: usize = usize::MAX;

#[derive(Clone)]
struct Slot {
    /// Never given to another item. `None` in a free slot.
    stamp: Option<NonZeroU64>,
    /// The item's place in the heap or, in a free slot, the next free slot.
    link: usize,
}

#[derive(Clone)]
pub(super) struct Slots {
    slots: Vec<Slot>,
    first_free: usize,
    /// The new slots of the items that were there when the table was last packed, by stamp.
    forwarded: Vec<(NonZeroU64, usize)>,
    /// 64 bits do not run out within centuries of inserting.
    next_stamp: NonZeroU64,
}

impl Slots {
    pub(super) const fn new() -> Self {
        Self {
            slots: Vec::new(),
            first_free: NO_SLOT,
            forwarded: Vec::new(),
            next_stamp: NonZeroU64::MIN,
        }
    }

    #[inline]
    pub(super) fn occupy(&mut self, position: usize) -> Handle {
        let stamp = self.next_stamp;
        self.next_stamp = stamp.saturating_add(1);
        let occupied = Slot { stamp: Some(stamp), link: position };
        let slot = match self.slots.get_mut(self.first_free) {
            Some(free) => {
                core::mem::replace(&mut self.first_free, core::mem::replace(free, occupied).link)
            }
            None => {
                self.slots.push(occupied);
                self.slots.len() - 1
            }
        };
        Handle { slot, stamp }
    }

    #[inline]
    pub(super) fn free(&mut self, slot: usize) {
        self.slots[slot] = Slot { stamp: None, link: self.first_free };
        self.first_free = slot;
    }

    #[inline]
    pub(super) fn moved(&mut self, slot: usize, position: usize) {
        self.slots[slot].link = position;
    }

    #[inline]
    pub(super) fn position(&self, handle: Handle) -> Option<usize> {
        self.position_in(handle.slot, handle.stamp).or_else(|| {
            let at = self.forwarded.binary_search_by_key(&handle.stamp, |entry| entry.0).ok()?;
            self.position_in(self.forwarded[at].1, handle.stamp)
        })
    }

    #[inline]
    fn position_in(&self, slot: usize, stamp: NonZeroU64) -> Option<usize> {
        self.slots.get(slot).filter(|slot| slot.stamp == Some(stamp)).map(|slot| slot.link)
    }

    /// Makes sure that there is memory for `total` slots.
    pub(super) fn try_reserve_total(&mut self, total: usize) -> Result<(), TryReserveError> {
        self.slots.try_reserve(total.saturating_sub(self.slots.len()))
    }

    /// Drops the free slots beyond the last one in use. If most of the rest are free too, packs the
    /// table, and rewrites the items' `tags`, which are their slots, in the order of their places.
    pub(super) fn shrink_to_fit<'a>(&mut self, tags: impl ExactSizeIterator<Item = &'a mut u64>) {
        let last_in_use = self.slots.iter().rposition(|slot| slot.stamp.is_some());
        self.slots.truncate(last_in_use.map_or(0, |last| last + 1));
        if self.slots.len() > 2 * tags.len() {
            let renumber = |(place, tag): (usize, &mut u64)| {
                self.slots[core::mem::replace(tag, place as u64) as usize].clone()
            };
            self.slots = tags.enumerate().map(renumber).collect();
            let stamps = self.slots.iter().filter_map(|slot| Some((slot.stamp?, slot.link)));
            self.forwarded = stamps.collect();
            self.forwarded.sort_unstable();
        }
        let slots = &self.slots;
        self.forwarded
            .retain(|&(stamp, at)| slots.get(at).is_some_and(|it| it.stamp == Some(stamp)));
        self.forwarded.shrink_to_fit();
        self.slots.shrink_to_fit();
        self.first_free = NO_SLOT;
        for slot in (0..self.slots.len()).rev() {
            if self.slots[slot].stamp.is_none() {
                self.free(slot);
            }
        }
    }
}

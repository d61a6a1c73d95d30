//! The items, and the two rings of numbers that say which slots are free and which are full.
//!
//! A slot's number is in one ring, or held by the one call that has taken it out. Only that call
//! touches the slot. Putting a number releases the slot, and taking it acquires it.
#![expect(unsafe_code)]

use super::indices::Indices;
use crate::slots::Slots;
use core::mem::needs_drop;
use crossbeam_utils::Backoff;
use queue_core::CapacityError;
use queue_core::internal::{check_capacity, drop_all};

pub(super) struct Items<T> {
    free: Indices,
    full: Indices,
    slots: Slots<T>,
}

// SAFETY: items move between threads, and none is ever lent.
unsafe impl<T: Send> Send for Items<T> {}
// SAFETY: as above.
unsafe impl<T: Send> Sync for Items<T> {}

impl<T> Items<T> {
    pub(super) fn new(capacity: usize) -> Result<Self, CapacityError> {
        check_capacity::<T>(capacity)?;
        let (free, full) = (Indices::new(capacity, capacity)?, Indices::new(capacity, 0)?);
        Ok(Self { free, full, slots: Slots::new(capacity)? })
    }

    #[inline]
    pub(super) fn push(&self, item: T) -> Result<(), T> {
        let Some(slot) = self.free.take() else { return Err(item) };
        // SAFETY: this call holds the number of an empty slot.
        unsafe { self.slots.at(slot, 1).write(item) };
        self.full.put(slot);
        Ok(())
    }

    #[inline]
    pub(super) fn pop(&self) -> Option<T> {
        let slot = self.full.take()?;
        // SAFETY: this call holds the number of a full slot, which it marks as free next.
        let item = unsafe { self.slots.at(slot, 1).read() };
        self.free.put(slot);
        Some(item)
    }

    /// It goes round again only when another call has got on.
    pub(super) fn force_push(&self, mut item: T) -> Option<T> {
        let backoff = Backoff::new();
        loop {
            let (next_free, free) = self.free.peek();
            if free.is_some() {
                item = self.push(item).err()?;
                continue;
            }
            let (oldest, full) = self.full.peek();
            // Otherwise no slot was free at the moment of that look.
            if self.free.is_written(next_free) {
                continue;
            }
            let Some(slot) = full else { return Some(item) };
            if self.full.claim(oldest) {
                // SAFETY: this call holds the number of a full slot, which stays full.
                let evicted = unsafe { self.slots.at(slot, 1).replace(item) };
                self.full.put(slot);
                return Some(evicted);
            }
            backoff.spin();
        }
    }

    pub(super) fn len(&self) -> usize {
        self.full.len()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.full.peek().1.is_none()
    }

    pub(super) fn is_full(&self) -> bool {
        self.free.peek().1.is_none()
    }

    pub(super) fn capacity(&self) -> usize {
        self.slots.len()
    }
}

impl<T> Drop for Items<T> {
    fn drop(&mut self) {
        // SAFETY: this is the only copy, and the last pop is over by then.
        drop_all(|| needs_drop::<T>() && self.pop().is_some(), || unsafe { self.slots.free() });
    }
}

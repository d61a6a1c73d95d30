//! The items, and the two rings of numbers that say which slots are free and which are full.
//!
//! A slot's number is in one ring, or held by the one call that has taken it out. Only that call
//! touches the slot. Putting a number releases the slot, and taking it acquires it.
#![expect(unsafe_code)]

use super::indices::{Entries, Indices, pause};
use crate::slots::Memory;
use crate::sync::constant;
use core::marker::PhantomData;
use core::mem::needs_drop;
use crossbeam_utils::Backoff;
use queue_base::internal::drop_all;

pub struct Items<T, E: Entries, M: Memory<T>> {
    free: Indices<E, true>,
    full: Indices<E, false>,
    memory: M,
    /// Items go both in and out, so their type must not vary.
    items: PhantomData<*mut T>,
}

// SAFETY: items move between threads, and none is ever lent.
unsafe impl<T: Send, E: Entries + Send, M: Memory<T>> Send for Items<T, E, M> {}
// SAFETY: as above.
unsafe impl<T: Send, E: Entries + Sync, M: Memory<T>> Sync for Items<T, E, M> {}

impl<T, E: Entries, M: Memory<T>> Items<T, E, M> {
    constant! {
        /// # Safety
        /// Both rings have an entry for each slot, that is at most `MOST_ENTRIES`, and they keep what
        /// [`Entries`] promises.
        pub unsafe fn new(free: E, full: E, memory: M) -> Self {
            Self { free: Indices::new(free), full: Indices::new(full), memory, items: PhantomData }
        }
    }

    /// The same with spare entries. A ring that is full then has its two ends in different cache lines.
    ///
    /// # Safety
    /// As for [`new`](Self::new), but the rings may have more entries than there are slots.
    pub unsafe fn with_spare_entries(free: E, full: E, memory: M) -> Self {
        // SAFETY: the numbers that have no slot are removed before any call.
        let items = unsafe { Self::new(free, full, memory) };
        items.free.keep_only(items.capacity());
        items
    }

    #[cfg(test)]
    pub(super) fn skip_to_the_last_lap(&self) {
        self.free.skip_to_the_last_lap();
        self.full.skip_to_the_last_lap();
    }

    #[inline]
    pub fn push(&self, item: T) -> Result<(), T> {
        let Some(slot) = self.free.take() else { return Err(item) };
        // SAFETY: this call holds the number of an empty slot.
        unsafe { self.memory.slots().at(slot, 1).write(item) };
        self.full.put(slot);
        Ok(())
    }

    #[inline]
    pub fn pop(&self) -> Option<T> {
        let slot = self.full.take()?;
        // SAFETY: this call holds the number of a full slot, which it marks as free next.
        let item = unsafe { self.memory.slots().at(slot, 1).read() };
        self.free.put(slot);
        Some(item)
    }

    /// It goes round again only when another call has got on.
    pub fn force_push(&self, mut item: T) -> Option<T> {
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
                let evicted = unsafe { self.memory.slots().at(slot, 1).replace(item) };
                self.full.put(slot);
                return Some(evicted);
            }
            pause(&backoff);
        }
    }

    pub fn len(&self) -> usize {
        self.full.len()
    }

    pub fn is_empty(&self) -> bool {
        self.full.peek().1.is_none()
    }

    pub fn is_full(&self) -> bool {
        self.free.peek().1.is_none()
    }

    pub fn capacity(&self) -> usize {
        self.memory.slots().len()
    }
}

impl<T, E: Entries, M: Memory<T>> Drop for Items<T, E, M> {
    fn drop(&mut self) {
        drop_all(|| needs_drop::<T>() && self.pop().is_some(), || ());
    }
}

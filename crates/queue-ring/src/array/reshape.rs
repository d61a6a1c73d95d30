//! The moves that only a counted array can make, from which `queue-deque` builds its deque.
#![expect(unsafe_code)]

use super::{Circular, Counted, Indexing, wrap};
use alloc::collections::TryReserveError;
use alloc::vec::Vec;
use core::mem::{self, ManuallyDrop};
use core::ptr;
use queue_core::Full;

impl<T> Circular<T, Counted> {
    pub const fn without_slots() -> Self {
        Self { slots: Vec::new(), index: Counted { head: 0, len: 0 } }
    }

    /// Takes over the vector's buffer.
    pub fn from_vec(items: Vec<T>) -> Self {
        assert!(items.len() <= isize::MAX as usize, "capacity overflow");
        let mut items = ManuallyDrop::new(items);
        let (buffer, len, capacity) = (items.as_mut_ptr(), items.len(), items.capacity());
        let count = capacity.min(isize::MAX as usize);
        // SAFETY: `MaybeUninit<T>` has the layout of `T`, and needs no initialising.
        let slots = unsafe { Vec::from_raw_parts(buffer.cast(), count, capacity) };
        Self { slots, index: Counted { head: 0, len } }
    }

    #[inline]
    pub fn try_push_front(&mut self, item: T) -> Result<(), Full<T>> {
        if self.is_full() {
            return Err(Full(item));
        }
        let head = self.index.head.checked_sub(1).unwrap_or(self.slots.len() - 1);
        self.index = Counted { head, len: self.index.len + 1 };
        // SAFETY: there is room, so there are slots, and the one before the old head was free.
        unsafe { self.slots.get_unchecked_mut(head).write(item) };
        Ok(())
    }

    #[inline]
    pub fn pop_back(&mut self) -> Option<T> {
        self.index.len = self.index.len.checked_sub(1)?;
        let last = self.index.tail(self.slots.len());
        // SAFETY: `last` is in bounds and was in use. It no longer is, so it is read only once.
        Some(unsafe { self.slots.get_unchecked(last).assume_init_read() })
    }

    /// Moves the slots from the head to `end` so that they start at `head`.
    ///
    /// # Safety
    /// Both ranges are in bounds, no other item is overwritten, and the caller leaves the items in
    /// one circular run from the new head.
    unsafe fn move_head(&mut self, end: usize, head: usize) {
        let base = self.slots.as_mut_ptr();
        // SAFETY: the caller's promise.
        unsafe { ptr::copy(base.add(self.index.head), base.add(head), end - self.index.head) };
        self.index.head = head;
    }

    pub fn make_contiguous(&mut self) -> &mut [T] {
        let wrapped = self.as_slices().1.len();
        if wrapped > 0 {
            // SAFETY: the older part closes the gap behind the wrapped one, so that the first `len`
            // slots are the ones in use. The rotation then puts them in order.
            unsafe { self.move_head(self.slots.len(), wrapped) };
            self.index.head = 0;
            self.slots[..self.index.len].rotate_left(wrapped);
        }
        self.as_mut_slices().0
    }

    /// Raises the number of slots to `count`.
    pub fn grow_to(&mut self, count: usize) {
        let (old, is_wrapped) = (self.slots.len(), !self.as_slices().1.is_empty());
        assert!(old <= count && count <= isize::MAX as usize, "capacity overflow");
        self.slots.reserve_exact(count - old);
        // SAFETY: the room is reserved. If the items wrap, the older part moves to the new end,
        // over only itself and new slots, and so again meets the wrapped part.
        unsafe {
            self.slots.set_len(count);
            if is_wrapped {
                self.move_head(old, self.index.head + (count - old));
            }
        }
    }

    /// Has the allocator set aside `count` slots, so that `grow_to` cannot fail.
    pub fn try_prepare(&mut self, count: usize) -> Result<(), TryReserveError> {
        if count > isize::MAX as usize {
            // Zero-sized slots would not overflow by themselves.
            return Vec::<u8>::new().try_reserve(count);
        }
        self.slots.try_reserve_exact(count.saturating_sub(self.slots.len()))
    }

    /// Lowers the number of slots to `count`, or to the length if that is more.
    pub fn shrink_to(&mut self, count: usize) {
        let count = count.max(self.len());
        if count < self.slots.len() {
            self.move_to_start();
            self.slots.truncate(count);
            self.slots.shrink_to_fit();
        }
    }

    /// Gives the buffer to a vector.
    pub fn into_vec(mut self) -> Vec<T> {
        self.move_to_start();
        let len = mem::take(&mut self.index.len);
        let mut slots = ManuallyDrop::new(mem::take(&mut self.slots));
        let (buffer, capacity) = (slots.as_mut_ptr(), slots.capacity());
        // SAFETY: `MaybeUninit<T>` has the layout of `T`, and the first `len` slots hold the items.
        unsafe { Vec::from_raw_parts(buffer.cast(), len, capacity) }
    }

    fn move_to_start(&mut self) {
        let len = self.make_contiguous().len();
        if self.index.head > 0 {
            // SAFETY: the items are one run, which moves to the start.
            unsafe { self.move_head(self.index.head + len, 0) };
        }
    }

    /// Sends the first `count` items to the back, by moving the fewer of them and the others.
    pub fn rotate_left(&mut self, count: usize) {
        let (Counted { head, len }, slots) = (&self.index, self.slots.len());
        let (head, others) = (*head, len.checked_sub(count).expect("there are that many items"));
        // SAFETY: the shorter part crosses the free slots to the other end of the longer one.
        unsafe {
            if count <= others {
                self.copy_back(head, self.slot_at(self.len()), count);
                self.index.head = self.slot_at(count);
            } else {
                let new_head = wrap(head + (slots - others), slots);
                self.copy_on(self.slot_at(count), new_head, others);
                self.index.head = new_head;
            }
        }
    }

    /// Moves `other`'s last `count` items to the back. They must be there, and must fit.
    pub fn take_back_of(&mut self, other: &mut Self, mut count: usize) {
        assert!(count <= other.len() && count <= self.room() - self.len());
        other.index.len -= count;
        let mut position = other.len();
        while count > 0 {
            let (from, _) = other.span(other.slot_at(position), count);
            let (to, _) = self.span(self.slot_at(self.len()), from.len());
            let run = to.len();
            // SAFETY: `from` holds items that `other` no longer counts, and `to` is free.
            unsafe { ptr::copy_nonoverlapping(from.as_ptr(), to.as_mut_ptr(), run) };
            self.index.len += run;
            (position, count) = (position + run, count - run);
        }
    }
}

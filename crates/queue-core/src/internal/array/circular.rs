#![expect(unsafe_code)]

use super::{Counted, Halves, Indexing, wrap};
use crate::internal::check_capacity;
use crate::{CapacityError, Full};
use alloc::vec::Vec;
use core::mem::{self, MaybeUninit};
use core::{ptr, slice};

/// A circular array that holds a fixed number of items.
pub struct Circular<T, I: Indexing> {
    /// Exactly the slots that `index` says are in use are initialised. At most `isize::MAX` long.
    slots: Vec<MaybeUninit<T>>,
    index: I,
}

impl<T, I: Indexing> Circular<T, I> {
    pub fn try_bounded(capacity: usize) -> Result<Self, CapacityError> {
        check_capacity::<T>(capacity)?;
        let count = I::slots_for(capacity)?;
        check_capacity::<T>(count)?;
        let mut slots = Vec::new();
        slots.try_reserve_exact(count).map_err(|_| CapacityError::TooLarge)?;
        // SAFETY: the room is reserved, and `MaybeUninit` needs no initialising.
        unsafe { slots.set_len(count) };
        Ok(Self { slots, index: I::new(count) })
    }

    /// An empty array with as many slots as this one.
    pub fn empty_twin(&self) -> Self {
        Self {
            slots: alloc::boxed::Box::new_uninit_slice(self.slots.len()).into_vec(),
            index: I::new(self.slots.len()),
        }
    }

    /// How many items the slots hold.
    #[inline]
    pub fn room(&self) -> usize {
        I::capacity(self.slots.len())
    }

    #[inline]
    pub fn capacity(&self) -> Option<usize> {
        Some(self.room())
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.index.len(self.slots.len())
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.index.is_empty(self.slots.len())
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.index.is_full(self.slots.len())
    }

    #[inline]
    pub fn try_push_back(&mut self, item: T) -> Result<(), Full<T>> {
        if self.is_full() {
            return Err(Full(item));
        }
        let tail = self.index.tail(self.slots.len());
        self.index.push(1, self.slots.len());
        // SAFETY: `tail` is in bounds. It was free, and is filled before anything can look.
        unsafe { self.slots.get_unchecked_mut(tail).write(item) };
        Ok(())
    }

    #[inline]
    pub fn pop_front(&mut self) -> Option<T> {
        if self.is_empty() {
            return None;
        }
        let head = self.index.head(self.slots.len());
        self.index.pop(1, self.slots.len());
        // SAFETY: `head` is in bounds and was in use. It no longer is, so it is read only once.
        Some(unsafe { self.slots.get_unchecked(head).assume_init_read() })
    }

    /// The slot of the item at `position`, if there is one.
    #[inline]
    fn slot_of(&self, position: usize) -> Option<usize> {
        let slots = self.slots.len();
        (position < self.len()).then(|| wrap(self.index.head(slots) + position, slots))
    }

    #[inline]
    pub fn get(&self, position: usize) -> Option<&T> {
        // SAFETY: `slot_of` gives only slots that are in bounds and in use.
        self.slot_of(position)
            .map(|slot| unsafe { self.slots.get_unchecked(slot).assume_init_ref() })
    }

    #[inline]
    pub fn get_mut(&mut self, position: usize) -> Option<&mut T> {
        let slot = self.slot_of(position)?;
        // SAFETY: as in `get`.
        Some(unsafe { self.slots.get_unchecked_mut(slot).assume_init_mut() })
    }

    #[inline]
    pub fn as_slices(&self) -> (&[T], &[T]) {
        let (wrapped, from_head) = self.slots.split_at(self.index.head(self.slots.len()));
        let first = self.len().min(from_head.len());
        // SAFETY: these are the `len` slots from the head on, which are in use.
        unsafe {
            (from_head[..first].assume_init_ref(), wrapped[..self.len() - first].assume_init_ref())
        }
    }

    #[inline]
    pub fn as_mut_slices(&mut self) -> (&mut [T], &mut [T]) {
        let (first, second) = self.span(self.index.head(self.slots.len()), self.len());
        // SAFETY: as in `as_slices`.
        unsafe { (first.assume_init_mut(), second.assume_init_mut()) }
    }

    /// The `count` slots from `start` on, going round the end.
    #[inline]
    fn span(
        &mut self,
        start: usize,
        count: usize,
    ) -> (&mut [MaybeUninit<T>], &mut [MaybeUninit<T>]) {
        let (wrapped, from_start) = self.slots.split_at_mut(start);
        let first = count.min(from_start.len());
        (&mut from_start[..first], &mut wrapped[..count - first])
    }

    #[inline]
    pub fn iter(&self) -> Halves<slice::Iter<'_, T>> {
        let (first, second) = self.as_slices();
        Halves(first.iter(), second.iter())
    }

    #[inline]
    pub fn iter_mut(&mut self) -> Halves<slice::IterMut<'_, T>> {
        let (first, second) = self.as_mut_slices();
        Halves(first.iter_mut(), second.iter_mut())
    }

    #[inline]
    pub fn push_slice(&mut self, items: &[T]) -> usize
    where
        T: Copy,
    {
        let count = items.len().min(self.room() - self.len());
        let (first, second) = self.span(self.index.tail(self.slots.len()), count);
        let (early, late) = items[..count].split_at(first.len());
        first.write_copy_of_slice(early);
        if !late.is_empty() {
            second.write_copy_of_slice(late);
        }
        self.index.push(count, self.slots.len());
        count
    }

    #[inline]
    pub fn pop_slice(&mut self, out: &mut [T]) -> usize
    where
        T: Copy,
    {
        let count = out.len().min(self.len());
        let (first, second) = self.as_slices();
        let (early, late) = out[..count].split_at_mut(count.min(first.len()));
        early.copy_from_slice(&first[..early.len()]);
        if !late.is_empty() {
            late.copy_from_slice(&second[..late.len()]);
        }
        if count == self.len() {
            // Starting again at slot 0 keeps the next copies in one piece, and in the cache.
            self.index = I::new(self.slots.len());
        } else {
            self.index.pop(count, self.slots.len());
        }
        count
    }

    pub fn clear(&mut self) {
        /// Drops the items in its slots, even while another such drop is unwinding.
        struct Doomed<'a, T>(&'a mut [MaybeUninit<T>]);

        impl<T> Drop for Doomed<'_, T> {
            fn drop(&mut self) {
                // SAFETY: the slots were in use, and the index has forgotten them.
                unsafe { self.0.assume_init_drop() };
            }
        }

        let old = mem::replace(&mut self.index, I::new(self.slots.len()));
        let (first, second) = self.span(old.head(self.slots.len()), old.len(self.slots.len()));
        drop((Doomed(first), Doomed(second)));
    }
}

/// What a deque needs besides.
impl<T> Circular<T, Counted> {
    pub const fn without_slots() -> Self {
        Self { slots: Vec::new(), index: Counted { head: 0, len: 0 } }
    }

    /// Takes over the vector's buffer.
    pub fn from_vec(items: Vec<T>) -> Self {
        assert!(items.len() <= isize::MAX as usize, "capacity overflow");
        let (buffer, len, capacity) = items.into_raw_parts();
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

    pub fn shrink_to_fit(&mut self) {
        let len = self.make_contiguous().len();
        // SAFETY: the items are one run, which moves to the start.
        unsafe { self.move_head(self.index.head + len, 0) };
        self.slots.truncate(len);
        self.slots.shrink_to_fit();
    }
}

impl<T, I: Indexing> Drop for Circular<T, I> {
    fn drop(&mut self) {
        self.clear();
    }
}

#![expect(unsafe_code)]

use super::slots::{fill, items, items_mut};
use super::{Halves, Indexing, wrap};
use alloc::vec::Vec;
use core::mem::{self, ManuallyDrop, MaybeUninit};
use core::ops::Range;
use core::{ptr, slice};
use queue_core::internal::check_capacity;
use queue_core::{CapacityError, Full};

/// A circular array that holds a fixed number of items.
#[doc(hidden)]
pub struct Circular<T, I: Indexing> {
    /// Exactly the slots that `index` says are in use are initialised. At most `isize::MAX` long.
    pub(super) slots: Vec<MaybeUninit<T>>,
    pub(super) index: I,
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

    /// Moves the items to the empty array that `allocate` makes, which must have room for them.
    ///
    /// It goes into every push, so it is small. The cold call takes a copy and not an address, which
    /// lets a loop of pushes keep the fields in registers.
    #[inline]
    pub(super) fn move_to(&mut self, allocate: impl FnOnce() -> Self) {
        #[cold]
        #[inline(never)]
        fn moved<T, I: Indexing>(
            copy: ManuallyDrop<Circular<T, I>>,
            allocate: impl FnOnce() -> Circular<T, I>,
        ) -> Circular<T, I> {
            let mut to = allocate();
            assert!(to.is_empty() && to.room() >= copy.len());
            let mut from = ManuallyDrop::into_inner(copy);
            while let Some(item) = from.pop_front() {
                mem::forget(to.try_push_back(item));
            }
            to
        }

        // SAFETY: `moved` can panic only while the copy is untouched, and then does not drop it.
        // Otherwise it uses the copy up, and the original is overwritten without being dropped.
        unsafe { ptr::write(self, moved(ManuallyDrop::new(ptr::read(self)), allocate)) };
    }

    /// How many items the slots hold.
    #[inline]
    pub fn room(&self) -> usize {
        I::capacity(self.slots.len())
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

    /// The slot that lies `position` after the head, which is at most a lap.
    #[inline]
    pub(super) fn slot_at(&self, position: usize) -> usize {
        wrap(self.index.head(self.slots.len()) + position, self.slots.len())
    }

    /// The slot of the item at `position`, if there is one.
    #[inline]
    fn slot_of(&self, position: usize) -> Option<usize> {
        (position < self.len()).then(|| self.slot_at(position))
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
        // SAFETY: these are the `len` slots from the head on, which are in use.
        unsafe { self.items_in(self.index.head(self.slots.len()), self.len()) }
    }

    #[inline]
    pub fn as_mut_slices(&mut self) -> (&mut [T], &mut [T]) {
        let (first, second) = self.span(self.index.head(self.slots.len()), self.len());
        // SAFETY: as in `as_slices`.
        unsafe { (items_mut(first), items_mut(second)) }
    }

    /// The items at `positions`, which must all be there.
    pub fn section(&mut self, positions: Range<usize>) -> [&mut [T]; 2] {
        assert!(positions.start <= positions.end && positions.end <= self.len());
        let (first, second) = self.span(self.slot_at(positions.start), positions.len());
        // SAFETY: by the assertion, these slots are in use.
        unsafe { [items_mut(first), items_mut(second)] }
    }

    /// # Safety
    /// The `count` slots from `start` on, going round the end, hold items.
    #[inline]
    pub(super) unsafe fn items_in(&self, start: usize, count: usize) -> (&[T], &[T]) {
        let (wrapped, from_start) = self.slots.split_at(start);
        let first = count.min(from_start.len());
        // SAFETY: the caller's promise.
        unsafe { (items(&from_start[..first]), items(&wrapped[..count - first])) }
    }

    /// The `count` slots from `start` on, going round the end.
    #[inline]
    pub(super) fn span(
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

    /// The items at `positions`, which must all be there.
    pub fn range(&self, positions: Range<usize>) -> Halves<slice::Iter<'_, T>> {
        assert!(positions.start <= positions.end && positions.end <= self.len());
        // SAFETY: by the assertion, these slots are in use.
        let (first, second) =
            unsafe { self.items_in(self.slot_at(positions.start), positions.len()) };
        Halves(first.iter(), second.iter())
    }

    pub fn range_mut(&mut self, positions: Range<usize>) -> Halves<slice::IterMut<'_, T>> {
        let [first, second] = self.section(positions);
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
        fill(first, early);
        if !late.is_empty() {
            fill(second, late);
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
        let (head, len) = (self.slot_at(0), self.len());
        self.index = I::new(self.slots.len());
        // SAFETY: the slots were in use, and the index has forgotten them.
        unsafe { self.drop_span(head, len) };
    }

    /// Drops the first `count` items, or all if there are fewer.
    pub fn skip(&mut self, count: usize) {
        let (head, count) = (self.slot_at(0), count.min(self.len()));
        self.index.pop(count, self.slots.len());
        // SAFETY: as in `clear`.
        unsafe { self.drop_span(head, count) };
    }

    /// Drops the items in the `count` slots from `start` on, and goes on if a destructor panics.
    ///
    /// # Safety
    /// They hold items, which are never used again.
    pub(super) unsafe fn drop_span(&mut self, start: usize, count: usize) {
        struct Doomed<'a, T>(&'a mut [MaybeUninit<T>]);

        impl<T> Drop for Doomed<'_, T> {
            fn drop(&mut self) {
                // SAFETY: the promise of `drop_span`'s caller.
                unsafe { ptr::drop_in_place(items_mut(self.0)) };
            }
        }

        let (first, second) = self.span(start, count);
        drop((Doomed(first), Doomed(second)));
    }

    /// Declares that the items are the `len` from slot `head` on.
    ///
    /// # Safety
    /// Those slots hold items, `head` is a slot or zero, and `len` is within the capacity.
    pub(super) unsafe fn set_span(&mut self, head: usize, len: usize) {
        let slots = self.slots.len();
        self.index = I::new(slots);
        self.index.push(head, slots);
        self.index.pop(head, slots);
        self.index.push(len, slots);
    }

    /// Copies `count` slots from `from` to `to`, going round the end, oldest first. The two runs
    /// may overlap if `to` comes before `from`.
    ///
    /// # Safety
    /// Both are slots, `count` is at most a lap, and the caller sees that no item is lost or doubled.
    pub(super) unsafe fn copy_back(&mut self, mut from: usize, mut to: usize, mut count: usize) {
        let (base, slots) = (self.slots.as_mut_ptr(), self.slots.len());
        while count > 0 && from != to {
            let run = count.min(slots - from).min(slots - to);
            // SAFETY: `run` stops at the end of the array on both sides.
            unsafe { ptr::copy(base.add(from), base.add(to), run) };
            (from, to, count) = (wrap(from + run, slots), wrap(to + run, slots), count - run);
        }
    }

    /// The same, newest first, so that the runs may overlap if `to` comes after `from`.
    ///
    /// # Safety
    /// As for [`copy_back`](Self::copy_back).
    pub(super) unsafe fn copy_on(&mut self, from: usize, to: usize, mut count: usize) {
        let (base, slots) = (self.slots.as_mut_ptr(), self.slots.len());
        while count > 0 && from != to {
            let [from_end, to_end] = [from, to].map(|start| wrap(start + count - 1, slots) + 1);
            let run = count.min(from_end).min(to_end);
            // SAFETY: `run` stops at the start of the array on both sides.
            unsafe { ptr::copy(base.add(from_end - run), base.add(to_end - run), run) };
            count -= run;
        }
    }
}

impl<T, I: Indexing> Drop for Circular<T, I> {
    fn drop(&mut self) {
        self.clear();
    }
}

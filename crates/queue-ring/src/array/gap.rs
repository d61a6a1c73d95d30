//! Taking items out of the middle of a circular array.
#![expect(unsafe_code)]

use super::{Circular, Indexing};
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut, Range};
use core::ptr::NonNull;

/// An array that has been opened to take items out. Dropping it drops those that were to go, and
/// closes the gap by moving the shorter side.
///
/// Meanwhile the array counts only the items before the gap, so leaking this at worst leaks.
#[doc(hidden)]
pub struct Gap<'a, T, I: Indexing> {
    array: Borrowed<'a, Circular<T, I>>,
    /// Positions from the array's head, beyond its length. Exactly these two ranges hold items.
    leaving: Range<usize>,
    after: Range<usize>,
}

/// A `&mut` that is covariant, as std's `Drain` is. That is sound because a gap puts no item in.
struct Borrowed<'a, A>(NonNull<A>, PhantomData<&'a A>);

// SAFETY: it stands for a `&mut A`.
unsafe impl<A: Send> Send for Borrowed<'_, A> {}
// SAFETY: as above.
unsafe impl<A: Sync> Sync for Borrowed<'_, A> {}

impl<A> Deref for Borrowed<'_, A> {
    type Target = A;

    #[inline]
    fn deref(&self) -> &A {
        // SAFETY: it was made from a `&mut A` that is still borrowed.
        unsafe { self.0.as_ref() }
    }
}

impl<A> DerefMut for Borrowed<'_, A> {
    #[inline]
    fn deref_mut(&mut self) -> &mut A {
        // SAFETY: as above.
        unsafe { self.0.as_mut() }
    }
}

impl<T, I: Indexing> Circular<T, I> {
    /// Opens the array to take out the items at `positions`, which must all be there.
    pub fn open(&mut self, positions: Range<usize>) -> Gap<'_, T, I> {
        let len = self.len();
        assert!(positions.start <= positions.end && positions.end <= len);
        // SAFETY: this only shortens the array.
        unsafe { self.set_span(self.slot_at(0), positions.start) };
        Gap {
            array: Borrowed(self.into(), PhantomData),
            after: positions.end..len,
            leaving: positions,
        }
    }

    /// Removes the first item that `select` accepts.
    pub fn remove_first(&mut self, select: impl FnMut(&T) -> bool) -> Option<T> {
        let position = self.iter().position(select)?;
        self.open(position..position + 1).take_first()
    }

    /// Hands the items that `select` accepts to `sink`, oldest first. If either panics, the items
    /// that were not handed over stay, in order.
    pub fn extract(&mut self, mut select: impl FnMut(&mut T) -> bool, mut sink: impl FnMut(T)) {
        let mut gap = self.open(0..0);
        while !gap.after.is_empty() {
            let (array, slot) = (&mut *gap.array, gap.after.start);
            let slot = array.slot_at(slot);
            // SAFETY: the first slot after the gap holds an item. Once it has left `after`, it is
            // moved exactly once: to `sink`, or to the array's end, which then counts it.
            unsafe {
                let is_selected = select(array.slots[slot].assume_init_mut());
                gap.after.start += 1;
                if is_selected {
                    sink(array.slots[slot].assume_init_read());
                } else {
                    let end = array.slot_at(array.len());
                    if end != slot {
                        array.slots.swap(slot, end);
                    }
                    array.index.push(1, array.slots.len());
                }
            }
        }
    }
}

impl<T, I: Indexing> Gap<'_, T, I> {
    /// The items that have yet to be taken.
    pub fn as_slices(&self) -> (&[T], &[T]) {
        // SAFETY: `leaving` holds items.
        unsafe { self.array.items_in(self.array.slot_at(self.leaving.start), self.leaving.len()) }
    }

    pub fn left(&self) -> usize {
        self.leaving.len()
    }

    #[inline]
    pub fn take_first(&mut self) -> Option<T> {
        let slot = self.array.slot_at(self.leaving.next()?);
        // SAFETY: it held an item, and has just left `leaving`.
        Some(unsafe { self.array.slots[slot].assume_init_read() })
    }

    #[inline]
    pub fn take_last(&mut self) -> Option<T> {
        let slot = self.array.slot_at(self.leaving.next_back()?);
        // SAFETY: as in `take_first`.
        Some(unsafe { self.array.slots[slot].assume_init_read() })
    }

    pub fn skip(&mut self, count: usize) {
        let (start, count) = (self.array.slot_at(self.leaving.start), count.min(self.left()));
        self.leaving.start += count;
        // SAFETY: they held items, and have just left `leaving`.
        unsafe { self.array.drop_span(start, count) };
    }

    pub fn skip_back(&mut self, count: usize) {
        let count = count.min(self.left());
        self.leaving.end -= count;
        let start = self.array.slot_at(self.leaving.end);
        // SAFETY: as in `skip`.
        unsafe { self.array.drop_span(start, count) };
    }
}

impl<T, I: Indexing> Drop for Gap<'_, T, I> {
    fn drop(&mut self) {
        /// Closes the gap, even if a destructor has panicked.
        struct Closer<'g, 'a, T, I: Indexing>(&'g mut Gap<'a, T, I>);

        impl<T, I: Indexing> Drop for Closer<'_, '_, T, I> {
            fn drop(&mut self) {
                let Gap { array, after, .. } = &mut *self.0;
                let array = &mut **array;
                let (before, mut head) = (array.len(), array.slot_at(0));
                // SAFETY: `leaving` is empty, so the slots between the two sides are free. One side
                // moves across them to meet the other, and the array then counts both.
                unsafe {
                    if before < after.len() {
                        let new_head = array.slot_at(after.start - before);
                        array.copy_on(core::mem::replace(&mut head, new_head), new_head, before);
                    } else {
                        array.copy_back(
                            array.slot_at(after.start),
                            array.slot_at(before),
                            after.len(),
                        );
                    }
                    array.set_span(head, before + after.len());
                }
            }
        }

        Closer(self).0.skip(usize::MAX);
    }
}

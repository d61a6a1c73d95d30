use super::Heap;
use crate::compare::{Compare, Max};
use crate::sift::DEFAULT_ARITY;
use core::fmt;
use core::ops::{Deref, DerefMut};

/// The greatest item of a [`Heap`], to change in place. Made by [`Heap::peek_mut`].
///
/// If the item was changed, dropping the guard costs O(log n). Leaking it is harmless: the heap is
/// rebuilt at its next change.
///
/// ```
/// let mut heap = queue_pq::Heap::from([5, 3]);
/// *heap.peek_mut().unwrap() = 1;
/// assert_eq!(heap.peek(), Some(&3));
/// ```
pub struct PeekMut<'a, T, C: Compare<T> = Max, const ARITY: usize = DEFAULT_ARITY> {
    /// Not empty, and in order apart from a change to its top.
    pub(super) heap: &'a mut Heap<T, C, ARITY>,
    pub(super) changed: bool,
}

impl<T, C: Compare<T>, const ARITY: usize> PeekMut<'_, T, C, ARITY> {
    /// Removes the item that the guard shows.
    pub fn pop(mut this: Self) -> T {
        this.changed = false;
        this.heap.store.pop_first().expect("a guarded heap is not empty")
    }
}

impl<T, C: Compare<T>, const ARITY: usize> Deref for PeekMut<'_, T, C, ARITY> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.heap.store.entries[0]
    }
}

impl<T, C: Compare<T>, const ARITY: usize> DerefMut for PeekMut<'_, T, C, ARITY> {
    fn deref_mut(&mut self) -> &mut T {
        self.changed = true;
        self.heap.store.disturb();
        &mut self.heap.store.entries[0]
    }
}

impl<T, C: Compare<T>, const ARITY: usize> Drop for PeekMut<'_, T, C, ARITY> {
    fn drop(&mut self) {
        if self.changed {
            self.heap.store.settle(0, true);
        }
    }
}

impl<T: fmt::Debug, C: Compare<T>, const ARITY: usize> fmt::Debug for PeekMut<'_, T, C, ARITY> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("PeekMut").field(&**self).finish()
    }
}

//! What std's `BinaryHeap` lets a user do with its buffer.

use super::Heap;
use alloc::collections::TryReserveError;
use alloc::vec::Vec;
use queue_core::internal::reserve_within;

impl<T> Heap<T> {
    /// An unbounded heap with memory for `items` already. For a limit, use
    /// [`bounded`](Self::bounded).
    pub fn with_capacity(items: usize) -> Self {
        let mut heap = Self::new();
        heap.store.entries.reserve_exact(items);
        heap
    }
}

impl<T, C, const ARITY: usize> Heap<T, C, ARITY> {
    /// The items, in no particular order.
    pub fn as_slice(&self) -> &[T] {
        &self.store.entries
    }

    /// Like [`reserve`](Self::reserve), with nothing to spare for later pushes.
    pub fn reserve_exact(&mut self, additional: usize) {
        self.store.entries.reserve_exact(additional.min(self.bound - self.len()));
    }

    /// Like [`reserve`](Self::reserve), but fails, changing nothing, if the memory cannot be had or
    /// that many more items would pass the bound.
    pub fn try_reserve(&mut self, additional: usize) -> Result<(), TryReserveError> {
        reserve_within(self.bound - self.len(), additional)?;
        self.store.entries.try_reserve(additional)
    }

    /// Like [`try_reserve`](Self::try_reserve), with nothing to spare for later pushes.
    pub fn try_reserve_exact(&mut self, additional: usize) -> Result<(), TryReserveError> {
        reserve_within(self.bound - self.len(), additional)?;
        self.store.entries.try_reserve_exact(additional)
    }

    /// Frees the unused slots beyond the first `slots`. Does nothing if the heap is bounded.
    pub fn shrink_to(&mut self, slots: usize) {
        if self.capacity().is_none() {
            self.store.entries.shrink_to(slots);
        }
    }
}

/// Takes over the heap's buffer, in O(1). The items are in no particular order.
impl<T, C, const ARITY: usize> From<Heap<T, C, ARITY>> for Vec<T> {
    fn from(heap: Heap<T, C, ARITY>) -> Self {
        heap.into_vec()
    }
}

/// Adds a copy of each item, and so panics if the heap fills up. Needs the `twin-traits` feature.
// Optional, because with it `Heap::new()` and then `extend(&items)` no longer infers the item type.
#[cfg(feature = "twin-traits")]
impl<'a, T: Copy, C: crate::Compare<T>, const ARITY: usize> Extend<&'a T> for Heap<T, C, ARITY> {
    #[track_caller]
    fn extend<I: IntoIterator<Item = &'a T>>(&mut self, items: I) {
        self.extend(items.into_iter().copied());
    }
}

//! Taking memory, and giving it back.

use super::ArrayDeque;
use alloc::collections::TryReserveError;
use queue_core::internal::reserve_within;

impl<T> ArrayDeque<T> {
    /// Makes sure that `additional` more items need no allocation, as far as the bound allows.
    ///
    /// # Panics
    /// If the array would exceed `isize::MAX` bytes.
    pub fn reserve(&mut self, additional: usize) {
        self.0.reserve(additional);
    }

    /// Like [`reserve`](Self::reserve), with nothing to spare for later pushes.
    pub fn reserve_exact(&mut self, additional: usize) {
        if let Some(slots) = self.0.slots_for(additional, true) {
            self.0.grow_to(slots);
        }
    }

    /// Like [`reserve`](Self::reserve), but fails, changing nothing, if the memory cannot be had or
    /// that many more items would pass the bound.
    pub fn try_reserve(&mut self, additional: usize) -> Result<(), TryReserveError> {
        self.try_grow(additional, false)
    }

    /// Like [`try_reserve`](Self::try_reserve), with nothing to spare for later pushes.
    pub fn try_reserve_exact(&mut self, additional: usize) -> Result<(), TryReserveError> {
        self.try_grow(additional, true)
    }

    /// Frees the slots that are not in use. Does nothing if bounded.
    pub fn shrink_to_fit(&mut self) {
        self.shrink_to(0);
    }

    /// Frees the unused slots beyond the first `slots`. Does nothing if bounded.
    pub fn shrink_to(&mut self, slots: usize) {
        self.0.shrink_to(slots);
    }

    fn try_grow(&mut self, additional: usize, is_exact: bool) -> Result<(), TryReserveError> {
        if let Some(bound) = self.capacity() {
            reserve_within(bound - self.len(), additional)?;
        }
        let Some(slots) = self.0.slots_for(additional, is_exact) else { return Ok(()) };
        self.0.try_prepare(slots).map(|()| self.0.grow_to(slots))
    }
}

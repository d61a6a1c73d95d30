use super::{Circular, Indexing};
use core::ops::{Deref, DerefMut};
use queue_core::{CapacityError, Full};

/// A ring's array and its bound. They are of one size, except in a ring that was read from storage:
/// that starts with slots for its items, and doubles up to the bound as pushes need it.
///
/// It replaces the methods for which that matters, and dereferences to the array for the rest.
pub(crate) struct Bounded<T, I: Indexing> {
    array: Circular<T, I>,
    bound: usize,
}

impl<T, I: Indexing> Bounded<T, I> {
    pub(crate) fn try_bounded(bound: usize) -> Result<Self, CapacityError> {
        Ok(Self { array: Circular::try_bounded(bound)?, bound })
    }

    /// With slots for about so many `items`.
    #[cfg(feature = "serde")]
    pub(crate) fn try_bounded_for(bound: usize, items: usize) -> Result<Self, CapacityError> {
        queue_core::internal::check_capacity::<T>(I::slots_for(bound)?)?;
        Ok(Self { array: Circular::try_bounded(room_for(items, bound))?, bound })
    }

    pub(crate) fn empty_twin(&self) -> Self {
        Self { array: self.array.empty_twin(), bound: self.bound }
    }

    #[inline]
    pub(crate) fn capacity(&self) -> Option<usize> {
        Some(self.bound)
    }

    #[inline]
    pub(crate) fn try_push_back(&mut self, item: T) -> Result<(), Full<T>> {
        if self.array.is_full() {
            if self.room() == self.bound {
                return Err(Full(item));
            }
            self.grow(1);
        }
        self.array.try_push_back(item)
    }

    #[inline]
    pub(crate) fn push_slice(&mut self, items: &[T]) -> usize
    where
        T: Copy,
    {
        self.expect(items.len());
        self.array.push_slice(items)
    }

    /// Gets slots for `additional` more items, as far as the bound allows.
    #[inline]
    pub(crate) fn expect(&mut self, additional: usize) {
        if self.room() < self.bound && additional > self.room() - self.len() {
            self.grow(additional);
        }
    }

    #[inline]
    fn grow(&mut self, additional: usize) {
        let (items, bound) = (self.len().saturating_add(additional), self.bound);
        self.array.move_to(move || {
            Circular::try_bounded(room_for(items, bound)).expect("cannot reserve that much memory")
        });
    }
}

/// A power of two or the bound, so that every kind of ring accepts it.
fn room_for(items: usize, bound: usize) -> usize {
    items.min(bound).next_power_of_two().min(bound)
}

impl<T, I: Indexing> Deref for Bounded<T, I> {
    type Target = Circular<T, I>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.array
    }
}

impl<T, I: Indexing> DerefMut for Bounded<T, I> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.array
    }
}

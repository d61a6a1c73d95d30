use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};
use queue_core::{CapacityError, Full};
use queue_ring::internal::{Circular, Counted};

const FIRST_SLOTS: usize = 4;

/// No count of items can reach it.
const UNBOUNDED: usize = usize::MAX;

/// A circular array that doubles when it is full, up to its bound. A bounded one has all its slots
/// from the start, unless it was read from storage.
///
/// It replaces the methods for which growth matters, and dereferences to the array for the rest.
pub(crate) struct Growing<T> {
    array: Circular<T, Counted>,
    bound: usize,
}

impl<T> Growing<T> {
    pub(crate) const fn unbounded(array: Circular<T, Counted>) -> Self {
        Self { array, bound: UNBOUNDED }
    }

    pub(crate) fn try_bounded(capacity: usize) -> Result<Self, CapacityError> {
        Ok(Self { array: Circular::try_bounded(capacity)?, bound: capacity })
    }

    /// With slots for so many `items`.
    #[cfg(feature = "serde")]
    pub(crate) fn try_bounded_for(bound: usize, items: usize) -> Result<Self, CapacityError> {
        queue_core::internal::check_capacity::<T>(bound)?;
        let mut array = Circular::without_slots();
        array.grow_to(items);
        Ok(Self { array, bound })
    }

    pub(crate) fn into_array(self) -> Circular<T, Counted> {
        self.array
    }

    pub(crate) fn empty_twin(&self) -> Self {
        self.empty_twin_for(self.len())
    }

    /// An empty array with this one's bound, or else with memory for `items`.
    pub(crate) fn empty_twin_for(&self, items: usize) -> Self {
        if self.bound != UNBOUNDED {
            return Self { array: self.array.empty_twin(), bound: self.bound };
        }
        Self::unbounded(Circular::from_vec(Vec::with_capacity(items)))
    }

    /// Reserves for `additional` more items, unless they would pass the bound.
    pub(crate) fn make_room(&mut self, additional: usize) -> Result<(), Full<()>> {
        if self.bound != UNBOUNDED && additional > self.bound - self.len() {
            return Err(Full(()));
        }
        self.reserve(additional);
        Ok(())
    }

    #[inline]
    pub(crate) fn capacity(&self) -> Option<usize> {
        (self.bound != UNBOUNDED).then_some(self.bound)
    }

    #[inline]
    pub(crate) fn try_push_back(&mut self, item: T) -> Result<(), Full<T>> {
        self.push_with(item, Circular::try_push_back)
    }

    #[inline]
    pub(crate) fn try_push_front(&mut self, item: T) -> Result<(), Full<T>> {
        self.push_with(item, Circular::try_push_front)
    }

    #[inline]
    fn push_with(
        &mut self,
        item: T,
        push: impl Fn(&mut Circular<T, Counted>, T) -> Result<(), Full<T>>,
    ) -> Result<(), Full<T>> {
        if !self.is_full() {
            return push(&mut self.array, item);
        }
        self.grow(1);
        push(&mut self.array, item)
    }

    #[inline]
    pub(crate) fn push_slice(&mut self, items: &[T]) -> usize
    where
        T: Copy,
    {
        self.reserve(items.len());
        self.array.push_slice(items)
    }

    #[inline]
    pub(crate) fn reserve(&mut self, additional: usize) {
        if additional > self.room() - self.len() {
            self.grow(additional);
        }
    }

    pub(crate) fn expect(&mut self, additional: usize) {
        self.reserve(additional);
    }

    pub(crate) fn shrink_to(&mut self, slots: usize) {
        if self.bound == UNBOUNDED {
            self.array.shrink_to(slots);
        }
    }

    #[cold]
    fn grow(&mut self, additional: usize) {
        if let Some(slots) = self.slots_for(additional, false) {
            self.array.grow_to(slots);
        }
    }

    /// How many slots to grow to for `additional` more items, if it must and may.
    pub(crate) fn slots_for(&self, additional: usize, is_exact: bool) -> Option<usize> {
        let needed = self.len().saturating_add(additional);
        let doubled = (2 * self.room()).clamp(FIRST_SLOTS, isize::MAX as usize);
        let must_grow = self.room() < needed.min(self.bound);
        must_grow.then_some(self.bound.min(if is_exact { needed } else { needed.max(doubled) }))
    }
}

impl<T> Deref for Growing<T> {
    type Target = Circular<T, Counted>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.array
    }
}

impl<T> DerefMut for Growing<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.array
    }
}

mod slots;

pub use slots::Handle;

use crate::compare::{Compare, Max};
use crate::iter::{Iter, Source};
use crate::sift::{Rules, Sifter};
use crate::store::{Storage, Store, UNBOUNDED};
use crate::tagged::Tagged;
use alloc::collections::TryReserveError;
use alloc::vec::Vec;
use queue_core::Full;
use slots::Slots;

/// A heap whose items can be read, changed and removed through [`Handle`]s. Ties leave in any
/// order.
///
/// | Operation | Cost |
/// |---|---|
/// | peek, `get` | O(1), with no hashing; `get` is O(log n) for an item that `shrink_to_fit` has moved |
/// | push, pop, `insert`, `update`, `remove` | O(log n); a push that grows the arrays is O(n) |
/// | building from a vector, `contains`, `remove_item`, `retain` | O(n) |
/// | memory | 24 bytes beside each item |
///
/// ```
/// use queue_pq::{IndexedHeap, Min};
///
/// let mut distances = IndexedHeap::new_by(Min);
/// let far = distances.insert(90);
/// let near = distances.insert(20);
/// assert!(distances.update(far, |distance| *distance = 10));
/// assert_eq!(distances.pop(), Some(10));
/// assert_eq!((distances.remove(far), distances.remove(near)), (None, Some(20)));
/// ```
pub struct IndexedHeap<T, C = Max> {
    store: Sifter<Tagged<T>, Indexed<C>>,
    bound: usize,
}

crate::api::priority_api!(IndexedHeap);
crate::api::peek_by_comparing!(IndexedHeap);

impl<T, C> IndexedHeap<T, C> {
    const fn empty(order: C) -> Self {
        Self { store: Sifter::empty(Indexed { order, slots: Slots::new() }), bound: UNBOUNDED }
    }
}

impl<T, C: Compare<T>> IndexedHeap<T, C> {
    /// Adds an item, and returns its handle.
    ///
    /// # Panics
    /// If the heap is full.
    #[inline]
    #[track_caller]
    pub fn insert(&mut self, item: T) -> Handle {
        match self.try_insert(item) {
            Ok(handle) => handle,
            Err(_) => queue_core::internal::refuse(),
        }
    }

    /// Adds an item and returns its handle, or hands it back if the heap is full.
    #[inline]
    pub fn try_insert(&mut self, item: T) -> Result<Handle, Full<T>> {
        if self.is_full() { Err(Full(item)) } else { Ok(self.store.insert(item)) }
    }

    /// The handle's item, unless it has left.
    #[inline]
    pub fn get(&self, handle: Handle) -> Option<&T> {
        Some(&self.store.entries[self.store.rules.slots.position(handle)?].item)
    }

    /// Removes the handle's item, unless it has left.
    pub fn remove(&mut self, handle: Handle) -> Option<T> {
        self.store.repair();
        self.store.remove_at(self.store.rules.slots.position(handle)?)
    }

    /// Lets `change` alter the handle's item, and moves it to its new place. False if it has left.
    #[doc(alias = "decrease_key", alias = "change_priority")]
    #[inline]
    pub fn update(&mut self, handle: Handle, change: impl FnOnce(&mut T)) -> bool {
        let Some(position) = self.store.rules.slots.position(handle) else { return false };
        let was_ordered = self.store.disturb();
        change(&mut self.store.entries[position].item);
        self.store.settle(position, was_ordered);
        true
    }
}

/// Each entry's tag is its slot, which follows it as it moves.
#[derive(Clone)]
struct Indexed<C> {
    order: C,
    slots: Slots,
}

impl<C> Indexed<C> {
    #[inline]
    fn release<T>(&mut self, entry: Tagged<T>) -> T {
        self.slots.free(entry.tag as usize);
        entry.item
    }
}

impl<T, C: Compare<T>> Rules<Tagged<T>> for Indexed<C> {
    #[inline]
    fn less(&self, a: &Tagged<T>, b: &Tagged<T>) -> bool {
        self.order.less(&a.item, &b.item)
    }

    #[inline]
    fn placed(&mut self, entry: &Tagged<T>, position: usize) {
        self.slots.moved(entry.tag as usize, position);
    }
}

impl<T, C: Compare<T>> Sifter<Tagged<T>, Indexed<C>> {
    #[inline]
    fn insert(&mut self, item: T) -> Handle {
        let handle = self.rules.slots.occupy(self.entries.len());
        Sifter::push(self, Tagged { item, tag: handle.slot as u64 });
        handle
    }
}

impl<T, C> Storage<T> for Sifter<Tagged<T>, Indexed<C>> {
    #[inline]
    fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    fn pop_any(&mut self) -> Option<T> {
        self.entries.pop().map(|entry| self.rules.release(entry))
    }

    fn iter(&self) -> Iter<'_, T> {
        Iter(Source::Tagged(self.entries.iter()))
    }

    fn into_vec(self) -> Vec<T> {
        Tagged::strip(self.entries)
    }

    fn try_reserve(&mut self, additional: usize) -> Result<(), TryReserveError> {
        self.entries.try_reserve(additional)?;
        self.rules.slots.try_reserve_total(self.entries.len() + additional)
    }

    fn shrink_to_fit(&mut self) {
        self.entries.shrink_to_fit();
        self.rules.slots.shrink_to_fit(self.entries.iter_mut().map(|entry| &mut entry.tag));
    }
}

impl<T, C: Compare<T>> Store<T, C> for Sifter<Tagged<T>, Indexed<C>> {
    fn build(items: Vec<T>, order: C) -> Self {
        // A new table gives out its slots in order.
        let mut slots = Slots::new();
        slots.try_reserve_total(items.len()).expect("cannot reserve that much memory");
        (0..items.len()).for_each(|position| _ = slots.occupy(position));
        Self::new(Tagged::number(items), Indexed { order, slots })
    }

    fn order(&self) -> &C {
        &self.rules.order
    }

    #[inline]
    fn push(&mut self, item: T) {
        self.insert(item);
    }

    #[inline]
    fn pop(&mut self) -> Option<T> {
        Sifter::pop(self).map(|entry| self.rules.release(entry))
    }

    #[inline]
    fn peek(&self) -> Option<&T> {
        Sifter::peek(self).map(|entry| &entry.item)
    }

    fn remove_at(&mut self, position: usize) -> Option<T> {
        self.remove(position).map(|entry| self.rules.release(entry))
    }

    fn extract(&mut self, mut select: impl FnMut(&T) -> bool, mut sink: impl FnMut(T)) {
        Sifter::extract(
            self,
            |entry| select(&entry.item),
            |entry, rules| sink(rules.release(entry)),
        );
    }

    fn extend(&mut self, items: impl Iterator<Item = T>, _: bool) {
        Sifter::extend(self, items, |item, position, rules| Tagged {
            item,
            tag: rules.slots.occupy(position).slot as u64,
        });
    }

    fn into_sorted_vec(self) -> Vec<T> {
        Tagged::strip(self.into_sorted())
    }
}

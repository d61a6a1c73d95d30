use crate::compare::{Compare, Max};
use crate::iter::{Iter, Source};
use crate::sift::{Rules, Sifter};
use crate::store::{Storage, Store, UNBOUNDED};
use crate::tagged::Tagged;
use alloc::collections::TryReserveError;
use alloc::vec::Vec;

/// A heap whose ties leave in arrival order.
///
/// It has the costs of [`Heap`](crate::Heap), and keeps an 8-byte arrival number with each item.
///
/// ```
/// use queue_pq::{ByKey, StableHeap};
///
/// let mut triage = StableHeap::new_by(ByKey(|patient: &(u8, char)| patient.0));
/// triage.extend([(1, 'a'), (2, 'b'), (1, 'c'), (2, 'd')]);
/// assert_eq!(triage.drain_sorted().map(|patient| patient.1).collect::<String>(), "bdac");
/// ```
pub struct StableHeap<T, C = Max> {
    store: Sifter<Tagged<T>, Arrivals<C>>,
    bound: usize,
}

crate::api::priority_api!(StableHeap);
crate::api::peek_by_comparing!(StableHeap);

impl<T, C> StableHeap<T, C> {
    const fn empty(order: C) -> Self {
        Self { store: Sifter::empty(Arrivals { order, count: 0 }), bound: UNBOUNDED }
    }
}

/// Each entry's tag is its place in the order of arrival.
#[derive(Clone)]
struct Arrivals<C> {
    order: C,
    /// 64 bits do not wrap within centuries of pushing.
    count: u64,
}

impl<T, C: Compare<T>> Rules<Tagged<T>> for Arrivals<C> {
    #[inline]
    fn less(&self, a: &Tagged<T>, b: &Tagged<T>) -> bool {
        let order = self.order.compare(&a.item, &b.item);
        order.is_lt() | (order.is_eq() & (a.tag > b.tag))
    }
}

impl<C> Arrivals<C> {
    #[inline]
    fn admit<T>(&mut self, item: T) -> Tagged<T> {
        self.count += 1;
        Tagged { item, tag: self.count - 1 }
    }
}

impl<T, C> Storage<T> for Sifter<Tagged<T>, Arrivals<C>> {
    #[cfg(feature = "serde")]
    const SLOT_BYTES: usize = size_of::<Tagged<T>>();

    #[inline]
    fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    fn pop_any(&mut self) -> Option<T> {
        self.entries.pop().map(|entry| entry.item)
    }

    fn iter(&self) -> Iter<'_, T> {
        Iter(Source::Tagged(self.entries.iter()))
    }

    fn into_vec(self) -> Vec<T> {
        Tagged::strip(self.entries)
    }

    fn try_reserve(&mut self, additional: usize) -> Result<(), TryReserveError> {
        self.entries.try_reserve(additional)
    }

    fn shrink_to_fit(&mut self) {
        self.entries.shrink_to_fit();
    }

    fn truncate(&mut self, len: usize) {
        self.entries.truncate(len);
    }

    fn tie_rank(&self, position: usize) -> u64 {
        self.entries[position].tag
    }
}

impl<T, C: Compare<T>> Store<T, C> for Sifter<Tagged<T>, Arrivals<C>> {
    fn build(items: Vec<T>, order: C) -> Self {
        let count = items.len() as u64;
        Self::new(Tagged::number(items), Arrivals { order, count })
    }

    fn order(&self) -> &C {
        &self.rules.order
    }

    #[inline]
    fn push(&mut self, item: T) {
        let entry = self.rules.admit(item);
        Sifter::push(self, entry);
    }

    #[inline]
    fn pop(&mut self) -> Option<T> {
        Sifter::pop(self).map(|entry| entry.item)
    }

    #[inline]
    fn peek(&self) -> Option<&T> {
        Sifter::peek(self).map(|entry| &entry.item)
    }

    fn remove_at(&mut self, position: usize) -> Option<T> {
        self.remove(position).map(|entry| entry.item)
    }

    fn extract(&mut self, mut select: impl FnMut(&T) -> bool, mut sink: impl FnMut(T)) {
        Sifter::extract(self, |entry| select(&entry.item), |entry, _| sink(entry.item));
    }

    fn extend(&mut self, items: impl Iterator<Item = T>, _: bool) {
        Sifter::extend(self, items, |item, _, rules| rules.admit(item));
    }

    fn discard_into(&mut self, count: usize, newcomers: usize, removed: &mut Vec<T>) {
        if newcomers == 0 {
            return removed.extend((0..count).map_while(|_| self.pop_any()));
        }
        let first_new = self.rules.count.saturating_sub(newcomers as u64);
        Sifter::extract(self, |entry| entry.tag < first_new, |entry, _| removed.push(entry.item));
    }

    fn into_sorted_vec(self) -> Vec<T> {
        Tagged::strip(self.into_sorted())
    }
}

/// Sorts `items` into pop order, keeping ties as they were.
pub(crate) fn sort<T>(items: Vec<T>, order: &impl Compare<T>) -> Vec<T> {
    let order = crate::compare::ByFn(|a: &T, b: &T| order.compare(a, b));
    let mut sorted = StableHeap::from_vec_by(items, order).into_sorted_vec();
    sorted.reverse();
    sorted
}

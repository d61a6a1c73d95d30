//! The iterators of a `KeyedHeap`.

use super::KeyedHeap;
use super::keys::Keys;
use super::places::Entry;
use crate::compare::Compare;
use alloc::vec;
use core::iter::FusedIterator;
use core::{fmt, slice};

/// The entries of a [`KeyedHeap`], in any order. See [`KeyedHeap::iter`].
pub struct Iter<'a, K, P> {
    pub(super) entries: slice::Iter<'a, Entry<P>>,
    pub(super) keys: &'a Keys<K>,
}

impl<'a, K, P> Iterator for Iter<'a, K, P> {
    type Item = (&'a K, &'a P);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.entries.next().map(|entry| (self.keys.key(entry.slot), &entry.priority))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.entries.size_hint()
    }
}

impl<K, P> Clone for Iter<'_, K, P> {
    fn clone(&self) -> Self {
        Self { entries: self.entries.clone(), keys: self.keys }
    }
}

impl<'a, K, P, C, S> IntoIterator for &'a KeyedHeap<K, P, C, S> {
    type Item = (&'a K, &'a P);
    type IntoIter = Iter<'a, K, P>;

    fn into_iter(self) -> Iter<'a, K, P> {
        self.iter()
    }
}

/// The entries of a [`KeyedHeap`] by value, in any order.
pub struct IntoIter<K, P> {
    entries: vec::IntoIter<Entry<P>>,
    keys: Keys<K>,
}

impl<K, P> Iterator for IntoIter<K, P> {
    type Item = (K, P);

    #[inline]
    fn next(&mut self) -> Option<(K, P)> {
        self.entries.next().map(|entry| (self.keys.remove(entry.slot), entry.priority))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.entries.size_hint()
    }
}

impl<K, P, C, S> IntoIterator for KeyedHeap<K, P, C, S> {
    type Item = (K, P);
    type IntoIter = IntoIter<K, P>;

    fn into_iter(self) -> IntoIter<K, P> {
        IntoIter { entries: self.heap.entries.into_iter(), keys: self.keys }
    }
}

/// The entries of a [`KeyedHeap`] in pop order. See [`KeyedHeap::drain_sorted`].
pub struct DrainSorted<'a, K, P, C, S>(pub(super) &'a mut KeyedHeap<K, P, C, S>);

impl<K, P, C: Compare<P>, S> Iterator for DrainSorted<'_, K, P, C, S> {
    type Item = (K, P);

    #[inline]
    fn next(&mut self) -> Option<(K, P)> {
        self.0.pop()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.len(), Some(self.0.len()))
    }
}

impl<K, P, C, S> Drop for DrainSorted<'_, K, P, C, S> {
    fn drop(&mut self) {
        self.0.clear();
    }
}

macro_rules! exact {
    ($($name:ident<$($life:lifetime,)? K, P $(, $order:ident, $hasher:ident)?>),+) => {$(
        impl<K, P $(, $order: Compare<P>, $hasher)?> ExactSizeIterator
            for $name<$($life,)? K, P $(, $order, $hasher)?> {}
        impl<K, P $(, $order: Compare<P>, $hasher)?> FusedIterator
            for $name<$($life,)? K, P $(, $order, $hasher)?> {}
        impl<K, P $(, $order: Compare<P>, $hasher)?> fmt::Debug
            for $name<$($life,)? K, P $(, $order, $hasher)?>
        {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).field("len", &self.len()).finish()
            }
        }
    )+};
}

exact!(Iter<'_, K, P>, IntoIter<K, P>, DrainSorted<'_, K, P, C, S>);

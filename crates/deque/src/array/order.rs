//! Searching a sorted deque, and comparing deques.

use super::ArrayDeque;
use core::cmp::Ordering;

impl<T> ArrayDeque<T> {
    /// In a sorted deque, the position of an item that equals `item`, or else where it would go.
    pub fn binary_search(&self, item: &T) -> Result<usize, usize>
    where
        T: Ord,
    {
        self.binary_search_by(|queued| queued.cmp(item))
    }

    /// Like [`binary_search`](Self::binary_search). `compare` says how an item stands to the one
    /// that is sought.
    pub fn binary_search_by<'a>(
        &'a self,
        mut compare: impl FnMut(&'a T) -> Ordering,
    ) -> Result<usize, usize> {
        let (first, second) = self.as_slices();
        let after_first = |position| first.len() + position;
        match second.first().map_or(Ordering::Greater, &mut compare) {
            Ordering::Greater => first.binary_search_by(compare),
            Ordering::Equal => Ok(first.len()),
            Ordering::Less => {
                second.binary_search_by(compare).map(after_first).map_err(after_first)
            }
        }
    }

    /// Like [`binary_search`](Self::binary_search), in a deque that is sorted by `key_of`.
    pub fn binary_search_by_key<'a, K: Ord>(
        &'a self,
        key: &K,
        mut key_of: impl FnMut(&'a T) -> K,
    ) -> Result<usize, usize> {
        self.binary_search_by(|queued| key_of(queued).cmp(key))
    }

    /// How many items `is_early` accepts, given that they all come before the others.
    pub fn partition_point(&self, mut is_early: impl FnMut(&T) -> bool) -> usize {
        let side = |item: &T| if is_early(item) { Ordering::Less } else { Ordering::Greater };
        self.binary_search_by(side).unwrap_or_else(|position| position)
    }
}

/// Compares item by item from the front, as slices are compared.
impl<T: PartialOrd> PartialOrd for ArrayDeque<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.iter().partial_cmp(other)
    }
}

impl<T: Ord> Ord for ArrayDeque<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.iter().cmp(other)
    }
}

/// Optional, because with these `deque == items.into()` no longer infers its type.
macro_rules! equal_to_slices {
    ($($slice:ty $(where $len:ident)?),+) => {$(
        /// Needs the `twin-traits` feature.
        #[cfg(feature = "twin-traits")]
        impl<T: PartialEq<U>, U $(, const $len: usize)?> PartialEq<$slice> for ArrayDeque<T> {
            fn eq(&self, other: &$slice) -> bool {
                let (first, second) = self.as_slices();
                self.len() == other.len()
                    && *first == other[..first.len()]
                    && *second == other[first.len()..]
            }
        }
    )+};
}

equal_to_slices!(
    alloc::vec::Vec<U>, &[U], &mut [U], [U; N] where N, &[U; N] where N, &mut [U; N] where N
);

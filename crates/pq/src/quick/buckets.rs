//! The layout, and the quick paths of push and pop.

use crate::compare::Compare;
use crate::iter::Iter;
use crate::runs::Bucket;
use crate::store::{Storage, Store, first_greatest};
use alloc::collections::TryReserveError;
use alloc::vec::Vec;

/// A bucket this small is sorted instead of split. The top may grow to twice as much.
pub(super) const SMALL: usize = 16;

/// In ascending order: bucket 0, pivot 0, bucket 1, pivot 1, and so on, and last the *top*.
///
/// Neighbours may be equal. Buckets are unsorted and the top is sorted, so the greatest item is the
/// top's last or, if the top is empty, the last pivot. This holds whenever user code runs, or is
/// restored by a guard.
#[derive(Clone)]
pub(super) struct Buckets<T, C> {
    /// Each bucket's settled items, lowest bucket first, and then the top. The next bucket to be
    /// split is thus at the end, and is split in place.
    pub(super) main: Vec<T>,
    pub(super) pivots: Vec<T>,
    /// One for each pivot. Any beyond those are empty, and kept for their buffers.
    pub(super) buckets: Vec<Bucket<T>>,
    /// Where the top starts in `main`: the last bucket's `end`, or 0.
    pub(super) top: usize,
    pub(super) len: usize,
    /// Drives the sampling of pivots.
    pub(super) seed: u64,
    /// The items in lopsided partitions that even ones have not yet made up for.
    pub(super) waste: usize,
    pub(super) order: C,
}

/// Grows by half, not by doubling, to keep the peak within three times the items' size.
#[inline]
pub(super) fn make_room<T>(items: &mut Vec<T>, additional: usize) {
    if items.capacity() - items.len() < additional {
        items.reserve_exact(additional.max(items.len() / 2).max(SMALL));
    }
}

impl<T, C> Buckets<T, C> {
    pub(super) const fn empty(order: C) -> Self {
        Self {
            main: Vec::new(),
            pivots: Vec::new(),
            buckets: Vec::new(),
            top: 0,
            len: 0,
            seed: 1,
            waste: 0,
            order,
        }
    }

    /// Makes `main[top..end]` a bucket below `pivot`.
    #[inline]
    pub(super) fn push_pivot(&mut self, pivot: T, end: usize) {
        match self.buckets.get_mut(self.pivots.len()) {
            Some(bucket) => bucket.end = end,
            None => self.buckets.push(Bucket { end, late: Vec::new() }),
        }
        self.pivots.push(pivot);
        self.top = end;
    }

    /// Where the settled items of bucket `level` start in `main`.
    #[inline]
    pub(super) fn start_of(&self, level: usize) -> usize {
        level.checked_sub(1).map_or(0, |below| self.buckets[below].end)
    }

    #[cold]
    fn grow_bucket(&mut self, level: usize) {
        // Items that drain from `main` while this bucket fills must not be paid for twice.
        let (late, settled) = (&mut self.buckets[level].late, self.main.len());
        if late.len() > 16 * SMALL && late.len() > settled / 4 {
            self.main.shrink_to(settled + settled / 4);
        }
        make_room(late, 1);
    }
}

impl<T, C: Compare<T>> Store<T, C> for Buckets<T, C> {
    fn build(mut main: Vec<T>, order: C) -> Self {
        let len = main.len();
        let pivot = first_greatest(&main, &order).map(|position| main.swap_remove(position));
        let mut built = Self { main, len, ..Self::empty(order) };
        pivot.into_iter().for_each(|pivot| built.push_pivot(pivot, len - 1));
        built
    }

    fn order(&self) -> &C {
        &self.order
    }

    #[inline]
    fn push(&mut self, item: T) {
        let level = self.pivots.partition_point(|pivot| self.order.less(pivot, &item));
        if level == self.pivots.len() {
            return self.push_to_top(item);
        }
        let late = &self.buckets[level].late;
        if late.len() == late.capacity() {
            self.grow_bucket(level);
        }
        self.buckets[level].late.push(item);
        self.len += 1;
    }

    #[inline]
    fn pop(&mut self) -> Option<T> {
        let item = if self.main.len() > self.top { self.main.pop() } else { self.pop_pivot() }?;
        self.len -= 1;
        Some(item)
    }

    #[inline]
    fn peek(&self) -> Option<&T> {
        if self.main.len() > self.top { self.main.last() } else { self.pivots.last() }
    }

    fn remove_at(&mut self, position: usize) -> Option<T> {
        if Some(position) == self.next_position() {
            return self.pop();
        }
        let (mut positions, mut found) = (0.., None);
        self.take_selected(|_| positions.next() == Some(position), |item| found = Some(item));
        found
    }

    fn extract(&mut self, select: impl FnMut(&T) -> bool, sink: impl FnMut(T)) {
        self.take_selected(select, sink);
    }

    fn find_any(&self, mut select: impl FnMut(&T) -> bool) -> Option<usize> {
        let next = self.next_position()?;
        if self.peek().is_some_and(&mut select) {
            return Some(next);
        }
        self.iter().enumerate().position(|(at, item)| at != next && select(item))
    }
}

impl<T, C> Storage<T> for Buckets<T, C> {
    #[inline]
    fn len(&self) -> usize {
        self.len
    }

    fn pop_any(&mut self) -> Option<T> {
        self.take_any()
    }

    fn iter(&self) -> Iter<'_, T> {
        self.items()
    }

    fn into_vec(mut self) -> Vec<T> {
        self.gather();
        self.main
    }

    fn try_reserve(&mut self, additional: usize) -> Result<(), TryReserveError> {
        self.main.try_reserve(additional)
    }

    fn shrink_to_fit(&mut self) {
        self.buckets.truncate(self.pivots.len());
        self.buckets.shrink_to_fit();
        let lates = self.buckets.iter_mut().map(|bucket| &mut bucket.late);
        lates.chain([&mut self.main, &mut self.pivots]).for_each(Vec::shrink_to_fit);
    }
}

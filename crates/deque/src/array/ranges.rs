//! Visiting and removing a range of positions.

use super::{ArrayDeque, ArrayIter, ArrayIterMut};
use core::fmt;
use core::iter::FusedIterator;
use core::ops::{Bound, Range, RangeBounds};
use queue_ring::internal::{Counted, Gap};

impl<T> ArrayDeque<T> {
    /// The items at `positions`.
    ///
    /// # Panics
    /// If the range runs backwards or ends beyond the length.
    #[track_caller]
    pub fn range(&self, positions: impl RangeBounds<usize>) -> ArrayIter<'_, T> {
        self.0.range(within(positions, self.len()))
    }

    /// Like [`range`](Self::range), to change in place.
    #[track_caller]
    pub fn range_mut(&mut self, positions: impl RangeBounds<usize>) -> ArrayIterMut<'_, T> {
        let positions = within(positions, self.len());
        self.0.range_mut(positions)
    }

    /// Removes the items at `positions`: the `drain` of std's `VecDeque`.
    ///
    /// # Panics
    /// If the range runs backwards or ends beyond the length.
    #[track_caller]
    pub fn drain_range(&mut self, positions: impl RangeBounds<usize>) -> DrainRange<'_, T> {
        let positions = within(positions, self.len());
        DrainRange(self.0.open(positions))
    }
}

#[track_caller]
fn within(positions: impl RangeBounds<usize>, len: usize) -> Range<usize> {
    // No deque is `usize::MAX` long, so a sum that saturates is refused too.
    let start = match positions.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(start) => start.saturating_add(1),
        Bound::Unbounded => 0,
    };
    let end = match positions.end_bound() {
        Bound::Included(end) => end.saturating_add(1),
        Bound::Excluded(&end) => end,
        Bound::Unbounded => len,
    };
    assert!(start <= end && end <= len, "{start}..{end} is no range in a queue of {len} items");
    start..end
}

/// Removes a range of an [`ArrayDeque`]. Made by [`ArrayDeque::drain_range`].
///
/// Each step is O(1). Dropping it drops the rest of the range, and closes the gap from the nearer
/// end. Leaking it leaks the items from the range's start on.
///
/// ```
/// let mut digits = queue_deque::ArrayDeque::from([0, 1, 2, 3]);
/// assert!(digits.drain_range(1..3).rev().eq([2, 1]));
/// assert!(digits.iter().eq(&[0, 3]));
/// ```
pub struct DrainRange<'a, T>(Gap<'a, T, Counted>);

impl<T> Iterator for DrainRange<'_, T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.0.take_first()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.left(), Some(self.0.left()))
    }

    fn nth(&mut self, n: usize) -> Option<T> {
        self.0.skip(n);
        self.next()
    }

    fn last(mut self) -> Option<T> {
        self.next_back()
    }

    fn count(self) -> usize {
        self.len()
    }
}

impl<T> DoubleEndedIterator for DrainRange<'_, T> {
    #[inline]
    fn next_back(&mut self) -> Option<T> {
        self.0.take_last()
    }

    fn nth_back(&mut self, n: usize) -> Option<T> {
        self.0.skip_back(n);
        self.next_back()
    }
}

impl<T> ExactSizeIterator for DrainRange<'_, T> {}
impl<T> FusedIterator for DrainRange<'_, T> {}

impl<T: fmt::Debug> fmt::Debug for DrainRange<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (first, second) = self.0.as_slices();
        f.debug_list().entries(first).entries(second).finish()
    }
}

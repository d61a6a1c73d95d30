mod levels;
mod store;

use crate::compare::{Compare, Max};
use crate::store::UNBOUNDED;
use store::Ends;

/// A priority queue that gives its least item as cheaply as its greatest. Ties leave in any order.
///
/// Bounded, with [`force_push`](Self::force_push), it collects the greatest items of a stream.
///
/// | Operation | Cost |
/// |---|---|
/// | peek, `peek_last` | O(1) |
/// | push, pop, `pop_last`, `force_push` | O(log n); a push that grows the array is O(n) |
/// | building from a vector, `contains`, `remove_item`, `retain` | O(n) |
/// | `into_vec`, `into_sorted_vec` | O(1) and O(n log n), in the same buffer |
/// | memory | `size_of::<T>()` a slot; a bounded heap, or its clone, never allocates again |
///
/// ```
/// let mut best = queue_pq::MinMaxHeap::bounded(3);
/// for score in [5, 9, 1, 7, 3] {
///     best.force_push(score);
/// }
/// assert_eq!((best.pop(), best.pop_last()), (Some(9), Some(5)));
/// ```
#[doc(alias = "MinMaxPriorityQueue", alias = "IntervalHeap")]
pub struct MinMaxHeap<T, C = Max> {
    store: Ends<T, C>,
    bound: usize,
}

crate::api::priority_api!(MinMaxHeap);
crate::api::peek_by_comparing!(MinMaxHeap);

impl<T, C> MinMaxHeap<T, C> {
    const fn empty(order: C) -> Self {
        Self { store: Ends::empty(order), bound: UNBOUNDED }
    }
}

impl<T, C: Compare<T>> MinMaxHeap<T, C> {
    /// The item that would leave last.
    #[doc(alias = "peek_min")]
    #[inline]
    pub fn peek_last(&self) -> Option<&T> {
        self.store.peek_last()
    }

    /// Removes the item that would leave last.
    #[doc(alias = "pop_min")]
    #[inline]
    pub fn pop_last(&mut self) -> Option<T> {
        self.store.pop_last()
    }

    /// Adds an item. If the queue is full, evicts and returns the one that would leave last, which
    /// is `item` itself unless it beats another.
    #[inline]
    pub fn force_push(&mut self, item: T) -> Option<T> {
        let refused = self.try_push(item).err()?;
        Some(self.store.displace_last(refused.0))
    }
}

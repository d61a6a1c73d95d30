//! The two priority queues that are plain lists: one searches when it pops, one when it pushes.

use crate::compare::{Compare, Max};
use crate::iter::{Iter, Source};
use crate::stable;
use crate::store::{Storage, Store, UNBOUNDED, first_greatest};
use alloc::collections::{TryReserveError, VecDeque};
use alloc::vec::Vec;
use queue_core::internal::extract_by_rotation;

/// A priority queue that keeps its items as they came, and searches when it pops. Ties leave in
/// arrival order, and `iter` goes in arrival order.
///
/// Pick it for a short queue that is seldom popped; otherwise [`StableHeap`](crate::StableHeap).
///
/// | Operation | Cost |
/// |---|---|
/// | push | O(1), with no comparison |
/// | pop, peek, `contains`, `remove_item`, `retain` | O(n) |
/// | `into_sorted_vec` | O(n log n), where `drain_sorted` is O(n²) |
/// | memory | `size_of::<T>()` a slot |
///
/// ```
/// let mut bids = queue_pq::UnsortedQueue::from([20, 50, 30]);
/// assert_eq!(bids.pop(), Some(50));
/// assert!(bids.iter().eq(&[20, 30]));
/// ```
pub struct UnsortedQueue<T, C = Max> {
    store: List<T, C, false>,
    bound: usize,
}

crate::api::priority_api!(UnsortedQueue);
crate::api::peek_by_comparing!(UnsortedQueue);

impl<T, C> UnsortedQueue<T, C> {
    const fn empty(order: C) -> Self {
        Self { store: List { items: VecDeque::new(), order }, bound: UNBOUNDED }
    }
}

/// A priority queue that keeps its items in pop order. Ties leave in arrival order, and `iter` goes
/// in pop order.
///
/// Pick it for a short queue that you read in order; otherwise [`StableHeap`](crate::StableHeap).
///
/// | Operation | Cost |
/// |---|---|
/// | pop, peek | O(1), with no comparison |
/// | push | O(log n) comparisons and O(n) moves |
/// | `extend` of m | O(m log (n + m)) comparisons; O(n + m) moves, or if bounded those of m pushes |
/// | `contains`, `remove_item`, `retain` | O(n) |
/// | memory | `size_of::<T>()` a slot |
///
/// ```
/// let mut leaders = queue_pq::SortedQueue::from([20, 50]);
/// leaders.push(30);
/// assert!(leaders.iter().eq(&[50, 30, 20]));
/// ```
pub struct SortedQueue<T, C = Max> {
    store: List<T, C, true>,
    bound: usize,
}

crate::api::priority_api!(SortedQueue);
crate::api::peek_by_comparing!(SortedQueue);

impl<T, C> SortedQueue<T, C> {
    const fn empty(order: C) -> Self {
        Self { store: List { items: VecDeque::new(), order }, bound: UNBOUNDED }
    }
}

#[derive(Clone)]
struct List<T, C, const SORTED: bool> {
    /// In pop order if `SORTED`, or else in arrival order.
    items: VecDeque<T>,
    order: C,
}

impl<T, C: Compare<T>, const SORTED: bool> List<T, C, SORTED> {
    /// The position of the oldest of the greatest items.
    fn next(&self) -> Option<usize> {
        first_greatest(self.items.iter().take(if SORTED { 1 } else { usize::MAX }), &self.order)
    }

    /// Where a sorted list would put `item`.
    fn place_of(&self, item: &T) -> usize {
        self.items.partition_point(|queued| !self.order.less(queued, item))
    }

    /// Merges `items` into a sorted list. All the comparisons come first, so that a panic in one
    /// leaves the list as it was.
    fn merge(&mut self, items: Vec<T>) {
        let items = stable::sort(items, &self.order);
        let places = Vec::from_iter(items.iter().map(|item| self.place_of(item)));
        let (len, mut passed) = (self.items.len(), 0);
        self.items.reserve(items.len());
        for (item, place) in items.into_iter().zip(places) {
            self.items.rotate_left(place.saturating_sub(passed));
            passed = passed.max(place);
            self.items.push_back(item);
        }
        self.items.rotate_left(len - passed);
    }
}

impl<T, C, const SORTED: bool> Storage<T> for List<T, C, SORTED> {
    fn len(&self) -> usize {
        self.items.len()
    }

    fn pop_any(&mut self) -> Option<T> {
        self.items.pop_front()
    }

    fn iter(&self) -> Iter<'_, T> {
        Iter(Source::List(self.items.iter()))
    }

    fn into_vec(self) -> Vec<T> {
        self.items.into()
    }

    fn try_reserve(&mut self, additional: usize) -> Result<(), TryReserveError> {
        self.items.try_reserve(additional)
    }

    fn shrink_to_fit(&mut self) {
        self.items.shrink_to_fit();
    }

    fn truncate(&mut self, len: usize) {
        self.items.drain(..self.items.len().saturating_sub(len));
    }
}

impl<T, C: Compare<T>, const SORTED: bool> Store<T, C> for List<T, C, SORTED> {
    fn build(items: Vec<T>, order: C) -> Self {
        Self { items: if SORTED { stable::sort(items, &order) } else { items }.into(), order }
    }

    fn order(&self) -> &C {
        &self.order
    }

    fn push(&mut self, item: T) {
        if SORTED {
            self.items.insert(self.place_of(&item), item);
        } else {
            self.items.push_back(item);
        }
    }

    fn pop(&mut self) -> Option<T> {
        if SORTED { self.items.pop_front() } else { self.items.remove(self.next()?) }
    }

    fn peek(&self) -> Option<&T> {
        self.items.get(self.next()?)
    }

    fn remove_at(&mut self, position: usize) -> Option<T> {
        self.items.remove(position)
    }

    fn extract(&mut self, select: impl FnMut(&T) -> bool, sink: impl FnMut(T)) {
        extract_by_rotation(&mut self.items, select, sink);
    }

    fn extend(&mut self, mut items: impl Iterator<Item = T>, scratch: bool) {
        /// Up to this many pushes cost no more than a merge.
        const FEW: usize = 16;
        if !SORTED {
            return self.items.extend(items);
        }
        let one_by_one = if scratch { FEW } else { usize::MAX };
        if items.by_ref().take(one_by_one).map(|item| self.push(item)).count() == one_by_one {
            self.merge(items.collect());
        }
    }

    fn into_sorted_vec(self) -> Vec<T> {
        let items = Vec::from(self.items);
        let mut items = if SORTED { items } else { stable::sort(items, &self.order) };
        items.reverse();
        items
    }
}

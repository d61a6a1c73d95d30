//! What a priority queue's structure must do, and what follows from that alone.

use crate::iter::Iter;
use crate::{ByFn, Compare, Heap};
use alloc::collections::TryReserveError;
use alloc::vec::Vec;
use core::cmp::{Ordering, Reverse};

/// The bound of a queue that has none. No count of items can reach it in practice.
pub(crate) const UNBOUNDED: usize = usize::MAX;

/// An item and a number: its arrival in a stable heap, its slot in an indexed one.
#[derive(Clone)]
pub(crate) struct Tagged<T> {
    pub(crate) item: T,
    pub(crate) tag: u64,
}

impl<T> Tagged<T> {
    /// Tags each item with its position.
    pub(crate) fn number(items: Vec<T>) -> Vec<Self> {
        items.into_iter().zip(0..).map(|(item, tag)| Self { item, tag }).collect()
    }
}

/// The position of the first of the greatest items.
pub(crate) fn first_greatest<'a, T: 'a>(
    items: impl IntoIterator<Item = &'a T>,
    order: &impl Compare<T>,
) -> Option<usize> {
    let placed = items.into_iter().enumerate();
    Some(placed.reduce(|a, b| if order.less(a.1, b.1) { b } else { a })?.0)
}

/// An unbounded priority queue.
pub(crate) trait Store<T, C: Compare<T>>: Sized {
    fn build(items: Vec<T>, order: C) -> Self;

    fn order(&self) -> &C;

    fn len(&self) -> usize;

    fn push(&mut self, item: T);

    fn pop(&mut self) -> Option<T>;

    fn peek(&self) -> Option<&T>;

    /// Removes whichever item is cheapest to remove, without comparing.
    fn pop_any(&mut self) -> Option<T>;

    fn iter(&self) -> Iter<'_, T>;

    /// Hands the items that `select` accepts to `sink`, asking in the order of `iter`.
    fn extract(&mut self, select: impl FnMut(&T) -> bool, sink: impl FnMut(T));

    fn try_reserve(&mut self, additional: usize) -> Result<(), TryReserveError>;

    fn shrink_to_fit(&mut self);

    /// Of two equal items, the one with the lower rank leaves first, where that is promised.
    fn tie_rank(&self, position: usize) -> u64 {
        position as u64
    }

    /// The items in the reverse of pop order.
    fn into_sorted_vec(mut self) -> Vec<T> {
        let mut items = Vec::with_capacity(self.len());
        items.extend(core::iter::from_fn(|| self.pop()));
        items.reverse();
        items
    }

    /// Compares two items, each with its position in `iter`. The greater leaves first.
    fn compare_placed(&self, (i, a): &(usize, &T), (j, b): &(usize, &T)) -> Ordering {
        let rank = |position: &usize| Reverse(self.tie_rank(*position));
        self.order().compare(a, b).then_with(|| rank(i).cmp(&rank(j)))
    }

    fn visit_in_order(&self, visit: &mut dyn FnMut(&T)) {
        // A heap, since std's sorts may panic if the order is not total.
        let order = ByFn(|a: &(usize, &T), b: &(usize, &T)| self.compare_placed(a, b));
        let mut placed = Heap::from_vec_by(self.iter().enumerate().collect(), order);
        placed.drain_sorted().for_each(|(_, item)| visit(item));
    }

    /// The position in `iter` of the item that would leave last, if `newcomer` would leave sooner.
    fn last_behind(&self, newcomer: &T) -> Option<usize> {
        let (position, last) = self.iter().enumerate().min_by(|a, b| self.compare_placed(a, b))?;
        self.order().less(last, newcomer).then_some(position)
    }
}

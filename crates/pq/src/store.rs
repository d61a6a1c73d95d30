//! What a priority queue's structure must do, and what follows from that alone.

use crate::compare::Compare;
use crate::iter::Iter;
use crate::sift;
use alloc::collections::TryReserveError;
use alloc::vec::Vec;
use core::cmp::{Ordering, Reverse};
use queue_core::internal::drop_all;

/// The bound of a queue that has none. No count of items can reach it in practice.
pub(crate) const UNBOUNDED: usize = usize::MAX;

/// The position of the first of the greatest items.
pub(crate) fn first_greatest<'a, T: 'a>(
    items: impl IntoIterator<Item = &'a T>,
    order: &impl Compare<T>,
) -> Option<usize> {
    let placed = items.into_iter().enumerate();
    Some(placed.reduce(|a, b| if order.less(a.1, b.1) { b } else { a })?.0)
}

/// What a structure can do without comparing.
pub(crate) trait Storage<T>: Sized {
    /// The memory that `try_reserve` takes for each item.
    #[cfg(feature = "serde")]
    const SLOT_BYTES: usize = size_of::<T>();

    fn len(&self) -> usize;

    /// Removes whichever item is cheapest to remove.
    fn pop_any(&mut self) -> Option<T>;

    fn iter(&self) -> Iter<'_, T>;

    fn into_vec(self) -> Vec<T>;

    fn try_reserve(&mut self, additional: usize) -> Result<(), TryReserveError>;

    fn shrink_to_fit(&mut self);

    /// Drops items until `len` are left, and goes on if a destructor panics.
    fn truncate(&mut self, len: usize) {
        drop_all(|| self.len() > len && self.pop_any().is_some(), || ());
    }

    /// Of two equal items, the one with the lower rank leaves first, where that is promised.
    fn tie_rank(&self, position: usize) -> u64 {
        position as u64
    }
}

/// An unbounded priority queue.
pub(crate) trait Store<T, C: Compare<T>>: Storage<T> {
    fn build(items: Vec<T>, order: C) -> Self;

    fn order(&self) -> &C;

    fn push(&mut self, item: T);

    fn pop(&mut self) -> Option<T>;

    fn peek(&self) -> Option<&T>;

    /// Removes the item at `position` in `iter`.
    fn remove_at(&mut self, position: usize) -> Option<T>;

    /// Hands the items that `select` accepts to `sink`, asking in the order of `iter`.
    fn extract(&mut self, select: impl FnMut(&T) -> bool, sink: impl FnMut(T));

    /// Adds the items in turn. A bounded queue, which must not allocate, allows no `scratch`.
    fn extend(&mut self, items: impl Iterator<Item = T>, _scratch: bool) {
        items.for_each(|item| self.push(item));
    }

    /// The position in `iter` of some item that `select` accepts, looking at the next item early.
    fn find_any(&self, select: impl FnMut(&T) -> bool) -> Option<usize> {
        self.iter().position(select)
    }

    /// [`Queue::discard_into`](queue_core::Queue::discard_into).
    fn discard_into(&mut self, count: usize, _newcomers: usize, removed: &mut Vec<T>) {
        removed.extend((0..count).map_while(|_| self.pop_any()));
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
        let placed = self.iter().enumerate().collect();
        let placed = sift::sort(placed, |a, b| self.compare_placed(a, b).is_lt());
        placed.into_iter().rev().for_each(|(_, item)| visit(item));
    }

    /// Removes the item that would leave last, if `newcomer` would leave sooner.
    fn evict_for(&mut self, newcomer: &T) -> Option<T> {
        let (position, last) = self.iter().enumerate().min_by(|a, b| self.compare_placed(a, b))?;
        if self.order().less(last, newcomer) { self.remove_at(position) } else { None }
    }
}

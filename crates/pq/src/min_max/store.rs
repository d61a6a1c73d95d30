use super::levels::Tree;
use crate::compare::Compare;
use crate::iter::{Iter, Source};
use crate::sift::is_worth_rebuilding;
use crate::store::{Storage, Store, first_greatest};
use alloc::collections::TryReserveError;
use alloc::vec::Vec;
use core::mem;

/// The items of a [`Tree`].
#[derive(Clone)]
pub(super) struct Ends<T, C> {
    items: Vec<T>,
    order: C,
    /// Set while the order may be broken, so that a panic leaves it set. The next change then
    /// rebuilds the heap.
    disordered: bool,
}

impl<T, C> Ends<T, C> {
    pub(super) const fn empty(order: C) -> Self {
        Self { items: Vec::new(), order, disordered: false }
    }
}

impl<T, C: Compare<T>> Ends<T, C> {
    /// Lets `change` work on the first `len` items as a tree.
    #[inline(always)]
    fn reorder(&mut self, len: usize, change: impl FnOnce(&mut Tree<'_, T, C>)) {
        self.disordered = true;
        change(&mut Tree { items: &mut self.items[..len], order: &self.order, top: 0 });
        self.disordered = false;
    }

    #[inline]
    fn repair(&mut self) {
        if self.disordered {
            self.rebuild();
        }
    }

    #[cold]
    fn rebuild(&mut self) {
        self.reorder(self.items.len(), |tree| {
            for parent in (0..tree.items.len() / 2).rev() {
                tree.top = parent;
                tree.settle(parent);
            }
        });
    }

    /// The position of the least item.
    #[inline]
    fn last(&self) -> Option<usize> {
        let less = |a: usize, b: usize| self.order.less(&self.items[a], &self.items[b]);
        match self.items.len() {
            len if self.disordered => (0..len).reduce(|a, b| if less(b, a) { b } else { a }),
            len @ 0..=2 => len.checked_sub(1),
            _ => Some(1 + usize::from(less(2, 1))),
        }
    }

    #[inline]
    pub(super) fn peek_last(&self) -> Option<&T> {
        self.items.get(self.last()?)
    }

    #[inline]
    pub(super) fn pop_last(&mut self) -> Option<T> {
        self.repair();
        self.remove_ordered(self.last()?)
    }

    /// Puts `item` in place of the least, if it is greater, and returns the one that is left over.
    #[inline]
    pub(super) fn displace_last(&mut self, mut item: T) -> T {
        self.repair();
        if let Some(last) = self.last().filter(|&last| self.order.less(&self.items[last], &item)) {
            mem::swap(&mut self.items[last], &mut item);
            self.reorder(self.items.len(), |tree| tree.settle(last));
        }
        item
    }

    /// The item waits at the end until the comparisons are over, so a panic cannot drop it.
    #[inline(always)]
    fn remove_ordered(&mut self, position: usize) -> Option<T> {
        self.retire(position, self.items.len().checked_sub(1)?);
        self.items.pop()
    }

    /// Moves the item at `position` to `end`, and orders those before that.
    #[inline(always)]
    fn retire(&mut self, position: usize, end: usize) {
        if position < end {
            self.items.swap(position, end);
            self.reorder(end, |tree| tree.settle(position));
        }
    }
}

impl<T, C> Storage<T> for Ends<T, C> {
    #[inline]
    fn len(&self) -> usize {
        self.items.len()
    }

    #[inline]
    fn pop_any(&mut self) -> Option<T> {
        self.items.pop()
    }

    fn iter(&self) -> Iter<'_, T> {
        Iter(Source::Plain(self.items.iter()))
    }

    fn into_vec(self) -> Vec<T> {
        self.items
    }

    fn try_reserve(&mut self, additional: usize) -> Result<(), TryReserveError> {
        self.items.try_reserve(additional)
    }

    fn shrink_to_fit(&mut self) {
        self.items.shrink_to_fit();
    }

    fn truncate(&mut self, len: usize) {
        self.items.truncate(len);
    }
}

impl<T, C: Compare<T>> Store<T, C> for Ends<T, C> {
    fn build(items: Vec<T>, order: C) -> Self {
        let mut heap = Self { items, order, disordered: true };
        heap.rebuild();
        heap
    }

    fn order(&self) -> &C {
        &self.order
    }

    #[inline]
    fn push(&mut self, item: T) {
        let last = self.items.len();
        self.items.push(item);
        if self.disordered {
            self.rebuild()
        } else {
            self.reorder(last + 1, |tree| tree.rise(last))
        }
    }

    #[inline]
    fn pop(&mut self) -> Option<T> {
        self.repair();
        self.remove_ordered(0)
    }

    #[inline]
    fn peek(&self) -> Option<&T> {
        self.items.get(if self.disordered { first_greatest(&self.items, &self.order)? } else { 0 })
    }

    fn remove_at(&mut self, position: usize) -> Option<T> {
        if self.disordered {
            // A repair would move it, so that is left to the next change.
            return Some(self.items.swap_remove(position));
        }
        self.remove_ordered(position)
    }

    fn extract(&mut self, mut select: impl FnMut(&T) -> bool, sink: impl FnMut(T)) {
        let select = |item: &T| {
            let is_selected = select(item);
            self.disordered |= is_selected;
            is_selected
        };
        queue_core::internal::extract(&mut self.items, select, sink);
        self.repair();
    }

    fn extend(&mut self, items: impl Iterator<Item = T>, _: bool) {
        let (ordered, was_disordered) =
            (self.items.len(), mem::replace(&mut self.disordered, true));
        self.items.extend(items);
        let len = self.items.len();
        if was_disordered || is_worth_rebuilding(ordered, len, 4) {
            return self.rebuild();
        }
        self.reorder(len, |tree| (ordered..len).for_each(|position| tree.rise(position)));
    }

    fn into_sorted_vec(mut self) -> Vec<T> {
        self.repair();
        (1..self.items.len()).rev().for_each(|end| self.retire(0, end));
        self.items
    }

    fn evict_for(&mut self, newcomer: &T) -> Option<T> {
        self.repair();
        if self.order.less(self.peek_last()?, newcomer) { self.pop_last() } else { None }
    }
}

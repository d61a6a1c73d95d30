//! Going through all the items, whatever their priority.

use super::buckets::Buckets;
use crate::compare::Compare;
use crate::iter::{Iter, Source};
use crate::runs::Runs;
use crate::store::first_greatest;
use alloc::vec::Vec;
use queue_core::internal::extract;

impl<T, C> Buckets<T, C> {
    /// `main`, then the pivots, then each bucket's late items.
    pub(super) fn items(&self) -> Iter<'_, T> {
        Iter(Source::Buckets(Runs::new(&self.main, &self.pivots, &self.buckets, self.len)))
    }

    /// Where the greatest item is among [`items`](Self::items).
    pub(super) fn next_position(&self) -> Option<usize> {
        let pivots = if self.main.len() > self.top { 0 } else { self.pivots.len() };
        (self.main.len() + pivots).checked_sub(1)
    }

    /// Moves every item to `main`, in the order of [`items`](Self::items).
    pub(super) fn gather(&mut self) {
        self.main.reserve_exact(self.len - self.main.len());
        self.main.append(&mut self.pivots);
        self.buckets.drain(..).for_each(|bucket| self.main.extend(bucket.late));
    }

    /// Takes from the top, then from the last bucket, and only then its pivot, which keeps the
    /// order.
    pub(super) fn take_any(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        if self.main.len() > self.top {
            return self.main.pop();
        }
        let level = self.pivots.len() - 1;
        let start = self.start_of(level);
        self.buckets[level].late.pop().or_else(|| {
            if self.top == start {
                return self.pivots.pop();
            }
            self.top -= 1;
            self.buckets[level].end = self.top;
            self.main.pop()
        })
    }
}

impl<T, C: Compare<T>> Buckets<T, C> {
    /// Asks about every item first, and removes the selected ones even if `select` panics.
    pub(super) fn take_selected(
        &mut self,
        mut select: impl FnMut(&T) -> bool,
        sink: impl FnMut(T),
    ) {
        struct Selected<'a, T, C: Compare<T>, S: FnMut(T)>(&'a mut Buckets<T, C>, Vec<usize>, S);

        impl<T, C: Compare<T>, S: FnMut(T)> Drop for Selected<'_, T, C, S> {
            fn drop(&mut self) {
                self.0.remove_all(&self.1).into_iter().for_each(&mut self.2);
            }
        }

        let Selected(buckets, positions, _) = &mut Selected(self, Vec::new(), sink);
        for (position, item) in buckets.items().enumerate() {
            if select(item) {
                positions.push(position);
            }
        }
    }

    /// Starts again from one bucket, without the items at these ascending `positions`.
    fn remove_all(&mut self, positions: &[usize]) -> Vec<T> {
        let mut removed = Vec::with_capacity(positions.len());
        if positions.is_empty() {
            return removed;
        }
        let in_turn = || {
            let (mut all, mut selected) = (0.., positions.iter().copied().peekable());
            move || all.next().is_some_and(|at| selected.next_if_eq(&at).is_some())
        };
        // The comparisons come before any change, so that a panic in one leaves the order whole.
        let mut is_selected = in_turn();
        let greatest = first_greatest(self.items().filter(|_| !is_selected()), &self.order);

        self.gather();
        let mut is_selected = in_turn();
        extract(&mut self.main, |_| is_selected(), |item| removed.push(item));
        (self.len, self.top) = (self.main.len(), 0);
        if let Some(position) = greatest {
            let pivot = self.main.swap_remove(position);
            self.push_pivot(pivot, self.main.len());
        }
        removed
    }
}

//! Going through all the items, whatever their priority.

use super::buckets::Buckets;
use crate::compare::Compare;
use crate::iter::{Iter, Source};
use crate::runs::Runs;
use crate::store::first_greatest;
use alloc::vec::Vec;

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
    /// Runs all the user code that can stop it first, and only then starts again from one bucket.
    pub(super) fn take_selected(
        &mut self,
        mut select: impl FnMut(&T) -> bool,
        sink: impl FnMut(T),
    ) {
        let selected = self.items().enumerate().filter(|(_, item)| select(item));
        let selected = Vec::from_iter(selected.map(|(position, _)| position));
        if selected.is_empty() {
            return;
        }
        let in_turn = || {
            let (mut positions, mut selected) = (0.., selected.iter().copied().peekable());
            move || positions.next().is_some_and(|at| selected.next_if_eq(&at).is_some())
        };
        let mut is_selected = in_turn();
        let greatest = first_greatest(self.items().filter(|_| !is_selected()), &self.order);

        self.gather();
        let mut is_selected = in_turn();
        let removed = Vec::from_iter(self.main.extract_if(.., |_| is_selected()));
        (self.len, self.top) = (self.main.len(), 0);
        if let Some(position) = greatest {
            let pivot = self.main.swap_remove(position);
            self.push_pivot(pivot, self.main.len());
        }
        removed.into_iter().for_each(sink);
    }
}

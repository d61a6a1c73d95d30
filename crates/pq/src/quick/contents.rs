//! Going through all the items, whatever their priority.

use super::buckets::{Bucket, Buckets};
use crate::Compare;
use crate::iter::{Iter, Source};
use crate::store::first_greatest;
use alloc::vec::Vec;
use core::mem;

/// Yields `main`, then the pivots, then each bucket's late items.
pub(crate) struct Items<'a, T> {
    pub(crate) current: &'a [T],
    pub(crate) pivots: &'a [T],
    pub(crate) buckets: &'a [Bucket<T>],
    pub(crate) left: usize,
}

impl<'a, T> Items<'a, T> {
    pub(crate) fn next(&mut self) -> Option<&'a T> {
        if self.current.is_empty() {
            self.current = mem::take(&mut self.pivots);
        }
        while self.current.is_empty() {
            self.current = &self.buckets.split_off_first()?.late;
        }
        self.left -= 1;
        self.current.split_off_first()
    }
}

impl<T, C: Compare<T>> Buckets<T, C> {
    pub(super) fn items(&self) -> Iter<'_, T> {
        let Self { main, pivots, buckets, len, .. } = self;
        Iter(Source::Buckets(Items { current: main, pivots, buckets, left: *len }))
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

    /// Runs all the user code that can stop it first, and only then starts again from one bucket.
    pub(super) fn take_selected(&mut self, select: impl FnMut(&T) -> bool, sink: impl FnMut(T)) {
        let selected = Vec::from_iter(self.items().map(select));
        if !selected.contains(&true) {
            return;
        }
        let survivors = self.items().zip(&selected).filter(|(_, selected)| !**selected);
        let greatest = first_greatest(survivors.map(|(item, _)| item), &self.order);

        self.main.reserve_exact(self.len - self.main.len());
        self.main.append(&mut self.pivots);
        self.buckets.drain(..).for_each(|bucket| self.main.extend(bucket.late));
        let mut selected = selected.into_iter();
        let removed = Vec::from_iter(self.main.extract_if(.., |_| selected.next() == Some(true)));
        (self.len, self.top) = (self.main.len(), 0);
        if let Some(position) = greatest {
            let pivot = self.main.swap_remove(position);
            self.push_pivot(pivot, self.main.len());
        }
        removed.into_iter().for_each(sink);
    }
}

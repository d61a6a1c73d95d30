//! Items that lie in several slices, as a `QuickHeap`'s do.

use alloc::vec::Vec;
use core::mem;

#[derive(Clone)]
pub(crate) struct Bucket<T> {
    /// Where its settled items end in the heap's main array.
    pub(crate) end: usize,
    /// The items that were pushed into it, which join the others when its turn comes.
    pub(crate) late: Vec<T>,
}

/// Yields `front`, then `second`, then each bucket's late items, and then `back`.
pub(crate) struct Runs<'a, T> {
    front: &'a [T],
    second: &'a [T],
    buckets: &'a [Bucket<T>],
    back: &'a [T],
    left: usize,
}

impl<'a, T> Runs<'a, T> {
    /// `len` counts the items in all three.
    pub(crate) fn new(first: &'a [T], second: &'a [T], rest: &'a [Bucket<T>], len: usize) -> Self {
        Self { front: first, second, buckets: rest, back: &[], left: len }
    }
}

impl<T> Clone for Runs<'_, T> {
    fn clone(&self) -> Self {
        Self { ..*self }
    }
}

impl<'a, T> Iterator for Runs<'a, T> {
    type Item = &'a T;

    fn next(&mut self) -> Option<&'a T> {
        self.nth(0)
    }

    fn nth(&mut self, mut n: usize) -> Option<&'a T> {
        let is_there = n < self.left;
        self.left = self.left.saturating_sub(n).saturating_sub(1);
        while is_there && n >= self.front.len() {
            n -= self.front.len();
            self.front = match (mem::take(&mut self.second), self.buckets) {
                ([], []) => mem::take(&mut self.back),
                ([], _) => &take_first(&mut self.buckets)?.late,
                (second, _) => second,
            };
        }
        self.front = self.front.get(n..).filter(|_| is_there)?;
        take_first(&mut self.front)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl<'a, T> DoubleEndedIterator for Runs<'a, T> {
    fn next_back(&mut self) -> Option<&'a T> {
        self.nth_back(0)
    }

    fn nth_back(&mut self, mut n: usize) -> Option<&'a T> {
        let is_there = n < self.left;
        self.left = self.left.saturating_sub(n).saturating_sub(1);
        while is_there && n >= self.back.len() {
            n -= self.back.len();
            self.back = match take_last(&mut self.buckets) {
                Some(bucket) => &bucket.late,
                None if self.second.is_empty() => mem::take(&mut self.front),
                None => mem::take(&mut self.second),
            };
        }
        self.back = &self.back[..self.back.len().checked_sub(n).filter(|_| is_there)?];
        take_last(&mut self.back)
    }
}

impl<T> ExactSizeIterator for Runs<'_, T> {}

fn take_first<'a, T>(items: &mut &'a [T]) -> Option<&'a T> {
    let (first, rest) = items.split_first()?;
    *items = rest;
    Some(first)
}

fn take_last<'a, T>(items: &mut &'a [T]) -> Option<&'a T> {
    let (last, rest) = items.split_last()?;
    *items = rest;
    Some(last)
}

use crate::Queue;
use crate::quick::Items;
use crate::store::Tagged;
use alloc::collections::vec_deque;
use core::iter::FusedIterator;
use core::{fmt, slice};

/// Iterates over a priority queue, in the order of its storage. It has an exact size.
pub struct Iter<'a, T>(pub(crate) Source<'a, T>);

pub(crate) enum Source<'a, T> {
    Plain(slice::Iter<'a, T>),
    Tagged(slice::Iter<'a, Tagged<T>>),
    List(vec_deque::Iter<'a, T>),
    Buckets(Items<'a, T>),
}

impl<'a, T> Iterator for Iter<'a, T> {
    type Item = &'a T;

    #[inline]
    fn next(&mut self) -> Option<&'a T> {
        match &mut self.0 {
            Source::Plain(items) => items.next(),
            Source::Tagged(entries) => entries.next().map(|entry| &entry.item),
            Source::List(items) => items.next(),
            Source::Buckets(items) => items.next(),
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = match &self.0 {
            Source::Plain(items) => items.len(),
            Source::Tagged(entries) => entries.len(),
            Source::List(items) => items.len(),
            Source::Buckets(items) => items.left,
        };
        (len, Some(len))
    }
}

impl<T> ExactSizeIterator for Iter<'_, T> {}
impl<T> FusedIterator for Iter<'_, T> {}

impl<T> Clone for Iter<'_, T> {
    fn clone(&self) -> Self {
        Self(match &self.0 {
            Source::Plain(items) => Source::Plain(items.clone()),
            Source::Tagged(entries) => Source::Tagged(entries.clone()),
            Source::List(items) => Source::List(items.clone()),
            Source::Buckets(items) => Source::Buckets(Items { ..*items }),
        })
    }
}

impl<T: fmt::Debug> fmt::Debug for Iter<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}

/// Removes the items of a priority queue in no particular order, each in O(1).
///
/// Dropping it drops the rest; leaking it leaves them queued.
#[derive(Debug)]
pub struct Drain<'a, Q: Queue> {
    pub(crate) queue: &'a mut Q,
    pub(crate) pop_any: fn(&mut Q) -> Option<Q::Item>,
}

impl<Q: Queue> Iterator for Drain<'_, Q> {
    type Item = Q::Item;

    #[inline]
    fn next(&mut self) -> Option<Q::Item> {
        (self.pop_any)(self.queue)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.queue.len(), Some(self.queue.len()))
    }
}

impl<Q: Queue> ExactSizeIterator for Drain<'_, Q> {}
impl<Q: Queue> FusedIterator for Drain<'_, Q> {}

impl<Q: Queue> Drop for Drain<'_, Q> {
    #[inline]
    fn drop(&mut self) {
        self.for_each(drop);
    }
}

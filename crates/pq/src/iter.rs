use crate::runs::Runs;
use crate::tagged::Tagged;
use alloc::collections::vec_deque;
use core::iter::FusedIterator;
use core::panic::{RefUnwindSafe, UnwindSafe};
use core::{fmt, slice};
use queue_core::Queue;

/// Iterates over a priority queue, in the order of its storage. It has an exact size, runs from
/// both ends, and skips without visiting.
pub struct Iter<'a, T>(pub(crate) Source<'a, T>);

pub(crate) enum Source<'a, T> {
    Plain(slice::Iter<'a, T>),
    Tagged(slice::Iter<'a, Tagged<T>>),
    List(vec_deque::Iter<'a, T>),
    Buckets(Runs<'a, T>),
}

/// Makes a call that yields one item, whatever the source.
macro_rules! yield_from {
    ($source:expr, $($call:tt)+) => {
        match $source {
            Source::Plain(items) => items.$($call)+,
            Source::Tagged(entries) => entries.$($call)+.map(|entry| &entry.item),
            Source::List(items) => items.$($call)+,
            Source::Buckets(items) => items.$($call)+,
        }
    };
}

impl<'a, T> Iterator for Iter<'a, T> {
    type Item = &'a T;

    #[inline]
    fn next(&mut self) -> Option<&'a T> {
        yield_from!(&mut self.0, next())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = match &self.0 {
            Source::Plain(items) => items.len(),
            Source::Tagged(entries) => entries.len(),
            Source::List(items) => items.len(),
            Source::Buckets(items) => items.len(),
        };
        (len, Some(len))
    }

    fn nth(&mut self, n: usize) -> Option<&'a T> {
        yield_from!(&mut self.0, nth(n))
    }

    fn last(mut self) -> Option<&'a T> {
        self.next_back()
    }

    fn count(self) -> usize {
        self.len()
    }

    #[inline]
    fn fold<A, F: FnMut(A, &'a T) -> A>(self, start: A, step: F) -> A {
        match self.0 {
            Source::Plain(items) => items.fold(start, step),
            Source::Tagged(entries) => entries.map(|entry| &entry.item).fold(start, step),
            Source::List(items) => items.fold(start, step),
            Source::Buckets(items) => items.fold(start, step),
        }
    }
}

impl<'a, T> DoubleEndedIterator for Iter<'a, T> {
    #[inline]
    fn next_back(&mut self) -> Option<&'a T> {
        yield_from!(&mut self.0, next_back())
    }

    fn nth_back(&mut self, n: usize) -> Option<&'a T> {
        yield_from!(&mut self.0, nth_back(n))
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
            Source::Buckets(items) => Source::Buckets(items.clone()),
        })
    }
}

impl<T> Default for Iter<'_, T> {
    fn default() -> Self {
        Self(Source::Plain([].iter()))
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
pub struct Drain<'a, Q, T = <Q as Queue>::Item> {
    pub(crate) queue: &'a mut Q,
    pub(crate) len: fn(&Q) -> usize,
    pub(crate) pop_any: fn(&mut Q) -> Option<T>,
    /// Drops items until this many are left.
    pub(crate) truncate: fn(&mut Q, usize),
}

impl<Q, T> Iterator for Drain<'_, Q, T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        (self.pop_any)(self.queue)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = (self.len)(self.queue);
        (len, Some(len))
    }

    fn nth(&mut self, n: usize) -> Option<T> {
        let left = self.len().saturating_sub(n);
        (self.truncate)(self.queue, left);
        self.next()
    }

    fn last(mut self) -> Option<T> {
        self.nth(self.len().saturating_sub(1))
    }

    fn count(self) -> usize {
        self.len()
    }
}

/// The order is not promised, so both ends take whichever item is cheapest.
impl<Q, T> DoubleEndedIterator for Drain<'_, Q, T> {
    #[inline]
    fn next_back(&mut self) -> Option<T> {
        self.next()
    }

    fn nth_back(&mut self, n: usize) -> Option<T> {
        self.nth(n)
    }
}

impl<Q, T> ExactSizeIterator for Drain<'_, Q, T> {}
impl<Q, T> FusedIterator for Drain<'_, Q, T> {}

/// As std's is. The queue is whole between any two steps.
impl<Q: RefUnwindSafe, T> UnwindSafe for Drain<'_, Q, T> {}

impl<Q: fmt::Debug, T> fmt::Debug for Drain<'_, Q, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Drain").field(&self.queue).finish()
    }
}

impl<Q, T> Drop for Drain<'_, Q, T> {
    #[inline]
    fn drop(&mut self) {
        (self.truncate)(self.queue, 0);
    }
}

//! What can be built on `pop` alone, and so needs no `unsafe` and survives being leaked.

use crate::{Deque, Queue};
use core::fmt;
use core::iter::FusedIterator;
use core::panic::{RefUnwindSafe, UnwindSafe};

/// Pops the items of a queue that it owns.
#[derive(Clone, Debug, Default)]
pub struct IntoIter<Q>(Q);

impl<Q> IntoIter<Q> {
    #[doc(hidden)]
    pub fn new(queue: Q) -> Self {
        Self(queue)
    }
}

/// Pops the items of a borrowed queue. Dropping it drops the rest; leaking it leaves them queued.
pub struct Drain<'a, Q>(&'a mut Q, fn(&mut Q));

impl<'a, Q> Drain<'a, Q> {
    #[doc(hidden)]
    pub fn new(queue: &'a mut Q, clear: fn(&mut Q)) -> Self {
        Self(queue, clear)
    }
}

/// As std's is. The queue is whole between any two steps.
impl<Q: RefUnwindSafe> UnwindSafe for Drain<'_, Q> {}

impl<Q> Drop for Drain<'_, Q> {
    fn drop(&mut self) {
        self.1(self.0);
    }
}

impl<Q: fmt::Debug> fmt::Debug for Drain<'_, Q> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Drain").field(&self.0).finish()
    }
}

macro_rules! popping_iterator {
    ($iterator:ty) => {
        impl<Q: Queue> Iterator for $iterator {
            type Item = Q::Item;

            #[inline]
            fn next(&mut self) -> Option<Q::Item> {
                self.0.pop()
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                (self.0.len(), Some(self.0.len()))
            }

            fn nth(&mut self, n: usize) -> Option<Q::Item> {
                self.0.__skip(n);
                self.next()
            }

            fn last(mut self) -> Option<Q::Item> {
                self.nth(self.len().saturating_sub(1))
            }

            fn count(self) -> usize {
                self.len()
            }
        }

        impl<Q: Deque> DoubleEndedIterator for $iterator {
            #[inline]
            fn next_back(&mut self) -> Option<Q::Item> {
                self.0.pop_back()
            }

            fn nth_back(&mut self, n: usize) -> Option<Q::Item> {
                self.0.__skip_back(n);
                self.next_back()
            }
        }

        impl<Q: Queue> ExactSizeIterator for $iterator {}
        impl<Q: Queue> FusedIterator for $iterator {}
    };
}

popping_iterator!(IntoIter<Q>);
popping_iterator!(Drain<'_, Q>);

/// Hands the items of a FIFO queue that `select` accepts to `sink`, by sending the others once
/// round. If either closure panics, the round is finished, so the order survives.
pub fn extract_by_rotation<Q: Queue>(
    queue: &mut Q,
    mut select: impl FnMut(&Q::Item) -> bool,
    mut sink: impl FnMut(Q::Item),
) {
    struct Round<'a, Q: Queue> {
        queue: &'a mut Q,
        left: usize,
    }

    impl<Q: Queue> Round<'_, Q> {
        fn take(&mut self) -> Q::Item {
            self.left -= 1;
            self.queue.pop().expect("the round counts the items")
        }

        fn keep(&mut self) {
            let item = self.take();
            assert!(self.queue.try_push(item).is_ok(), "the pop made room");
        }
    }

    impl<Q: Queue> Drop for Round<'_, Q> {
        fn drop(&mut self) {
            while self.left > 0 {
                self.keep();
            }
        }
    }

    let mut round = Round { left: queue.len(), queue };
    while round.left > 0 {
        if round.queue.peek().is_some_and(&mut select) {
            sink(round.take());
        } else {
            round.keep();
        }
    }
}

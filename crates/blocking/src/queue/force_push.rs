//! The one shared method that a delay queue lacks.

use super::{Blocking, forms};
use queue_core::PushError;

macro_rules! force_push {
    () => {
        /// Adds an item without waiting. If the queue is full, evicts an item and returns it: in a FIFO
        /// queue the oldest, and in a priority queue the one that would leave last, which may be `item`
        /// itself and takes O(n) to find.
        ///
        /// It never joins the line of a fair queue, so it can pass producers that are waiting.
        ///
        /// ```
        /// let queue = queue_blocking::TwoLockQueue::bounded(1);
        /// queue.push("stale").unwrap();
        /// assert_eq!(queue.force_push("fresh"), Ok(Some("stale")));
        /// ```
        pub fn force_push(&self, item: T) -> Result<Option<T>, PushError<T>> {
            forms::force_push(&self.protocol, item)
        }
    };
}

#[cfg(not(doc))]
impl<T, P: crate::protocol::Evict<T>> Blocking<T, P> {
    force_push!();
}

/// rustdoc ignores bounds, and so would show that impl on `DelayQueue`'s page too. It is shown these
/// instead. If they were the real ones, the path `Blocking::force_push` would be ambiguous.
#[cfg(doc)]
mod for_the_reference {
    use super::*;
    use crate::protocol::{Rendezvous, SingleLock, TwoLock, Weighted};
    use queue_core::Queue;

    impl<T, X> Blocking<T, TwoLock<T, X>> {
        force_push!();
    }

    impl<T, Q: Queue<Item = T>> Blocking<T, SingleLock<Q>> {
        force_push!();
    }

    impl<T, W: Fn(&T) -> usize> Blocking<T, Weighted<T, W>> {
        force_push!();
    }

    impl<T> Blocking<T, Rendezvous<T>> {
        force_push!();
    }
}

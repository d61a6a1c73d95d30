//! The two methods that a reader should meet first.

use super::{Blocking, forms};
use crate::Limit;
use crate::protocol::Protocol;
use queue_core::{PopError, PushError};

// An alias's page sorts impls by their headers, and `Item` comes before `T`.
impl<Item, P: Protocol<Item>> Blocking<Item, P> {
    /// Adds an item, waiting for room.
    ///
    /// ```
    /// let queue = queue_blocking::TwoLockQueue::bounded(1);
    /// queue.push('a').unwrap();
    /// queue.close();
    /// assert_eq!(queue.push('b').unwrap_err().into_inner(), 'b');
    /// ```
    #[doc(alias = "put", alias = "putLast")]
    #[inline]
    pub fn push(&self, item: Item) -> Result<(), PushError<Item>> {
        forms::push(&self.protocol, item, &Limit::NONE)
    }

    /// Removes the next item, waiting for one.
    ///
    /// ```
    /// let queue = queue_blocking::TwoLockQueue::bounded(1);
    /// std::thread::scope(|scope| {
    ///     scope.spawn(|| queue.push('a'));
    ///     assert_eq!(queue.pop(), Ok('a'));
    /// });
    /// ```
    #[doc(alias = "take", alias = "takeFirst")]
    #[inline]
    pub fn pop(&self) -> Result<Item, PopError> {
        forms::pop(&self.protocol, &Limit::NONE)
    }
}

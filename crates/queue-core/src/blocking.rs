use crate::{PopError, PopTimeoutError, PushError, PushTimeoutError, TryPopError, TryPushError};
use core::time::Duration;

/// A queue that threads share, and that can make them wait for room or for an item.
///
/// Once it is closed, pushes fail, and pops deliver what is left and then fail.
///
/// ```
/// use queue_core::BlockingQueue;
///
/// fn sum_until_closed(queue: &dyn BlockingQueue<Item = u64>) -> u64 {
///     std::iter::from_fn(|| queue.pop().ok()).sum()
/// }
/// ```
pub trait BlockingQueue {
    /// What the queue holds.
    type Item;

    /// Adds an item if there is room now.
    #[doc(alias = "offer")]
    fn try_push(&self, item: Self::Item) -> Result<(), TryPushError<Self::Item>>;

    /// Adds an item, waiting for room.
    #[doc(alias = "put")]
    fn push(&self, item: Self::Item) -> Result<(), PushError<Self::Item>>;

    /// Adds an item, waiting up to `timeout` for room.
    fn push_timeout(
        &self,
        item: Self::Item,
        timeout: Duration,
    ) -> Result<(), PushTimeoutError<Self::Item>>;

    /// Removes the next item if there is one now.
    #[doc(alias = "poll")]
    fn try_pop(&self) -> Result<Self::Item, TryPopError>;

    /// Removes the next item, waiting for one.
    #[doc(alias = "take")]
    fn pop(&self) -> Result<Self::Item, PopError>;

    /// Removes the next item, waiting up to `timeout` for one.
    fn pop_timeout(&self, timeout: Duration) -> Result<Self::Item, PopTimeoutError>;

    /// The number of items.
    #[doc(alias = "size")]
    fn len(&self) -> usize;

    /// Whether the queue holds no items.
    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The most items the queue will hold; `None` if it is unbounded.
    fn capacity(&self) -> Option<usize>;

    /// Closes the queue and wakes its waiters. True for the call that closed it.
    fn close(&self) -> bool;

    /// Whether the queue has been closed.
    fn is_closed(&self) -> bool;
}

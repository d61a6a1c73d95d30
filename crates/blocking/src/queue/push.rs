use super::{Blocking, forms, tasks};
use crate::protocol::Protocol;
use crate::{Limit, PushUntilError};
use queue_core::{PushError, PushTimeoutError, TryPushError};
use std::time::Duration;

/// Pushing. Every form fails once the queue is closed, and hands back what it did not send.
impl<T, P: Protocol<T>> Blocking<T, P> {
    /// Adds an item if there is room now.
    ///
    /// ```
    /// let queue = queue_blocking::TwoLockQueue::bounded(1);
    /// assert!(queue.try_push('a').is_ok());
    /// assert_eq!(queue.try_push('b').unwrap_err().into_inner(), 'b');
    /// ```
    #[doc(alias = "offer", alias = "add", alias = "offerLast")]
    #[inline]
    pub fn try_push(&self, item: T) -> Result<(), TryPushError<T>> {
        forms::try_push(&self.protocol, item)
    }

    /// Adds an item, waiting up to `timeout` for room. `Duration::MAX` waits for ever.
    ///
    /// ```
    /// let queue = queue_blocking::TwoLockQueue::bounded(1);
    /// queue.push('a').unwrap();
    /// assert!(queue.push_timeout('b', std::time::Duration::from_millis(1)).is_err());
    /// ```
    #[doc(alias = "offer")]
    #[inline]
    pub fn push_timeout(&self, item: T, timeout: Duration) -> Result<(), PushTimeoutError<T>> {
        forms::push(&self.protocol, item, &Limit::timeout(timeout))
    }

    /// Adds an item, waiting for room until `limit`: an `Instant`, a `&CancelToken`, or both as a
    /// tuple. Room beats an expired deadline, and a cancelled token beats room.
    ///
    /// ```
    /// let queue = queue_blocking::TwoLockQueue::bounded(1);
    /// let stop = queue_blocking::CancelToken::new();
    /// assert!(queue.push_until('a', &stop).is_ok());
    /// stop.cancel();
    /// assert!(queue.push_until('b', &stop).is_err());
    /// ```
    #[inline]
    pub fn push_until<'a>(
        &self,
        item: T,
        limit: impl Into<Limit<'a>>,
    ) -> Result<(), PushUntilError<T>> {
        forms::push(&self.protocol, item, &limit.into())
    }

    /// Adds an item, suspending the task until there is room. Works under any executor.
    ///
    /// The future is `Send` if the item is.
    ///
    /// # Cancel safety
    /// It is not cancel safe: dropping the future unfinished drops the item, unsent.
    ///
    /// ```
    /// # futures_executor::block_on(async {
    /// let queue = queue_blocking::TwoLockQueue::bounded(1);
    /// queue.push_async('a').await.unwrap();
    /// assert_eq!(queue.len(), 1);
    /// # });
    /// ```
    pub fn push_async(&self, item: T) -> impl Future<Output = Result<(), PushError<T>>> {
        tasks::push(&self.protocol, item)
    }

    /// Moves all of `items` in, in order, waiting for room as needed. It locks once for each run
    /// that fits, and other producers' items may fall between the runs.
    ///
    /// On failure `items` holds exactly what was not sent. It keeps its buffer either way.
    ///
    /// ```
    /// let queue = queue_blocking::TwoLockQueue::bounded(4);
    /// let mut items = vec![1, 2, 3];
    /// queue.push_many(&mut items).unwrap();
    /// assert_eq!((queue.len(), items.len()), (3, 0));
    /// ```
    #[doc(alias = "addAll")]
    pub fn push_many(&self, items: &mut Vec<T>) -> Result<(), PushError<()>> {
        forms::push_many(&self.protocol, items, &Limit::NONE)
    }

    /// [`push_many`](Self::push_many) for a task.
    ///
    /// # Cancel safety
    /// It is cancel safe: `items` then holds exactly what was not sent.
    ///
    /// ```
    /// let queue = queue_blocking::TwoLockQueue::bounded(4);
    /// futures_executor::block_on(queue.push_many_async(&mut vec![1, 2, 3])).unwrap();
    /// assert_eq!(queue.drain(), [1, 2, 3]);
    /// ```
    pub fn push_many_async<'a>(
        &'a self,
        items: &'a mut Vec<T>,
    ) -> impl Future<Output = Result<(), PushError<()>>> {
        tasks::push_many(&self.protocol, items)
    }

    /// Moves in as much of `items` as fits now, and fails with `Full` if any are left there.
    ///
    /// What is left moves up to the vector's front. To feed a long vector through a small queue in
    /// linear time, use [`push_many`](Self::push_many).
    ///
    /// ```
    /// let queue = queue_blocking::TwoLockQueue::bounded(2);
    /// let mut items = vec![1, 2, 3];
    /// assert!(queue.try_push_many(&mut items).is_err());
    /// assert_eq!(items, [3]);
    /// ```
    pub fn try_push_many(&self, items: &mut Vec<T>) -> Result<(), TryPushError<()>> {
        forms::try_push_many(&self.protocol, items)
    }

    /// [`push_many`](Self::push_many) with the `limit` of [`push_until`](Self::push_until).
    pub fn push_many_until<'a>(
        &self,
        items: &mut Vec<T>,
        limit: impl Into<Limit<'a>>,
    ) -> Result<(), PushUntilError<()>> {
        forms::push_many(&self.protocol, items, &limit.into())
    }
}

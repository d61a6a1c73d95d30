use super::{Blocking, forms, linger, tasks};
use crate::protocol::{Contents, Protocol};
use crate::{Limit, PopUntilError};
use queue_core::{PopError, PopTimeoutError, TryPopError};
use std::fmt;
use std::iter::FusedIterator;
use std::time::Duration;

/// Popping. Every form reports a closed queue only once it has no items left.
impl<T, P: Protocol<T>> Blocking<T, P> {
    /// Removes the next item if there is one now.
    ///
    /// ```
    /// let queue = queue_blocking::TwoLockQueue::bounded(1);
    /// assert!(queue.try_pop().is_err());
    /// queue.push('a').unwrap();
    /// assert_eq!(queue.try_pop(), Ok('a'));
    /// ```
    #[doc(alias = "poll", alias = "pollFirst")]
    #[inline]
    pub fn try_pop(&self) -> Result<T, TryPopError> {
        forms::try_pop(&self.protocol)
    }

    /// Removes the next item, waiting up to `timeout` for one. `Duration::MAX` waits for ever.
    ///
    /// ```
    /// let queue = queue_blocking::TwoLockQueue::<u8>::bounded(1);
    /// assert!(queue.pop_timeout(std::time::Duration::from_millis(1)).is_err());
    /// ```
    #[doc(alias = "poll")]
    #[inline]
    pub fn pop_timeout(&self, timeout: Duration) -> Result<T, PopTimeoutError> {
        forms::pop(&self.protocol, &Limit::timeout(timeout))
    }

    /// Removes the next item, waiting for one until `limit`: an `Instant`, a `&CancelToken`, or
    /// both as a tuple. An item beats an expired deadline, and a cancelled token beats an item.
    ///
    /// ```
    /// let queue = queue_blocking::LinkedBlockingQueue::from_iter([1, 2, 3]);
    /// assert_eq!(queue.pop_until(std::time::Instant::now()), Ok(1));
    /// ```
    #[inline]
    pub fn pop_until<'a>(&self, limit: impl Into<Limit<'a>>) -> Result<T, PopUntilError> {
        forms::pop(&self.protocol, &limit.into())
    }

    /// Removes the next item, suspending the task until there is one. Works under any executor.
    ///
    /// The future is `Send` if the items are. See [Tasks](#tasks) for how tasks are woken.
    ///
    /// # Cancel safety
    /// It is cancel safe: an item is taken only in the poll that returns it.
    ///
    /// ```
    /// # futures_executor::block_on(async {
    /// let queue = queue_blocking::LinkedBlockingQueue::from_iter([1, 2, 3]);
    /// assert_eq!(queue.pop_async().await, Ok(1));
    /// # });
    /// ```
    pub fn pop_async(&self) -> impl Future<Output = Result<T, PopError>> {
        tasks::pop(&self.protocol)
    }

    /// Waits for one item, then appends up to `max` to `out` under one hold of the lock, and
    /// returns how many. A `max` of zero does not wait.
    ///
    /// ```
    /// let queue = queue_blocking::LinkedBlockingQueue::from_iter([1, 2, 3]);
    /// let mut out = Vec::new();
    /// assert_eq!(queue.pop_many(&mut out, 2), Ok(2));
    /// assert_eq!(out, [1, 2]);
    /// ```
    #[doc(alias = "drainTo")]
    pub fn pop_many(&self, out: &mut Vec<T>, max: usize) -> Result<usize, PopError> {
        forms::pop_many(&self.protocol, out, max, &Limit::NONE)
    }

    /// Appends to `out` up to `max` of the items that are there now, and returns how many. Fails
    /// with `Empty` if there are none.
    ///
    /// ```
    /// let queue = queue_blocking::LinkedBlockingQueue::from_iter([1, 2, 3]);
    /// assert_eq!(queue.try_pop_many(&mut Vec::new(), 10), Ok(3));
    /// ```
    #[doc(alias = "drainTo")]
    pub fn try_pop_many(&self, out: &mut Vec<T>, max: usize) -> Result<usize, TryPopError> {
        forms::try_pop_many(&self.protocol, out, max)
    }

    /// [`pop_many`](Self::pop_many) with the `limit` of [`pop_until`](Self::pop_until).
    pub fn pop_many_until<'a>(
        &self,
        out: &mut Vec<T>,
        max: usize,
        limit: impl Into<Limit<'a>>,
    ) -> Result<usize, PopUntilError> {
        forms::pop_many(&self.protocol, out, max, &limit.into())
    }

    /// [`pop_many`](Self::pop_many) for a task.
    ///
    /// # Cancel safety
    /// It is cancel safe: items move only in the poll that completes.
    ///
    /// ```
    /// # futures_executor::block_on(async {
    /// let queue = queue_blocking::LinkedBlockingQueue::from_iter([1, 2, 3]);
    /// assert_eq!(queue.pop_many_async(&mut Vec::new(), 10).await, Ok(3));
    /// # });
    /// ```
    pub fn pop_many_async(
        &self,
        out: &mut Vec<T>,
        max: usize,
    ) -> impl Future<Output = Result<usize, PopError>> {
        tasks::pop_many(&self.protocol, out, max)
    }

    /// Waits for a first item, and then for more: until it has `max`, `linger` has passed since the
    /// first, or the queue is closed and empty. Appends them to `out`, and returns how many.
    ///
    /// While it lingers it sleeps until the rest are there or the queue is full, so `max` may exceed
    /// the capacity. Other consumers may take those items meanwhile. A rendezvous wakes it for each
    /// item, and so does a delay queue that holds enough items which are not yet due.
    ///
    /// ```
    /// let queue = queue_blocking::LinkedBlockingQueue::new();
    /// queue.push_many(&mut vec![1, 2, 3]).unwrap();
    /// let (mut batch, linger) = (Vec::new(), std::time::Duration::from_millis(5));
    /// assert_eq!(queue.pop_batch(&mut batch, 2, linger), Ok(2));
    /// assert_eq!(queue.pop_batch(&mut batch, 2, linger), Ok(1));
    /// ```
    pub fn pop_batch(
        &self,
        out: &mut Vec<T>,
        max: usize,
        linger: Duration,
    ) -> Result<usize, PopError> {
        linger::pop_batch(&self.protocol, out, max, linger)
    }

    /// [`pop_batch`](Self::pop_batch) for a task. It goes by the real clock, not a runtime's, and a
    /// helper thread for the whole process wakes it when `linger` has passed.
    ///
    /// # Cancel safety
    /// It is cancel safe: what it has taken by then is in `out`.
    ///
    /// ```
    /// let queue = queue_blocking::LinkedBlockingQueue::new();
    /// queue.push("alone").unwrap();
    /// let (mut batch, linger) = (Vec::new(), std::time::Duration::from_millis(5));
    /// assert_eq!(futures_executor::block_on(queue.pop_batch_async(&mut batch, 9, linger)), Ok(1));
    /// ```
    pub fn pop_batch_async(
        &self,
        out: &mut Vec<T>,
        max: usize,
        linger: Duration,
    ) -> impl Future<Output = Result<usize, PopError>> {
        linger::pop_batch_async(&self.protocol, out, max, linger)
    }

    /// The size hint of whatever pops until the queue is over: once it is closed, nothing is added.
    pub(crate) fn size_hint(&self) -> (usize, Option<usize>) {
        (0, self.is_closed().then(|| self.len()))
    }

    /// Pops items, waiting for each, until the queue is closed and empty.
    ///
    /// ```
    /// let queue = queue_blocking::LinkedBlockingQueue::from_iter([1, 2, 3]);
    /// queue.close();
    /// assert_eq!(queue.iter().sum::<u8>(), 6);
    /// ```
    pub fn iter(&self) -> Iter<'_, T, P> {
        Iter(self)
    }
}

/// Pops from a queue until it is closed and empty. Made by [`Blocking::iter`].
pub struct Iter<'a, T, P>(&'a Blocking<T, P>);

impl<T, P: Protocol<T>> Iterator for Iter<'_, T, P> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.0.pop().ok()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<T, P: Protocol<T>> FusedIterator for Iter<'_, T, P> {}

impl<T, P: Contents<T>> fmt::Debug for Iter<'_, T, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Iter").field(self.0).finish()
    }
}

impl<'a, T, P: Protocol<T>> IntoIterator for &'a Blocking<T, P> {
    type Item = T;
    type IntoIter = Iter<'a, T, P>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

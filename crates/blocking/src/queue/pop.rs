use super::{Blocking, forms, tasks};
use crate::protocol::{Contents, Protocol};
use crate::{Limit, PopUntilError};
use queue_core::{PopError, PopTimeoutError, TryPopError};
use std::fmt;
use std::iter::FusedIterator;
use std::time::Duration;

/// Popping. Every form reports a closed queue only once it has no items left.
impl<T, P: Protocol<T>> Blocking<T, P> {
    /// Removes the next item if there is one now.
    #[doc(alias = "poll", alias = "pollFirst")]
    #[inline]
    pub fn try_pop(&self) -> Result<T, TryPopError> {
        forms::try_pop(&self.protocol)
    }

    /// Removes the next item, waiting for one.
    #[doc(alias = "take", alias = "takeFirst")]
    #[inline]
    pub fn pop(&self) -> Result<T, PopError> {
        forms::pop(&self.protocol, &Limit::NONE)
    }

    /// Removes the next item, waiting up to `timeout` for one. `Duration::MAX` waits for ever.
    #[doc(alias = "poll")]
    #[inline]
    pub fn pop_timeout(&self, timeout: Duration) -> Result<T, PopTimeoutError> {
        forms::pop(&self.protocol, &Limit::timeout(timeout))
    }

    /// Removes the next item, waiting for one until `limit`: an `Instant`, a `&CancelToken`, or
    /// both as a tuple. An item beats an expired deadline, and a cancelled token beats an item.
    #[inline]
    pub fn pop_until<'a>(&self, limit: impl Into<Limit<'a>>) -> Result<T, PopUntilError> {
        forms::pop(&self.protocol, &limit.into())
    }

    /// Removes the next item, suspending the task until there is one. Works under any executor.
    ///
    /// The future is `Send` if the items are. Dropping it loses no item and no wake-up, so it is
    /// safe in `select!`. See [Tasks](#tasks) for how tasks are woken.
    pub fn pop_async(&self) -> impl Future<Output = Result<T, PopError>> {
        tasks::pop(&self.protocol)
    }

    /// Waits for one item, then appends up to `max` to `out` under one hold of the lock, and
    /// returns how many. A `max` of zero does not wait.
    #[doc(alias = "drainTo")]
    pub fn pop_many(&self, out: &mut Vec<T>, max: usize) -> Result<usize, PopError> {
        forms::pop_many(&self.protocol, out, max, &Limit::NONE)
    }

    /// Appends to `out` up to `max` of the items that are there now, and returns how many. Fails
    /// with `Empty` if there are none.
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

    /// [`pop_many`](Self::pop_many) for a task. Items move only in the poll that completes, so
    /// dropping the future loses nothing.
    pub fn pop_many_async(
        &self,
        out: &mut Vec<T>,
        max: usize,
    ) -> impl Future<Output = Result<usize, PopError>> {
        tasks::pop_many(&self.protocol, out, max)
    }

    /// The size hint of whatever pops until the queue is over: once it is closed, nothing is added.
    pub(crate) fn size_hint(&self) -> (usize, Option<usize>) {
        (0, self.is_closed().then(|| self.len()))
    }

    /// Pops items, waiting for each, until the queue is closed and empty.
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

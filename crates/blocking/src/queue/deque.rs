use super::{Blocking, forms, tasks};
use crate::protocol::{Backward, SingleLock};
use crate::{Limit, PopUntilError, PushUntilError};
use queue_core::{
    CapacityError, PopError, PopTimeoutError, PushError, PushTimeoutError, TryPopError,
    TryPushError,
};
use queue_deque::ArrayDeque;
use std::time::Duration;

/// A double-ended queue under one lock, bounded or not. It has all the shared methods of
/// [`Blocking`], and its own for the other end.
///
/// The plain forms push at the back and pop at the front. Most have a twin for the other end, from
/// `try_push_front` to `pop_back_many_until`. All are O(1) an item, and a slot costs
/// `size_of::<T>()`; an unbounded deque grows by doubling.
///
/// ```
/// let work = queue_blocking::BlockingDeque::new();
/// work.push("routine").unwrap();
/// work.push_front("urgent").unwrap();
/// assert_eq!((work.pop_back(), work.pop()), (Ok("routine"), Ok("urgent")));
/// ```
#[doc(alias = "LinkedBlockingDeque")]
pub type BlockingDeque<T> = Blocking<T, SingleLock<ArrayDeque<T>>>;

impl<T> BlockingDeque<T> {
    /// An unbounded deque.
    pub fn new() -> Self {
        Self::default()
    }

    /// A deque that holds exactly `capacity` items.
    ///
    /// # Panics
    /// If `capacity` is zero or too large to allocate.
    #[track_caller]
    pub fn bounded(capacity: usize) -> Self {
        ArrayDeque::bounded(capacity).into()
    }

    /// A deque that holds exactly `capacity` items, or the reason why there can be none.
    pub fn try_bounded(capacity: usize) -> Result<Self, CapacityError> {
        ArrayDeque::try_bounded(capacity).map(Self::from)
    }

    /// Allocates for `additional` more items. Does nothing if the deque is bounded.
    pub fn reserve(&self, additional: usize) {
        self.protocol.with_queue(|deque| deque.reserve(additional));
    }

    /// Frees the memory that no item uses. Does nothing if the deque is bounded.
    pub fn shrink_to_fit(&self) {
        self.protocol.with_queue(ArrayDeque::shrink_to_fit);
    }
}

/// rustdoc ignores the bound, and would list these methods on every single-lock queue's page.
macro_rules! for_every_deque {
    ($($method:item)+) => {
        #[cfg(not(doc))]
        impl<T, Q: queue_core::Deque<Item = T>> Blocking<T, SingleLock<Q>> {
            $($method)+
        }

        /// The other end. A [`SingleLockQueue`](crate::SingleLockQueue) around any
        /// [`Deque`](crate::Deque) has these methods too.
        #[cfg(doc)]
        impl<T> BlockingDeque<T> {
            $($method)+
        }
    };
}

for_every_deque! {
    /// [`try_push`](Self::try_push) at the front.
    #[doc(alias = "offerFirst", alias = "addFirst")]
    pub fn try_push_front(&self, item: T) -> Result<(), TryPushError<T>> {
        forms::try_push::<T, Backward, _>(&self.protocol, item)
    }

    /// [`push`](Self::push) at the front.
    ///
    /// ```
    /// let deque = queue_blocking::BlockingDeque::from_iter([1, 2]);
    /// deque.push_front(0).unwrap();
    /// assert_eq!(deque.pop(), Ok(0));
    /// ```
    #[doc(alias = "putFirst")]
    pub fn push_front(&self, item: T) -> Result<(), PushError<T>> {
        forms::push::<T, Backward, _>(&self.protocol, item, &Limit::NONE)
    }

    /// [`push_timeout`](Self::push_timeout) at the front.
    pub fn push_front_timeout(
        &self,
        item: T,
        timeout: Duration,
    ) -> Result<(), PushTimeoutError<T>> {
        forms::push::<T, Backward, _>(&self.protocol, item, &Limit::timeout(timeout))
    }

    /// [`push_until`](Self::push_until) at the front.
    pub fn push_front_until<'a>(
        &self,
        item: T,
        limit: impl Into<Limit<'a>>,
    ) -> Result<(), PushUntilError<T>> {
        forms::push::<T, Backward, _>(&self.protocol, item, &limit.into())
    }

    /// [`push_async`](Self::push_async) at the front.
    ///
    /// # Cancel safety
    /// It is not cancel safe: dropping the future unfinished drops the item, unsent.
    pub fn push_front_async(&self, item: T) -> impl Future<Output = Result<(), PushError<T>>> {
        tasks::push::<T, Backward, _>(&self.protocol, item)
    }

    /// [`push_many`](Self::push_many) at the front, one item after another, so the last is
    /// foremost.
    pub fn push_front_many(&self, items: &mut Vec<T>) -> Result<(), PushError<()>> {
        forms::push_many::<T, Backward, _>(&self.protocol, items, &Limit::NONE)
    }

    /// [`try_push_many`](Self::try_push_many) at the front.
    pub fn try_push_front_many(&self, items: &mut Vec<T>) -> Result<(), TryPushError<()>> {
        forms::try_push_many::<T, Backward, _>(&self.protocol, items)
    }

    /// [`push_many_until`](Self::push_many_until) at the front.
    pub fn push_front_many_until<'a>(
        &self,
        items: &mut Vec<T>,
        limit: impl Into<Limit<'a>>,
    ) -> Result<(), PushUntilError<()>> {
        forms::push_many::<T, Backward, _>(&self.protocol, items, &limit.into())
    }

    /// [`try_pop`](Self::try_pop) at the back.
    #[doc(alias = "pollLast")]
    pub fn try_pop_back(&self) -> Result<T, TryPopError> {
        forms::try_pop::<T, Backward, _>(&self.protocol)
    }

    /// [`pop`](Self::pop) at the back.
    ///
    /// ```
    /// let deque = queue_blocking::BlockingDeque::from_iter([1, 2]);
    /// assert_eq!(deque.pop_back(), Ok(2));
    /// ```
    #[doc(alias = "takeLast")]
    pub fn pop_back(&self) -> Result<T, PopError> {
        forms::pop::<T, Backward, _>(&self.protocol, &Limit::NONE)
    }

    /// [`pop_timeout`](Self::pop_timeout) at the back.
    pub fn pop_back_timeout(&self, timeout: Duration) -> Result<T, PopTimeoutError> {
        forms::pop::<T, Backward, _>(&self.protocol, &Limit::timeout(timeout))
    }

    /// [`pop_until`](Self::pop_until) at the back.
    pub fn pop_back_until<'a>(&self, limit: impl Into<Limit<'a>>) -> Result<T, PopUntilError> {
        forms::pop::<T, Backward, _>(&self.protocol, &limit.into())
    }

    /// [`pop_async`](Self::pop_async) at the back.
    ///
    /// # Cancel safety
    /// It is cancel safe.
    pub fn pop_back_async(&self) -> impl Future<Output = Result<T, PopError>> {
        tasks::pop::<T, Backward, _>(&self.protocol)
    }

    /// [`pop_many`](Self::pop_many) at the back, hindmost first.
    pub fn pop_back_many(&self, out: &mut Vec<T>, max: usize) -> Result<usize, PopError> {
        forms::pop_many::<T, Backward, _>(&self.protocol, out, max, &Limit::NONE)
    }

    /// [`try_pop_many`](Self::try_pop_many) at the back.
    pub fn try_pop_back_many(&self, out: &mut Vec<T>, max: usize) -> Result<usize, TryPopError> {
        forms::try_pop_many::<T, Backward, _>(&self.protocol, out, max)
    }

    /// [`pop_many_until`](Self::pop_many_until) at the back.
    pub fn pop_back_many_until<'a>(
        &self,
        out: &mut Vec<T>,
        max: usize,
        limit: impl Into<Limit<'a>>,
    ) -> Result<usize, PopUntilError> {
        forms::pop_many::<T, Backward, _>(&self.protocol, out, max, &limit.into())
    }

    /// [`pop_many_async`](Self::pop_many_async) at the back.
    ///
    /// # Cancel safety
    /// It is cancel safe.
    pub fn pop_back_many_async(
        &self,
        out: &mut Vec<T>,
        max: usize,
    ) -> impl Future<Output = Result<usize, PopError>> {
        tasks::pop_many::<T, Backward, _>(&self.protocol, out, max)
    }

    /// [`peek_with`](Self::peek_with) at the back.
    #[doc(alias = "peekLast")]
    pub fn peek_back_with<R>(&self, look: impl FnOnce(&T) -> R) -> Option<R> {
        self.protocol.with_queue(|deque| deque.peek_back().map(look))
    }

    /// The same as [`try_push`](Self::try_push).
    pub fn try_push_back(&self, item: T) -> Result<(), TryPushError<T>> {
        self.try_push(item)
    }

    /// The same as [`push`](Self::push).
    pub fn push_back(&self, item: T) -> Result<(), PushError<T>> {
        self.push(item)
    }

    /// The same as [`try_pop`](Self::try_pop).
    pub fn try_pop_front(&self) -> Result<T, TryPopError> {
        self.try_pop()
    }

    /// The same as [`pop`](Self::pop).
    pub fn pop_front(&self) -> Result<T, PopError> {
        self.pop()
    }
}

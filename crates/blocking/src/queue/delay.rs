use super::tasks::Pusher;
use super::{Blocking, forms};
use crate::error::PushFailure;
use crate::protocol::Delay;
use crate::wait::{Side, Status, Wait};
use crate::{Limit, PushUntilError, sync};
use queue_core::internal::expect_capacity;
use queue_core::{CapacityError, PushError, TryPushError};
use queue_pq::Handle;
use std::future::poll_fn;
use std::task::{Poll, ready};
use std::time::{Duration, Instant};

/// A queue whose items can be popped once their deadlines have come, earliest first. Equal
/// deadlines leave in arrival order. See [`Blocking`] for the methods and promises.
///
/// - It has the shared methods except `force_push`, and its own for deadlines and keys.
/// - The plain push forms add an item that is due at once.
/// - Only the pop forms mind deadlines, also after `close`. `len`, `peek_with`, `drain`, `clear`
///   and the like cover items that are not yet due.
/// - Threads need no runtime and no extra thread: one of them sleeps until the earliest deadline.
/// - `pop_async` works under any executor. A task that has to wait for a deadline starts one timer
///   thread, which serves the whole process and ends after an idle second. A child of `fork` starts
///   its own. While no thread can be started, the task polls without pause until the item is due.
/// - Deadlines are real time. **They do not follow tokio's paused clock**, so under
///   `tokio::time::pause` use short real delays, or `reschedule` the item.
/// - They are `Instant`s, which on Linux stand still while the machine is suspended. So they do not
///   suit a time of day.
///
/// Push, pop, `remove` and `reschedule` are O(log n) under one lock, and a slot costs the item and
/// 48 bytes.
///
/// ```
/// use queue_blocking::{DelayQueue, TryPopError};
/// use std::time::{Duration, Instant};
///
/// let reminders = DelayQueue::new();
/// let key = reminders.push_after("stretch", Duration::from_secs(3600)).unwrap();
/// assert_eq!(reminders.try_pop(), Err(TryPopError::Empty));
///
/// reminders.reschedule(key, Instant::now() + Duration::from_millis(5));
/// assert_eq!(reminders.pop(), Ok("stretch"));
/// ```
pub type DelayQueue<T> = Blocking<T, Delay<T>>;

/// Names one item of the [`DelayQueue`] that issued it.
///
/// Once the item has left, the key matches nothing there, ever again. Given to another queue it is
/// safe, but may match any item.
///
/// ```
/// let timeouts = queue_blocking::DelayQueue::new();
/// let key = timeouts.push_after("request 7", std::time::Duration::MAX).unwrap();
/// assert_eq!((timeouts.remove(key), timeouts.remove(key)), (Some("request 7"), None));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DelayKey(Handle);

impl<T> DelayQueue<T> {
    /// An unbounded queue.
    pub fn new() -> Self {
        Self::with_protocol(Delay::unbounded())
    }

    /// A queue that holds exactly `capacity` items, due or not.
    ///
    /// # Panics
    /// If `capacity` is zero or too large to allocate.
    #[track_caller]
    pub fn bounded(capacity: usize) -> Self {
        expect_capacity(capacity, Self::try_bounded(capacity))
    }

    /// A queue that holds exactly `capacity` items, or the reason why there can be none.
    pub fn try_bounded(capacity: usize) -> Result<Self, CapacityError> {
        Delay::try_bounded(capacity).map(Self::with_protocol)
    }

    /// Adds an item that is due at `deadline`. In a bounded queue it waits for room.
    ///
    /// ```
    /// let queue = queue_blocking::DelayQueue::new();
    /// queue.push_at("now", std::time::Instant::now()).unwrap();
    /// assert_eq!(queue.try_pop(), Ok("now"));
    /// ```
    pub fn push_at(&self, item: T, deadline: Instant) -> Result<DelayKey, PushError<T>> {
        self.push_at_within(item, deadline, &Limit::NONE)
    }

    /// [`push_at`](Self::push_at) with the `limit` of [`push_until`](Self::push_until).
    pub fn push_at_until<'a>(
        &self,
        item: T,
        deadline: Instant,
        limit: impl Into<Limit<'a>>,
    ) -> Result<DelayKey, PushUntilError<T>> {
        self.push_at_within(item, deadline, &limit.into())
    }

    fn push_at_within<E: PushFailure<T>>(
        &self,
        item: T,
        deadline: Instant,
        limit: &Limit<'_>,
    ) -> Result<DelayKey, E> {
        let (mut item, mut key) = (Some(item), None);
        let status = Wait::new(&self.protocol, Side::Push)
            .block(limit, |_| self.attempt(&mut item, deadline, &mut key));
        keyed_result(status, item, key)
    }

    fn attempt(&self, item: &mut Option<T>, deadline: Instant, key: &mut Option<Handle>) -> Status {
        self.protocol.push_at(item, deadline).map(|handle| *key = Some(handle))
    }

    /// [`push_at`](Self::push_at) for a task.
    ///
    /// # Cancel safety
    /// It is not cancel safe: dropping the future unfinished drops the item, unsent.
    pub fn push_at_async(
        &self,
        item: T,
        deadline: Instant,
    ) -> impl Future<Output = Result<DelayKey, PushError<T>>> {
        let mut pusher = Pusher::new(&self.protocol, Some(item));
        poll_fn(move |cx| {
            let (Pusher { wait, unsent }, mut key) = (&mut pusher, None);
            let status =
                ready!(wait.poll(cx.waker(), |_, _| self.attempt(unsent, deadline, &mut key)));
            Poll::Ready(keyed_result(status, unsent.take(), key))
        })
    }

    /// Adds an item that is due after `delay`. One too long for the clock never comes due.
    ///
    /// ```
    /// let queue = queue_blocking::DelayQueue::new();
    /// queue.push_after("soon", std::time::Duration::from_millis(1)).unwrap();
    /// assert_eq!(queue.pop(), Ok("soon"));
    /// ```
    pub fn push_after(&self, item: T, delay: Duration) -> Result<DelayKey, PushError<T>> {
        let now = sync::now();
        let mut delays = std::iter::successors(Some(delay), |delay| Some(*delay / 2));
        self.push_at(item, delays.find_map(|delay| now.checked_add(delay)).unwrap_or(now))
    }

    /// Adds an item that is due at `deadline`, if there is room now.
    pub fn try_push_at(&self, item: T, deadline: Instant) -> Result<DelayKey, TryPushError<T>> {
        let (mut item, mut key) = (Some(item), None);
        keyed_result(self.attempt(&mut item, deadline, &mut key), item, key)
    }

    /// Removes the key's item, due or not, unless it has left.
    pub fn remove(&self, key: DelayKey) -> Option<T> {
        self.protocol.remove(key.0)
    }

    /// Gives the key's item a new deadline, earlier or later. False if it has left.
    pub fn reschedule(&self, key: DelayKey, deadline: Instant) -> bool {
        self.protocol.reschedule(key.0, deadline)
    }

    /// The earliest deadline, which may have passed.
    pub fn next_deadline(&self) -> Option<Instant> {
        self.protocol.next_deadline()
    }

    /// Allocates for `additional` more items. Does nothing if the queue is bounded.
    pub fn reserve(&self, additional: usize) {
        self.protocol.reserve(additional);
    }

    /// Frees the memory that no item uses. Does nothing if the queue is bounded.
    pub fn shrink_to_fit(&self) {
        self.protocol.shrink_to_fit();
    }
}

fn keyed_result<T, E: PushFailure<T>>(
    status: Status,
    item: Option<T>,
    key: Option<Handle>,
) -> Result<DelayKey, E> {
    forms::push_result(status, item).map(|()| DelayKey(key.expect("the item went in")))
}

impl<T> Default for DelayQueue<T> {
    fn default() -> Self {
        Self::new()
    }
}

use super::Blocking;
use crate::protocol::SingleLock;
use queue_core::CapacityError;
use queue_core::Queue;
use queue_pq::{Compare, Max, StableHeap};
use queue_ring::RingQueue;

/// One lock and two conditions around any [`Queue`], your own included. See [`Blocking`] for the
/// methods and promises.
///
/// It starts with the queue's contents and keeps its bound and order. Each call costs one lock and
/// what it costs in `Q`, whose code runs under that lock. With a [`Deque`](crate::Deque) it has the
/// methods of [`BlockingDeque`](crate::BlockingDeque) too. Its constructors are `from`, `fair`,
/// `default` and `collect`; the others that this page lists belong to the named queues.
///
/// # A queue of your own
///
/// - It may refuse one item and take another. A refusal holds up only that item's sender, who tries
///   again after each change, so one pop can wake every refused sender in turn. In a fair queue
///   those behind wait until the refused one gets in or gives up.
/// - `contains` and `to_vec` call [`Queue::visit_in_order`]; `remove_item` and `retain` call
///   [`Queue::remove_where`]. Unless you override those, they **pop every item and push it back**.
///   That is right only for a FIFO queue, a stack or a priority queue that takes back whatever it
///   has just given up. One that ignores or refuses repeats would lose its items.
/// - If `force_push` evicts an item and the newcomer is refused even so, the evicted item is pushed
///   back in the same way, and the newcomer is returned.
/// - `clear` calls [`Queue::discard_into`]. In a queue that is not FIFO and keeps no arrival order,
///   an item pushed during a long `clear` may be dropped in place of an older one.
///
/// ```
/// use queue_blocking::SingleLockQueue;
/// use std::collections::BinaryHeap;
///
/// let queue = SingleLockQueue::from(BinaryHeap::from([1, 5]));
/// queue.push(3).unwrap();
/// assert_eq!(queue.drain(), [5, 3, 1]);
/// ```
pub type SingleLockQueue<Q> = Blocking<<Q as Queue>::Item, SingleLock<Q>>;

impl<Q: Queue> SingleLockQueue<Q> {
    /// Like `from`, but serves the waiters of each side strictly in arrival order.
    ///
    /// No newcomer overtakes them: while some wait, `try_push` reports `Full` and `try_pop` reports
    /// `Empty`. The price is a sleep and a wake-up for each contended item, and that **a task which
    /// waits and is never polled again holds up everyone behind it** until its future is dropped.
    /// `force_push`, `drain` and the removals do not join the line.
    pub fn fair(queue: Q) -> Self {
        Self::with_protocol(SingleLock::new(queue, true))
    }
}

impl<Q: Queue> From<Q> for SingleLockQueue<Q> {
    fn from(queue: Q) -> Self {
        Self::with_protocol(SingleLock::new(queue, false))
    }
}

/// Wraps an empty `Q`, which for a type that can grow is unbounded.
impl<Q: Queue + Default> Default for SingleLockQueue<Q> {
    fn default() -> Self {
        Q::default().into()
    }
}

impl<Q: Queue + FromIterator<Q::Item>> FromIterator<Q::Item> for SingleLockQueue<Q> {
    fn from_iter<I: IntoIterator<Item = Q::Item>>(items: I) -> Self {
        Q::from_iter(items).into()
    }
}

/// A bounded FIFO queue over a ring, under one lock. It has all the shared methods of [`Blocking`].
///
/// Pick it for its fair mode; otherwise [`TwoLockQueue`](crate::TwoLockQueue) is faster. Push and
/// pop are O(1), and a slot costs `size_of::<T>()`.
///
/// ```
/// let tickets = queue_blocking::ArrayBlockingQueue::bounded_fair(2);
/// tickets.push(1).unwrap();
/// assert_eq!((tickets.remaining_capacity(), tickets.pop()), (Some(1), Ok(1)));
/// ```
pub type ArrayBlockingQueue<T> = Blocking<T, SingleLock<RingQueue<T>>>;

impl<T> ArrayBlockingQueue<T> {
    /// A queue that holds exactly `capacity` items.
    ///
    /// # Panics
    /// If `capacity` is zero or too large to allocate.
    #[track_caller]
    pub fn bounded(capacity: usize) -> Self {
        RingQueue::bounded(capacity).into()
    }

    /// A queue that holds exactly `capacity` items, or the reason why there can be none.
    pub fn try_bounded(capacity: usize) -> Result<Self, CapacityError> {
        RingQueue::try_bounded(capacity).map(Self::from)
    }

    /// Like `bounded`, serving waiters in arrival order as [`fair`](Self::fair) describes.
    #[track_caller]
    pub fn bounded_fair(capacity: usize) -> Self {
        Self::fair(RingQueue::bounded(capacity))
    }

    /// Like `bounded_fair`, returning the cause instead of panicking.
    pub fn try_bounded_fair(capacity: usize) -> Result<Self, CapacityError> {
        RingQueue::try_bounded(capacity).map(Self::fair)
    }
}

/// A priority queue under one lock, bounded or not. The greatest item leaves first, and ties leave
/// in arrival order. It has all the shared methods of [`Blocking`], and `reserve` and `shrink_to_fit`.
///
/// Push and pop are O(log n), and a slot costs the item and 8 bytes. The comparator runs under the
/// lock. If it panics, every item stays queued, the one being pushed included.
///
/// ```
/// use queue_blocking::{ByKey, PriorityBlockingQueue};
///
/// let jobs = PriorityBlockingQueue::bounded_by(8, ByKey(|job: &(u8, &str)| job.0));
/// jobs.push_many(&mut vec![(1, "mail"), (9, "fire"), (1, "lunch")]).unwrap();
/// assert_eq!(jobs.drain(), [(9, "fire"), (1, "mail"), (1, "lunch")]);
/// ```
pub type PriorityBlockingQueue<T, C = Max> = Blocking<T, SingleLock<StableHeap<T, C>>>;

impl<T: Ord> PriorityBlockingQueue<T> {
    /// An unbounded queue that gives the greatest item first.
    pub fn new() -> Self {
        Self::new_by(Max)
    }

    /// A queue that holds exactly `capacity` items, and gives the greatest first.
    ///
    /// # Panics
    /// If `capacity` is zero or too large to allocate.
    #[track_caller]
    pub fn bounded(capacity: usize) -> Self {
        Self::bounded_by(capacity, Max)
    }

    /// Like `bounded`, returning the cause instead of panicking.
    pub fn try_bounded(capacity: usize) -> Result<Self, CapacityError> {
        Self::try_bounded_by(capacity, Max)
    }
}

impl<T, C: Compare<T>> PriorityBlockingQueue<T, C> {
    /// An unbounded queue in the given order.
    pub fn new_by(order: C) -> Self {
        StableHeap::new_by(order).into()
    }

    /// An unbounded queue of `items` in the given order.
    pub fn from_vec_by(items: Vec<T>, order: C) -> Self {
        StableHeap::from_vec_by(items, order).into()
    }

    /// A queue in the given order that holds exactly `capacity` items.
    ///
    /// # Panics
    /// If `capacity` is zero or too large to allocate.
    #[track_caller]
    pub fn bounded_by(capacity: usize, order: C) -> Self {
        StableHeap::bounded_by(capacity, order).into()
    }

    /// Like `bounded_by`, returning the cause instead of panicking.
    pub fn try_bounded_by(capacity: usize, order: C) -> Result<Self, CapacityError> {
        StableHeap::try_bounded_by(capacity, order).map(Self::from)
    }

    /// Allocates for `additional` more items. Does nothing if the queue is bounded.
    pub fn reserve(&self, additional: usize) {
        self.protocol.with_queue(|heap| heap.reserve(additional));
    }

    /// Frees the memory that no item uses. Does nothing if the queue is bounded.
    pub fn shrink_to_fit(&self) {
        self.protocol.with_queue(StableHeap::shrink_to_fit);
    }
}

use super::Blocking;
use crate::protocol::{Named, TwoLock};
use crate::storage::Shape;
use crate::wait::Policy;
use queue_core::CapacityError;
use queue_core::internal::expect_capacity;

#[derive(Debug)]
pub struct Array;

#[derive(Debug)]
pub struct Linked;

impl Named for Array {
    const NAME: &str = "TwoLockQueue";
}

impl Named for Linked {
    const NAME: &str = "LinkedBlockingQueue";
}

/// A bounded FIFO queue over one array, with a lock for each end. The one to reach for.
///
/// Producers never contend with consumers, `len` takes no lock, and a steady flow does not
/// allocate. Waiters are not served in strict order. It has all the shared methods of [`Blocking`].
///
/// A lock that one thread keeps taking is biased towards it, and then takes no atomic instruction:
/// see [`set_biased_locking`](crate::set_biased_locking).
///
/// | Operation | Cost |
/// |---|---|
/// | push, pop, `peek_with` | O(1), one lock |
/// | batch of k | O(k), one lock |
/// | `force_push` when full, `close` | O(1), both locks |
/// | `contains`, `remove_item` | O(the item's position), under the consumers' lock |
/// | `retain`, `to_vec`, `drain` | O(n), under the consumers' lock |
/// | `clear` | O(n), taking that lock for each 4 KiB |
/// | memory | `size_of::<T>()` a slot, untouched until used, and about 600 bytes, in one allocation |
///
/// While both ends move millions of items a second, a push or pop that finds only a few slots may
/// pause for some microseconds, so that more gather. A lone item is never held up.
///
/// A deadline or a token ends a wait for an item or for room, not a wait for a lock. So whatever
/// holds the consumers' lock, such as a slow `retain` or `peek_with` closure, holds up every pop,
/// and also **a push that finds the queue full, even past its timeout**. Other pushes go on.
///
/// ```
/// use queue_blocking::TwoLockQueue;
///
/// let queue = TwoLockQueue::bounded(4);
/// std::thread::scope(|scope| {
///     scope.spawn(|| {
///         (1..=100).for_each(|n| queue.push(n).unwrap());
///         queue.close();
///     });
///     assert_eq!(queue.iter().sum::<u32>(), 5050);
/// });
/// ```
pub type TwoLockQueue<T> = Blocking<T, TwoLock<T, Array>>;

impl<T> TwoLockQueue<T> {
    /// A queue that holds exactly `capacity` items.
    ///
    /// # Panics
    /// If `capacity` is zero or too large to allocate.
    #[track_caller]
    pub fn bounded(capacity: usize) -> Self {
        expect_capacity(capacity, Self::try_bounded(capacity))
    }

    /// A queue that holds exactly `capacity` items, or the reason why there can be none.
    pub fn try_bounded(capacity: usize) -> Result<Self, CapacityError> {
        TwoLock::new(Shape::ring::<T>(capacity)?, Policy::Watched, Array).map(Self::with_protocol)
    }
}

/// A FIFO queue over linked blocks, bounded or not, with a lock for each end.
///
/// It has the protocol and the time costs of [`TwoLockQueue`], but its memory follows its length:
/// pick it when there is no bound, or the bound is far above the usual length. It has all the shared
/// methods of [`Blocking`], and `set_capacity`.
///
/// A new queue is one allocation of under 1 KiB. Its blocks follow the backlog: they stay small while
/// items leave as they come, grow to 4 KiB as they fill, and to 16 KiB under a deep backlog. After a
/// burst up to 16 KiB of them are kept for reuse, and up to 40 KiB if the length keeps swinging, so
/// a flow that swings by less than that soon stops allocating.
///
/// ```
/// use queue_blocking::LinkedBlockingQueue;
///
/// let log = LinkedBlockingQueue::new();
/// (0..10_000).for_each(|line| log.push(line).unwrap());
/// assert_eq!(log.capacity(), None);
/// assert_eq!(log.pop(), Ok(0));
/// ```
pub type LinkedBlockingQueue<T> = Blocking<T, TwoLock<T, Linked>>;

impl<T> LinkedBlockingQueue<T> {
    /// An unbounded queue.
    pub fn new() -> Self {
        Self::with_shape(Shape::UNBOUNDED).expect("a chain needs only a little memory")
    }

    /// A queue that holds exactly `capacity` items, and allocates for them as they come.
    ///
    /// # Panics
    /// If `capacity` is zero or more than the address space could hold.
    #[track_caller]
    pub fn bounded(capacity: usize) -> Self {
        expect_capacity(capacity, Self::try_bounded(capacity))
    }

    /// A queue that holds exactly `capacity` items, or the reason why there can be none.
    pub fn try_bounded(capacity: usize) -> Result<Self, CapacityError> {
        Self::with_shape(Shape::chain::<T>(capacity)?)
    }

    fn with_shape(shape: Shape) -> Result<Self, CapacityError> {
        TwoLock::new(shape, Policy::Watched, Linked).map(Self::with_protocol)
    }

    /// Changes the bound, or sets one, while the queue is in use. O(1), under both locks.
    ///
    /// Growing wakes the producers that now fit. Shrinking returns at once and drops nothing, so
    /// `len` may exceed the bound for a while: pushes wait until it is below, and `force_push`
    /// exchanges one item for another. On an error nothing changes.
    ///
    /// ```
    /// let queue = queue_blocking::LinkedBlockingQueue::from_iter(0..8);
    /// queue.set_capacity(4).unwrap();
    /// assert!(queue.len() == 8 && queue.try_push(8).is_err());
    /// ```
    #[doc(alias = "setCapacity", alias = "resize")]
    pub fn set_capacity(&self, capacity: usize) -> Result<(), CapacityError> {
        self.protocol.set_capacity(capacity)
    }
}

impl<T> Default for LinkedBlockingQueue<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> FromIterator<T> for LinkedBlockingQueue<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let queue = Self::new();
        items.into_iter().for_each(|item| queue.push(item).expect("a new queue is open"));
        queue
    }
}

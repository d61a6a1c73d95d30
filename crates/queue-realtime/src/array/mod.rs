//! The bounded queue for any number of threads.

mod indices;
mod items;
#[cfg(all(test, loom))]
mod models;

use core::fmt;
use core::iter::FusedIterator;
use core::panic::{RefUnwindSafe, UnwindSafe};
use items::Items;
use queue_core::internal::expect_capacity;
use queue_core::{CapacityError, Full};

/// A bounded FIFO queue for any number of threads, in which no call waits for another.
///
/// A thread that stalls inside a call, or that a signal handler interrupts there, takes one slot out
/// of use until it goes on, and holds up nobody. A push that has returned is seen by every later `pop`.
///
/// | Operation | Cost |
/// |---|---|
/// | `try_push`, `pop`, `force_push` | Two compare-and-swaps, and one more for each race that is lost |
/// | `len`, `is_empty`, `is_full` | A few loads |
/// | any, after a thread has stalled at the end of a call | O(log² capacity) more loads, once |
/// | memory | `size_of::<T>()` and 16 to 32 bytes a slot, all touched when the queue is built |
///
/// Its positions have 64 bits, so at a billion items a second they wrap every 584 years. Nothing
/// happens then: they are compared by their difference, and a new queue starts just before the wrap.
/// Only a thread that stayed stalled in one call for half of that time could be misled.
///
/// It exists only on targets with 64-bit atomics.
///
/// ```
/// let latest = queue_realtime::ConcurrentArrayQueue::bounded(2);
/// latest.try_push(1).unwrap();
/// latest.try_push(2).unwrap();
/// assert_eq!(latest.force_push(3), Some(1));
/// assert!(latest.into_iter().eq([2, 3]));
/// ```
///
/// It cannot share what is not `Send`:
///
/// ```compile_fail,E0277
/// let queue = queue_realtime::ConcurrentArrayQueue::bounded(1);
/// std::thread::scope(|scope| {
///     scope.spawn(|| queue.try_push(std::rc::Rc::new(0)).is_ok());
/// });
/// ```
pub struct ConcurrentArrayQueue<T>(Items<T>);

impl<T> ConcurrentArrayQueue<T> {
    /// An empty queue that holds `capacity` items.
    ///
    /// # Panics
    /// If `capacity` is zero, or that many items do not fit in memory.
    #[track_caller]
    pub fn bounded(capacity: usize) -> Self {
        expect_capacity(capacity, Self::try_bounded(capacity))
    }

    /// Like [`bounded`](Self::bounded), but returns an error where that panics.
    pub fn try_bounded(capacity: usize) -> Result<Self, CapacityError> {
        Items::new(capacity).map(Self)
    }

    /// Adds an item at the back, or hands it back if no slot is free.
    #[inline]
    pub fn try_push(&self, item: T) -> Result<(), Full<T>> {
        self.0.push(item).map_err(Full)
    }

    /// Removes the oldest item, or returns `None` at once if there is none.
    #[inline]
    pub fn pop(&self) -> Option<T> {
        self.0.pop()
    }

    /// Adds an item at the back. If no slot is free, it removes the oldest item and returns that. If
    /// other calls are holding every slot, it returns the new item.
    pub fn force_push(&self, item: T) -> Option<T> {
        self.0.force_push(item)
    }

    /// The number of items at some moment of the call.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether the queue holds no items.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether no slot is free. Each call that is under way may be holding one.
    pub fn is_full(&self) -> bool {
        self.0.is_full()
    }

    /// The bound. As on every bounded queue of this family, it is `Some`.
    pub fn capacity(&self) -> Option<usize> {
        Some(self.0.capacity())
    }

    /// Pops until the queue is empty.
    pub fn try_iter(&self) -> TryIter<'_, T> {
        TryIter(self)
    }
}

impl<T> fmt::Debug for ConcurrentArrayQueue<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("ConcurrentArrayQueue");
        fields.field("len", &self.len()).field("capacity", &self.0.capacity()).finish()
    }
}

impl<T> Unpin for ConcurrentArrayQueue<T> {}
impl<T> UnwindSafe for ConcurrentArrayQueue<T> {}
impl<T> RefUnwindSafe for ConcurrentArrayQueue<T> {}

/// Pops until the queue is empty. See [`ConcurrentArrayQueue::try_iter`].
#[derive(Debug)]
pub struct TryIter<'a, T>(&'a ConcurrentArrayQueue<T>);

impl<T> Iterator for TryIter<'_, T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.0.pop()
    }
}

/// The items of a [`ConcurrentArrayQueue`], oldest first.
#[derive(Debug)]
pub struct IntoIter<T>(ConcurrentArrayQueue<T>);

impl<T> Iterator for IntoIter<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.0.pop()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.len(), Some(self.0.len()))
    }
}

impl<T> ExactSizeIterator for IntoIter<T> {}
impl<T> FusedIterator for IntoIter<T> {}

impl<T> IntoIterator for ConcurrentArrayQueue<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;

    fn into_iter(self) -> IntoIter<T> {
        IntoIter(self)
    }
}

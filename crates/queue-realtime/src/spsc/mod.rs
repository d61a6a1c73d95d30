//! A wait-free ring for one producer and one consumer.
//!
//! Every call uses only atomic loads and stores, and a fixed number of them for each item or slice.
//! The positions wrap after every second lap, so a ring can run for ever.
//!
//! | Operation | Cost |
//! |---|---|
//! | `try_push`, `pop`, `peek`, `as_slices`, `len` | O(1) |
//! | `push_slice`, `pop_slice` | At most two copies of memory |
//! | `skip` | O(1), or O(n) for items that have a destructor |
//! | memory | `size_of::<T>()` a slot, all touched when the ring is built, and about 512 bytes |
//!
//! ```
//! let (mut producer, mut consumer) = queue_realtime::spsc::bounded(64);
//! std::thread::spawn(move || producer.try_push("done")).join().unwrap().unwrap();
//! assert!(consumer.is_abandoned());
//! assert_eq!((consumer.pop(), consumer.pop()), (Some("done"), None));
//! ```

#[cfg(feature = "std")]
mod io;
#[cfg(all(test, loom))]
mod models;
mod ring;

use core::panic::{RefUnwindSafe, UnwindSafe};
use core::{fmt, mem};
use queue_core::internal::expect_capacity;
use queue_core::{CapacityError, Full};
use ring::End;

/// The two ends of an empty ring that holds `capacity` items.
///
/// # Panics
/// If `capacity` is zero, or that many items do not fit in memory.
#[track_caller]
pub fn bounded<T>(capacity: usize) -> (Producer<T>, Consumer<T>) {
    expect_capacity(capacity, try_bounded(capacity))
}

/// Like [`bounded`], but returns an error where that panics.
pub fn try_bounded<T>(capacity: usize) -> Result<(Producer<T>, Consumer<T>), CapacityError> {
    ring::ends(capacity).map(|(writer, reader)| (Producer(writer), Consumer(reader)))
}

/// The end of a ring that adds items. The [module](self) has its costs.
///
/// ```
/// let (mut producer, _consumer) = queue_realtime::spsc::bounded(3);
/// producer.try_push(1).unwrap();
/// assert_eq!(producer.push_slice(&[2, 3, 4]), 2);
/// assert_eq!(producer.try_push(4), Err(queue_realtime::Full(4)));
/// ```
///
/// It cannot take what is not `Send` to another thread:
///
/// ```compile_fail,E0277
/// let (mut producer, _consumer) = queue_realtime::spsc::bounded(1);
/// std::thread::spawn(move || producer.try_push(std::rc::Rc::new(0)).is_ok());
/// ```
pub struct Producer<T>(End<T, true>);

/// The end of a ring that removes items. The [module](self) has its costs.
///
/// ```
/// let (mut producer, mut consumer) = queue_realtime::spsc::bounded(8);
/// producer.push_slice(b"key=7");
/// let name = consumer.as_slices().0.iter().position(|byte| *byte == b'=').unwrap();
/// consumer.skip(name + 1);
/// assert_eq!(consumer.peek(), Some(&b'7'));
/// ```
///
/// It cannot lend what is not `Sync` to two threads:
///
/// ```compile_fail,E0277
/// let (_producer, consumer) = queue_realtime::spsc::bounded::<std::cell::Cell<u8>>(1);
/// std::thread::scope(|scope| {
///     scope.spawn(|| consumer.peek().is_some());
/// });
/// ```
pub struct Consumer<T>(End<T, false>);

impl<T> Producer<T> {
    /// Adds an item, or hands it back if the ring is full. It does not ask whether the consumer is
    /// still there.
    #[inline]
    pub fn try_push(&mut self, item: T) -> Result<(), Full<T>> {
        self.0.push(item).map_err(Full)
    }

    /// Copies in as many of the first `items` as fit, and returns how many.
    #[inline]
    pub fn push_slice(&mut self, items: &[T]) -> usize
    where
        T: Copy,
    {
        self.0.push_slice(items)
    }
}

impl<T> Consumer<T> {
    /// Removes the oldest item, or returns `None` at once if there is none.
    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.0.pop()
    }

    /// The oldest item.
    #[inline]
    pub fn peek(&self) -> Option<&T> {
        self.as_slices().0.first()
    }

    /// Moves the oldest items to the start of `items`, as many as are there and fit. Returns how many.
    #[inline]
    pub fn pop_slice(&mut self, items: &mut [T]) -> usize
    where
        T: Copy,
    {
        self.0.pop_slice(items)
    }

    /// The items that are there now, oldest first. The first slice is empty only if both are.
    #[inline]
    pub fn as_slices(&self) -> (&[T], &[T]) {
        self.0.as_slices()
    }

    /// Drops the oldest `count` items, or all if there are fewer, and returns how many. If a destructor
    /// panics, the later items stay.
    #[inline]
    pub fn skip(&mut self, count: usize) -> usize {
        if !mem::needs_drop::<T>() {
            return self.0.forget(count);
        }
        let count = count.min(self.len());
        self.try_iter().take(count).count()
    }

    /// Pops until the ring is empty.
    pub fn try_iter(&mut self) -> TryIter<'_, T> {
        TryIter(self)
    }
}

macro_rules! either_end {
    ($($end:ident),+) => {$(
        impl<T> $end<T> {
            /// The number of items. The other end may change it at any time.
            #[inline]
            pub fn len(&self) -> usize {
                self.0.len()
            }

            /// Whether the ring holds no items.
            #[inline]
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }

            /// Whether the ring has reached its bound.
            #[inline]
            pub fn is_full(&self) -> bool {
                self.len() == self.0.capacity()
            }

            /// The bound. As on every bounded queue of this family, it is `Some`.
            #[inline]
            pub fn capacity(&self) -> Option<usize> {
                Some(self.0.capacity())
            }

            /// Whether the other end has been dropped. Once it has, all that it did can be seen.
            #[inline]
            pub fn is_abandoned(&self) -> bool {
                self.0.is_abandoned()
            }
        }

        impl<T> fmt::Debug for $end<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let mut fields = f.debug_struct(stringify!($end));
                fields.field("len", &self.len()).field("capacity", &self.0.capacity()).finish()
            }
        }

        impl<T> Unpin for $end<T> {}
        impl<T> UnwindSafe for $end<T> {}
        impl<T: RefUnwindSafe> RefUnwindSafe for $end<T> {}
    )+};
}

either_end!(Producer, Consumer);

/// Pops until the ring is empty. See [`Consumer::try_iter`].
#[derive(Debug)]
pub struct TryIter<'a, T>(&'a mut Consumer<T>);

impl<T> Iterator for TryIter<'_, T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.0.pop()
    }
}

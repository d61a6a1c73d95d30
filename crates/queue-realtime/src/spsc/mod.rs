//! A wait-free ring for one producer and one consumer.
//!
//! Every call uses only atomic loads and stores, and a fixed number of them.
//! The positions wrap after every second lap, so a ring can run for ever.
//!
//! What one call pushes becomes visible all at once, and so does the room that one call frees. So if
//! the producer pushes whole frames, with `try_push_slice` or `push_with`, the consumer never sees half
//! of one.
//!
//! An end that sleeps until the other sets a flag needs `fence(SeqCst)` on both sides: between the push
//! and the look at the flag, and between the store of the flag and the last `pop`.
//!
//! | Operation | Cost |
//! |---|---|
//! | `try_push`, `pop`, `peek`, `as_slices`, `len` | O(1) |
//! | the calls on slices | At most two copies of memory |
//! | `push_iter`, `push_with` | O(n) |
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

use crate::memory::Heap;
use alloc::sync::Arc;
use core::ops::Deref;
use queue_core::CapacityError;
use queue_core::internal::expect_capacity;
use queue_static::internal::{End, Positions, Ring};

/// The two ends of an empty ring that holds `capacity` items.
///
/// # Panics
/// If `capacity` is zero, or that many items do not fit in memory.
#[track_caller]
pub fn bounded<T>(capacity: usize) -> (Producer<T>, Consumer<T>) {
    expect_capacity(capacity, try_bounded(capacity))
}

/// Like [`bounded`], but returns an error where that panics.
#[expect(unsafe_code)]
pub fn try_bounded<T>(capacity: usize) -> Result<(Producer<T>, Consumer<T>), CapacityError> {
    let ring = Arc::new(Ring::new(Heap::new(capacity)?));
    // SAFETY: the ring is new, and each share keeps it alive.
    let (writer, reader) = unsafe { ring.ends([Share(ring.clone()), Share(ring.clone())]) };
    Ok((Producer(writer), Consumer(reader)))
}

/// The last of the two drops the ring.
struct Share<T>(Arc<Ring<T, Heap<T>>>);

impl<T> Deref for Share<T> {
    type Target = Positions;

    #[inline]
    fn deref(&self) -> &Positions {
        self.0.positions()
    }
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
pub struct Producer<T>(End<T, Share<T>, true>);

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
pub struct Consumer<T>(End<T, Share<T>, false>);

queue_static::__ring_ends!();

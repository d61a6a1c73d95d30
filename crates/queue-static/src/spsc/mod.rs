//! A wait-free ring for one producer and one consumer.
#![expect(unsafe_code)]

mod ends;
#[cfg(all(test, loom))]
mod models;
#[allow(missing_docs, reason = "it is public only for `internal`")]
pub(crate) mod ring;

use crate::slots::Inline;
use crate::sync::constant;
use core::fmt;
use core::panic::{RefUnwindSafe, UnwindSafe};
use ring::{End, Positions, Ring};

/// A ring of `N` items for one producer and one consumer, such as an interrupt and the main loop.
///
/// It is wait-free: a call on either end takes a fixed number of atomic loads and stores, and no
/// compare-and-swap. What one call pushes becomes visible all at once, and so does the room that one
/// call frees. The positions wrap after every second lap, so a ring can run for ever.
///
/// | Operation | Cost |
/// |---|---|
/// | `try_push`, `pop`, `peek`, `as_slices`, `len` | O(1) |
/// | the calls on slices | At most two copies of memory |
/// | `push_iter`, `push_with` | O(n) |
/// | `skip` | O(1), or O(n) for items that have a destructor |
/// | memory | `size_of::<T>()` a slot. Beside that three words on a microcontroller, and about 512 bytes elsewhere. Each end is six words |
///
/// An end that sleeps until the other sets a flag needs `fence(SeqCst)` on both sides: between the push
/// and the look at the flag, and between the store of the flag and the last `pop`. An interrupt on the
/// same core needs only `compiler_fence`.
///
/// ```
/// use queue_static::StaticRing;
///
/// static BYTES: StaticRing<u8, 6> = StaticRing::new();
///
/// let (mut producer, mut consumer) = BYTES.try_split().unwrap();
/// std::thread::spawn(move || producer.try_push_slice(b"ping")).join().unwrap().unwrap();
/// let mut frame = [0; 4];
/// assert!(consumer.try_pop_slice(&mut frame));
/// assert_eq!(&frame, b"ping");
/// ```
///
/// A capacity of zero does not compile:
///
/// ```compile_fail,E0080
/// static NONE: queue_static::StaticRing<u8, 0> = queue_static::StaticRing::new();
/// ```
///
/// Nor can it share what is not `Send`:
///
/// ```compile_fail,E0277
/// static SHARED: queue_static::StaticRing<std::rc::Rc<u8>, 1> = queue_static::StaticRing::new();
/// ```
pub struct StaticRing<T, const N: usize> {
    ring: Ring<T, Inline<T, N>>,
    /// Whether `try_split` has succeeded.
    #[cfg(target_has_atomic = "8")]
    is_split: crate::sync::AtomicBool,
}

impl<T, const N: usize> StaticRing<T, N> {
    constant! {
        /// An empty ring. All its bytes are zero, so a `static` takes no flash.
        pub fn new() -> Self {
            Self {
                ring: Ring::new(Inline::new()),
                #[cfg(target_has_atomic = "8")]
                is_split: crate::sync::AtomicBool::new(false),
            }
        }
    }

    /// The two ends. Once both are gone the ring can be split again, and still holds its items.
    ///
    /// ```
    /// let mut ring = queue_static::StaticRing::<u8, 2>::new();
    /// ring.split().0.try_push(7).unwrap();
    /// assert_eq!(ring.split().1.pop(), Some(7));
    /// ```
    pub fn split(&mut self) -> (Producer<'_, T>, Consumer<'_, T>) {
        // SAFETY: any earlier ends borrowed the ring, so they are gone.
        unsafe { self.ends() }
    }

    /// The two ends of a shared ring, such as a `static`. It succeeds once, and exists where the target
    /// has compare-and-swap.
    #[cfg(target_has_atomic = "8")]
    pub fn try_split(&self) -> Option<(Producer<'_, T>, Consumer<'_, T>)> {
        use core::sync::atomic::Ordering::Relaxed;
        self.is_split.compare_exchange(false, true, Relaxed, Relaxed).ok()?;
        // SAFETY: only one call gets here. Ends from `split` were gone before the ring was shared.
        Some(unsafe { self.ends() })
    }

    /// # Safety
    /// The ring has no ends, and all that earlier ones did has happened before this.
    unsafe fn ends(&self) -> (Producer<'_, T>, Consumer<'_, T>) {
        // SAFETY: the caller's promise. The handles borrow the whole ring.
        let (writer, reader) = unsafe { self.ring.ends([self.ring.positions(); 2]) };
        (Producer(writer), Consumer(reader))
    }
}

impl<T, const N: usize> Default for StaticRing<T, N> {
    fn default() -> Self {
        Self::new()
    }
}

/// Shows the capacity only. The ends know the length.
impl<T, const N: usize> fmt::Debug for StaticRing<T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StaticRing").field("capacity", &N).finish_non_exhaustive()
    }
}

impl<T, const N: usize> UnwindSafe for StaticRing<T, N> {}
impl<T, const N: usize> RefUnwindSafe for StaticRing<T, N> {}

/// The end of a [`StaticRing`] that adds items. That type has its costs.
///
/// ```
/// let mut ring = queue_static::StaticRing::<u16, 5>::new();
/// let (mut producer, _consumer) = ring.split();
/// let written = producer.push_with(4, |first, second| {
///     first.iter_mut().chain(second).zip([7, 8]).map(|(slot, sample)| *slot = sample).count()
/// });
/// assert_eq!(written, Ok(2));
/// assert!(producer.try_push_slice(&[0; 4]).is_err());
/// assert_eq!(producer.push_iter(0..), 3);
/// ```
pub struct Producer<'a, T>(End<T, &'a Positions, true>);

/// The end of a [`StaticRing`] that removes items. That type has its costs.
///
/// ```
/// let mut ring = queue_static::StaticRing::<u8, 8>::new();
/// let (mut producer, mut consumer) = ring.split();
/// producer.push_slice(b"OK\r\n");
/// assert_eq!(consumer.as_slices().0, b"OK\r\n");
/// assert_eq!((consumer.skip(2), consumer.pop()), (2, Some(b'\r')));
/// ```
pub struct Consumer<'a, T>(End<T, &'a Positions, false>);

crate::__ring_ends!('ring);

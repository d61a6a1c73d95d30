//! The bounded queue for any number of threads and interrupts.
#![expect(unsafe_code)]

#[allow(missing_docs, reason = "it is public only for `internal`")]
pub(crate) mod indices;
#[allow(missing_docs, reason = "it is public only for `internal`")]
pub(crate) mod items;
mod methods;
#[cfg(all(test, loom))]
mod models;

use crate::slots::Inline;
use crate::sync::constant;
use crate::sync::word::AtomicWord;
use indices::MOST_ENTRIES;
use items::Items;

/// A FIFO queue of `N` items for any mix of threads and interrupts, in which no call waits for another.
///
/// A call that is interrupted takes one slot out of use until it goes on, and holds up nobody. A push
/// that has returned is seen by every later `pop`. No call masks an interrupt.
///
/// | Operation | Cost |
/// |---|---|
/// | `try_push`, `pop`, `force_push` | Two compare-and-swaps, and one more for each race that is lost |
/// | `len`, `is_empty`, `is_full` | A few loads |
/// | the first `pop`; any call after another has stalled at its end | O(log² N) more loads, once |
/// | memory | `size_of::<T>()` and two positions a slot. Beside that 16 bytes on a microcontroller, and about 768 elsewhere |
///
/// It exists wherever there is a 32-bit compare-and-swap, and so not on a Cortex-M0. Its positions have
/// 64 bits if the target's atomics do, and otherwise 32, which allows an `N` of up to 2²⁸. They wrap,
/// and nothing happens then. But **a call must not stay stalled while a quarter of them pass**. With 32
/// bits that is 2³⁰ pushes by others: 17 minutes at a million a second, or 29 hours at ten thousand.
///
/// Pushes and pops are sequentially consistent. So if a consumer sets a `SeqCst` flag and pops once
/// more before it sleeps, and a producer loads that flag with `SeqCst` after its push, one sees the
/// other.
///
/// ```
/// use queue_static::StaticArrayQueue;
///
/// static READINGS: StaticArrayQueue<i16, 2> = StaticArrayQueue::new();
///
/// READINGS.try_push(20).unwrap();
/// READINGS.try_push(21).unwrap();
/// assert_eq!(READINGS.force_push(22), Some(20));
/// assert!(READINGS.try_iter().eq([21, 22]));
/// ```
///
/// A capacity of zero does not compile:
///
/// ```compile_fail,E0080
/// static NONE: queue_static::StaticArrayQueue<u8, 0> = queue_static::StaticArrayQueue::new();
/// ```
///
/// Nor can it share what is not `Send`:
///
/// ```compile_fail,E0277
/// use queue_static::StaticArrayQueue;
/// static SHARED: StaticArrayQueue<std::rc::Rc<u8>, 1> = StaticArrayQueue::new();
/// ```
pub struct StaticArrayQueue<T, const N: usize>(Items<T, [AtomicWord; N], Inline<T, N>>);

impl<T, const N: usize> StaticArrayQueue<T, N> {
    constant! {
        /// An empty queue. All its bytes are zero, so a `static` takes no flash.
        pub fn new() -> Self {
            const { assert!(N as u64 <= MOST_ENTRIES, "capacity is too large") };
            // SAFETY: there are `N` of each, which is few enough.
            Self(unsafe { Items::new(zeroes(), zeroes(), Inline::new()) })
        }
    }
}

#[cfg(not(all(test, loom)))]
const fn zeroes<const N: usize>() -> [AtomicWord; N] {
    [const { AtomicWord::new(0) }; N]
}

#[cfg(all(test, loom))]
fn zeroes<const N: usize>() -> [AtomicWord; N] {
    core::array::from_fn(|_| AtomicWord::new(0))
}

impl<T, const N: usize> Default for StaticArrayQueue<T, N> {
    fn default() -> Self {
        Self::new()
    }
}

crate::__array_queue!(StaticArrayQueue, N);

#[cfg(all(test, not(loom)))]
mod tests {
    use super::*;

    fn cross_the_wrap<const N: usize>() {
        for held in [0, N / 2, N - 1] {
            let queue = StaticArrayQueue::<usize, N>::new();
            queue.0.skip_to_the_last_lap();
            (0..held).for_each(|item| queue.try_push(item).unwrap());
            for item in held..4 * N {
                queue.try_push(item).unwrap();
                assert_eq!((queue.len(), queue.is_full()), (held + 1, held + 1 == N));
                assert_eq!(queue.pop(), Some(item - held));
            }
            assert!(queue.into_iter().eq(4 * N - held..4 * N));
        }
    }

    #[test]
    fn positions_of_32_bits_cross_their_wrap() {
        cross_the_wrap::<1>();
        cross_the_wrap::<2>();
        cross_the_wrap::<5>();
        cross_the_wrap::<1000>();
        cross_the_wrap::<4096>();
    }
}

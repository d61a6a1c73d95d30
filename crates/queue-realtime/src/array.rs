//! The bounded queue for any number of threads.

use crate::memory::Heap;
use alloc::vec::Vec;
use queue_core::CapacityError;
use queue_core::internal::{check_capacity, expect_capacity};
use queue_static::internal::{AtomicWord, Entries, Items, MOST_ENTRIES, Word, mask_for};

/// A bounded FIFO queue for any number of threads, in which no call waits for another.
///
/// A thread that stalls inside a call, or that a signal handler interrupts there, takes one slot out
/// of use until it goes on, and holds up nobody. A push that has returned is seen by every later `pop`.
///
/// Pushes and pops are sequentially consistent. So if a consumer sets a `SeqCst` flag and pops once
/// more before it sleeps, and a producer loads that flag with `SeqCst` after its push, one sees the
/// other. A flag with a weaker ordering needs `fence(SeqCst)` between the two steps, on both sides.
///
/// | Operation | Cost |
/// |---|---|
/// | `try_push`, `pop`, `force_push` | Two compare-and-swaps, and one more for each race that is lost |
/// | `len`, `is_empty`, `is_full` | A few loads |
/// | any, after a thread has stalled at the end of a call | O(log² capacity) more loads, once |
/// | memory | `size_of::<T>()` and two to four positions a slot, all touched when the queue is built |
///
/// It exists wherever there is a 32-bit compare-and-swap. Its positions have 64 bits if the target's
/// atomics do, and otherwise 32. They wrap, and nothing happens then. Only a call that stays stalled
/// while a quarter of them pass could be misled: 146 years at a billion items a second, or with 32 bits
/// 17 minutes at a million.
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
pub struct ConcurrentArrayQueue<T>(Items<T, HeapEntries, Heap<T>>);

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
    #[expect(unsafe_code)]
    pub fn try_bounded(capacity: usize) -> Result<Self, CapacityError> {
        check_capacity::<T>(capacity)?;
        let (free, full) = (HeapEntries::new(capacity)?, HeapEntries::new(capacity)?);
        let slots = Heap::new(capacity)?;
        // SAFETY: `HeapEntries` has at least `capacity` entries, and not too many.
        Ok(Self(unsafe { Items::with_spare_entries(free, full, slots) }))
    }
}

impl<T> Unpin for ConcurrentArrayQueue<T> {}

queue_static::__array_queue!(ConcurrentArrayQueue);

struct HeapEntries {
    all: Vec<AtomicWord>,
    mask: Word,
}

impl HeapEntries {
    fn new(capacity: usize) -> Result<Self, CapacityError> {
        let count = capacity.checked_next_power_of_two().ok_or(CapacityError::TooLarge)?;
        let mut all = Vec::new();
        if count as u64 > MOST_ENTRIES || all.try_reserve_exact(count).is_err() {
            return Err(CapacityError::TooLarge);
        }
        // Hidden from the optimiser, which might leave zeroes to the allocator and so touch no page.
        all.extend((0..count).map(|_| AtomicWord::new(core::hint::black_box(0))));
        Ok(Self { all, mask: mask_for(count) })
    }
}

impl Entries for HeapEntries {
    #[inline]
    fn all(&self) -> &[AtomicWord] {
        &self.all
    }

    #[inline]
    fn mask(&self) -> Word {
        self.mask
    }
}

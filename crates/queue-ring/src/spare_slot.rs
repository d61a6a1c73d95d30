use crate::array::{Bounded, Indexing, wrap, wrap_seldom};
use crate::{CapacityError, Iter, IterMut};

/// A FIFO queue over a fixed array that keeps one slot unused, to tell full from empty.
///
/// It has the costs of [`RingQueue`](crate::RingQueue), plus that slot: `bounded(n)` still holds
/// exactly n items.
///
/// ```
/// use queue_ring::{Full, SpareSlotQueue};
///
/// let mut turns = SpareSlotQueue::bounded(2);
/// turns.extend(["white", "black"]);
/// assert_eq!(turns.try_push("red"), Err(Full("red")));
/// assert_eq!(turns.pop(), Some("white"));
/// ```
pub struct SpareSlotQueue<T>(Bounded<T, SpareSlot>);

crate::__array_methods!(SpareSlotQueue, Bounded<T, SpareSlot>, Iter, IterMut);

/// Equal when empty. When full, `tail` is the one free slot, just before `head`.
struct SpareSlot {
    head: usize,
    tail: usize,
}

// SAFETY: both indices are always wrapped. The length stays below `slots`, so their distance
// modulo `slots` is the length.
#[expect(unsafe_code)]
unsafe impl Indexing for SpareSlot {
    fn slots_for(capacity: usize) -> Result<usize, CapacityError> {
        Ok(capacity + 1)
    }

    #[inline]
    fn capacity(slots: usize) -> usize {
        slots - 1
    }

    #[inline]
    fn new(_: usize) -> Self {
        Self { head: 0, tail: 0 }
    }

    #[inline]
    fn len(&self, slots: usize) -> usize {
        wrap(self.tail + slots - self.head, slots)
    }

    #[inline]
    fn head(&self, _: usize) -> usize {
        self.head
    }

    #[inline]
    fn tail(&self, _: usize) -> usize {
        self.tail
    }

    #[inline]
    fn push(&mut self, count: usize, slots: usize) {
        self.tail = wrap_seldom(self.tail + count, slots);
    }

    #[inline]
    fn pop(&mut self, count: usize, slots: usize) {
        self.head = wrap_seldom(self.head + count, slots);
    }

    #[inline]
    fn is_empty(&self, _: usize) -> bool {
        self.head == self.tail
    }

    #[inline]
    fn is_full(&self, slots: usize) -> bool {
        wrap_seldom(self.tail + 1, slots) == self.head
    }
}

use crate::array::{Bounded, Indexing};
use crate::{CapacityError, Iter, IterMut};

/// A FIFO queue over a fixed array whose capacity is a power of two. The fastest ring.
///
/// Two counters run freely, and a mask turns them into indices. It has the costs of
/// [`RingQueue`](crate::RingQueue), with one comparison less in each push and pop.
///
/// ```
/// use queue_ring::{CapacityError, MaskedQueue};
///
/// assert_eq!(MaskedQueue::<u8>::try_bounded(1000), Err(CapacityError::NotPowerOfTwo));
///
/// let mut bytes = MaskedQueue::bounded(1024);
/// bytes.push_slice(b"GET /");
/// let mut verb = [0; 3];
/// assert_eq!((bytes.pop_slice(&mut verb), &verb), (3, b"GET"));
/// ```
pub struct MaskedQueue<T>(Bounded<T, Masked>);

crate::__array_methods!(MaskedQueue, Bounded<T, Masked>, Iter, IterMut);

/// How many items have been popped and pushed, both wrapping.
struct Masked {
    popped: usize,
    pushed: usize,
}

// SAFETY: `slots` is a power of two, so it divides the counters' range: masking is the same as
// taking them modulo `slots`, and their difference is the length, on both sides of their wrap.
#[expect(unsafe_code)]
unsafe impl Indexing for Masked {
    fn slots_for(capacity: usize) -> Result<usize, CapacityError> {
        if capacity.is_power_of_two() { Ok(capacity) } else { Err(CapacityError::NotPowerOfTwo) }
    }

    #[inline]
    fn capacity(slots: usize) -> usize {
        slots
    }

    #[inline]
    fn new(slots: usize) -> Self {
        // Slot 0, one lap below the wrap, so that ordinary use and every test cross it.
        Self { popped: slots.wrapping_neg(), pushed: slots.wrapping_neg() }
    }

    #[inline]
    fn len(&self, _: usize) -> usize {
        self.pushed.wrapping_sub(self.popped)
    }

    #[inline]
    fn head(&self, slots: usize) -> usize {
        self.popped & (slots - 1)
    }

    #[inline]
    fn tail(&self, slots: usize) -> usize {
        self.pushed & (slots - 1)
    }

    #[inline]
    fn push(&mut self, count: usize, _: usize) {
        self.pushed = self.pushed.wrapping_add(count);
    }

    #[inline]
    fn pop(&mut self, count: usize, _: usize) {
        self.popped = self.popped.wrapping_add(count);
    }
}

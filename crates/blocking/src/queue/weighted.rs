use super::Blocking;
use crate::protocol::Weighted;

/// A FIFO queue that is bounded by the sum of its items' weights, such as their bytes. It has
/// all the shared methods of [`Blocking`], and its own for the weight and the budget.
///
/// - Each call weighs its item once, outside the lock, and the queue remembers the result.
/// - An item that is heavier than the whole budget goes in alone, once the weight is zero. An item
///   of weight zero always goes in.
/// - Light items never starve a heavy one. The room that comes free is kept for the sender that has
///   waited longest, and the others wait behind it, though a newcomer may still use what was free
///   before. Once it is in, as many follow as fit.
/// - Room is kept for a woken *task* only if it has lost its room once already, and then for 20 ms,
///   so one that is never polled again holds nobody up for longer. That is a deadline, and other
///   tasks wait for it on the helper thread.
/// - `capacity()` is `None`, and so `is_full()` is false.
/// - If one eviction cannot make room, `force_push` evicts nothing and returns the newcomer.
///
/// Push and pop are O(1) under one lock, which a batch of pushes takes for each item. A slot costs
/// the item and a word, in an array that grows by doubling.
///
/// ```
/// use queue_blocking::{TryPushError, WeightedQueue};
///
/// let outbox = WeightedQueue::new(1000, |message: &Vec<u8>| message.len());
/// outbox.push(vec![0; 900]).unwrap();
/// assert!(matches!(outbox.try_push(vec![0; 200]), Err(TryPushError::Full(_))));
/// outbox.set_budget(2000);
/// outbox.push(vec![0; 200]).unwrap();
/// assert_eq!((outbox.len(), outbox.weight()), (2, 1100));
/// ```
pub type WeightedQueue<T, W = fn(&T) -> usize> = Blocking<T, Weighted<T, W>>;

impl<T, W: Fn(&T) -> usize> WeightedQueue<T, W> {
    /// An empty queue that holds items up to a total weight of `budget`.
    pub fn new(budget: usize, weigh: W) -> Self {
        Self::with_protocol(Weighted::new(budget, weigh))
    }

    /// The sum of the queued items' weights.
    pub fn weight(&self) -> usize {
        self.protocol.weight()
    }

    /// The most that the queued items may weigh together.
    pub fn budget(&self) -> usize {
        self.protocol.budget()
    }

    /// Changes the budget while the queue is in use. Growing wakes the senders that now fit.
    /// Shrinking returns at once and drops nothing. At zero, every item with a weight goes in alone.
    pub fn set_budget(&self, budget: usize) {
        self.protocol.set_budget(budget);
    }

    /// Frees the memory that no item uses.
    pub fn shrink_to_fit(&self) {
        self.protocol.shrink_to_fit();
    }
}

use super::Blocking;
use crate::protocol::{Contents, Matches, Protocol};

/// Size, closing, and the next item. Other threads may outdate an answer at once.
impl<T, P: Protocol<T>> Blocking<T, P> {
    /// The number of items, which is within the bound unless that has been lowered. Takes no lock
    /// on the two-lock queues.
    ///
    /// ```
    /// let queue = queue_blocking::LinkedBlockingQueue::from_iter([1, 2, 3]);
    /// assert_eq!(queue.len(), 3);
    /// ```
    #[doc(alias = "size")]
    pub fn len(&self) -> usize {
        self.protocol.len()
    }

    /// Whether the queue holds no items.
    #[doc(alias = "isEmpty")]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether the queue has reached its bound.
    pub fn is_full(&self) -> bool {
        self.remaining_capacity() == Some(0)
    }

    /// The most items the queue will hold; `None` if it is unbounded.
    pub fn capacity(&self) -> Option<usize> {
        self.protocol.capacity()
    }

    /// How many more items fit; `None` if the queue is unbounded.
    #[doc(alias = "remainingCapacity")]
    pub fn remaining_capacity(&self) -> Option<usize> {
        self.capacity().map(|bound| bound.saturating_sub(self.len()))
    }

    /// Refuses all further pushes and wakes the waiters. Items already queued can still be popped.
    /// True for the call that closed the queue.
    ///
    /// ```
    /// let queue = queue_blocking::LinkedBlockingQueue::from_iter([1, 2, 3]);
    /// queue.close();
    /// assert!(queue.push(4).is_err() && queue.pop() == Ok(1));
    /// ```
    pub fn close(&self) -> bool {
        self.protocol.close()
    }

    /// Whether the queue has been closed. It may still hold items.
    pub fn is_closed(&self) -> bool {
        self.protocol.is_closed()
    }

    /// Shows the next item to `look`, under the lock, without removing it.
    ///
    /// ```
    /// let queue = queue_blocking::LinkedBlockingQueue::from_iter([1, 2, 3]);
    /// assert_eq!(queue.peek_with(|first| first * 10), Some(10));
    /// ```
    #[doc(alias = "peek", alias = "element", alias = "peekFirst")]
    pub fn peek_with<R>(&self, look: impl FnOnce(&T) -> R) -> Option<R> {
        let (mut look, mut seen) = (Some(look), None);
        self.protocol.peek(&mut |item| seen = look.take().map(|look| look(item)));
        seen
    }
}

/// The items behind the first.
impl<T, P: Contents<T>> Blocking<T, P> {
    /// Whether an item equals `item`. It compares under the lock, and stops at the first match.
    ///
    /// ```
    /// let queue = queue_blocking::LinkedBlockingQueue::from_iter([1, 2, 3]);
    /// assert!(queue.contains(&2));
    /// ```
    pub fn contains(&self, item: &T) -> bool
    where
        T: PartialEq,
    {
        self.protocol.any(|queued| queued == item)
    }

    /// Removes one item that equals `item`: in a FIFO queue, the oldest. It compares under the
    /// lock, and stops at the first match.
    ///
    /// ```
    /// let queue = queue_blocking::LinkedBlockingQueue::from_iter([1, 2, 3]);
    /// assert_eq!(queue.remove_item(&2), Some(2));
    /// assert_eq!(queue.to_vec(), [1, 3]);
    /// ```
    #[doc(alias = "remove", alias = "removeFirstOccurrence")]
    pub fn remove_item(&self, item: &T) -> Option<T>
    where
        T: PartialEq,
    {
        let mut removed = Vec::new();
        self.protocol.remove_where(|queued| queued == item, Matches::First, &mut removed);
        removed.pop()
    }

    /// Keeps the items that `keep` accepts. O(n). `keep` runs under the lock, and the rejected
    /// items wait in a vector to be dropped after its release.
    ///
    /// ```
    /// let queue = queue_blocking::LinkedBlockingQueue::from_iter([1, 2, 3]);
    /// queue.retain(|item| item % 2 == 1);
    /// assert_eq!(queue.to_vec(), [1, 3]);
    /// ```
    #[doc(alias = "removeIf", alias = "retainAll")]
    pub fn retain(&self, mut keep: impl FnMut(&T) -> bool) {
        self.protocol.remove_where(|item| !keep(item), Matches::All, &mut Vec::new());
    }

    /// Copies the items in pop order, cloning under the lock.
    #[doc(alias = "toArray")]
    pub fn to_vec(&self) -> Vec<T>
    where
        T: Clone,
    {
        let mut copies = Vec::new();
        self.protocol.visit_in_order(|item| copies.push(item.clone()));
        copies
    }

    /// Removes every item that is there now, and returns them in pop order.
    ///
    /// ```
    /// let queue = queue_blocking::LinkedBlockingQueue::from_iter([1, 2, 3]);
    /// assert_eq!((queue.drain(), queue.len()), (vec![1, 2, 3], 0));
    /// ```
    #[doc(alias = "drainTo")]
    pub fn drain(&self) -> Vec<T> {
        let mut items = Vec::new();
        self.protocol.drain(&mut items);
        items
    }

    /// Removes every item that is there now. O(n), with no sorting.
    ///
    /// It takes out about 4 KiB at a time and drops those after releasing the lock, so others may
    /// still pop some meanwhile. What they push meanwhile stays; a priority queue, a delay queue
    /// or the front of a deque then gives up the rest in one step.
    ///
    /// ```
    /// let queue = queue_blocking::LinkedBlockingQueue::from_iter([1, 2, 3]);
    /// queue.clear();
    /// assert!(queue.is_empty());
    /// ```
    pub fn clear(&self) {
        self.protocol.clear();
    }
}

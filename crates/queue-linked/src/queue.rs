use crate::circle::{Circle, Links, LinksMut};
use alloc::vec::Vec;
use queue_core::internal::{Drain, expect_capacity, refuse};
use queue_core::{CapacityError, Full};

/// A FIFO queue over a singly linked circle, bounded or not.
///
/// Up to 32 KiB of emptied nodes are kept for reuse, and the rest are freed at once. A bounded
/// queue allocates only as it fills.
///
/// | Operation | Cost |
/// |---|---|
/// | push, pop, peek, `append` | O(1) |
/// | `contains`, `remove_item` | O(the item's position) |
/// | `retain`, `clone` | O(n) |
/// | memory | one allocation for each item, holding it and one pointer |
///
/// ```
/// use queue_linked::{Full, LinkedQueue};
///
/// let mut waiting = LinkedQueue::bounded(2);
/// waiting.extend(['a', 'b']);
/// assert_eq!(waiting.try_push('c'), Err(Full('c')));
/// assert_eq!(waiting.remove_item(&'b'), Some('b'));
/// ```
///
/// It is `Send` and `Sync` exactly when `T` is:
///
/// ```compile_fail,E0277
/// fn send(_: impl Send) {}
/// send(queue_linked::LinkedQueue::<std::rc::Rc<u8>>::new());
/// ```
///
/// ```compile_fail,E0277
/// fn share(_: impl Sync) {}
/// share(queue_linked::LinkedQueue::<std::cell::Cell<u8>>::new());
/// ```
pub struct LinkedQueue<T>(Circle<T, 0>);

/// Iterates over a [`LinkedQueue`], oldest item first. It has an exact size.
pub type Iter<'a, T> = Links<'a, T, 0>;

/// Like [`Iter`], yielding `&mut T`.
pub type IterMut<'a, T> = LinksMut<'a, T, 0>;

impl<T> LinkedQueue<T> {
    /// An unbounded queue. It does not allocate until the first push.
    pub const fn new() -> Self {
        Self(Circle::unbounded())
    }

    /// A queue that holds exactly `capacity` items.
    ///
    /// # Panics
    /// Where [`try_bounded`](Self::try_bounded) fails, naming the cause.
    #[track_caller]
    pub fn bounded(capacity: usize) -> Self {
        expect_capacity(capacity, Self::try_bounded(capacity))
    }

    /// A queue that holds exactly `capacity` items, or the reason why there can be none.
    pub fn try_bounded(capacity: usize) -> Result<Self, CapacityError> {
        Circle::try_bounded(capacity).map(Self)
    }

    /// Adds an item at the back.
    ///
    /// # Panics
    /// If the queue is full. [`try_push`](Self::try_push) returns the item instead.
    #[doc(alias = "add", alias = "enqueue")]
    #[inline]
    #[track_caller]
    pub fn push(&mut self, item: T) {
        if self.try_push(item).is_err() {
            refuse();
        }
    }

    /// Adds an item at the back, or hands it back if the queue is full.
    #[doc(alias = "offer")]
    #[inline]
    pub fn try_push(&mut self, item: T) -> Result<(), Full<T>> {
        self.0.try_push_back(item)
    }

    /// Adds an item at the back. If the queue is full, evicts the oldest and returns it.
    #[inline]
    pub fn force_push(&mut self, item: T) -> Option<T> {
        let evicted = if self.is_full() { self.pop() } else { None };
        self.push(item);
        evicted
    }

    /// Removes the oldest item.
    #[doc(alias = "poll", alias = "dequeue", alias = "shift")]
    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.0.pop_front()
    }

    /// The oldest item.
    #[doc(alias = "element")]
    #[inline]
    pub fn peek(&self) -> Option<&T> {
        self.iter().next()
    }

    /// The oldest item, to change in place.
    #[inline]
    pub fn peek_mut(&mut self) -> Option<&mut T> {
        self.iter_mut().next()
    }

    /// The number of items.
    #[doc(alias = "size")]
    #[inline]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether the queue holds no items.
    #[doc(alias = "isEmpty")]
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether the queue has reached its bound.
    #[inline]
    pub fn is_full(&self) -> bool {
        Some(self.len()) == self.capacity()
    }

    /// The most items the queue will hold; `None` if it is unbounded.
    #[inline]
    pub fn capacity(&self) -> Option<usize> {
        self.0.capacity()
    }

    /// The items, oldest first.
    #[inline]
    pub fn iter(&self) -> Iter<'_, T> {
        self.0.iter()
    }

    /// The items, oldest first, to change in place.
    #[inline]
    pub fn iter_mut(&mut self) -> IterMut<'_, T> {
        self.0.iter_mut()
    }

    /// Whether an item equals `item`. It stops at the first that does.
    pub fn contains(&self, item: &T) -> bool
    where
        T: PartialEq,
    {
        self.iter().any(|queued| queued == item)
    }

    /// Removes the oldest item that equals `item`, in time that follows its position.
    #[doc(alias = "remove", alias = "removeFirstOccurrence")]
    pub fn remove_item(&mut self, item: &T) -> Option<T>
    where
        T: PartialEq,
    {
        self.0.remove_first(|queued| queued == item)
    }

    /// Keeps the items that `keep` accepts, and drops the others. O(n).
    #[doc(alias = "removeIf", alias = "retainAll")]
    pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        self.0.extract(|item| !keep(item), drop);
    }

    /// Removes the items, oldest first. Those not taken are dropped with the iterator.
    #[doc(alias = "drainTo")]
    pub fn drain(&mut self) -> Drain<'_, Self> {
        Drain::new(self, Self::clear)
    }

    /// Drops every item.
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Moves all of `other`'s items to the back, in O(1).
    ///
    /// # Panics
    /// If they do not fit. Neither queue is changed then.
    #[track_caller]
    pub fn append(&mut self, other: &mut Self) {
        if self.try_append(other).is_err() {
            refuse();
        }
    }

    /// Moves all of `other`'s items to the back, in O(1), or none if they do not fit.
    pub fn try_append(&mut self, other: &mut Self) -> Result<(), Full<()>> {
        self.0.try_append(&mut other.0)
    }
}

impl<T> Default for LinkedQueue<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> FromIterator<T> for LinkedQueue<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut queue = Self::new();
        queue.extend(items);
        queue
    }
}

impl<T, const N: usize> From<[T; N]> for LinkedQueue<T> {
    fn from(items: [T; N]) -> Self {
        Self::from_iter(items)
    }
}

impl<T> From<Vec<T>> for LinkedQueue<T> {
    fn from(items: Vec<T>) -> Self {
        Self::from_iter(items)
    }
}

queue_core::__fifo_traits!(LinkedQueue, Iter, IterMut);

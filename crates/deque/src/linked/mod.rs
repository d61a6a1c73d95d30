mod ends;
mod extract;

pub use extract::ExtractIf;

use alloc::vec::Vec;
use core::cmp::Ordering;
use queue_core::internal::{Drain, expect_capacity, expect_index, refuse};
use queue_core::{CapacityError, Full};
use queue_linked::internal::{Circle, Links, LinksMut};

/// A double-ended queue over a doubly linked circle, bounded or not.
///
/// Up to 32 KiB of emptied nodes are kept for reuse, and the rest are freed at once. A bounded
/// deque allocates only as it fills. Unless you need `append`, or pushes that never pause to copy,
/// [`ArrayDeque`](crate::ArrayDeque) is faster.
///
/// | Operation | Cost |
/// |---|---|
/// | push, pop and peek at either end, `append` | O(1) |
/// | `contains`, `remove_item` | O(the item's position) |
/// | `split_off` | O(distance to the nearer end) |
/// | `retain`, `extract_if`, `clone` | O(n) |
/// | memory | one allocation for each item, holding it and two pointers |
///
/// ```
/// use queue_deque::LinkedDeque;
///
/// let mut train = LinkedDeque::from([2, 3]);
/// train.push_front(1);
/// train.append(&mut LinkedDeque::from([4, 5]));
/// assert!(train.iter().rev().eq(&[5, 4, 3, 2, 1]));
/// ```
#[doc(alias = "LinkedList")]
pub struct LinkedDeque<T>(Circle<T, 1>);

/// Iterates over a [`LinkedDeque`], front first. It has an exact size and runs from both ends.
pub type LinkedIter<'a, T> = Links<'a, T, 1>;

/// Like [`LinkedIter`], yielding `&mut T`.
pub type LinkedIterMut<'a, T> = LinksMut<'a, T, 1>;

impl<T> LinkedDeque<T> {
    /// An unbounded deque. It does not allocate until the first push.
    pub const fn new() -> Self {
        Self(Circle::unbounded())
    }

    /// A deque that holds exactly `capacity` items.
    ///
    /// # Panics
    /// Where [`try_bounded`](Self::try_bounded) fails, naming the cause.
    #[track_caller]
    pub fn bounded(capacity: usize) -> Self {
        expect_capacity(capacity, Self::try_bounded(capacity))
    }

    /// A deque that holds exactly `capacity` items, or the reason why there can be none.
    pub fn try_bounded(capacity: usize) -> Result<Self, CapacityError> {
        Circle::try_bounded(capacity).map(Self)
    }

    /// Adds an item at the back.
    ///
    /// # Panics
    /// If the deque is full. [`try_push`](Self::try_push) returns the item instead.
    #[doc(alias = "add", alias = "enqueue")]
    #[inline]
    #[track_caller]
    pub fn push(&mut self, item: T) {
        if self.try_push(item).is_err() {
            refuse();
        }
    }

    /// Adds an item at the back, or hands it back if the deque is full.
    #[doc(alias = "offer")]
    #[inline]
    pub fn try_push(&mut self, item: T) -> Result<(), Full<T>> {
        self.0.try_push_back(item)
    }

    /// Adds an item at the back. If the deque is full, evicts the oldest and returns it.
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

    /// Whether the deque holds no items.
    #[doc(alias = "isEmpty")]
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether the deque has reached its bound.
    #[inline]
    pub fn is_full(&self) -> bool {
        Some(self.len()) == self.capacity()
    }

    /// The most items the deque will hold; `None` if it is unbounded.
    #[inline]
    pub fn capacity(&self) -> Option<usize> {
        self.0.capacity()
    }

    /// The items, oldest first.
    #[inline]
    pub fn iter(&self) -> LinkedIter<'_, T> {
        self.0.iter()
    }

    /// The items, oldest first, to change in place.
    #[inline]
    pub fn iter_mut(&mut self) -> LinkedIterMut<'_, T> {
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
    /// If they do not fit. Neither deque is changed then.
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

    /// Moves the items from `at` on to a new deque, which has the same bound.
    ///
    /// # Panics
    /// If `at` is beyond the length.
    #[track_caller]
    pub fn split_off(&mut self, at: usize) -> Self {
        expect_index(at, self.len(), self.len().checked_sub(at));
        Self(self.0.split_off(at))
    }
}

/// Compares item by item from the front, as slices are compared.
impl<T: PartialOrd> PartialOrd for LinkedDeque<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.iter().partial_cmp(other)
    }
}

impl<T: Ord> Ord for LinkedDeque<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.iter().cmp(other)
    }
}

impl<T> Default for LinkedDeque<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> FromIterator<T> for LinkedDeque<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut deque = Self::new();
        deque.extend(items);
        deque
    }
}

impl<T, const N: usize> From<[T; N]> for LinkedDeque<T> {
    fn from(items: [T; N]) -> Self {
        Self::from_iter(items)
    }
}

impl<T> From<Vec<T>> for LinkedDeque<T> {
    fn from(items: Vec<T>) -> Self {
        Self::from_iter(items)
    }
}

queue_core::__fifo_traits!(LinkedDeque, LinkedIter, LinkedIterMut);

use queue_core::internal::{Circle, Links, LinksMut};

/// A double-ended queue over a doubly linked circle with a sentinel, bounded or not.
///
/// Up to 32 KiB of emptied nodes are kept for reuse, and the rest are freed at once. A bounded
/// deque allocates only as it fills. Unless you need `append`, or pushes that never pause to copy,
/// [`ArrayDeque`](crate::ArrayDeque) is faster.
///
/// | Operation | Cost |
/// |---|---|
/// | push, pop and peek at either end, `append` | O(1) |
/// | `contains`, `remove_item`, `retain` | O(n) |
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
pub struct LinkedDeque<T>(Circle<T, 1>);

/// Iterates over a [`LinkedDeque`], front first. It has an exact size and runs from both ends.
pub type LinkedIter<'a, T> = Links<'a, T, 1>;

/// Like [`LinkedIter`], yielding `&mut T`.
pub type LinkedIterMut<'a, T> = LinksMut<'a, T, 1>;

queue_core::__fifo_api!(LinkedDeque, Circle<T, 1>, LinkedIter, LinkedIterMut);
queue_core::__linked_api!(LinkedDeque);
crate::ends::deque_api!(LinkedDeque);

use queue_core::internal::{Circle, Links, LinksMut};

/// A FIFO queue over a singly linked circle with a sentinel, bounded or not.
///
/// Up to 32 KiB of emptied nodes are kept for reuse, and the rest are freed at once. A bounded
/// queue allocates only as it fills.
///
/// | Operation | Cost |
/// |---|---|
/// | push, pop, peek, `append` | O(1) |
/// | `contains`, `remove_item`, `retain` | O(n) |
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

queue_core::__fifo_api!(LinkedQueue, Circle<T, 0>, Iter, IterMut);
queue_core::__linked_api!(LinkedQueue);

use crate::lock_free::List;
use std::fmt;
use std::iter::FusedIterator;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// An unbounded lock-free FIFO queue: Michael and Scott's, with hazard pointers.
///
/// An item is dropped by whoever popped it, or by the queue's own drop, and never later. So items
/// need only be `Send`, and may borrow. The [crate's page](crate) says when to pick another queue.
///
/// | Operation | Cost |
/// |---|---|
/// | push, pop | O(1), retried only when another thread's call has got ahead |
/// | `len`, `is_empty` | O(1) |
/// | drop | O(n), with constant stack |
/// | memory | the item and three words a node, in blocks of 8 KiB; 1 KiB for the queue, and up to 512 bytes more for each call that ever overlapped with others |
///
/// A block is freed once its items have left and no call is using it. A thread that is stalled inside
/// a call holds on to at most two blocks, however long it stays. If it was freeing blocks, it also
/// holds those that other calls were using just then, two for each at most. A drop frees everything.
///
/// All of that state lies in the queue, and none in a static or a thread-local. So a plugin with its
/// own copy of this crate can share a queue with its host, if the two share an allocator.
///
/// ```
/// use queue_concurrent::ConcurrentLinkedQueue;
///
/// let queue = ConcurrentLinkedQueue::from_iter(["a", "b"]);
/// queue.push("c");
/// assert_eq!(queue.pop(), Some("a"));
/// assert!(queue.into_iter().eq(["b", "c"]));
/// ```
///
/// It cannot share what is not `Send`:
///
/// ```compile_fail,E0277
/// let queue = queue_concurrent::ConcurrentLinkedQueue::new();
/// std::thread::scope(|scope| {
///     scope.spawn(|| queue.push(std::rc::Rc::new(0)));
/// });
/// ```
pub struct ConcurrentLinkedQueue<T>(List<T>);

impl<T> ConcurrentLinkedQueue<T> {
    /// An empty queue. Allocates its first block.
    pub fn new() -> Self {
        Self(List::new())
    }

    /// Adds an item at the back.
    #[doc(alias = "offer", alias = "add")]
    #[inline]
    pub fn push(&self, item: T) {
        self.0.push(item);
    }

    /// Removes the oldest item, or returns `None` at once if there is none.
    #[doc(alias = "poll")]
    #[inline]
    pub fn pop(&self) -> Option<T> {
        self.0.pop()
    }

    /// The number of items. It may count some that are popped during the call.
    #[doc(alias = "size")]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether the queue holds no items.
    #[doc(alias = "isEmpty")]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Always `None`, since the queue is unbounded.
    pub fn capacity(&self) -> Option<usize> {
        None
    }

    /// Pops items until it finds the queue empty.
    pub fn try_iter(&self) -> TryIter<'_, T> {
        TryIter(self)
    }
}

impl<T> Default for ConcurrentLinkedQueue<T> {
    fn default() -> Self {
        Self::new()
    }
}

/// Shows the length only, for the reason that there is no `peek`.
impl<T> fmt::Debug for ConcurrentLinkedQueue<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ConcurrentLinkedQueue").field("len", &self.len()).finish()
    }
}

impl<T> Extend<T> for &ConcurrentLinkedQueue<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        items.into_iter().for_each(|item| self.push(item));
    }
}

impl<T> Extend<T> for ConcurrentLinkedQueue<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        (&*self).extend(items);
    }
}

impl<T> FromIterator<T> for ConcurrentLinkedQueue<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut queue = Self::new();
        queue.extend(items);
        queue
    }
}

impl<T> IntoIterator for ConcurrentLinkedQueue<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;

    fn into_iter(self) -> IntoIter<T> {
        IntoIter(self)
    }
}

// No user code runs inside a push or a pop, so a panic cannot leave one half done.
impl<T> UnwindSafe for ConcurrentLinkedQueue<T> {}
impl<T> RefUnwindSafe for ConcurrentLinkedQueue<T> {}

/// Pops from a shared queue until it is empty. Made by [`ConcurrentLinkedQueue::try_iter`].
#[derive(Debug)]
pub struct TryIter<'a, T>(&'a ConcurrentLinkedQueue<T>);

impl<T> Iterator for TryIter<'_, T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.0.pop()
    }
}

/// Pops the items of a queue that it owns. It has an exact size.
#[derive(Debug)]
pub struct IntoIter<T>(ConcurrentLinkedQueue<T>);

impl<T> Iterator for IntoIter<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.0.pop()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = self.0.len();
        (len, Some(len))
    }
}

impl<T> ExactSizeIterator for IntoIter<T> {}
impl<T> FusedIterator for IntoIter<T> {}

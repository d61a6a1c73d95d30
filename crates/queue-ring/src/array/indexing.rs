#![expect(unsafe_code)]

use queue_core::CapacityError;

/// A way to track which slots of a circular array are in use, and so to tell full from empty.
///
/// # Safety
/// For the `slots` that `slots_for` returned: `new` has length 0; `push` raises the length by its
/// count and `pop` lowers it, moving the head on by as much, as long as the length stays between 0
/// and `capacity(slots)`; and `capacity(slots) <= slots`. `head` is below `slots`, and `tail` is
/// `head + len` modulo `slots`. `is_empty` and `is_full` agree with `len`.
pub unsafe trait Indexing {
    /// How many slots hold `capacity` items, which is between 1 and `isize::MAX`.
    fn slots_for(capacity: usize) -> Result<usize, CapacityError>;

    /// How many items `slots` hold.
    fn capacity(slots: usize) -> usize;

    /// No items.
    fn new(slots: usize) -> Self;

    /// The number of items.
    fn len(&self, slots: usize) -> usize;

    /// The slot of the oldest item.
    fn head(&self, slots: usize) -> usize;

    /// The slot for the next item.
    fn tail(&self, slots: usize) -> usize;

    /// Adds `count` items at the tail.
    fn push(&mut self, count: usize, slots: usize);

    /// Removes `count` items at the head.
    fn pop(&mut self, count: usize, slots: usize);

    /// Whether there are no items.
    #[inline]
    fn is_empty(&self, slots: usize) -> bool {
        self.len(slots) == 0
    }

    /// Whether there is no room.
    #[inline]
    fn is_full(&self, slots: usize) -> bool {
        self.len(slots) == Self::capacity(slots)
    }
}

/// `index` modulo `slots`, without a division, for an index that is at most one lap out.
#[inline]
pub fn wrap(index: usize, slots: usize) -> usize {
    debug_assert!(index < 2 * slots || index == 0);
    index.checked_sub(slots).unwrap_or(index)
}

/// [`wrap`] for an index that has just moved on, and so seldom wraps. A branch keeps the test out
/// of the chain of dependencies from one push or pop to the next.
#[inline]
pub fn wrap_seldom(index: usize, slots: usize) -> usize {
    if index >= slots {
        cold_path();
        return wrap(index, slots);
    }
    index
}

/// Marks its caller's branch as unlikely.
#[cold]
#[inline]
fn cold_path() {}

/// Tells full from empty by counting the items. It also works with no slots at all.
pub struct Counted {
    pub(super) head: usize,
    pub(super) len: usize,
}

// SAFETY: `head` is always wrapped, and the rest is derived from it and the count.
unsafe impl Indexing for Counted {
    fn slots_for(capacity: usize) -> Result<usize, CapacityError> {
        Ok(capacity)
    }

    #[inline]
    fn capacity(slots: usize) -> usize {
        slots
    }

    #[inline]
    fn new(_: usize) -> Self {
        Self { head: 0, len: 0 }
    }

    #[inline]
    fn len(&self, _: usize) -> usize {
        self.len
    }

    #[inline]
    fn head(&self, _: usize) -> usize {
        self.head
    }

    #[inline]
    fn tail(&self, slots: usize) -> usize {
        wrap(self.head + self.len, slots)
    }

    #[inline]
    fn push(&mut self, count: usize, _: usize) {
        self.len += count;
    }

    #[inline]
    fn pop(&mut self, count: usize, slots: usize) {
        self.head = wrap_seldom(self.head + count, slots);
        self.len -= count;
    }
}

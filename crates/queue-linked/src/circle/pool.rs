use super::{Link, Node};
use alloc::boxed::Box;
use core::ptr::NonNull;

/// The most that a queue keeps in spare nodes, however long it once was.
const SPARE_BYTES: usize = 32 << 10;

/// Empty nodes, kept so that a steady flow does not allocate.
pub(super) struct Pool<T, const BACK: usize> {
    /// The first of `len` nodes, chained by `next`, that the pool owns.
    top: Link<T, BACK>,
    len: usize,
}

impl<T, const BACK: usize> Pool<T, BACK> {
    const MAX_LEN: usize = SPARE_BYTES / size_of::<Node<T, BACK>>();

    pub(super) const fn new() -> Self {
        Self { top: NonNull::dangling(), len: 0 }
    }

    /// A node whose fields are all to be written, which the caller now owns.
    #[inline]
    pub(super) fn take(&mut self) -> Link<T, BACK> {
        if self.len == 0 {
            return NonNull::from(Box::leak(Box::<Node<T, BACK>>::new_uninit())).cast();
        }
        self.len -= 1;
        let node = self.top;
        // SAFETY: the pool was not empty, so it owned `node`, and wrote its `next`.
        self.top = unsafe { (*node.as_ptr()).next };
        node
    }

    /// Keeps or frees the node.
    ///
    /// # Safety
    /// It came from `take` on any pool, holds no item, and the caller gives it up.
    #[inline]
    pub(super) unsafe fn give(&mut self, node: Link<T, BACK>) {
        // SAFETY: the caller's promise.
        unsafe {
            if self.len == Self::MAX_LEN {
                return free(node);
            }
            (*node.as_ptr()).next = self.top;
        }
        self.top = node;
        self.len += 1;
    }
}

impl<T, const BACK: usize> Drop for Pool<T, BACK> {
    fn drop(&mut self) {
        while self.len > 0 {
            // SAFETY: a node from `take` is ours and holds no item.
            unsafe { free(self.take()) };
        }
    }
}

/// # Safety
/// As for [`Pool::give`].
#[inline]
unsafe fn free<T, const BACK: usize>(node: Link<T, BACK>) {
    // SAFETY: it was allocated as this very type of box.
    drop(unsafe { Box::from_raw(node.cast::<core::mem::MaybeUninit<Node<T, BACK>>>().as_ptr()) });
}

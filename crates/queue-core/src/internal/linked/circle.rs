use super::links::Span;
use super::pool::Pool;
use super::{Link, Links, LinksMut, Node, join};
use crate::internal::check_capacity;
use crate::{CapacityError, Full};
use core::marker::PhantomData;
use core::mem::MaybeUninit;

/// The bound of a circle that has none. No count of nodes can reach it.
const UNBOUNDED: usize = usize::MAX;

/// A circle of nodes, closed by a sentinel that holds no item.
///
/// From the sentinel, `next` leads through `len` nodes with items, oldest first, and back. The
/// circle owns them all. In a doubly linked circle `previous` undoes `next`.
pub struct Circle<T, const BACK: usize> {
    sentinel: Link<T, BACK>,
    /// The node before the sentinel: the sentinel itself when there are no items.
    last: Link<T, BACK>,
    len: usize,
    bound: usize,
    pool: Pool<T, BACK>,
    items: PhantomData<T>,
}

// SAFETY: a circle owns its nodes as a `Box` would, and shares none of them.
unsafe impl<T: Send, const BACK: usize> Send for Circle<T, BACK> {}
// SAFETY: through `&self` it gives out only `&T`, and changes nothing.
unsafe impl<T: Sync, const BACK: usize> Sync for Circle<T, BACK> {}

impl<T, const BACK: usize> Circle<T, BACK> {
    pub fn unbounded() -> Self {
        Self::with_bound(UNBOUNDED)
    }

    pub fn try_bounded(capacity: usize) -> Result<Self, CapacityError> {
        check_capacity::<Node<T, BACK>>(capacity).map(|()| Self::with_bound(capacity))
    }

    /// An empty circle with the bound of this one.
    pub fn empty_twin(&self) -> Self {
        Self::with_bound(self.bound)
    }

    fn with_bound(bound: usize) -> Self {
        let mut pool = Pool::new();
        let sentinel = pool.take();
        // SAFETY: the node is new and ours.
        unsafe { join(sentinel, sentinel) };
        Self { sentinel, last: sentinel, len: 0, bound, pool, items: PhantomData }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn capacity(&self) -> Option<usize> {
        (self.bound != UNBOUNDED).then_some(self.bound)
    }

    /// The node after the sentinel.
    #[inline]
    fn first(&self) -> Link<T, BACK> {
        // SAFETY: the sentinel lives as long as the circle, and is always linked.
        unsafe { (*self.sentinel.as_ptr()).next }
    }

    /// A counted node that holds `item`. The caller must link it in before anything can panic.
    #[inline]
    fn admit(&mut self, item: T) -> Result<Link<T, BACK>, Full<T>> {
        if self.len == self.bound {
            return Err(Full(item));
        }
        let node = self.pool.take();
        // SAFETY: the node is ours, and a `MaybeUninit` field has no old value to drop.
        unsafe { (*node.as_ptr()).item = MaybeUninit::new(item) };
        self.len += 1;
        Ok(node)
    }

    /// Uncounts a node, and returns its item.
    ///
    /// # Safety
    /// It is one of this circle's nodes with an item, and has just been unlinked.
    #[inline]
    unsafe fn release(&mut self, node: Link<T, BACK>) -> T {
        self.len -= 1;
        // SAFETY: the caller's promise. The item is moved out before the node is given up.
        unsafe {
            let item = (*node.as_ptr()).item.assume_init_read();
            self.pool.give(node);
            item
        }
    }

    #[inline]
    pub fn try_push_back(&mut self, item: T) -> Result<(), Full<T>> {
        let node = self.admit(item)?;
        // SAFETY: all three nodes are ours.
        unsafe {
            join(self.last, node);
            join(node, self.sentinel);
        }
        self.last = node;
        Ok(())
    }

    #[inline]
    pub fn pop_front(&mut self) -> Option<T> {
        if self.is_empty() {
            return None;
        }
        let node = self.first();
        if self.len == 1 {
            self.last = self.sentinel;
        }
        // SAFETY: there are items, so `node` is ours and holds one.
        unsafe {
            join(self.sentinel, (*node.as_ptr()).next);
            Some(self.release(node))
        }
    }

    /// Moves all of `other`'s items to the back, or none if they do not fit.
    pub fn try_append(&mut self, other: &mut Self) -> Result<(), Full<()>> {
        if other.len > self.bound - self.len {
            return Err(Full(()));
        }
        if !other.is_empty() {
            // SAFETY: both circles are borrowed exclusively, and both are closed again afterwards.
            unsafe {
                join(self.last, other.first());
                join(other.last, self.sentinel);
                join(other.sentinel, other.sentinel);
            }
            self.last = core::mem::replace(&mut other.last, other.sentinel);
            self.len += core::mem::take(&mut other.len);
        }
        Ok(())
    }

    #[inline]
    fn span(&self) -> Span<T, BACK> {
        Span { first: self.first(), last: self.last, len: self.len }
    }

    #[inline]
    pub fn iter(&self) -> Links<'_, T, BACK> {
        Links(self.span(), PhantomData)
    }

    #[inline]
    pub fn iter_mut(&mut self) -> LinksMut<'_, T, BACK> {
        LinksMut(self.span(), PhantomData)
    }

    /// Drops the items in a loop, not by recursion, and goes on if a destructor panics.
    pub fn clear(&mut self) {
        struct Rest<'a, T, const BACK: usize>(&'a mut Circle<T, BACK>);

        impl<T, const BACK: usize> Drop for Rest<'_, T, BACK> {
            fn drop(&mut self) {
                while self.0.pop_front().is_some() {}
            }
        }

        let rest = Rest(self);
        while rest.0.pop_front().is_some() {}
    }
}

/// What a deque needs besides.
impl<T> Circle<T, 1> {
    #[inline]
    pub fn try_push_front(&mut self, item: T) -> Result<(), Full<T>> {
        let node = self.admit(item)?;
        // SAFETY: all three nodes are ours.
        unsafe {
            join(node, self.first());
            join(self.sentinel, node);
        }
        if self.len == 1 {
            self.last = node;
        }
        Ok(())
    }

    #[inline]
    pub fn pop_back(&mut self) -> Option<T> {
        if self.is_empty() {
            return None;
        }
        let node = self.last;
        // SAFETY: there are items, so `node` is ours and holds one.
        unsafe {
            [self.last] = (*node.as_ptr()).previous;
            join(self.last, self.sentinel);
            Some(self.release(node))
        }
    }
}

impl<T, const BACK: usize> Drop for Circle<T, BACK> {
    fn drop(&mut self) {
        /// Gives the sentinel up, even if a destructor has panicked.
        struct Emptied<'a, T, const BACK: usize>(&'a mut Circle<T, BACK>);

        impl<T, const BACK: usize> Drop for Emptied<'_, T, BACK> {
            fn drop(&mut self) {
                // SAFETY: the sentinel holds no item, and the circle is not used again.
                unsafe { self.0.pool.give(self.0.sentinel) };
            }
        }

        Emptied(self).0.clear();
    }
}

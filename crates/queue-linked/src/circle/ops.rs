use super::links::Span;
use super::pool::Pool;
use super::{Link, Links, LinksMut, Node, join};
use core::marker::PhantomData;
use core::mem::{self, MaybeUninit};
use core::ptr::NonNull;
use queue_core::internal::{check_capacity, drop_all};
use queue_core::{CapacityError, Full};

/// The bound of a circle that has none. No count of nodes can reach it.
const UNBOUNDED: usize = usize::MAX;

/// A circle of nodes, held by its newest, whose `next` is the oldest.
///
/// From there, `next` leads through `len` nodes with items and back. The circle owns them all. In a
/// doubly linked circle `previous` undoes `next`.
#[doc(hidden)]
pub struct Circle<T, const BACK: usize> {
    /// Meaningless when there are no items.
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

/// The items lie behind pointers, and are never pinned.
impl<T, const BACK: usize> Unpin for Circle<T, BACK> {}

impl<T, const BACK: usize> Circle<T, BACK> {
    pub const fn unbounded() -> Self {
        Self::with_bound(UNBOUNDED)
    }

    pub fn try_bounded(capacity: usize) -> Result<Self, CapacityError> {
        check_capacity::<Node<T, BACK>>(capacity).map(|()| Self::with_bound(capacity))
    }

    /// An empty circle with the bound of this one.
    pub fn empty_twin(&self) -> Self {
        Self::with_bound(self.bound)
    }

    const fn with_bound(bound: usize) -> Self {
        Self { last: NonNull::dangling(), len: 0, bound, pool: Pool::new(), items: PhantomData }
    }

    /// Told how many items are about to come. There is nothing to prepare.
    pub fn expect(&mut self, _: usize) {}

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

    /// The oldest node.
    #[inline]
    fn first(&self) -> Option<Link<T, BACK>> {
        // SAFETY: there are items, so `last` is ours and is linked.
        (!self.is_empty()).then(|| unsafe { (*self.last.as_ptr()).next })
    }

    /// Links a node for `item` between the newest and the oldest, and returns it.
    #[inline]
    fn link_in(&mut self, item: T) -> Result<Link<T, BACK>, Full<T>> {
        if self.len == self.bound {
            return Err(Full(item));
        }
        let node = self.pool.take();
        // SAFETY: all the nodes are ours, and a `MaybeUninit` field has no old value to drop.
        unsafe {
            (*node.as_ptr()).item = MaybeUninit::new(item);
            let first = self.first().unwrap_or_else(|| {
                self.last = node;
                node
            });
            join(self.last, node);
            join(node, first);
        }
        self.len += 1;
        Ok(node)
    }

    /// Removes the node that follows `before`, and returns its item.
    ///
    /// # Safety
    /// `before` is in this circle. If the node is `last`, the caller mends that, or it was the only.
    #[inline]
    unsafe fn unlink_after(&mut self, before: Link<T, BACK>) -> T {
        self.len -= 1;
        // SAFETY: the caller's promise. The item is moved out before the node is given up.
        unsafe {
            let node = (*before.as_ptr()).next;
            join(before, (*node.as_ptr()).next);
            let item = (*node.as_ptr()).item.assume_init_read();
            self.pool.give(node);
            item
        }
    }

    #[inline]
    pub fn try_push_back(&mut self, item: T) -> Result<(), Full<T>> {
        self.link_in(item).map(|node| self.last = node)
    }

    #[inline]
    pub fn pop_front(&mut self) -> Option<T> {
        // SAFETY: there are items, and the oldest is the newest only if it is alone.
        (!self.is_empty()).then(|| unsafe { self.unlink_after(self.last) })
    }

    /// Moves all of `other`'s items to the back, or none if they do not fit.
    pub fn try_append(&mut self, other: &mut Self) -> Result<(), Full<()>> {
        if other.len > self.bound - self.len {
            return Err(Full(()));
        }
        let Some(their_first) = other.first() else { return Ok(()) };
        if let Some(first) = self.first() {
            // SAFETY: both circles are borrowed exclusively, and become one.
            unsafe {
                join(self.last, their_first);
                join(other.last, first);
            }
        }
        self.last = other.last;
        self.len += mem::take(&mut other.len);
        Ok(())
    }

    #[inline]
    fn span(&self) -> Span<T, BACK> {
        self.first().map_or(Span::EMPTY, |first| Span { first, last: self.last, len: self.len })
    }

    #[inline]
    pub fn iter(&self) -> Links<'_, T, BACK> {
        Links(self.span(), PhantomData)
    }

    #[inline]
    pub fn iter_mut(&mut self) -> LinksMut<'_, T, BACK> {
        LinksMut(self.span(), PhantomData)
    }

    pub fn sweep(&mut self) -> Sweep<'_, T, BACK> {
        Sweep { before: self.last, left: self.len, circle: self }
    }

    /// Removes the first item that `select` accepts.
    pub fn remove_first(&mut self, mut select: impl FnMut(&T) -> bool) -> Option<T> {
        self.sweep().remove_next(|item| select(item))
    }

    /// Hands the items that `select` accepts to `sink`, oldest first.
    pub fn extract(&mut self, mut select: impl FnMut(&mut T) -> bool, sink: impl FnMut(T)) {
        let mut sweep = self.sweep();
        core::iter::from_fn(|| sweep.remove_next(&mut select)).for_each(sink);
    }

    /// Drops the first `count` items, or all if there are fewer.
    pub fn skip(&mut self, count: usize) {
        (0..count).map_while(|_| self.pop_front()).for_each(drop);
    }

    /// Drops the items in a loop, not by recursion, and goes on if a destructor panics.
    pub fn clear(&mut self) {
        drop_all(|| self.pop_front().is_some(), || ());
    }
}

/// The moves that need backward links, from which `queue-deque` builds its deque.
impl<T> Circle<T, 1> {
    #[inline]
    pub fn try_push_front(&mut self, item: T) -> Result<(), Full<T>> {
        self.link_in(item).map(drop)
    }

    #[inline]
    pub fn pop_back(&mut self) -> Option<T> {
        // SAFETY: there are items, so `last` is ours. Its predecessor takes over.
        (!self.is_empty()).then(|| unsafe {
            [self.last] = (*self.last.as_ptr()).previous;
            self.unlink_after(self.last)
        })
    }

    /// Keeps the first `len` items, which must be there, and returns the rest with the same bound.
    pub fn split_off(&mut self, len: usize) -> Self {
        let (mut rest, others) = (self.empty_twin(), self.len.checked_sub(len).expect("in range"));
        (rest.last, rest.len, self.len) = (self.last, others, len);
        if len > 0 && others > 0 {
            // SAFETY: every node on the way is in the old circle, which becomes two.
            unsafe {
                let first = (*rest.last.as_ptr()).next;
                self.last = if len < others {
                    (0..len).fold(rest.last, |node, _| (*node.as_ptr()).next)
                } else {
                    (0..others).fold(rest.last, |node, _| (*node.as_ptr()).previous[0])
                };
                join(rest.last, (*self.last.as_ptr()).next);
                join(self.last, first);
            }
        }
        rest
    }
}

impl<T, const BACK: usize> Drop for Circle<T, BACK> {
    fn drop(&mut self) {
        self.clear();
    }
}

/// One pass over a circle, oldest item first, that can remove items. The circle is whole between
/// any two steps, so a panic or a leak harms nothing.
#[doc(hidden)]
pub struct Sweep<'a, T, const BACK: usize> {
    circle: &'a mut Circle<T, BACK>,
    /// The node before the `left` that have not been seen.
    before: Link<T, BACK>,
    left: usize,
}

// SAFETY: it stands for its exclusive borrow of the circle.
unsafe impl<T: Send, const BACK: usize> Send for Sweep<'_, T, BACK> {}
// SAFETY: through `&self` it gives out only a count.
unsafe impl<T: Sync, const BACK: usize> Sync for Sweep<'_, T, BACK> {}

impl<T, const BACK: usize> Sweep<'_, T, BACK> {
    pub fn left(&self) -> usize {
        self.left
    }

    /// Goes on to the next item that `select` accepts, and removes it.
    pub fn remove_next(&mut self, mut select: impl FnMut(&mut T) -> bool) -> Option<T> {
        while self.left > 0 {
            // SAFETY: items are left, so `before` and its successor are in the circle. `last` is
            // seen last, and is mended before it goes.
            unsafe {
                let node = (*self.before.as_ptr()).next;
                let is_selected = select((*node.as_ptr()).item.assume_init_mut());
                self.left -= 1;
                if is_selected {
                    if node == self.circle.last {
                        self.circle.last = self.before;
                    }
                    return Some(self.circle.unlink_after(self.before));
                }
                self.before = node;
            }
        }
        None
    }
}

use crate::iter::{Iter, Source};
use crate::sift::{DEFAULT_ARITY, Rules, Sifter};
use crate::store::Store;
use crate::{Compare, Full, Max};
use alloc::collections::TryReserveError;
use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};
use core::{fmt, mem};
use queue_core::internal::refuse;

/// An implicit heap: the priority queue to reach for. Ties leave in any order.
///
/// It has four children a node, which is the fastest. For another `ARITY`, such as 2 for the binary
/// heap, use [`with_arity`](Self::with_arity), or name the type and use `default`, `into` or
/// `collect`. On large queues [`QuickHeap`](crate::QuickHeap) has more throughput.
///
/// | Operation | Cost |
/// |---|---|
/// | peek | O(1) |
/// | push, pop, `push_pop`, `replace_top` | O(log n); a push that grows the array is O(n) |
/// | building from a vector, `contains`, `remove_item`, `retain` | O(n) |
/// | memory | `size_of::<T>()` a slot |
///
/// ```
/// use queue_pq::{Heap, Max, Min};
///
/// let mut three_greatest = Heap::from_vec_by(vec![0; 3], Min);
/// for score in [5, 9, 1, 7, 3] {
///     three_greatest.push_pop(score);
/// }
/// assert!(three_greatest.drain_sorted().eq([5, 7, 9]));
///
/// let binary: Heap<u8, Max, 2> = [1, 3, 2].into();
/// assert_eq!(binary.into_sorted_vec(), [1, 2, 3]);
/// ```
#[derive(Clone)]
#[doc(alias = "BinaryHeap", alias = "PriorityQueue", alias = "priority_queue")]
pub struct Heap<T, C = Max, const ARITY: usize = DEFAULT_ARITY> {
    store: Sifter<T, Plain<C>, ARITY>,
    bound: usize,
}

crate::api::priority_api!(Heap, const ARITY);

impl<T, C: Compare<T>, const ARITY: usize> Heap<T, C, ARITY> {
    /// The same items, order and bound, with `N` children a node. O(n).
    ///
    /// ```
    /// let mut binary = queue_pq::Heap::bounded_by(8, queue_pq::Min).with_arity::<2>();
    /// binary.extend([2, 1]);
    /// assert_eq!((binary.pop(), binary.capacity()), (Some(1), Some(8)));
    /// ```
    pub fn with_arity<const N: usize>(self) -> Heap<T, C, N> {
        Heap { store: Sifter::new(self.store.entries, self.store.rules), bound: self.bound }
    }

    /// The greatest item, to change in place. The order is restored when the guard is dropped.
    pub fn peek_mut(&mut self) -> Option<PeekMut<'_, T, C, ARITY>> {
        self.store.repair();
        (!self.is_empty()).then_some(PeekMut { heap: self, changed: false })
    }

    /// Pushes `item` and then pops, in one step that works on a full heap too.
    #[inline]
    pub fn push_pop(&mut self, mut item: T) -> T {
        self.store.repair();
        if self.peek().is_some_and(|top| self.store.order().less(&item, top)) {
            self.swap_top(&mut item);
        }
        item
    }

    /// Pops and then pushes `item`, in one step.
    #[inline]
    pub fn replace_top(&mut self, mut item: T) -> Option<T> {
        if self.is_empty() {
            self.push(item);
            return None;
        }
        self.store.repair();
        self.swap_top(&mut item);
        Some(item)
    }

    #[inline]
    fn swap_top(&mut self, item: &mut T) {
        let was_ordered = self.store.disturb();
        mem::swap(&mut self.store.entries[0], item);
        self.store.settle(0, was_ordered);
    }

    /// Moves all of `other`'s items here, in O(n + m), or O(m log n) if that is less.
    ///
    /// # Panics
    /// If they do not fit. Neither heap is changed then.
    #[track_caller]
    pub fn append(&mut self, other: &mut Self) {
        if self.try_append(other).is_err() {
            refuse();
        }
    }

    /// Moves all of `other`'s items here, or none if they do not fit.
    pub fn try_append(&mut self, other: &mut Self) -> Result<(), Full<()>> {
        if other.len() > self.bound - self.len() {
            return Err(Full(()));
        }
        let depth = self.len().max(ARITY).ilog(ARITY) as usize;
        if other.len().saturating_mul(depth) < self.len() {
            while let Some(item) = other.store.pop_any() {
                self.store.push(item);
            }
        } else {
            self.store.disturb();
            self.store.entries.append(&mut other.store.entries);
            self.store.repair();
        }
        Ok(())
    }
}

/// The greatest item of a [`Heap`], to change in place. Made by [`Heap::peek_mut`].
///
/// If the item was changed, dropping the guard costs O(log n). Leaking it is harmless: the heap is
/// rebuilt at its next change.
///
/// ```
/// let mut heap = queue_pq::Heap::from([5, 3]);
/// *heap.peek_mut().unwrap() = 1;
/// assert_eq!(heap.peek(), Some(&3));
/// ```
pub struct PeekMut<'a, T, C: Compare<T> = Max, const ARITY: usize = DEFAULT_ARITY> {
    /// Not empty, and in order apart from a change to its top.
    heap: &'a mut Heap<T, C, ARITY>,
    changed: bool,
}

impl<T, C: Compare<T>, const ARITY: usize> PeekMut<'_, T, C, ARITY> {
    /// Removes the item that the guard shows.
    pub fn pop(mut this: Self) -> T {
        this.changed = false;
        this.heap.store.pop_first().expect("a guarded heap is not empty")
    }
}

impl<T, C: Compare<T>, const ARITY: usize> Deref for PeekMut<'_, T, C, ARITY> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.heap.store.entries[0]
    }
}

impl<T, C: Compare<T>, const ARITY: usize> DerefMut for PeekMut<'_, T, C, ARITY> {
    fn deref_mut(&mut self) -> &mut T {
        self.changed = true;
        self.heap.store.disturb();
        &mut self.heap.store.entries[0]
    }
}

impl<T, C: Compare<T>, const ARITY: usize> Drop for PeekMut<'_, T, C, ARITY> {
    fn drop(&mut self) {
        if self.changed {
            self.heap.store.settle(0, true);
        }
    }
}

impl<T: fmt::Debug, C: Compare<T>, const ARITY: usize> fmt::Debug for PeekMut<'_, T, C, ARITY> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("PeekMut").field(&**self).finish()
    }
}

/// The entries are the items themselves.
#[derive(Clone)]
struct Plain<C>(C);

impl<T, C: Compare<T>> Rules<T> for Plain<C> {
    #[inline]
    fn less(&self, a: &T, b: &T) -> bool {
        self.0.less(a, b)
    }
}

impl<T, C: Compare<T>, const ARITY: usize> Store<T, C> for Sifter<T, Plain<C>, ARITY> {
    fn build(items: Vec<T>, order: C) -> Self {
        Self::new(items, Plain(order))
    }

    fn order(&self) -> &C {
        &self.rules.0
    }

    #[inline]
    fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    fn push(&mut self, item: T) {
        Sifter::push(self, item);
    }

    #[inline]
    fn pop(&mut self) -> Option<T> {
        Sifter::pop(self)
    }

    #[inline]
    fn peek(&self) -> Option<&T> {
        Sifter::peek(self)
    }

    #[inline]
    fn pop_any(&mut self) -> Option<T> {
        self.entries.pop()
    }

    fn iter(&self) -> Iter<'_, T> {
        Iter(Source::Plain(self.entries.iter()))
    }

    fn extract(&mut self, select: impl FnMut(&T) -> bool, mut sink: impl FnMut(T)) {
        Sifter::extract(self, select, |item, _| sink(item));
    }

    fn try_reserve(&mut self, additional: usize) -> Result<(), TryReserveError> {
        self.entries.try_reserve(additional)
    }

    fn shrink_to_fit(&mut self) {
        self.entries.shrink_to_fit();
    }
}

mod buffer;
mod peek_mut;

pub use peek_mut::PeekMut;

use crate::compare::{Compare, Max};
use crate::iter::{Iter, Source};
use crate::sift::{DEFAULT_ARITY, Rules, Sifter};
use crate::store::{Storage, Store, UNBOUNDED};
use alloc::collections::TryReserveError;
use alloc::vec::Vec;
use core::mem;
use queue_core::Full;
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
/// | `extend`, `append` of m | O(n + m), or O(m log n) if that is less |
/// | `into_vec`, `into_sorted_vec` | O(1) and O(n log n), in the same buffer |
/// | memory | `size_of::<T>()` a slot; a bounded heap, or its clone, never allocates again |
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
#[doc(alias = "BinaryHeap", alias = "PriorityQueue", alias = "priority_queue")]
pub struct Heap<T, C = Max, const ARITY: usize = DEFAULT_ARITY> {
    store: Sifter<T, Plain<C>, ARITY>,
    bound: usize,
}

crate::api::priority_api!(Heap, const ARITY);

impl<T, C, const ARITY: usize> Heap<T, C, ARITY> {
    const fn empty(order: C) -> Self {
        Self { store: Sifter::empty(Plain(order)), bound: UNBOUNDED }
    }

    /// The greatest item.
    #[doc(alias = "element", alias = "top")]
    #[inline]
    pub fn peek(&self) -> Option<&T> {
        self.store.peek()
    }
}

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
        // The larger heap's order can be kept, unless the comparators have states that may differ.
        let keeps_others_order = size_of::<C>() == 0 && other.len() > self.len();
        let (own, theirs) = (&mut self.store, &mut other.store);
        let (len, mut was_ordered) = (own.entries.len(), own.disturb());
        let ordered = if keeps_others_order { theirs.entries.len() } else { len };
        if keeps_others_order {
            was_ordered = theirs.disturb();
        }
        if keeps_others_order && (self.bound, other.bound) == (UNBOUNDED, UNBOUNDED) {
            mem::swap(&mut own.entries, &mut theirs.entries);
            own.entries.append(&mut theirs.entries);
        } else {
            own.entries.append(&mut theirs.entries);
            own.entries.rotate_left(if keeps_others_order { len } else { 0 });
        }
        theirs.repair();
        own.settle_tail(ordered, was_ordered);
        Ok(())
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

impl<T, C, const ARITY: usize> Storage<T> for Sifter<T, Plain<C>, ARITY> {
    #[inline]
    fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    fn pop_any(&mut self) -> Option<T> {
        self.entries.pop()
    }

    fn iter(&self) -> Iter<'_, T> {
        Iter(Source::Plain(self.entries.iter()))
    }

    fn into_vec(self) -> Vec<T> {
        self.entries
    }

    fn try_reserve(&mut self, additional: usize) -> Result<(), TryReserveError> {
        self.entries.try_reserve(additional)
    }

    fn shrink_to_fit(&mut self) {
        self.entries.shrink_to_fit();
    }

    fn truncate(&mut self, len: usize) {
        self.entries.truncate(len);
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

    fn remove_at(&mut self, position: usize) -> Option<T> {
        self.remove(position)
    }

    fn extract(&mut self, select: impl FnMut(&T) -> bool, mut sink: impl FnMut(T)) {
        Sifter::extract(self, select, |item, _| sink(item));
    }

    fn extend(&mut self, items: impl Iterator<Item = T>, _: bool) {
        Sifter::extend(self, items, |item, _, _| item);
    }

    fn into_sorted_vec(self) -> Vec<T> {
        self.into_sorted()
    }
}

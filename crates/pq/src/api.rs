/// What every priority queue has. `$queue` has a `store` that implements `Store`, and a `bound`.
///
/// The constructors leave no type parameter to be inferred, as those of `HashMap` do not.
macro_rules! priority_api {
    ($queue:ident $(, const $arity:ident)?) => {
        const _: () = {
            use crate::store::{Store, UNBOUNDED};
            use crate::{CapacityError, Compare, Drain, DrainSorted, Full, Iter, Max};
            use alloc::vec::Vec;
            use queue_core::internal::{check_capacity, expect_capacity};

            impl<T: Ord> $queue<T> {
                /// An unbounded queue that gives the greatest item first.
                pub fn new() -> Self {
                    Self::new_by(Max)
                }

                /// A queue that holds exactly `capacity` items, and gives the greatest first.
                ///
                /// # Panics
                /// If `capacity` is zero or too large to allocate.
                #[track_caller]
                pub fn bounded(capacity: usize) -> Self {
                    Self::bounded_by(capacity, Max)
                }

                /// Like [`bounded`](Self::bounded), returning the cause instead of panicking.
                pub fn try_bounded(capacity: usize) -> Result<Self, CapacityError> {
                    Self::try_bounded_by(capacity, Max)
                }

                /// An unbounded queue of a vector's or an array's items, greatest first.
                ///
                /// This spares `from` a type annotation. For another order use
                /// [`from_vec_by`](Self::from_vec_by), `into` or `collect`.
                pub fn from(items: impl Into<Vec<T>>) -> Self {
                    Self::from_vec_by(items.into(), Max)
                }
            }

            impl<T, C: Compare<T>> $queue<T, C> {
                /// An unbounded queue in the given order.
                pub fn new_by(order: C) -> Self {
                    Self::from_vec_by(Vec::new(), order)
                }

                /// An unbounded queue of `items` in the given order. They count as arriving from
                /// first to last.
                pub fn from_vec_by(items: Vec<T>, order: C) -> Self {
                    Self::build(items, order)
                }

                /// A queue in the given order that holds exactly `capacity` items.
                ///
                /// # Panics
                /// If `capacity` is zero or too large to allocate.
                #[track_caller]
                pub fn bounded_by(capacity: usize, order: C) -> Self {
                    expect_capacity(capacity, Self::try_bounded_by(capacity, order))
                }

                /// Like [`bounded_by`](Self::bounded_by), returning the cause instead of panicking.
                pub fn try_bounded_by(capacity: usize, order: C) -> Result<Self, CapacityError> {
                    check_capacity::<T>(capacity)?;
                    let mut store = Self::new_by(order).store;
                    store.try_reserve(capacity).map_err(|_| CapacityError::TooLarge)?;
                    Ok(Self { store, bound: capacity })
                }
            }

            impl<T, C: Compare<T> $(, const $arity: usize)?> $queue<T, C $(, $arity)?> {
                fn build(items: Vec<T>, order: C) -> Self {
                    Self { store: Store::build(items, order), bound: UNBOUNDED }
                }

                /// Adds an item, or hands it back if the queue is full.
                #[doc(alias = "offer")]
                #[inline]
                pub fn try_push(&mut self, item: T) -> Result<(), Full<T>> {
                    if self.len() == self.bound {
                        return Err(Full(item));
                    }
                    Store::push(&mut self.store, item);
                    Ok(())
                }

                /// Removes the greatest item.
                #[doc(alias = "poll")]
                #[inline]
                pub fn pop(&mut self) -> Option<T> {
                    Store::pop(&mut self.store)
                }

                /// The greatest item.
                #[doc(alias = "element", alias = "top")]
                #[inline]
                pub fn peek(&self) -> Option<&T> {
                    Store::peek(&self.store)
                }

                /// The number of items.
                #[doc(alias = "size")]
                #[inline]
                pub fn len(&self) -> usize {
                    Store::len(&self.store)
                }

                /// The most items the queue will hold; `None` if it is unbounded.
                #[inline]
                pub fn capacity(&self) -> Option<usize> {
                    (self.bound != UNBOUNDED).then_some(self.bound)
                }

                /// The items, in no particular order unless the type's description gives one.
                pub fn iter(&self) -> Iter<'_, T> {
                    Store::iter(&self.store)
                }

                /// Removes the items in no particular order, in O(n). Those not taken are dropped
                /// with the iterator.
                #[inline]
                pub fn drain(&mut self) -> Drain<'_, Self> {
                    Drain { queue: self, pop_any: |queue| Store::pop_any(&mut queue.store) }
                }

                /// Removes the items in pop order. Those not taken are dropped with the iterator.
                #[doc(alias = "drainTo")]
                pub fn drain_sorted(&mut self) -> DrainSorted<'_, Self> {
                    DrainSorted::new(self, Self::clear)
                }

                /// Drops every item.
                pub fn clear(&mut self) {
                    drop(self.drain());
                }

                /// The items in no particular order.
                pub fn into_vec(mut self) -> Vec<T> {
                    self.drain().collect()
                }

                /// The items in ascending order: the one that would be popped first comes last.
                pub fn into_sorted_vec(self) -> Vec<T> {
                    self.store.into_sorted_vec()
                }

                /// Allocates for `additional` more items. Does nothing if the queue is bounded.
                ///
                /// # Panics
                /// If the memory cannot be had.
                #[track_caller]
                pub fn reserve(&mut self, additional: usize) {
                    if self.bound == UNBOUNDED {
                        let reserved = self.store.try_reserve(additional);
                        reserved.expect("cannot reserve that much memory");
                    }
                }

                /// Frees the memory that no item uses. Does nothing if the queue is bounded.
                pub fn shrink_to_fit(&mut self) {
                    if self.bound == UNBOUNDED {
                        Store::shrink_to_fit(&mut self.store);
                    }
                }

                fn extract(&mut self, select: impl FnMut(&T) -> bool, sink: impl FnMut(T)) {
                    Store::extract(&mut self.store, select, sink);
                }
            }

            queue_core::__queue_api!(
                impl[T, C: Compare<T> $(, const $arity: usize)?] $queue<T, C $(, $arity)?> {
                    fn evict_for(&mut self, newcomer: &T) -> Option<T> {
                        self.extract_nth(self.store.last_behind(newcomer)?)
                    }

                    fn visit_in_order(&mut self, visit: &mut dyn FnMut(&T)) {
                        self.store.visit_in_order(visit);
                    }
                }
            );

            impl<T, C: Compare<T> + Default $(, const $arity: usize)?> Default
                for $queue<T, C $(, $arity)?>
            {
                fn default() -> Self {
                    Vec::new().into()
                }
            }

            impl<T, C: Compare<T> + Default $(, const $arity: usize)?> From<Vec<T>>
                for $queue<T, C $(, $arity)?>
            {
                fn from(items: Vec<T>) -> Self {
                    Self::build(items, C::default())
                }
            }

            impl<T, C: Compare<T> + Default $(, const $arity: usize)?, const N: usize> From<[T; N]>
                for $queue<T, C $(, $arity)?>
            {
                fn from(items: [T; N]) -> Self {
                    Vec::from(items).into()
                }
            }

            impl<T, C: Compare<T> + Default $(, const $arity: usize)?> FromIterator<T>
                for $queue<T, C $(, $arity)?>
            {
                fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
                    Vec::from_iter(items).into()
                }
            }

            /// Yields the items in no particular order.
            impl<T, C: Compare<T> $(, const $arity: usize)?> IntoIterator
                for $queue<T, C $(, $arity)?>
            {
                type Item = T;
                type IntoIter = alloc::vec::IntoIter<T>;

                fn into_iter(self) -> Self::IntoIter {
                    self.into_vec().into_iter()
                }
            }

            impl<'a, T, C: Compare<T> $(, const $arity: usize)?> IntoIterator
                for &'a $queue<T, C $(, $arity)?>
            {
                type Item = &'a T;
                type IntoIter = Iter<'a, T>;

                fn into_iter(self) -> Iter<'a, T> {
                    self.iter()
                }
            }
        };
    };
}

pub(crate) use priority_api;

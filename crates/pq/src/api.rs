/// What every priority queue has. `$queue` has a `store` that implements `Store`, a `bound`, a
/// `const fn empty` and a `peek`. It is a macro because these must be inherent methods of every such type.
///
/// The constructors leave no type parameter to be inferred, as those of `HashMap` do not.
macro_rules! priority_api {
    ($queue:ident $(, const $arity:ident)?) => {
        const _: () = {
            use crate::compare::{Compare, Max};
            use crate::iter::{Drain, Iter};
            use crate::store::{Storage, Store, UNBOUNDED};
            use alloc::vec::Vec;
            use queue_core::internal::{Drain as DrainSorted, check_capacity, expect_capacity, refuse};
            use queue_core::{CapacityError, Full, Queue};

            impl<T> $queue<T> {
                /// An unbounded queue that gives the greatest item first. It does not allocate.
                pub const fn new() -> Self {
                    Self::empty(Max)
                }
            }

            impl<T: Ord> $queue<T> {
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
                /// An unbounded queue in the given order. It does not allocate.
                pub const fn new_by(order: C) -> Self {
                    Self::empty(order)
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
                    let mut queue = Self::new_by(order);
                    queue.set_bound(capacity)?;
                    queue.reserve_the_bound().map(|()| queue)
                }
            }

            impl<T, C: Compare<T> $(, const $arity: usize)?> $queue<T, C $(, $arity)?> {
                fn build(items: Vec<T>, order: C) -> Self {
                    Self { store: Store::build(items, order), bound: UNBOUNDED }
                }

                /// Adds an item.
                ///
                /// # Panics
                /// If the queue is full. [`try_push`](Self::try_push) returns the item instead.
                #[doc(alias = "add", alias = "enqueue")]
                #[inline]
                #[track_caller]
                pub fn push(&mut self, item: T) {
                    if self.try_push(item).is_err() {
                        refuse();
                    }
                }

                /// Adds an item, or hands it back if the queue is full.
                #[doc(alias = "offer")]
                #[inline]
                pub fn try_push(&mut self, item: T) -> Result<(), Full<T>> {
                    if self.is_full() {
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

                /// Removes the first item that equals `item`, in the order of [`iter`](Self::iter).
                /// O(n).
                #[doc(alias = "remove", alias = "removeFirstOccurrence")]
                pub fn remove_item(&mut self, item: &T) -> Option<T>
                where
                    T: PartialEq,
                {
                    let position = self.iter().position(|queued| queued == item)?;
                    self.store.remove_at(position)
                }

                /// Keeps the items that `keep` accepts, and drops the others. O(n).
                #[doc(alias = "removeIf", alias = "retainAll")]
                pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
                    Store::extract(&mut self.store, |item| !keep(item), drop);
                }

                /// Removes the items in pop order. Those not taken are dropped with the iterator.
                #[doc(alias = "drainTo")]
                pub fn drain_sorted(&mut self) -> DrainSorted<'_, Self> {
                    DrainSorted::new(self, Self::clear)
                }

                /// The items in ascending order: the one that would be popped first comes last.
                pub fn into_sorted_vec(self) -> Vec<T> {
                    self.store.into_sorted_vec()
                }
            }

            impl<T, C $(, const $arity: usize)?> $queue<T, C $(, $arity)?> {
                /// The number of items.
                #[doc(alias = "size")]
                #[inline]
                pub fn len(&self) -> usize {
                    self.store.len()
                }

                /// Whether the queue holds no items.
                #[doc(alias = "isEmpty")]
                #[inline]
                pub fn is_empty(&self) -> bool {
                    self.len() == 0
                }

                /// Whether the queue has reached its bound.
                #[inline]
                pub fn is_full(&self) -> bool {
                    self.len() == self.bound
                }

                /// The most items the queue will hold; `None` if it is unbounded.
                #[inline]
                pub fn capacity(&self) -> Option<usize> {
                    (self.bound != UNBOUNDED).then_some(self.bound)
                }

                /// The items, in no particular order unless the type's description gives one.
                pub fn iter(&self) -> Iter<'_, T> {
                    self.store.iter()
                }

                /// Whether an item equals `item`. O(n).
                pub fn contains(&self, item: &T) -> bool
                where
                    T: PartialEq,
                {
                    self.iter().any(|queued| queued == item)
                }

                /// Drops every item, even if a destructor panics.
                pub fn clear(&mut self) {
                    self.store.truncate(0);
                }

                /// The items in no particular order.
                pub fn into_vec(self) -> Vec<T> {
                    self.store.into_vec()
                }

                /// Removes the items in no particular order, in O(n). Those not taken are dropped
                /// with the iterator.
                #[inline]
                pub fn drain(&mut self) -> Drain<'_, Self, T> {
                    Drain {
                        queue: self,
                        len: Self::len,
                        pop_any: |queue| queue.store.pop_any(),
                        truncate: |queue, len| queue.store.truncate(len),
                    }
                }

                /// Allocates for `additional` more items, as far as the bound allows.
                ///
                /// # Panics
                /// If the memory cannot be had.
                #[track_caller]
                pub fn reserve(&mut self, additional: usize) {
                    let reserved = self.store.try_reserve(additional.min(self.bound - self.len()));
                    reserved.expect("cannot reserve that much memory");
                }

                /// Frees the memory that no item uses. Does nothing if the queue is bounded.
                pub fn shrink_to_fit(&mut self) {
                    if self.bound == UNBOUNDED {
                        self.store.shrink_to_fit();
                    }
                }
            }

            impl<T, C: Compare<T> $(, const $arity: usize)?> Queue for $queue<T, C $(, $arity)?> {
                queue_core::__queue_by_inherent_methods!(T);
                queue_core::__family!($queue);

                fn evict_for(&mut self, newcomer: &T) -> Option<T> {
                    self.store.evict_for(newcomer)
                }

                fn visit_in_order(&mut self, visit: &mut dyn FnMut(&T)) {
                    self.store.visit_in_order(visit);
                }

                fn remove_where(&mut self, select: &mut dyn FnMut(&T) -> bool, out: &mut Vec<T>) {
                    Store::extract(&mut self.store, select, |item| out.push(item));
                }

                fn any_item(&mut self, test: &mut dyn FnMut(&T) -> bool) -> bool {
                    self.store.find_any(test).is_some()
                }

                fn remove_first_where(
                    &mut self,
                    select: &mut dyn FnMut(&T) -> bool,
                    out: &mut Vec<T>,
                ) {
                    out.extend(self.store.find_any(select).and_then(|at| self.store.remove_at(at)));
                }

                fn discard_into(&mut self, count: usize, newcomers: usize, out: &mut Vec<T>) {
                    self.store.discard_into(count, newcomers, out);
                }
            }

            /// Adds each item, and so panics if the queue fills up.
            impl<T, C: Compare<T> $(, const $arity: usize)?> Extend<T> for $queue<T, C $(, $arity)?> {
                #[track_caller]
                fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
                    let (mut items, room) = (items.into_iter(), self.bound - self.len());
                    Store::extend(&mut self.store, items.by_ref().take(room), self.bound == UNBOUNDED);
                    if self.is_full() && items.next().is_some() {
                        refuse();
                    }
                }
            }

            /// The clone has the same bound, and the memory for it.
            impl<T: Clone, C: Clone $(, const $arity: usize)?> Clone for $queue<T, C $(, $arity)?> {
                fn clone(&self) -> Self {
                    let mut twin = Self { store: self.store.clone(), bound: self.bound };
                    twin.reserve_the_bound().expect("cannot reserve that much memory");
                    twin
                }

                fn clone_from(&mut self, source: &Self) {
                    self.bound = UNBOUNDED;
                    self.store.clone_from(&source.store);
                    self.bound = source.bound;
                    self.reserve_the_bound().expect("cannot reserve that much memory");
                }
            }

            impl<T, C $(, const $arity: usize)?> $queue<T, C $(, $arity)?> {
                /// There must be no more items than that. It reserves nothing.
                fn set_bound(&mut self, capacity: usize) -> Result<(), CapacityError> {
                    check_capacity::<T>(capacity)?;
                    self.bound = capacity;
                    Ok(())
                }

                fn reserve_the_bound(&mut self) -> Result<(), CapacityError> {
                    let room = self.capacity().map_or(0, |bound| bound - self.len());
                    self.store.try_reserve(room).map_err(|_| CapacityError::TooLarge)
                }
            }

            /// Writes the bound and the items, but not the comparator. Needs the `serde` feature.
            #[cfg(feature = "serde")]
            impl<T: serde::Serialize, C $(, const $arity: usize)?> serde::Serialize
                for $queue<T, C $(, $arity)?>
            {
                fn serialize<S: serde::Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
                    crate::stored::serialize(&self.store, self.capacity(), output)
                }
            }

            /// Puts the items in the order of the default comparator. Needs the `serde` feature.
            #[cfg(feature = "serde")]
            impl<'de, T: serde::Deserialize<'de>, C: Compare<T> + Default $(, const $arity: usize)?>
                serde::Deserialize<'de> for $queue<T, C $(, $arity)?>
            {
                fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                    crate::stored::deserialize(input, |queue: &Self| &queue.store, Into::into, Self::set_bound)
                }
            }

            #[cfg(feature = "serde")]
            impl<T, C $(, const $arity: usize)?> crate::stored::Sequence for $queue<T, C $(, $arity)?> {
                type Item = T;

                fn bound(&self) -> Option<usize> {
                    self.capacity()
                }

                fn items(&self) -> impl Iterator<Item = &T> {
                    crate::stored::by_tie_rank(&self.store)
                }
            }

            /// Lists the items in the order of `iter`.
            impl<T: core::fmt::Debug, C $(, const $arity: usize)?> core::fmt::Debug
                for $queue<T, C $(, $arity)?>
            {
                fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                    self.iter().fmt(f)
                }
            }

            impl<T, C: Default $(, const $arity: usize)?> Default
                for $queue<T, C $(, $arity)?>
            {
                fn default() -> Self {
                    Self::empty(C::default())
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
            impl<T, C $(, const $arity: usize)?> IntoIterator
                for $queue<T, C $(, $arity)?>
            {
                type Item = T;
                type IntoIter = alloc::vec::IntoIter<T>;

                fn into_iter(self) -> Self::IntoIter {
                    self.into_vec().into_iter()
                }
            }

            impl<'a, T, C $(, const $arity: usize)?> IntoIterator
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

/// `peek`, for a structure that may have to compare to answer it.
macro_rules! peek_by_comparing {
    ($($queue:ident),+) => {$(
        impl<T, C: crate::compare::Compare<T>> $queue<T, C> {
            /// The greatest item.
            #[doc(alias = "element", alias = "top")]
            #[inline]
            pub fn peek(&self) -> Option<&T> {
                crate::store::Store::peek(&self.store)
            }
        }
    )+};
}

pub(crate) use {peek_by_comparing, priority_api};

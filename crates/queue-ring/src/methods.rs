//! The methods of a queue over a circular array.

/// What the three rings and `ArrayDeque` have in common. `$queue` is a newtype over `$storage`,
/// which is a `Circular` or dereferences to one.
#[doc(hidden)]
#[macro_export]
macro_rules! __array_methods {
    ($queue:ident, $storage:ty, $iter:ident, $iter_mut:ident) => {
        const _: () = {
            use core::ops::{Index, IndexMut};
            use queue_core::internal::{Drain, expect_capacity, expect_index, refuse};
            use queue_core::{CapacityError, Full};

            impl<T> $queue<T> {
                /// A queue that holds exactly `capacity` items.
                ///
                /// # Panics
                /// Where [`try_bounded`](Self::try_bounded) fails, naming the cause.
                #[track_caller]
                pub fn bounded(capacity: usize) -> Self {
                    expect_capacity(capacity, Self::try_bounded(capacity))
                }

                /// A queue that holds exactly `capacity` items, or the reason why there can be none.
                pub fn try_bounded(capacity: usize) -> Result<Self, CapacityError> {
                    <$storage>::try_bounded(capacity).map(Self)
                }

                /// Takes memory for the items, and not yet for the bound. They must be within it.
                #[cfg(feature = "serde")]
                pub(crate) fn from_stored(
                    bound: usize,
                    items: queue_core::internal::Vec<T>,
                ) -> Result<Self, CapacityError> {
                    let mut queue = Self(<$storage>::try_bounded_for(bound, items.len())?);
                    queue.extend(items);
                    Ok(queue)
                }

                /// Adds an item at the back.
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

                /// Adds an item at the back, or hands it back if the queue is full.
                #[doc(alias = "offer")]
                #[inline]
                pub fn try_push(&mut self, item: T) -> Result<(), Full<T>> {
                    self.0.try_push_back(item)
                }

                /// Adds an item at the back. If the queue is full, evicts the oldest and returns it.
                #[inline]
                pub fn force_push(&mut self, item: T) -> Option<T> {
                    let evicted = if self.is_full() { self.pop() } else { None };
                    self.push(item);
                    evicted
                }

                /// Removes the oldest item.
                #[doc(alias = "poll", alias = "dequeue", alias = "shift")]
                #[inline]
                pub fn pop(&mut self) -> Option<T> {
                    self.0.pop_front()
                }

                /// The oldest item.
                #[doc(alias = "element")]
                #[inline]
                pub fn peek(&self) -> Option<&T> {
                    self.iter().next()
                }

                /// The oldest item, to change in place.
                #[inline]
                pub fn peek_mut(&mut self) -> Option<&mut T> {
                    self.iter_mut().next()
                }

                /// The number of items.
                #[doc(alias = "size")]
                #[inline]
                pub fn len(&self) -> usize {
                    self.0.len()
                }

                /// Whether the queue holds no items.
                #[doc(alias = "isEmpty")]
                #[inline]
                pub fn is_empty(&self) -> bool {
                    self.0.is_empty()
                }

                /// Whether the queue has reached its bound.
                #[inline]
                pub fn is_full(&self) -> bool {
                    Some(self.len()) == self.capacity()
                }

                /// The most items the queue will hold; `None` if it is unbounded.
                #[inline]
                pub fn capacity(&self) -> Option<usize> {
                    self.0.capacity()
                }

                /// The items, oldest first.
                #[inline]
                pub fn iter(&self) -> $iter<'_, T> {
                    self.0.iter()
                }

                /// The items, oldest first, to change in place.
                #[inline]
                pub fn iter_mut(&mut self) -> $iter_mut<'_, T> {
                    self.0.iter_mut()
                }

                /// Whether an item equals `item`. It stops at the first that does.
                pub fn contains(&self, item: &T) -> bool
                where
                    T: PartialEq,
                {
                    self.iter().any(|queued| queued == item)
                }

                /// Removes the oldest item that equals `item`, in time that follows its position.
                #[doc(alias = "remove", alias = "removeFirstOccurrence")]
                pub fn remove_item(&mut self, item: &T) -> Option<T>
                where
                    T: PartialEq,
                {
                    self.0.remove_first(|queued| queued == item)
                }

                /// Keeps the items that `keep` accepts, and drops the others. O(n).
                #[doc(alias = "removeIf", alias = "retainAll")]
                pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
                    self.0.extract(|item| !keep(item), drop);
                }

                /// Removes the items, oldest first. Those not taken are dropped with the iterator.
                #[doc(alias = "drainTo")]
                pub fn drain(&mut self) -> Drain<'_, Self> {
                    Drain::new(self, Self::clear)
                }

                /// Drops every item.
                pub fn clear(&mut self) {
                    self.0.clear();
                }

                /// The item at `index`, where the oldest is 0.
                #[inline]
                pub fn get(&self, index: usize) -> Option<&T> {
                    self.0.get(index)
                }

                /// The item at `index`, to change in place.
                #[inline]
                pub fn get_mut(&mut self, index: usize) -> Option<&mut T> {
                    self.0.get_mut(index)
                }

                /// The items, oldest first. The second slice is empty unless they wrap round.
                #[inline]
                pub fn as_slices(&self) -> (&[T], &[T]) {
                    self.0.as_slices()
                }

                /// [`as_slices`](Self::as_slices), to change in place.
                #[inline]
                pub fn as_mut_slices(&mut self) -> (&mut [T], &mut [T]) {
                    self.0.as_mut_slices()
                }

                /// Copies in as many of `items` as fit, from the first on, and returns how many.
                #[inline]
                pub fn push_slice(&mut self, items: &[T]) -> usize
                where
                    T: Copy,
                {
                    self.0.push_slice(items)
                }

                /// Pops items into `out` until it is filled or they run out, and returns how many.
                #[inline]
                pub fn pop_slice(&mut self, out: &mut [T]) -> usize
                where
                    T: Copy,
                {
                    self.0.pop_slice(out)
                }
            }

            impl<T> Index<usize> for $queue<T> {
                type Output = T;

                #[inline]
                #[track_caller]
                fn index(&self, index: usize) -> &T {
                    expect_index(index, self.len(), self.get(index))
                }
            }

            impl<T> IndexMut<usize> for $queue<T> {
                #[inline]
                #[track_caller]
                fn index_mut(&mut self, index: usize) -> &mut T {
                    expect_index(index, self.len(), self.get_mut(index))
                }
            }

            queue_core::__fifo_traits!($queue, $iter, $iter_mut);
        };
    };
}

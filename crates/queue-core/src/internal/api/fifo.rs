/// What every FIFO queue has. `$queue` is a newtype over its storage.
#[doc(hidden)]
#[macro_export]
macro_rules! __fifo_api {
    ($queue:ident, $storage:ty, $iter:ident, $iter_mut:ident) => {
        impl<T> $queue<T> {
            /// A queue that holds exactly `capacity` items.
            ///
            /// # Panics
            /// Where [`try_bounded`](Self::try_bounded) fails, naming the cause.
            #[track_caller]
            pub fn bounded(capacity: usize) -> Self {
                $crate::internal::expect_capacity(capacity, Self::try_bounded(capacity))
            }

            /// A queue that holds exactly `capacity` items, or the reason why there can be none.
            pub fn try_bounded(capacity: usize) -> Result<Self, $crate::CapacityError> {
                <$storage>::try_bounded(capacity).map(Self)
            }

            /// Adds an item at the back, or hands it back if the queue is full.
            #[doc(alias = "offer")]
            #[inline]
            pub fn try_push(&mut self, item: T) -> Result<(), $crate::Full<T>> {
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

            /// Removes the items, oldest first. Those not taken are dropped with the iterator.
            #[doc(alias = "drainTo")]
            pub fn drain(&mut self) -> $crate::internal::Drain<'_, Self> {
                $crate::internal::Drain::new(self, Self::clear)
            }

            /// Drops every item.
            pub fn clear(&mut self) {
                self.0.clear();
            }

            fn extract(&mut self, select: impl FnMut(&T) -> bool, sink: impl FnMut(T)) {
                $crate::internal::extract_by_rotation(self, select, sink);
            }
        }

        $crate::__queue_api!(impl[T] $queue<T> {
            fn visit_in_order(&mut self, visit: &mut dyn FnMut(&T)) {
                self.iter().for_each(visit);
            }
        });

        /// The clone has the same bound.
        impl<T: Clone> Clone for $queue<T> {
            fn clone(&self) -> Self {
                let mut twin = Self(self.0.empty_twin());
                twin.extend(self.iter().cloned());
                twin
            }
        }

        /// Compares the items, whatever the bounds.
        impl<T: PartialEq> PartialEq for $queue<T> {
            fn eq(&self, other: &Self) -> bool {
                self.len() == other.len() && self.iter().eq(other)
            }
        }

        impl<T: Eq> Eq for $queue<T> {}

        impl<T: ::core::hash::Hash> ::core::hash::Hash for $queue<T> {
            fn hash<H: ::core::hash::Hasher>(&self, state: &mut H) {
                state.write_usize(self.len());
                self.iter().for_each(|item| item.hash(state));
            }
        }

        /// Pushes a copy of each item, and so panics if the queue fills up.
        impl<'a, T: Copy> Extend<&'a T> for $queue<T> {
            #[track_caller]
            fn extend<I: IntoIterator<Item = &'a T>>(&mut self, items: I) {
                self.extend(items.into_iter().copied());
            }
        }

        impl<T> IntoIterator for $queue<T> {
            type Item = T;
            type IntoIter = $crate::internal::IntoIter<Self>;

            fn into_iter(self) -> Self::IntoIter {
                $crate::internal::IntoIter::new(self)
            }
        }

        impl<'a, T> IntoIterator for &'a $queue<T> {
            type Item = &'a T;
            type IntoIter = $iter<'a, T>;

            fn into_iter(self) -> Self::IntoIter {
                self.iter()
            }
        }

        impl<'a, T> IntoIterator for &'a mut $queue<T> {
            type Item = &'a mut T;
            type IntoIter = $iter_mut<'a, T>;

            fn into_iter(self) -> Self::IntoIter {
                self.iter_mut()
            }
        }
    };
}

/// What a FIFO queue that can grow has, given its `new`.
#[doc(hidden)]
#[macro_export]
macro_rules! __growing_api {
    ($queue:ident) => {
        impl<T> Default for $queue<T> {
            fn default() -> Self {
                Self::new()
            }
        }

        impl<T> FromIterator<T> for $queue<T> {
            fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
                let mut queue = Self::new();
                queue.extend(items);
                queue
            }
        }

        impl<T, const N: usize> From<[T; N]> for $queue<T> {
            fn from(items: [T; N]) -> Self {
                Self::from_iter(items)
            }
        }
    };
}

/// What a FIFO queue over a `Circle` has.
#[doc(hidden)]
#[macro_export]
macro_rules! __linked_api {
    ($queue:ident) => {
        impl<T> $queue<T> {
            /// An unbounded queue. Allocates its sentinel.
            pub fn new() -> Self {
                Self($crate::internal::Circle::unbounded())
            }

            /// Moves all of `other`'s items to the back, in O(1).
            ///
            /// # Panics
            /// If they do not fit. Neither queue is changed then.
            #[track_caller]
            pub fn append(&mut self, other: &mut Self) {
                if self.try_append(other).is_err() {
                    $crate::internal::refuse();
                }
            }

            /// Moves all of `other`'s items to the back, in O(1), or none if they do not fit.
            pub fn try_append(&mut self, other: &mut Self) -> Result<(), $crate::Full<()>> {
                self.0.try_append(&mut other.0)
            }
        }

        $crate::__growing_api!($queue);

        impl<T> From<$crate::internal::Vec<T>> for $queue<T> {
            fn from(items: $crate::internal::Vec<T>) -> Self {
                Self::from_iter(items)
            }
        }
    };
}

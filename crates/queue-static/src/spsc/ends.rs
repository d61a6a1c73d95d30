/// Writes the methods and traits of a `Producer` and a `Consumer`, which each wrap an `End`, and their
/// `TryIter`. It takes the ends' lifetime, if they have one.
#[doc(hidden)]
#[macro_export]
macro_rules! __ring_ends {
    ($($ring:lifetime)?) => {
        impl<$($ring,)? T> Producer<$($ring,)? T> {
            /// Adds an item, or hands it back if the ring is full. It does not ask whether the consumer
            /// is still there.
            #[inline]
            pub fn try_push(&mut self, item: T) -> Result<(), $crate::Full<T>> {
                self.0.push(item).map_err($crate::Full)
            }

            /// Copies in as many of the first `items` as fit, and returns how many.
            #[inline]
            pub fn push_slice(&mut self, items: &[T]) -> usize
            where
                T: Copy,
            {
                self.0.push_slice(items, 0)
            }

            /// Copies in all of `items`, or none if they do not fit.
            #[inline]
            pub fn try_push_slice(&mut self, items: &[T]) -> Result<(), $crate::Full<()>>
            where
                T: Copy,
            {
                let count = self.0.push_slice(items, items.len());
                if count == items.len() { Ok(()) } else { Err($crate::Full(())) }
            }

            /// Adds as many of `items` as fit now, and returns how many. It takes no item that it has no
            /// room for, so pass `&mut iterator` to keep the rest. If the iterator panics, the items that
            /// it gave are in the ring.
            #[inline]
            pub fn push_iter(&mut self, items: impl IntoIterator<Item = T>) -> usize {
                self.0.push_iter(&mut items.into_iter())
            }

            /// Lets `fill` write a block in place, if there is room for `count` items.
            ///
            /// It gets two slices that hold `count` default values together, and returns how many of the
            /// first of them to add. That number is also the result. The second slice is empty unless the
            /// block reaches round the end of the ring's memory.
            ///
            /// # Panics
            /// If `fill` returns more than `count`. Nothing is added then, nor if `fill` panics.
            #[inline]
            #[track_caller]
            pub fn push_with(
                &mut self,
                count: usize,
                fill: impl FnOnce(&mut [T], &mut [T]) -> usize,
            ) -> Result<usize, $crate::Full<()>>
            where
                T: Copy + Default,
            {
                self.0.push_with(count, fill).ok_or($crate::Full(()))
            }

            /// How many more items fit. Only this end can lower it. As on every bounded queue of this
            /// family, it is `Some`.
            #[inline]
            pub fn remaining_capacity(&self) -> Option<usize> {
                Some(self.0.capacity() - self.len())
            }
        }

        impl<$($ring,)? T> Consumer<$($ring,)? T> {
            /// Removes the oldest item, or returns `None` at once if there is none.
            #[inline]
            pub fn pop(&mut self) -> Option<T> {
                self.0.pop()
            }

            /// The oldest item.
            #[inline]
            pub fn peek(&self) -> Option<&T> {
                self.as_slices().0.first()
            }

            /// Moves the oldest items to the start of `items`, as many as are there and fit. Returns how
            /// many.
            #[inline]
            pub fn pop_slice(&mut self, items: &mut [T]) -> usize
            where
                T: Copy,
            {
                self.0.pop_slice(items, 0)
            }

            /// Fills all of `items` with the oldest. If there are too few, it changes nothing and returns
            /// false.
            #[inline]
            #[must_use]
            pub fn try_pop_slice(&mut self, items: &mut [T]) -> bool
            where
                T: Copy,
            {
                let wanted = items.len();
                self.0.pop_slice(items, wanted) == wanted
            }

            /// The items that are there now, oldest first. The first slice is empty only if both are.
            #[inline]
            pub fn as_slices(&self) -> (&[T], &[T]) {
                self.0.as_slices()
            }

            /// Drops the oldest `count` items, or all if there are fewer, and returns how many. If a
            /// destructor panics, the later items stay.
            #[inline]
            pub fn skip(&mut self, count: usize) -> usize {
                self.0.skip(count)
            }

            /// Pops until the ring is empty.
            pub fn try_iter(&mut self) -> TryIter<'_, $($ring,)? T> {
                TryIter(self)
            }
        }

        /// Pops until the ring is empty. See [`Consumer::try_iter`].
        #[derive(Debug)]
        pub struct TryIter<'a, $($ring,)? T>(&'a mut Consumer<$($ring,)? T>);

        impl<$($ring,)? T> Iterator for TryIter<'_, $($ring,)? T> {
            type Item = T;

            #[inline]
            fn next(&mut self) -> Option<T> {
                self.0.pop()
            }
        }

        $crate::__ring_ends!(@either Producer $($ring)?);
        $crate::__ring_ends!(@either Consumer $($ring)?);
    };
    (@either $end:ident $($ring:lifetime)?) => {
        impl<$($ring,)? T> $end<$($ring,)? T> {
            /// The number of items. The other end may change it at any time.
            #[inline]
            pub fn len(&self) -> usize {
                self.0.len()
            }

            /// Whether the ring holds no items.
            #[inline]
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }

            /// Whether the ring has reached its bound.
            #[inline]
            pub fn is_full(&self) -> bool {
                self.len() == self.0.capacity()
            }

            /// The bound. As on every bounded queue of this family, it is `Some`.
            #[inline]
            pub fn capacity(&self) -> Option<usize> {
                Some(self.0.capacity())
            }

            /// Whether the other end has been dropped. Once it has, all that it did can be seen.
            #[inline]
            pub fn is_abandoned(&self) -> bool {
                self.0.is_abandoned()
            }
        }

        impl<$($ring,)? T> ::core::fmt::Debug for $end<$($ring,)? T> {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                let mut fields = f.debug_struct(stringify!($end));
                fields.field("len", &self.len()).field("capacity", &self.0.capacity()).finish()
            }
        }

        impl<$($ring,)? T> Unpin for $end<$($ring,)? T> {}
        impl<$($ring,)? T> ::core::panic::UnwindSafe for $end<$($ring,)? T> {}
        impl<$($ring,)? T: ::core::panic::RefUnwindSafe> ::core::panic::RefUnwindSafe
            for $end<$($ring,)? T>
        {
        }
    };
}

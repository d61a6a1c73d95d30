/// What a FIFO queue over a `Circular` has.
#[doc(hidden)]
#[macro_export]
macro_rules! __array_api {
    ($queue:ident) => {
        impl<T> $queue<T> {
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

        impl<T> ::core::ops::Index<usize> for $queue<T> {
            type Output = T;

            #[inline]
            #[track_caller]
            fn index(&self, index: usize) -> &T {
                $crate::internal::expect_index(index, self.len(), self.get(index))
            }
        }

        impl<T> ::core::ops::IndexMut<usize> for $queue<T> {
            #[inline]
            #[track_caller]
            fn index_mut(&mut self, index: usize) -> &mut T {
                $crate::internal::expect_index(index, self.len(), self.get_mut(index))
            }
        }
    };
}

/// Writes the methods and traits of a queue that wraps `Items`, and its two iterators. It takes the
/// queue's name, and that of its capacity if that is a parameter.
#[doc(hidden)]
#[macro_export]
macro_rules! __array_queue {
    ($queue:ident $(, $n:ident)?) => {
        impl<T $(, const $n: usize)?> $queue<T $(, $n)?> {
            /// Adds an item at the back, or hands it back if no slot is free.
            ///
            /// That can happen while `len` is below the capacity, since a call that is under way holds its
            /// slot. [`is_full`](Self::is_full) asks what this does.
            #[inline]
            pub fn try_push(&self, item: T) -> Result<(), $crate::Full<T>> {
                self.0.push(item).map_err($crate::Full)
            }

            /// Removes the oldest item, or returns `None` at once if there is none.
            #[inline]
            pub fn pop(&self) -> Option<T> {
                self.0.pop()
            }

            /// Adds an item at the back. If no slot is free, it removes the oldest item and returns that. If
            /// other calls are holding every slot, it returns the new item.
            ///
            /// So to be sure of keeping the latest value, make the capacity exceed the number of other
            /// threads and interrupts that use the queue.
            pub fn force_push(&self, item: T) -> Option<T> {
                self.0.force_push(item)
            }

            /// The number of items at some moment of the call.
            pub fn len(&self) -> usize {
                self.0.len()
            }

            /// Whether the queue holds no items.
            pub fn is_empty(&self) -> bool {
                self.0.is_empty()
            }

            /// Whether no slot is free. Each call that is under way may be holding one.
            pub fn is_full(&self) -> bool {
                self.0.is_full()
            }

            /// The bound. As on every bounded queue of this family, it is `Some`.
            pub fn capacity(&self) -> Option<usize> {
                Some(self.0.capacity())
            }

            /// Pops until the queue is empty.
            pub fn try_iter(&self) -> TryIter<'_, T $(, $n)?> {
                TryIter(self)
            }
        }

        impl<T $(, const $n: usize)?> ::core::fmt::Debug for $queue<T $(, $n)?> {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                let mut fields = f.debug_struct(stringify!($queue));
                fields.field("len", &self.len()).field("capacity", &self.0.capacity()).finish()
            }
        }

        impl<T $(, const $n: usize)?> ::core::panic::UnwindSafe for $queue<T $(, $n)?> {}
        impl<T $(, const $n: usize)?> ::core::panic::RefUnwindSafe for $queue<T $(, $n)?> {}

        #[doc = concat!("Pops until the queue is empty. See [`", stringify!($queue), "::try_iter`].")]
        #[derive(Debug)]
        pub struct TryIter<'a, T $(, const $n: usize)?>(&'a $queue<T $(, $n)?>);

        impl<T $(, const $n: usize)?> Iterator for TryIter<'_, T $(, $n)?> {
            type Item = T;

            #[inline]
            fn next(&mut self) -> Option<T> {
                self.0.pop()
            }
        }

        #[doc = concat!("The items of a [`", stringify!($queue), "`], oldest first.")]
        #[derive(Debug)]
        pub struct IntoIter<T $(, const $n: usize)?>($queue<T $(, $n)?>);

        impl<T $(, const $n: usize)?> Iterator for IntoIter<T $(, $n)?> {
            type Item = T;

            fn next(&mut self) -> Option<T> {
                self.0.pop()
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                (self.0.len(), Some(self.0.len()))
            }
        }

        impl<T $(, const $n: usize)?> ExactSizeIterator for IntoIter<T $(, $n)?> {}
        impl<T $(, const $n: usize)?> ::core::iter::FusedIterator for IntoIter<T $(, $n)?> {}

        impl<T $(, const $n: usize)?> IntoIterator for $queue<T $(, $n)?> {
            type Item = T;
            type IntoIter = IntoIter<T $(, $n)?>;

            fn into_iter(self) -> IntoIter<T $(, $n)?> {
                IntoIter(self)
            }
        }
    };
}

/// What every queue has, given its `try_push`, `pop`, `peek`, `len`, `capacity`, `iter` and
/// `extract(select, sink)`. The block adds to its `Queue` impl.
#[doc(hidden)]
#[macro_export]
macro_rules! __queue_api {
    (impl[$T:ident $($generics:tt)*] $queue:ty { $($overrides:tt)* }) => {
        impl<$T $($generics)*> $queue {
            /// Adds an item.
            ///
            /// # Panics
            /// If the queue is full. [`try_push`](Self::try_push) returns the item instead.
            #[doc(alias = "add", alias = "enqueue")]
            #[inline]
            #[track_caller]
            pub fn push(&mut self, item: $T) {
                if self.try_push(item).is_err() {
                    $crate::internal::refuse();
                }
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
                Some(self.len()) == self.capacity()
            }

            /// Whether an item equals `item`. O(n).
            pub fn contains(&self, item: &$T) -> bool
            where
                $T: PartialEq,
            {
                self.iter().any(|queued| queued == item)
            }

            /// Removes the first item that equals `item`, in the order of [`iter`](Self::iter).
            /// O(n).
            #[doc(alias = "remove", alias = "removeFirstOccurrence")]
            pub fn remove_item(&mut self, item: &$T) -> Option<$T>
            where
                $T: PartialEq,
            {
                let position = self.iter().position(|queued| queued == item)?;
                self.extract_nth(position)
            }

            /// Keeps the items that `keep` accepts, and drops the others. O(n).
            #[doc(alias = "removeIf", alias = "retainAll")]
            pub fn retain(&mut self, mut keep: impl FnMut(&$T) -> bool) {
                self.extract(|item| !keep(item), drop);
            }

            /// Relies on `extract` going in the order of `iter`.
            fn extract_nth(&mut self, position: usize) -> Option<$T> {
                let (mut positions, mut found) = (0.., None);
                self.extract(|_| positions.next() == Some(position), |item| found = Some(item));
                found
            }
        }

        impl<$T $($generics)*> $crate::Queue for $queue {
            type Item = $T;

            #[inline]
            fn try_push(&mut self, item: $T) -> Result<(), $crate::Full<$T>> {
                Self::try_push(self, item)
            }

            #[inline]
            fn pop(&mut self) -> Option<$T> {
                Self::pop(self)
            }

            #[inline]
            fn peek(&self) -> Option<&$T> {
                Self::peek(self)
            }

            #[inline]
            fn len(&self) -> usize {
                Self::len(self)
            }

            #[inline]
            fn capacity(&self) -> Option<usize> {
                Self::capacity(self)
            }

            fn remove_where(
                &mut self,
                select: &mut dyn FnMut(&$T) -> bool,
                removed: &mut $crate::internal::Vec<$T>,
            ) {
                self.extract(select, |item| removed.push(item));
            }

            $($overrides)*
        }

        /// Pushes each item, and so panics if the queue fills up.
        impl<$T $($generics)*> Extend<$T> for $queue {
            #[track_caller]
            fn extend<I: IntoIterator<Item = $T>>(&mut self, items: I) {
                for item in items {
                    self.push(item);
                }
            }
        }

        /// Lists the items in the order of `iter`.
        impl<$T $($generics)*> ::core::fmt::Debug for $queue
        where
            $T: ::core::fmt::Debug,
        {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.debug_list().entries(self.iter()).finish()
            }
        }
    };
}

/// The required methods of `Queue`, for a type that has inherent ones of the same names.
#[doc(hidden)]
#[macro_export]
macro_rules! __queue_by_inherent_methods {
    ($item:ty) => {
        type Item = $item;

        #[inline]
        fn try_push(&mut self, item: $item) -> Result<(), $crate::Full<$item>> {
            Self::try_push(self, item)
        }

        #[inline]
        fn pop(&mut self) -> Option<$item> {
            Self::pop(self)
        }

        #[inline]
        fn peek(&self) -> Option<&$item> {
            Self::peek(self)
        }

        #[inline]
        fn len(&self) -> usize {
            Self::len(self)
        }

        #[inline]
        fn capacity(&self) -> Option<usize> {
            Self::capacity(self)
        }
    };
}

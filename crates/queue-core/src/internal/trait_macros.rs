//! Trait impls that would otherwise stand, word for word, beside a dozen types.

/// The structures that code which is generic over `Queue` can tell apart.
#[derive(Clone, Copy, Debug)]
pub enum Family {
    Ring,
    ArrayDeque,
    StableHeap,
    Other,
}

/// `Queue::__family` for the type of this name.
#[doc(hidden)]
#[macro_export]
macro_rules! __family {
    (RingQueue) => { $crate::__family!(@is Ring); };
    (ArrayDeque) => { $crate::__family!(@is ArrayDeque); };
    (StableHeap) => { $crate::__family!(@is StableHeap); };
    ($other:ident) => {};
    (@is $family:ident) => {
        fn __family(&self) -> $crate::internal::Family {
            $crate::internal::Family::$family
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

/// The traits of a FIFO queue that is a newtype over a circular array or a linked circle.
#[doc(hidden)]
#[macro_export]
macro_rules! __fifo_traits {
    ($queue:ident, $iter:ident, $iter_mut:ident) => {
        impl<T> $crate::Queue for $queue<T> {
            $crate::__queue_by_inherent_methods!(T);
            $crate::__family!($queue);

            fn visit_in_order(&mut self, visit: &mut dyn FnMut(&T)) {
                self.iter().for_each(visit);
            }

            fn remove_where(
                &mut self,
                select: &mut dyn FnMut(&T) -> bool,
                removed: &mut $crate::internal::Vec<T>,
            ) {
                self.0.extract(|item| select(item), |item| removed.push(item));
            }

            fn any_item(&mut self, test: &mut dyn FnMut(&T) -> bool) -> bool {
                self.iter().any(test)
            }

            fn remove_first_where(
                &mut self,
                select: &mut dyn FnMut(&T) -> bool,
                removed: &mut $crate::internal::Vec<T>,
            ) {
                removed.extend(self.0.remove_first(select));
            }

            fn __skip(&mut self, count: usize) {
                self.0.skip(count);
            }
        }

        /// Lists the items, oldest first.
        impl<T: ::core::fmt::Debug> ::core::fmt::Debug for $queue<T> {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.debug_list().entries(self.iter()).finish()
            }
        }

        /// The clone has the same bound.
        impl<T: Clone> Clone for $queue<T> {
            fn clone(&self) -> Self {
                let mut twin = Self(self.0.empty_twin());
                twin.extend(self.iter().cloned());
                twin
            }

            fn clone_from(&mut self, source: &Self) {
                if self.capacity() != source.capacity() {
                    return *self = source.clone();
                }
                let surplus = self.len().saturating_sub(source.len());
                self.0.skip(surplus);
                let mut items = source.iter();
                self.iter_mut().zip(&mut items).for_each(|(own, item)| own.clone_from(item));
                self.extend(items.cloned());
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

        /// Pushes each item, and so panics if the queue fills up.
        impl<T> Extend<T> for $queue<T> {
            #[track_caller]
            fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
                let items = items.into_iter();
                self.0.expect(items.size_hint().0);
                for item in items {
                    self.push(item);
                }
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

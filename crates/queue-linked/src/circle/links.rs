//! Iterators over a circle.

use super::Link;
use core::fmt;
use core::iter::FusedIterator;
use core::marker::PhantomData;
use core::ptr::NonNull;

/// The `len` nodes from `first` to `last` of a borrowed circle. Gives out each item once.
pub(super) struct Span<T, const BACK: usize> {
    pub(super) first: Link<T, BACK>,
    pub(super) last: Link<T, BACK>,
    pub(super) len: usize,
}

impl<T, const BACK: usize> Span<T, BACK> {
    pub(super) const EMPTY: Self =
        Self { first: NonNull::dangling(), last: NonNull::dangling(), len: 0 };

    #[inline]
    fn next(&mut self) -> Option<NonNull<T>> {
        self.len = self.len.checked_sub(1)?;
        let node = self.first.as_ptr();
        // SAFETY: the span was not empty, so this node belongs to the borrowed circle.
        unsafe {
            self.first = (*node).next;
            Some(NonNull::new_unchecked(&raw mut (*node).item).cast())
        }
    }
}

impl<T> Span<T, 1> {
    #[inline]
    fn next_back(&mut self) -> Option<NonNull<T>> {
        self.len = self.len.checked_sub(1)?;
        let node = self.last.as_ptr();
        // SAFETY: as in `next`.
        unsafe {
            [self.last] = (*node).previous;
            Some(NonNull::new_unchecked(&raw mut (*node).item).cast())
        }
    }
}

/// Iterates over a linked queue, oldest item first.
pub struct Links<'a, T, const BACK: usize>(pub(super) Span<T, BACK>, pub(super) PhantomData<&'a T>);

/// Iterates mutably over a linked queue, oldest item first.
pub struct LinksMut<'a, T, const BACK: usize>(
    pub(super) Span<T, BACK>,
    pub(super) PhantomData<&'a mut T>,
);

impl<T, const BACK: usize> Clone for Links<'_, T, BACK> {
    fn clone(&self) -> Self {
        Self(Span { ..self.0 }, PhantomData)
    }
}

macro_rules! linked_iterator {
    ($name:ident, $item:ty, $borrow:ident, send if T: $send:ident) => {
        impl<'a, T, const BACK: usize> Iterator for $name<'a, T, BACK> {
            type Item = $item;

            #[inline]
            fn next(&mut self) -> Option<$item> {
                // SAFETY: the circle is borrowed in this way for `'a`, and no item comes twice.
                self.0.next().map(|item| unsafe { { item }.$borrow() })
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                (self.0.len, Some(self.0.len))
            }

            fn last(mut self) -> Option<$item> {
                self.0 = Span { first: self.0.last, len: self.0.len.min(1), ..self.0 };
                self.next()
            }

            fn count(self) -> usize {
                self.0.len
            }
        }

        impl<T, const BACK: usize> Default for $name<'_, T, BACK> {
            fn default() -> Self {
                Self(Span::EMPTY, PhantomData)
            }
        }

        impl<'a, T> DoubleEndedIterator for $name<'a, T, 1> {
            #[inline]
            fn next_back(&mut self) -> Option<$item> {
                // SAFETY: as in `next`.
                self.0.next_back().map(|item| unsafe { { item }.$borrow() })
            }
        }

        impl<T, const BACK: usize> ExactSizeIterator for $name<'_, T, BACK> {}
        impl<T, const BACK: usize> FusedIterator for $name<'_, T, BACK> {}

        impl<T, const BACK: usize> fmt::Debug for $name<'_, T, BACK> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).field("len", &self.0.len).finish()
            }
        }

        // SAFETY: it stands for the references that it yields, and this is their bound.
        unsafe impl<T: $send, const BACK: usize> Send for $name<'_, T, BACK> {}
        // SAFETY: through `&self` it can at most be cloned, to yield `&T`.
        unsafe impl<T: Sync, const BACK: usize> Sync for $name<'_, T, BACK> {}
    };
}

linked_iterator!(Links, &'a T, as_ref, send if T: Sync);
linked_iterator!(LinksMut, &'a mut T, as_mut, send if T: Send);

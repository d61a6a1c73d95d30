//! Both ends by name.

use super::ArrayDeque;
use queue_core::internal::refuse;
use queue_core::{Deque, Full};

impl<T> ArrayDeque<T> {
    /// Adds an item at the front.
    ///
    /// # Panics
    /// If the deque is full.
    #[doc(alias = "addFirst", alias = "unshift")]
    #[inline]
    #[track_caller]
    pub fn push_front(&mut self, item: T) {
        if self.try_push_front(item).is_err() {
            refuse();
        }
    }

    /// Adds an item at the back.
    ///
    /// # Panics
    /// If the deque is full.
    #[doc(alias = "addLast")]
    #[inline]
    #[track_caller]
    pub fn push_back(&mut self, item: T) {
        self.push(item);
    }

    /// Like [`push_front`](Self::push_front), returning the item in its place.
    #[must_use = "`push_front` does the same without the reference"]
    #[inline]
    #[track_caller]
    pub fn push_front_mut(&mut self, item: T) -> &mut T {
        self.push_front(item);
        self.front_mut().expect("an item was just pushed")
    }

    /// Like [`push_back`](Self::push_back), returning the item in its place.
    #[must_use = "`push_back` does the same without the reference"]
    #[inline]
    #[track_caller]
    pub fn push_back_mut(&mut self, item: T) -> &mut T {
        self.push_back(item);
        self.back_mut().expect("an item was just pushed")
    }

    /// Adds an item at the front, or hands it back if the deque is full.
    #[doc(alias = "offerFirst")]
    #[inline]
    pub fn try_push_front(&mut self, item: T) -> Result<(), Full<T>> {
        self.0.try_push_front(item)
    }

    /// Adds an item at the back, or hands it back if the deque is full.
    #[doc(alias = "offerLast")]
    #[inline]
    pub fn try_push_back(&mut self, item: T) -> Result<(), Full<T>> {
        self.try_push(item)
    }

    /// Removes the item at the front.
    #[doc(alias = "pollFirst", alias = "removeFirst")]
    #[inline]
    pub fn pop_front(&mut self) -> Option<T> {
        self.pop()
    }

    /// Removes the item at the back.
    #[doc(alias = "pollLast", alias = "removeLast")]
    #[inline]
    pub fn pop_back(&mut self) -> Option<T> {
        self.0.pop_back()
    }

    /// Removes the item at the front, if `select` accepts it.
    pub fn pop_front_if(&mut self, select: impl FnOnce(&mut T) -> bool) -> Option<T> {
        if select(self.front_mut()?) { self.pop_front() } else { None }
    }

    /// Removes the item at the back, if `select` accepts it.
    pub fn pop_back_if(&mut self, select: impl FnOnce(&mut T) -> bool) -> Option<T> {
        if select(self.back_mut()?) { self.pop_back() } else { None }
    }

    /// The item at the front.
    #[doc(alias = "peekFirst", alias = "getFirst")]
    #[inline]
    pub fn front(&self) -> Option<&T> {
        self.peek()
    }

    /// The item at the front, to change in place.
    #[inline]
    pub fn front_mut(&mut self) -> Option<&mut T> {
        self.peek_mut()
    }

    /// The item at the back.
    #[doc(alias = "peekLast", alias = "getLast")]
    #[inline]
    pub fn back(&self) -> Option<&T> {
        self.iter().next_back()
    }

    /// The same as [`back`](Self::back), under the name that [`Deque`] uses.
    #[inline]
    pub fn peek_back(&self) -> Option<&T> {
        self.back()
    }

    /// The item at the back, to change in place.
    #[inline]
    pub fn back_mut(&mut self) -> Option<&mut T> {
        self.iter_mut().next_back()
    }
}

impl<T> Deque for ArrayDeque<T> {
    #[inline]
    fn try_push_front(&mut self, item: T) -> Result<(), Full<T>> {
        Self::try_push_front(self, item)
    }

    #[inline]
    fn pop_back(&mut self) -> Option<T> {
        Self::pop_back(self)
    }

    #[inline]
    fn peek_back(&self) -> Option<&T> {
        self.back()
    }

    fn __skip_back(&mut self, count: usize) {
        self.truncate(self.len().saturating_sub(count));
    }
}

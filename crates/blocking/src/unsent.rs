//! The items of a batch that have yet to be sent.
#![expect(unsafe_code)]

use std::mem::MaybeUninit;
use std::{ptr, slice};

/// A caller's vector, whose items leave from the front in constant time. When this is dropped, the
/// vector holds those that are left.
pub struct Unsent<'a, T> {
    /// Its length is 0 meanwhile, so a leak of this leaks the items and no more.
    home: &'a mut Vec<T>,
    /// The slots from `start` up to `end` are full.
    start: usize,
    end: usize,
}

impl<'a, T> Unsent<'a, T> {
    #[inline]
    pub(crate) fn new(home: &'a mut Vec<T>) -> Self {
        let end = home.len();
        // SAFETY: a shorter length only gives up the items, which this takes over.
        unsafe { home.set_len(0) };
        Self { home, start: 0, end }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.end - self.start
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.start == self.end
    }

    /// Gives up the first `count` items where they lie, so that the caller's move is their only one.
    /// Moving a `Box` a second time, even to forget it, would invalidate the first.
    #[inline]
    pub(crate) fn take_front(&mut self, count: usize) -> &[MaybeUninit<T>] {
        assert!(count <= self.len());
        let start = self.start;
        self.start += count;
        // SAFETY: these slots lie within the vector's buffer, which the result keeps borrowed.
        unsafe { slice::from_raw_parts(self.home.as_ptr().add(start).cast(), count) }
    }

    #[inline]
    pub(crate) fn pop_front(&mut self) -> Option<T> {
        // SAFETY: the slot was full, and has just been given up.
        (!self.is_empty()).then(|| unsafe { self.take_front(1)[0].assume_init_read() })
    }

    /// Returns an item that was taken.
    pub(crate) fn push_front(&mut self, item: T) {
        self.start = self.start.checked_sub(1).expect("an item was taken");
        // SAFETY: the slot lies within the vector's buffer, and is empty.
        unsafe { self.home.as_mut_ptr().add(self.start).write(item) };
    }
}

impl<T> Drop for Unsent<'_, T> {
    #[inline]
    fn drop(&mut self) {
        let (len, buffer) = (self.len(), self.home.as_mut_ptr());
        // SAFETY: the full slots move to the start, and the vector takes them back.
        unsafe {
            if self.start > 0 {
                ptr::copy(buffer.add(self.start), buffer, len);
            }
            self.home.set_len(len);
        }
    }
}

#![expect(unsafe_code)]

use std::mem::ManuallyDrop;
use std::ops::Deref;

/// A `T` whose destructor is compiled once. The compiler otherwise copies it into every unit of code
/// that might drop one, which for a queue's two ends adds 2 kB for each type of item.
pub(crate) struct OutOfLine<T>(ManuallyDrop<T>);

impl<T> OutOfLine<T> {
    #[inline]
    pub(crate) fn new(value: T) -> Self {
        Self(ManuallyDrop::new(value))
    }
}

impl<T> Deref for OutOfLine<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> Drop for OutOfLine<T> {
    #[inline(never)]
    fn drop(&mut self) {
        // SAFETY: only this drops the value, and nothing uses it afterwards.
        unsafe { ManuallyDrop::drop(&mut self.0) };
    }
}

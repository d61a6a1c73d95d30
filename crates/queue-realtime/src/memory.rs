//! Slots on the heap.
#![expect(unsafe_code)]

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::mem::MaybeUninit;
use core::ptr::NonNull;
use queue_core::CapacityError;
use queue_core::internal::check_capacity;
use queue_static::internal::{Memory, Slots};

/// A box, kept as a pointer since threads write to it through shared references.
pub(crate) struct Heap<T>(NonNull<[MaybeUninit<T>]>);

impl<T> Heap<T> {
    pub(crate) fn new(len: usize) -> Result<Self, CapacityError> {
        check_capacity::<T>(len)?;
        let mut memory = Vec::<MaybeUninit<T>>::new();
        memory.try_reserve_exact(len).map_err(|_| CapacityError::TooLarge)?;
        // SAFETY: there is room for `len` slots, and any bytes are a valid `MaybeUninit`. They are
        // written now so that no later call takes the first fault on a page. Zeroes might be left to
        // the allocator, which would not touch them.
        unsafe {
            memory.as_mut_ptr().write_bytes(1, len);
            memory.set_len(len);
        }
        Ok(Self(Box::leak(memory.into_boxed_slice()).into()))
    }
}

// SAFETY: `new` checks their number, and they stay until the drop.
unsafe impl<T> Memory<T> for Heap<T> {
    #[inline]
    fn slots(&self) -> Slots<T> {
        Slots::new(self.0)
    }
}

impl<T> Drop for Heap<T> {
    fn drop(&mut self) {
        // SAFETY: `new` leaked this box.
        drop(unsafe { Box::from_raw(self.0.as_ptr()) });
    }
}

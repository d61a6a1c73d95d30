//! Room for items. Which slots are full, and who may touch them, is the queue's business.
#![expect(unsafe_code)]

use alloc::vec::Vec;
use core::marker::PhantomData;
use core::mem::{ManuallyDrop, MaybeUninit};
use core::ptr::NonNull;
use queue_core::CapacityError;
use queue_core::internal::{check_capacity, prefetch};

const PREFETCH_BYTES: usize = 256;

/// Points to the slots. Any copy can reach them until one is given to [`free`](Self::free).
pub(crate) struct Slots<T> {
    start: NonNull<T>,
    len: usize,
    /// Items go both in and out, so their type must not vary.
    invariant: PhantomData<*mut T>,
    /// A slice of items cannot be made of loom's cells, so each slot has one beside it.
    #[cfg(all(test, loom))]
    checks: *mut [loom::cell::UnsafeCell<()>],
}

impl<T> Clone for Slots<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Slots<T> {}

impl<T> Slots<T> {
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
        // By way of a box, so that the capacity is exactly the length, which `free` relies on.
        let mut memory = ManuallyDrop::new(memory.into_boxed_slice().into_vec());
        Ok(Self {
            start: NonNull::new(memory.as_mut_ptr().cast()).expect("a vector is never at null"),
            len,
            invariant: PhantomData,
            #[cfg(all(test, loom))]
            checks: alloc::boxed::Box::into_raw(
                (0..len).map(|_| loom::cell::UnsafeCell::new(())).collect(),
            ),
        })
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        self.len
    }

    /// The address of `count` slots from `index` on, which the caller is about to use.
    #[inline]
    pub(crate) fn at(self, index: usize, count: usize) -> *mut T {
        debug_assert!(index + count <= self.len);
        #[cfg(all(test, loom))]
        // SAFETY: the cells live as long as the slots.
        for check in unsafe { &*self.checks }.iter().skip(index).take(count) {
            check.with_mut(|_| ());
        }
        self.start.as_ptr().wrapping_add(index)
    }

    /// Asks for the cache line some way after `index`, if that is before `stop`. Otherwise each line
    /// would come from the other core only when it is needed.
    #[inline]
    pub(crate) fn prefetch<const WRITE: bool>(self, index: usize, stop: usize) {
        let ahead = PREFETCH_BYTES.div_ceil(size_of::<T>().max(1));
        if size_of::<T>() > 0 && stop - index > 2 * ahead {
            prefetch::<WRITE>(self.start.as_ptr().wrapping_add(index + ahead).cast());
        }
    }

    /// Frees the memory, and drops no item.
    ///
    /// # Safety
    /// No copy is used again.
    pub(crate) unsafe fn free(self) {
        let start = self.start.as_ptr().cast::<MaybeUninit<T>>();
        // SAFETY: these are the parts of the vector that `new` made, whose capacity was its length.
        drop(unsafe { Vec::from_raw_parts(start, 0, self.len) });
        #[cfg(all(test, loom))]
        // SAFETY: `new` leaked this box.
        drop(unsafe { alloc::boxed::Box::from_raw(self.checks) });
    }
}

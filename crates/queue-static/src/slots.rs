//! Room for items. Which slots are full, and who may touch them, is the queue's business.
#![expect(unsafe_code)]

use crate::sync::constant;
use core::cell::UnsafeCell;
use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ptr::NonNull;
use queue_base::internal::prefetch;

const PREFETCH_BYTES: usize = 256;

/// Owns slots, and drops no item.
///
/// # Safety
/// There are from 1 to `isize::MAX` slots, and they are the same ones at every call. They are valid for
/// reads and writes, from any thread, while the memory is borrowed.
pub unsafe trait Memory<T> {
    fn slots(&self) -> Slots<T>;
}

/// Points to slots.
pub struct Slots<T> {
    start: NonNull<T>,
    len: usize,
    /// Items go both in and out, so their type must not vary.
    invariant: PhantomData<*mut T>,
    /// A slice of items cannot be made of loom's cells, so each slot has one beside it.
    #[cfg(all(test, loom))]
    checks: *const [loom::cell::UnsafeCell<()>],
}

impl<T> Clone for Slots<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Slots<T> {}

impl<T> Slots<T> {
    #[inline]
    pub fn new(memory: NonNull<[MaybeUninit<T>]>) -> Self {
        Self {
            start: memory.cast(),
            len: memory.len(),
            invariant: PhantomData,
            #[cfg(all(test, loom))]
            checks: &[],
        }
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
        for check in unsafe { &(&*self.checks)[index..index + count] } {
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
}

/// Slots that lie in their queue.
pub(crate) struct Inline<T, const N: usize> {
    slots: UnsafeCell<[MaybeUninit<T>; N]>,
    #[cfg(all(test, loom))]
    checks: [loom::cell::UnsafeCell<()>; N],
}

impl<T, const N: usize> Inline<T, N> {
    constant! {
        pub(crate) fn new() -> Self {
            const {
                assert!(N > 0, "capacity is zero, but a queue must hold at least one item");
                assert!(N <= isize::MAX as usize, "capacity is too large");
            }
            Self {
                slots: UnsafeCell::new([const { MaybeUninit::zeroed() }; N]),
                #[cfg(all(test, loom))]
                checks: core::array::from_fn(|_| loom::cell::UnsafeCell::new(())),
            }
        }
    }
}

// SAFETY: `new` checks their number, and they lie in a cell.
unsafe impl<T, const N: usize> Memory<T> for Inline<T, N> {
    #[inline]
    fn slots(&self) -> Slots<T> {
        let start = NonNull::from(&self.slots).cast();
        let slots = Slots::new(NonNull::slice_from_raw_parts(start, N));
        #[cfg(all(test, loom))]
        let slots = Slots { checks: &self.checks, ..slots };
        slots
    }
}

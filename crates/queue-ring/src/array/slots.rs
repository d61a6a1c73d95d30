//! Runs of slots as runs of items. std has these only since Rust 1.93.
#![expect(unsafe_code)]

use core::mem::MaybeUninit;
use core::ptr;

/// # Safety
/// Every slot holds an item.
#[inline]
pub(super) unsafe fn items<T>(slots: &[MaybeUninit<T>]) -> &[T] {
    // SAFETY: the layouts are the same, and the rest is the caller's promise.
    unsafe { &*(ptr::from_ref(slots) as *const [T]) }
}

/// # Safety
/// Every slot holds an item.
#[inline]
pub(super) unsafe fn items_mut<T>(slots: &mut [MaybeUninit<T>]) -> &mut [T] {
    // SAFETY: as in `items`.
    unsafe { &mut *(ptr::from_mut(slots) as *mut [T]) }
}

#[inline]
pub(super) fn fill<T: Copy>(slots: &mut [MaybeUninit<T>], items: &[T]) {
    // SAFETY: the layouts are the same, and nothing is written through the new reference.
    slots.copy_from_slice(unsafe { &*(ptr::from_ref(items) as *const [MaybeUninit<T>]) });
}

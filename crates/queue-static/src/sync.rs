//! Picks the atomics, the real ones or loom's when the models are built, and their padding.

#[cfg(all(test, loom))]
pub(crate) use crate::freeze::{AtomicBool, AtomicUsize};
#[cfg(not(all(test, loom)))]
pub(crate) use core::sync::atomic::{AtomicBool, AtomicUsize};

/// The widest integer that has a compare-and-swap. This crate's unit tests and models take the narrow
/// one, and its other tests the wide.
#[cfg(target_has_atomic = "32")]
pub(crate) mod word {
    #[cfg(all(test, loom))]
    pub use crate::freeze::AtomicU32 as AtomicWord;
    #[cfg(all(any(test, not(target_has_atomic = "64")), not(all(test, loom))))]
    pub use core::sync::atomic::AtomicU32 as AtomicWord;
    #[cfg(all(target_has_atomic = "64", not(test)))]
    pub use core::{primitive::u64 as Word, sync::atomic::AtomicU64 as AtomicWord};

    #[cfg(any(test, not(target_has_atomic = "64")))]
    pub use core::primitive::u32 as Word;
}

/// Declares a function that is `const`, except in a model: loom's atomics are made as it runs.
macro_rules! constant {
    ($(#[$attribute:meta])* $visibility:vis $first:ident $($rest:tt)*) => {
        #[cfg(not(all(test, loom)))]
        $(#[$attribute])* $visibility const $first $($rest)*

        #[cfg(all(test, loom))]
        $(#[$attribute])* $visibility $first $($rest)*
    };
}
pub(crate) use constant;

/// Whether the target may have several cores with caches. A microcontroller has no RAM to spare.
#[cfg(target_has_atomic = "32")]
pub(crate) const HAS_CACHES: bool = align_of::<CacheLine>() > 1;

#[cfg(any(
    target_pointer_width = "64",
    target_arch = "x86",
    target_os = "linux",
    target_os = "android"
))]
type CacheLine = crossbeam_utils::CachePadded<()>;
#[cfg(not(any(
    target_pointer_width = "64",
    target_arch = "x86",
    target_os = "linux",
    target_os = "android"
)))]
type CacheLine = ();

/// A value on a cache line of its own, where there are such things.
pub(crate) struct Padded<T>(T, [CacheLine; 0]);

impl<T> Padded<T> {
    pub(crate) const fn new(value: T) -> Self {
        Self(value, [])
    }
}

impl<T> core::ops::Deref for Padded<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}

//! Picks the primitives: the real ones, or loom's when the models are built.

#[cfg(all(test, loom))]
pub(crate) use loom::{
    cell::UnsafeCell,
    sync::atomic::{AtomicPtr, AtomicUsize},
    thread_local,
};
#[cfg(not(all(test, loom)))]
pub(crate) use {
    queue_core::internal::UnsafeCell,
    std::sync::atomic::{AtomicPtr, AtomicUsize},
    std::thread_local,
};

/// Whether this is a model build, where blocks are tiny and nothing backs off.
pub(crate) const MODEL: bool = cfg!(all(test, loom));

//! Picks the atomics: the real ones, or loom's when the models are built.

#[cfg(all(test, loom))]
pub(crate) use crate::freeze::{AtomicBool, AtomicU64, AtomicUsize};
#[cfg(all(target_has_atomic = "64", not(all(test, loom))))]
pub(crate) use core::sync::atomic::AtomicU64;
#[cfg(not(all(test, loom)))]
pub(crate) use core::sync::atomic::{AtomicBool, AtomicUsize};

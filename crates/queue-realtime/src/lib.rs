// These come first, and so win over the README's own links, which lead to source files.
//! [`spsc::bounded`]: spsc::bounded
//! [`ConcurrentArrayQueue`]: ConcurrentArrayQueue
//!
#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

#[cfg(target_has_atomic = "64")]
mod array;
#[cfg(all(test, loom))]
mod freeze;
#[cfg(target_has_atomic = "ptr")]
mod slots;
#[cfg(target_has_atomic = "ptr")]
pub mod spsc;
#[cfg(target_has_atomic = "ptr")]
mod sync;

#[cfg(target_has_atomic = "64")]
pub use array::{ConcurrentArrayQueue, IntoIter, TryIter};
pub use queue_core::{CapacityError, Full};

// These come first, and so win over the README's own links, which lead to source files.
//! [`spsc::bounded`]: spsc::bounded
//! [`ConcurrentArrayQueue`]: ConcurrentArrayQueue
//!
#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[cfg(target_has_atomic = "32")]
mod array;
#[cfg(target_has_atomic = "ptr")]
mod memory;
#[cfg(target_has_atomic = "ptr")]
pub mod spsc;

#[cfg(target_has_atomic = "32")]
pub use array::{ConcurrentArrayQueue, IntoIter, TryIter};
pub use queue_core::{CapacityError, Full};

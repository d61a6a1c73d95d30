// These come first, and so win over the README's own links, which lead to source files.
//! [`StaticRing`]: StaticRing
//!
#![cfg_attr(target_has_atomic = "32", doc = "[`StaticArrayQueue`]: StaticArrayQueue")]
//!
#![doc = include_str!("../README.md")]
#![no_std]

#[cfg(test)]
extern crate std;

#[cfg(target_has_atomic = "32")]
mod array;
#[cfg(all(test, loom))]
mod freeze;
#[allow(missing_docs, reason = "it is public only for `internal`")]
mod slots;
pub mod spsc;
mod sync;

#[cfg(target_has_atomic = "32")]
pub use array::{IntoIter, StaticArrayQueue, TryIter};
pub use queue_base::Full;
pub use spsc::{Consumer, Producer, StaticRing};

/// The algorithms, which `queue-realtime` runs on the heap. Not for other users: it pins this crate's
/// exact version, so anything here may change.
#[doc(hidden)]
pub mod internal {
    #[cfg(target_has_atomic = "32")]
    pub use crate::array::{
        indices::{Entries, MOST_ENTRIES, mask_for},
        items::Items,
    };
    pub use crate::slots::{Memory, Slots};
    pub use crate::spsc::ring::{End, Positions, Ring};
    #[cfg(target_has_atomic = "32")]
    pub use crate::sync::word::{AtomicWord, Word};
}

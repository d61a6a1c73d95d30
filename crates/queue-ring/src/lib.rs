// These come first, and so win over the README's own links, which lead to source files.
//! [`RingQueue`]: RingQueue
//! [`MaskedQueue`]: MaskedQueue
//! [`SpareSlotQueue`]: SpareSlotQueue
//!
#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;

mod array;
mod counted;
mod masked;
mod methods;
mod spare_slot;
#[cfg(feature = "serde")]
mod stored;

pub use counted::RingQueue;
pub use masked::MaskedQueue;
#[doc(inline)]
pub use queue_core::internal::{Drain, IntoIter};
pub use queue_core::{CapacityError, Full, Queue};
pub use spare_slot::SpareSlotQueue;

use array::Halves;
use core::slice;

/// For `queue-deque`, which pins this crate's exact version. Not for other users.
#[doc(hidden)]
pub mod internal {
    pub use crate::array::{Circular, Counted, Gap, Halves};
}

/// Iterates over a ring, oldest item first. It has an exact size and runs from both ends.
pub type Iter<'a, T> = Halves<slice::Iter<'a, T>>;

/// Like [`Iter`], yielding `&mut T`.
pub type IterMut<'a, T> = Halves<slice::IterMut<'a, T>>;

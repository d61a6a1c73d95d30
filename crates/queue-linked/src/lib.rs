#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;

mod circle;
mod queue;
#[cfg(feature = "serde")]
mod stored;

pub use queue::{Iter, IterMut, LinkedQueue};
#[doc(inline)]
pub use queue_core::internal::{Drain, IntoIter};
pub use queue_core::{CapacityError, Full, Queue};
#[cfg(feature = "serde")]
pub use stored::as_sequence;

/// For `queue-deque`, which pins this crate's exact version. Not for other users.
#[doc(hidden)]
pub mod internal {
    pub use crate::circle::{Circle, Links, LinksMut, Sweep};
}

#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

mod queue;

pub use queue::{Iter, IterMut, LinkedQueue};
#[doc(inline)]
pub use queue_core::internal::{Drain, IntoIter};
pub use queue_core::{CapacityError, Full, Queue};

#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod array;
mod linked;

pub use array::{ArrayDeque, ArrayIter, ArrayIterMut};
pub use linked::{LinkedDeque, LinkedIter, LinkedIterMut};
#[doc(inline)]
pub use queue_core::internal::{Drain, IntoIter};
pub use queue_core::{CapacityError, Deque, Full, Queue};

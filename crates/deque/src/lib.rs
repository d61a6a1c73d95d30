// These come first, and so win over the README's own links, which lead to source files.
//! [`ArrayDeque`]: ArrayDeque
//! [`LinkedDeque`]: LinkedDeque
//!
#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod array;
mod linked;
#[cfg(feature = "serde")]
mod stored;

pub use array::{ArrayDeque, ArrayIter, ArrayIterMut, DrainRange};
pub use linked::{ExtractIf, LinkedDeque, LinkedIter, LinkedIterMut};
#[doc(inline)]
pub use queue_core::internal::{Drain, IntoIter};
pub use queue_core::{CapacityError, Deque, Full, Queue};
#[cfg(feature = "serde")]
pub use stored::as_sequence;

//! What the `queue-*` crates share among themselves. Not for other users.
//!
//! Released siblings build against every later compatible version of this crate, so change this
//! module only by adding to it.

mod api;
mod array;
mod capacity;
mod cell;
mod error_macros;
mod linked;
mod popping;
mod prefetch;

pub use alloc::vec::Vec;
pub use array::{Circular, Counted, Halves, Indexing, wrap, wrap_seldom};
pub use capacity::{check_capacity, expect_capacity, expect_index, refuse};
pub use cell::UnsafeCell;
pub use linked::{Circle, Links, LinksMut};
pub use popping::{Drain, IntoIter, extract_by_rotation};
pub use prefetch::{LINE_BYTES, prefetch};

//! What the `queue-*` crates share among themselves. Not for other users.
//!
//! Released siblings build against every later compatible version of this crate, so change this
//! module only by adding to it.

mod capacity;
mod error_macros;

pub use capacity::{check_capacity, expect_capacity};

//! The few helpers that the `queue-*` crates share. Not for other users: each sibling pins this
//! crate's exact version, so anything here may change.

mod capacity;
mod cell;
mod error_macros;
mod extract;
mod popping;
mod prefetch;
pub mod stored;
mod trait_macros;

pub use alloc::vec::Vec;
pub use capacity::{check_capacity, expect_capacity, expect_index, refuse, reserve_within};
pub use cell::UnsafeCell;
pub use extract::extract;
pub use popping::{Drain, IntoIter, drop_all, extract_by_rotation};
pub use prefetch::{LINE_BYTES, prefetch};
pub use trait_macros::Family;

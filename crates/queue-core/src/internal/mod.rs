//! The few helpers that the `queue-*` crates share. Not for other users: each sibling pins this
//! crate's exact version, so anything here may change.

mod capacity;
mod cell;
mod extract;
mod popping;
pub mod stored;
mod trait_macros;

pub use alloc::vec::Vec;
pub use capacity::{check_capacity, expect_capacity, expect_index, refuse, reserve_within};
pub use cell::UnsafeCell;
pub use extract::extract;
pub use popping::{Drain, IntoIter, extract_by_rotation};
pub use queue_base::internal::{LINE_BYTES, drop_all, prefetch, prefetch_run};
pub use trait_macros::Family;

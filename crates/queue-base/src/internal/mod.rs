//! Helpers for the `queue-*` crates. Not for other users: each sibling pins this crate's exact
//! version, so anything here may change.

mod dropping;
mod error_macros;
mod prefetch;

pub use dropping::drop_all;
pub use prefetch::{LINE_BYTES, prefetch, prefetch_run};

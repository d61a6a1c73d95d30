#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

#[doc(inline)]
pub use queue_compat::{async_channel::*, set_biased_locking};

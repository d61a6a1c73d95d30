#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

#[doc(inline)]
pub use queue_compat::{flume::*, set_biased_locking};

#[cfg(not(feature = "eventual-fairness"))]
pub mod select;
#[cfg(not(feature = "eventual-fairness"))]
pub use select::Selector;

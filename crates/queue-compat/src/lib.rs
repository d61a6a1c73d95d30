#![cfg_attr(
    all(feature = "tokio", feature = "flume", feature = "async-channel"),
    doc = include_str!("../README.md")
)]
#![cfg_attr(
    not(all(feature = "tokio", feature = "flume", feature = "async-channel")),
    doc = "Other crates' channel APIs. Turn on the feature `tokio`, `flume` or `async-channel`."
)]
#![forbid(unsafe_code)]

#[cfg(any(feature = "tokio", feature = "flume", feature = "async-channel"))]
#[macro_use]
mod macros;

#[cfg(feature = "async-channel")]
pub mod async_channel;
#[cfg(feature = "flume")]
pub mod flume;
#[cfg(feature = "tokio")]
pub mod tokio;

pub use queue_blocking::set_biased_locking;

// So that this crate can take the other's name in Cargo.toml. Their names clash, so only one can,
// and `queue-flume` and `queue-async-channel` do it better.
#[cfg(all(feature = "async-channel", not(feature = "flume")))]
#[doc(no_inline)]
pub use async_channel::*;
#[cfg(all(feature = "flume", not(feature = "async-channel")))]
#[doc(no_inline)]
pub use flume::*;

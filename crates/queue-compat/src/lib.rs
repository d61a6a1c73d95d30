// These come first, and so win over the README's own links, which lead to source files.
#![cfg_attr(feature = "tokio", doc = " [`tokio::mpsc`]: crate::tokio::mpsc")]
#![cfg_attr(not(feature = "tokio"), doc = " [`tokio::mpsc`]: crate")]
#![cfg_attr(feature = "tokio", doc = " [`tokio::ReceiverStream`]: crate::tokio::ReceiverStream")]
#![cfg_attr(not(feature = "tokio"), doc = " [`tokio::ReceiverStream`]: crate")]
#![cfg_attr(feature = "tokio", doc = " [`tokio::PollSender`]: crate::tokio::PollSender")]
#![cfg_attr(not(feature = "tokio"), doc = " [`tokio::PollSender`]: crate")]
#![cfg_attr(feature = "async-channel", doc = " [`async_channel`]: crate::async_channel")]
#![cfg_attr(not(feature = "async-channel"), doc = " [`async_channel`]: crate")]
#![cfg_attr(feature = "flume", doc = " [flume-module]: crate::flume")]
#![cfg_attr(not(feature = "flume"), doc = " [flume-module]: crate")]
//!
// Its example needs tokio.
#![cfg_attr(any(feature = "tokio", not(doctest)), doc = include_str!("../README.md"))]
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

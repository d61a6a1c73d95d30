// These come first, and so win over the README's own links, which lead to source files.
//! [`Queue`]: Queue
//! [`Deque`]: Deque
//! [`BlockingQueue`]: BlockingQueue
//!
#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;

mod blocking;
mod error;
mod queue;
mod rotate;
mod std_impls;

#[doc(hidden)]
pub mod internal;

pub use blocking::BlockingQueue;
pub use error::{
    CapacityError, PopError, PopTimeoutError, PushError, PushTimeoutError, TryPopError,
    TryPushError,
};
pub use queue::{Deque, Queue};
#[doc(inline)]
pub use queue_base::Full;
#[doc(hidden)]
pub use queue_base::{__item_error, __plain_error};

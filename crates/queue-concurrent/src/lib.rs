#![doc = include_str!("../README.md")]

mod lock_free;
mod queue;
mod sync;

pub use queue::{ConcurrentLinkedQueue, IntoIter, TryIter};

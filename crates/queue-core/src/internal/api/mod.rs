//! The methods and traits that the single-threaded queues have in common, written once.
//!
//! They are macros because they must be inherent methods of types in several crates.

mod array;
mod fifo;
mod queue;

//! The floors, from the top: the public types, the state under their lock, and its parts.

mod job;
mod queue;

mod keying;

mod schedule;

mod delayed;
mod keys;
mod ready;

mod entry;
mod heap;

pub use job::{Job, JobGuard};
pub use queue::{Iter, WorkQueue};

/// What a container that holds `len` should shrink to, if it has far too much room.
fn smaller_capacity(len: usize, capacity: usize) -> Option<usize> {
    const ALWAYS_KEPT: usize = 256;
    (capacity > ALWAYS_KEPT && len < capacity / 8).then_some(2 * len)
}

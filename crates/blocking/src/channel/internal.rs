//! What `queue-compat` needs. It may change in any release, so that crate pins this one's version.

use super::flavor::Flavor;
use super::{Receiver, Sender, fifo, open};
use crate::spsc::Shape;
use crate::wait::Policy;

/// A FIFO channel whose memory follows its length. It wakes one task for each message and trusts that
/// one to come, as other crates' channels do, so it never starts a thread or reads a clock.
///
/// # Panics
/// If the bound is more than `isize::MAX`.
#[inline]
#[track_caller]
pub fn unwatched<T>(bound: Option<usize>) -> (Sender<T>, Receiver<T>) {
    match bound {
        None => fifo(0, Ok(Shape::UNBOUNDED), Policy::Unwatched),
        Some(0) => open(Flavor::rendezvous(Policy::Unwatched)),
        Some(bound) => fifo(bound, Shape::lean::<T>(bound), Policy::Unwatched),
    }
}

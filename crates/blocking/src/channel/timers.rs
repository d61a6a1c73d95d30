//! Receivers that no sender feeds: they deliver the time, or nothing.

use super::Receiver;
use super::erased::Erased;
use super::flavor::Flavor;
use super::handle::Handle;
use crate::sync;
use std::time::{Duration, Instant};

/// A receiver that gets one message, `duration` from now, and never disconnects.
///
/// The message is the instant at which it came due. It takes one small allocation and no thread,
/// unless a task awaits it. A duration too long for the clock never ends.
///
/// ```
/// use queue_blocking::channel::{after, select, unbounded};
///
/// let (_sender, replies) = unbounded::<u8>();
/// let gave_up = select! {
///     recv(replies) -> _ => false,
///     recv(after(std::time::Duration::from_millis(5))) -> _ => true,
/// };
/// assert!(gave_up);
/// ```
pub fn after(duration: Duration) -> Receiver<Instant> {
    timer(sync::now().checked_add(duration), None)
}

/// Like [`after`], at a given instant.
///
/// ```
/// let now = std::time::Instant::now();
/// assert_eq!(queue_blocking::channel::at(now).try_recv(), Ok(now));
/// ```
pub fn at(when: Instant) -> Receiver<Instant> {
    timer(Some(when), None)
}

/// Like [`after`], again and again. It holds one message at most, so ticks that nobody receives are
/// skipped, and the next comes a `duration` after a late one is received.
///
/// ```
/// let ticks = queue_blocking::channel::tick(std::time::Duration::from_millis(1));
/// assert!(ticks.iter().take(3).is_sorted());
/// ```
pub fn tick(duration: Duration) -> Receiver<Instant> {
    timer(sync::now().checked_add(duration), Some(duration))
}

/// A receiver that gets no message and never disconnects, to switch off an arm of a `select!`. It
/// does not allocate, and cannot be closed.
///
/// ```
/// use queue_blocking::channel::{TryRecvError, never};
///
/// assert_eq!(never::<u8>().try_recv(), Err(TryRecvError::Empty));
/// ```
pub const fn never<T>() -> Receiver<T> {
    Receiver::new(Handle::sole(Flavor::Never))
}

fn timer(first: Option<Instant>, period: Option<Duration>) -> Receiver<Instant> {
    Receiver::new(Handle::sole(Flavor::Other(Erased::clock(first, period))))
}

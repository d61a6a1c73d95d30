//! The API of `tokio::sync::mpsc` 1.54: many senders and one receiver. Needs the `tokio` feature.
//!
//! An unbounded channel is one of [`queue_blocking::channel`]'s, with its costs. A bounded one has a
//! [`Semaphore`] in front, which serves waiting senders in order. Memory
//! follows the length of either. Calls spend the task's cooperative budget, as tokio's do.
//!
//! ```
//! use queue_compat::tokio::mpsc;
//!
//! # #[tokio::main(flavor = "current_thread")] async fn main() {
//! let (sender, mut receiver) = mpsc::channel(8);
//! tokio::spawn(async move { sender.send("hello").await });
//! assert_eq!(receiver.recv().await, Some("hello"));
//! assert_eq!(receiver.recv().await, None);
//! # }
//! ```

pub mod error;
mod permit;
mod receiver;
mod sender;
mod shared;
mod unbounded;
mod weak;

pub use permit::{OwnedPermit, Permit, PermitIterator};
pub use receiver::{Receiver, UnboundedReceiver};
pub use sender::Sender;
pub use unbounded::UnboundedSender;
pub use weak::{WeakSender, WeakUnboundedSender};

use queue_blocking::Semaphore;
use queue_blocking::channel::internal::unwatched;
use shared::{Bounded, Unbounded};
use std::sync::Arc;

/// A channel that holds up to `buffer` messages, counting those that permits are held for.
///
/// # Panics
/// If `buffer` is zero, or more than `usize::MAX >> 3`.
#[track_caller]
pub fn channel<T>(buffer: usize) -> (Sender<T>, Receiver<T>) {
    assert!(buffer > 0, "mpsc bounded channel requires buffer > 0");
    let shared = Bounded { slots: Semaphore::new(buffer), bound: buffer, weak: Default::default() };
    let (shared, (sender, receiver)) = (Arc::new(shared), unwatched(None));
    (Sender { channel: sender, shared: shared.clone() }, Receiver { channel: receiver, shared })
}

/// A channel whose sends never wait.
pub fn unbounded_channel<T>() -> (UnboundedSender<T>, UnboundedReceiver<T>) {
    let (shared, (sender, receiver)) = (Arc::<Unbounded>::default(), unwatched(None));
    (
        UnboundedSender { channel: sender, shared: shared.clone() },
        UnboundedReceiver { channel: receiver, shared },
    )
}

/// Panics where tokio's own blocking calls do. Only tokio can tell, so this makes one of those.
#[track_caller]
fn expect_to_be_outside_a_runtime() {
    drop(::tokio::sync::Mutex::new(()).blocking_lock());
}

/// Keeps a unit of the task's budget spent. Dropping the guard would restore it, and `made_progress`
/// would leave a call of that destructor in every send and receive.
#[inline]
fn spend(budget: ::tokio::task::coop::RestoreOnPending) {
    std::mem::forget(budget);
}

//! The API of `tokio::sync::mpsc` 1.54: many senders and one receiver. Needs the `tokio` feature.
//!
//! A channel is one allocation, no larger than tokio's, and its memory follows its length. A send takes one
//! lock, and a receive none unless it has to wait. A bounded channel has a
//! [`Semaphore`](queue_blocking::Semaphore) in front, which serves waiting senders in order.
//! Calls spend the task's cooperative budget, as tokio's do.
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
mod unbounded;
mod weak;

pub use permit::{OwnedPermit, Permit, PermitIterator};
pub use receiver::{Receiver, UnboundedReceiver};
pub use sender::Sender;
pub use unbounded::UnboundedSender;
pub use weak::{WeakSender, WeakUnboundedSender};

use queue_blocking::channel::internal::{Mailbox, mailbox};

/// A channel that holds up to `buffer` messages, counting those that permits are held for.
///
/// # Panics
/// If `buffer` is zero, or more than `usize::MAX >> 3`.
#[track_caller]
pub fn channel<T>(buffer: usize) -> (Sender<T>, Receiver<T>) {
    assert!(buffer > 0, "mpsc bounded channel requires buffer > 0");
    let (sender, receiver) = mailbox(buffer);
    (Sender(sender), Receiver(receiver))
}

/// A channel whose sends never wait.
pub fn unbounded_channel<T>() -> (UnboundedSender<T>, UnboundedReceiver<T>) {
    // Its semaphore only tells of the close.
    let (sender, receiver) = mailbox(0);
    (UnboundedSender(sender), UnboundedReceiver(receiver))
}

/// A slot is taken before its message is sent, and returns when that is received, or unused.
///
/// A bounded receiver's `close` closes only the semaphore, since permits may still send. The channel is
/// closed once every slot is back. So whoever may have returned one then calls this.
#[inline]
fn close_if_drained<T>(channel: &Mailbox<T>) {
    if channel.slots().is_closed() && channel.slots().available() == channel.bound() {
        channel.close();
    }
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

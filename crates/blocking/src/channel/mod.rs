//! Channels: a queue behind cloneable [`Sender`] and [`Receiver`] handles, which close it when
//! either kind runs out.
//!
//! The names and errors are those of `std::sync::mpsc` and crossbeam-channel, so changing the `use`
//! line moves a program over. Capacity 0 (rendezvous) and `select` are not offered.
//!
//! ```
//! use queue_blocking::channel;
//!
//! let (sender, receiver) = channel::bounded(16);
//! for worker in 0..4 {
//!     let sender = sender.clone();
//!     std::thread::spawn(move || sender.send(worker).unwrap());
//! }
//! drop(sender);
//! assert_eq!(receiver.iter().sum::<u32>(), 6);
//! ```

mod error;
mod flavor;
mod future;
mod handle;
mod iter;
mod receiver;
mod sender;
#[cfg(feature = "sink")]
mod sink;
#[cfg(feature = "stream")]
mod stream;
mod weak;

pub use error::SendTimeoutError;
pub use future::{RecvFuture, SendFuture};
pub use iter::{IntoIter, Iter, TryIter};
pub use receiver::Receiver;
pub use sender::{Sender, SyncSender};
#[cfg(feature = "sink")]
pub use sink::SendSink;
pub use std::sync::mpsc::{RecvError, RecvTimeoutError, SendError, TryRecvError, TrySendError};
#[cfg(feature = "stream")]
pub use stream::RecvStream;
pub use weak::WeakSender;

use crate::lane;
use crate::protocol::{SingleLock, TwoLock};
use flavor::{Flavor, Ranking, share};
use queue_core::CapacityError;
use queue_core::internal::expect_capacity;
use queue_pq::{ByFn, StableHeap};

/// A FIFO channel that holds exactly `capacity` messages, with the costs of
/// [`TwoLockQueue`](crate::TwoLockQueue).
///
/// # Panics
/// If `capacity` is zero, since rendezvous channels are not offered, or too large to allocate.
#[track_caller]
pub fn bounded<T>(capacity: usize) -> (Sender<T>, Receiver<T>) {
    open_bounded(capacity, lane::ring(capacity).map(|ends| Flavor::Fifo(share(TwoLock::new(ends)))))
}

/// A FIFO channel whose sends never wait, with the costs of
/// [`LinkedBlockingQueue`](crate::LinkedBlockingQueue).
pub fn unbounded<T>() -> (Sender<T>, Receiver<T>) {
    open(Flavor::Fifo(share(TwoLock::new(lane::unbounded_chain()))))
}

/// A channel that holds exactly `capacity` messages and delivers the greatest first, with ties in
/// arrival order. It has the costs of [`PriorityBlockingQueue`](crate::PriorityBlockingQueue).
///
/// # Panics
/// Where [`bounded`] does.
#[track_caller]
pub fn priority<T: Ord>(capacity: usize) -> (Sender<T>, Receiver<T>) {
    let ranking: Ranking<T> = ByFn(T::cmp);
    let heap = StableHeap::try_bounded_by(capacity, ranking);
    open_bounded(capacity, heap.map(|heap| Flavor::Priority(share(SingleLock::new(heap, false)))))
}

/// std's name for [`unbounded`].
pub fn channel<T>() -> (Sender<T>, Receiver<T>) {
    unbounded()
}

/// std's name for [`bounded`], which says when it panics.
#[track_caller]
pub fn sync_channel<T>(capacity: usize) -> (SyncSender<T>, Receiver<T>) {
    bounded(capacity)
}

#[track_caller]
fn open_bounded<T>(
    capacity: usize,
    flavor: Result<Flavor<T>, CapacityError>,
) -> (Sender<T>, Receiver<T>) {
    assert!(
        capacity != 0,
        "capacity is zero, but rendezvous channels (capacity 0) are not offered"
    );
    open(expect_capacity(capacity, flavor))
}

fn open<T>(flavor: Flavor<T>) -> (Sender<T>, Receiver<T>) {
    let (sending, receiving) = handle::pair(flavor);
    (Sender(sending), Receiver(receiving))
}

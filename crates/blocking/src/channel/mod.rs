//! Channels: a queue behind cloneable [`Sender`] and [`Receiver`] handles, which close it when
//! either kind runs out.
//!
//! The names and errors are those of `std::sync::mpsc` and crossbeam-channel, so changing the `use`
//! line moves a program over. That includes capacity 0, [`select!`] and [`Select`]; crossbeam's methods
//! on errors are in the [`prelude`].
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

mod erased;
mod error;
mod flavor;
mod future;
mod handle;
mod header;
#[doc(hidden)]
pub mod internal;
mod iter;
mod never;
mod permit;
pub mod prelude;
mod receiver;
mod select;
mod sender;
#[cfg(feature = "sink")]
mod sink;
#[cfg(feature = "stream")]
mod stream;
mod timers;
mod weak;

#[doc(inline)]
pub use crate::{__select as select, __select_biased as select_biased};
pub use error::{
    ReadyTimeoutError, SelectTimeoutError, SendTimeoutError, TryReadyError, TrySelectError,
};
pub use future::{ClosedFuture, SendFuture};
pub use iter::{IntoIter, Iter, TryIter};
pub use permit::{OwnedPermit, Permit};
pub use receiver::{Receiver, RecvFuture};
#[doc(hidden)]
pub use select::expansion as __select;
pub use select::{Select, SelectedOperation};
pub use sender::{Sender, SyncSender};
#[cfg(feature = "sink")]
pub use sink::SendSink;
pub use std::sync::mpsc::{RecvError, RecvTimeoutError, SendError, TryRecvError, TrySendError};
#[cfg(feature = "stream")]
pub use stream::RecvStream;
pub use timers::{after, at, never, tick};
pub use weak::{WeakReceiver, WeakSender};

use crate::protocol::{Delay, SingleLock, Weighted};
use crate::storage::Shape;
use crate::wait::Policy;
use erased::{Erased, Ranking};
use flavor::Flavor;
use queue_core::internal::expect_capacity;
use queue_core::{CapacityError, Queue};
use queue_pq::{ByFn, StableHeap};
use std::time::Instant;

/// A FIFO channel that holds exactly `capacity` messages, with the costs of
/// [`TwoLockQueue`](crate::TwoLockQueue).
///
/// At capacity 0 it is a rendezvous, with the rules and costs of
/// [`SynchronousQueue`](crate::SynchronousQueue): a send succeeds only when a receiver takes it.
/// Neither `try_send` nor [`Select::ready`] then sees a receiver that is waiting in a task.
///
/// It allocates all its slots at once. For a high bound that is seldom reached, use [`linked`]. Workers
/// that send to the channel which they receive from need [`unbounded`], or they can all end up waiting.
///
/// # Panics
/// If `capacity` is too large to allocate.
#[track_caller]
pub fn bounded<T>(capacity: usize) -> (Sender<T>, Receiver<T>) {
    if capacity == 0 {
        return open(Flavor::rendezvous(Policy::Watched));
    }
    fifo(capacity, Shape::ring::<T>(capacity), Policy::Watched)
}

/// A FIFO channel that holds up to `capacity` messages, and whose memory follows its length. It has
/// the costs of [`LinkedBlockingQueue`](crate::LinkedBlockingQueue). Pick it for a high bound that is
/// seldom reached.
///
/// # Panics
/// If `capacity` is zero, or more than `isize::MAX`.
///
/// ```
/// let (sender, receiver) = queue_blocking::channel::linked(usize::MAX >> 3);
/// sender.send([0_u8; 4096]).unwrap();
/// assert_eq!((receiver.len(), receiver.capacity()), (1, Some(usize::MAX >> 3)));
/// ```
#[track_caller]
pub fn linked<T>(capacity: usize) -> (Sender<T>, Receiver<T>) {
    fifo(capacity, Shape::lean::<T>(capacity), Policy::Watched)
}

/// A FIFO channel whose sends never wait, with the costs of
/// [`LinkedBlockingQueue`](crate::LinkedBlockingQueue).
pub fn unbounded<T>() -> (Sender<T>, Receiver<T>) {
    fifo(0, Ok(Shape::UNBOUNDED), Policy::Watched)
}

/// A channel that holds exactly `capacity` messages and delivers the greatest first, with ties in
/// arrival order. It has the costs of [`PriorityBlockingQueue`](crate::PriorityBlockingQueue).
///
/// # Panics
/// If `capacity` is zero or too large to allocate.
#[track_caller]
pub fn priority<T: Ord>(capacity: usize) -> (Sender<T>, Receiver<T>) {
    let ranking: Ranking<T> = ByFn(T::cmp);
    let heap = StableHeap::bounded_by(capacity, ranking);
    open(Flavor::Other(Erased::new(SingleLock::new(heap, false))))
}

/// A FIFO channel that is bounded by the sum of its messages' weights, with the rules and costs of
/// [`WeightedQueue`](crate::WeightedQueue).
///
/// In a `select`, a send is ready when there is any room at all, since its message has yet to be
/// made. That message then goes in at once, so the budget can be passed by less than its weight.
///
/// ```
/// let (sender, receiver) = queue_blocking::channel::weighted(10, String::len);
/// sender.send("eight by".into()).unwrap();
/// assert!(sender.try_send("three".into()).is_err() && sender.try_send("2b".into()).is_ok());
/// assert_eq!(receiver.len(), 2);
/// ```
pub fn weighted<T>(budget: usize, weigh: fn(&T) -> usize) -> (Sender<T>, Receiver<T>) {
    open(Flavor::Other(Erased::new(Weighted::new(budget, weigh))))
}

/// A channel with the order and the bound of any [`Queue`], and the rules and costs of
/// [`SingleLockQueue`](crate::SingleLockQueue). Whatever the queue holds already can be received.
///
/// If the queue may refuse a message while it has room, a plain send waits until the contents change.
/// A permit's send or a `select`'s cannot wait, so it gives that message back in its error.
///
/// ```
/// use queue_blocking::{Min, StableHeap, channel};
///
/// let (sender, receiver) = channel::from_queue(StableHeap::new_by(Min));
/// sender.send_many(&mut vec![30, 10, 20]).unwrap();
/// assert!(receiver.try_iter().eq([10, 20, 30]));
/// ```
pub fn from_queue<Q: Queue + Send + 'static>(queue: Q) -> (Sender<Q::Item>, Receiver<Q::Item>) {
    open(Flavor::Other(Erased::around(queue)))
}

/// An unbounded channel whose messages can be received from their `due` times on, earliest first and
/// ties in arrival order. It has the rules and costs of [`DelayQueue`](crate::DelayQueue).
///
/// `due` is called once for each send, outside the lock. `len`, `peek_with` and `retain` cover messages
/// that are not yet due. Those still come after the last sender has gone, and only then does a receive
/// report the disconnection.
///
/// ```
/// use queue_blocking::channel::{self, TryRecvError};
/// use std::time::{Duration, Instant};
///
/// let (sender, receiver) = channel::delayed(|reminder: &(Instant, &str)| reminder.0);
/// sender.send((Instant::now() + Duration::from_secs(3600), "stretch")).unwrap();
/// sender.send((Instant::now() + Duration::from_millis(5), "blink")).unwrap();
/// drop(sender);
/// assert_eq!(receiver.recv().unwrap().1, "blink");
/// assert_eq!(receiver.try_recv(), Err(TryRecvError::Empty));
/// ```
pub fn delayed<T>(due: fn(&T) -> Instant) -> (Sender<T>, Receiver<T>) {
    open(Flavor::Other(Erased::new(Delay::by(due))))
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

#[inline]
#[track_caller]
fn fifo<T>(
    capacity: usize,
    shape: Result<Shape, CapacityError>,
    policy: Policy,
) -> (Sender<T>, Receiver<T>) {
    open(expect_capacity(capacity, shape.and_then(|shape| Flavor::fifo(shape, policy))))
}

#[inline]
fn open<T>(flavor: Flavor<T>) -> (Sender<T>, Receiver<T>) {
    let (sending, receiving) = handle::pair(flavor);
    (Sender::new(sending), Receiver::new(receiving))
}

//! The public queues: one set of methods, and a name and constructors for each storage.

// `Blocking`'s page shows methods in the order of their modules.
mod basic;

mod push;

mod pop;

mod contents;
mod delay;
mod deque;
mod force_push;
pub(crate) mod forms;
pub(crate) mod linger;
mod single_lock;
mod synchronous;
pub(crate) mod tasks;
mod traits;
mod two_lock;
mod weighted;

pub use delay::{DelayKey, DelayQueue};
pub use deque::BlockingDeque;
pub use pop::Iter;
pub use single_lock::{ArrayBlockingQueue, PriorityBlockingQueue, SingleLockQueue};
pub use synchronous::SynchronousQueue;
pub use two_lock::{LinkedBlockingQueue, TwoLockQueue};
pub use weighted::WeightedQueue;

use std::marker::PhantomData;

/// The methods that every blocking queue shares. Use it through an alias such as
/// [`TwoLockQueue`]; `P` is that alias's private choice of locks and storage.
///
/// For code that takes any of the queues, use the [`BlockingQueue`](crate::BlockingQueue) trait.
///
/// | | Push | Pop |
/// |---|---|---|
/// | Never waits | [`try_push`](Self::try_push) | [`try_pop`](Self::try_pop) |
/// | Waits | [`push`](Self::push) | [`pop`](Self::pop) |
/// | Waits a while | [`push_timeout`](Self::push_timeout) | [`pop_timeout`](Self::pop_timeout) |
/// | Interruptible | [`push_until`](Self::push_until) | [`pop_until`](Self::pop_until) |
/// | Async | [`push_async`](Self::push_async) | [`pop_async`](Self::pop_async) |
/// | Batch | [`push_many`](Self::push_many), [`push_many_async`](Self::push_many_async) | [`pop_many`](Self::pop_many), [`pop_many_async`](Self::pop_many_async) |
/// | Batch that lingers | | [`pop_batch`](Self::pop_batch), [`pop_batch_async`](Self::pop_batch_async) |
///
/// # Promises
///
/// - Every accepted item comes out exactly once, in the queue's order, and the bound is never
///   exceeded.
/// - After [`close`](Self::close), pushes fail and return their item. Pops deliver what is left
///   and then report that the queue is closed.
/// - An item that is there beats an expired deadline. A cancelled token beats an item.
/// - A deadline or a token ends a wait for an item or for room, not a wait for the lock. A slow
///   closure that runs under the lock holds up other calls, timed ones too.
/// - Threads and the tasks of any runtime can share one queue.
/// - Destructors and wakers never run under a lock. Comparators, predicates, `PartialEq`, `Clone`
///   and [`peek_with`](Self::peek_with) closures do: keep them short, and do not use the queue
///   from inside them, which can deadlock.
/// - A panic in any of those poisons nothing and strands no waiter. A waker's panic is reported by
///   the panic hook and goes no further; the others reach the caller.
///
/// # Tasks
///
/// - However many waiting tasks are never polled again, a live task or thread gets the item or the
///   slot, except in a fair queue. Threads and tasks wait in one line. Up to eight are all woken at
///   once. Of more, one is woken for each item or slot; senders that keep being woken in vain take
///   turns instead. If nothing then moves for 2 ms, one helper thread for the whole process wakes twice
///   as many each time. An idle queue wakes nobody, and the thread then ends.
/// - A waiting receiver that is polled again with the same waker takes no lock, and clones nothing.
/// - **A future that is ready never yields to the executor**, and takes no part in tokio's
///   cooperative budget. A loop over a queue that stays ready can thus starve the thread's other
///   tasks. Await your runtime's `yield_now()` every hundred items or so, or wrap the future in
///   `tokio::task::coop::cooperative`.
/// - Once a queue has carried long runs of items, a poll may spin for a microsecond or two before it
///   returns `Pending`.
/// - Where no thread can start, a task that awaits a deadline polls without pause.
///
/// # Limits
///
/// - Workers that push to their own bounded queue can all end up waiting for room, with nobody left to
///   pop. Give such a queue no bound, or use the crate `queue-work`.
/// - Deadlines are `Instant`s. On Linux those stand still while the machine is suspended. They also
///   ignore tokio's paused clock.
/// - Every call takes a lock, and a contended one sleeps in parking_lot's table. So even `try_push`
///   may allocate, or wait for a thread that has lost its CPU. In an allocator, a signal handler or
///   a real-time thread, use the crate `queue-realtime`.
/// - A child of `fork` can make its own queues, but can hang on one if a thread of the parent was
///   asleep on any parking_lot lock. A queue that it inherits with waiters may never wake them.
///
/// # Threads
///
/// A queue is `Send` and `Sync` when its items are `Send`:
///
/// ```compile_fail,E0277
/// let queue = queue_blocking::TwoLockQueue::bounded(1);
/// std::thread::scope(|scope| {
///     scope.spawn(|| queue.push(std::rc::Rc::new(0)).is_ok());
/// });
/// ```
pub struct Blocking<T, P> {
    pub(crate) protocol: P,
    item: PhantomData<fn(T) -> T>,
}

impl<T, P> Blocking<T, P> {
    pub(crate) const fn with_protocol(protocol: P) -> Self {
        Self { protocol, item: PhantomData }
    }
}

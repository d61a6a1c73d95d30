//! The queue's handle.

use super::Job;
use super::delayed::Due;
use super::entry::{Entry, NO_SLOT};
use super::keying::{ByFunction, Keying};
use super::keys::Claim;
use super::ready::Ready;
use super::schedule::{Push, Schedule, tell_the_joiners};
use queue_blocking::internal::Dispatcher;
use queue_blocking::{
    Compare, Limit, PopError, PopTimeoutError, PopUntilError, PushError, TryPopError,
};
use std::fmt;
use std::hash::{Hash, RandomState};
use std::iter::FusedIterator;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// An unbounded queue of jobs that knows when the work is done. A clone is another handle to the same
/// queue.
///
/// A pop gives a [`Job`], which counts as running until it is dropped. The queue is *idle* while no job
/// is waiting, delayed or running.
///
/// ```
/// use queue_work::{Max, WorkQueue};
///
/// let queue = WorkQueue::new_by(Max);
/// let worker = queue.clone();
/// std::thread::spawn(move || worker.iter().for_each(|job| println!("job {}", *job)));
/// (1..=3).for_each(|urgency| _ = queue.push(urgency).unwrap());
/// queue.join();
/// assert_eq!((queue.len(), queue.running()), (0, 0));
/// queue.close(); // The worker ends.
/// ```
///
/// | Operation | Cost, under one lock |
/// |---|---|
/// | push and pop, in arrival order | O(1) amortised |
/// | with an order, a delay, or after waiting for a key | O(log n) |
/// | a key | one hash for each push, before the lock is taken |
/// | a job's end, `len`, `running` | O(1) amortised, or O(log n) if its key has a next job |
/// | memory | 16 bytes beside each waiting item, 16 more if it is delayed, and some 50 beside each key. It follows their number down too |
///
/// # Promises
///
/// - Every accepted item comes out exactly once, unless a push of its key returns it.
/// - After a close, pushes fail and return their item. Pops deliver what is left, each when it is due.
/// - A job that is there beats an expired deadline. A cancelled token beats a job.
/// - Threads and the tasks of any runtime share one queue, and a task that is never polled again holds
///   up nobody. A task that waits for a delayed job, or more than eight that wait at once, start one
///   helper thread for the whole process. Delays go by `Instant`, not by a runtime's clock, and on
///   Linux that stands still while the machine is suspended.
/// - Destructors and wakers never run under the lock. The comparator and the keys' `eq` do, and must
///   not use the queue.
/// - If the comparator, the key function, or a key's `hash` or `eq` panics, every job that was in the
///   queue stays, and the counts stay right. A push that panics drops its own item. A delayed job whose
///   comparison panics in two pops in a row is handed out by the next, so that it blocks no other.
///
/// It cannot share what is not `Send`:
///
/// ```compile_fail,E0277
/// let queue = queue_work::WorkQueue::new();
/// std::thread::spawn(move || queue.push(std::rc::Rc::new(0)).is_ok());
/// ```
pub struct WorkQueue<T>(Arc<Shared<T>>);

struct Shared<T> {
    schedule: Dispatcher<Schedule<T>>,
    keying: OnceLock<Box<dyn Keying<T>>>,
}

impl<T> WorkQueue<T> {
    /// A queue that gives its jobs in arrival order.
    pub fn new() -> Self {
        Self::around(Ready::in_arrival_order())
    }

    /// A queue that gives first the job that is greatest by `order`, with ties in arrival order.
    ///
    /// ```
    /// use queue_work::{ByKey, WorkQueue};
    ///
    /// let queue = WorkQueue::new_by(ByKey(|job: &(u8, &str)| job.0));
    /// queue.push((1, "mail")).unwrap();
    /// queue.push((9, "fire")).unwrap();
    /// assert_eq!(queue.pop().unwrap().1, "fire");
    /// ```
    pub fn new_by(order: impl Compare<T> + Send + 'static) -> Self {
        Self::around(Ready::by(order))
    }

    fn around(ready: Ready<T>) -> Self {
        let schedule = Dispatcher::new(Schedule::new(ready));
        Self(Arc::new(Shared { schedule, keying: OnceLock::new() }))
    }

    /// Gives each job a key. Of each key at most one job waits, and at most one runs.
    ///
    /// # Panics
    /// If the queue is not new: it has a job, or has keys already.
    ///
    /// ```
    /// let queue = queue_work::WorkQueue::new().keyed_by(|path: &String| path.clone());
    /// queue.push("a.txt".into()).unwrap();
    /// let running = queue.pop().unwrap();
    /// queue.push("a.txt".into()).unwrap();
    /// assert!(queue.try_pop().is_err()); // Not while the first runs.
    /// drop(running);
    /// assert!(queue.try_pop().is_ok());
    /// ```
    #[must_use = "it returns the queue"]
    #[track_caller]
    pub fn keyed_by<K>(self, key: impl Fn(&T) -> K + Send + Sync + 'static) -> Self
    where
        K: Hash + Eq + Send + 'static,
    {
        let is_idle = self.0.schedule.change(|schedule| schedule.is_idle());
        assert!(is_idle, "`keyed_by` needs a new queue, but this one has jobs");
        let is_the_first = self.0.keying.set(Box::new(ByFunction(key, RandomState::new()))).is_ok();
        assert!(is_the_first, "`keyed_by` needs a new queue, but this one has keys");
        self
    }

    /// Adds a job. It never waits, and fails only if the queue is closed.
    ///
    /// If a job of its key is waiting, the new item takes that one's place, and the old item is
    /// returned. It keeps the old one's turn among ties, and the earlier of their due times. If its key
    /// is running, it waits for that job's end, and holds up no other.
    ///
    /// ```
    /// let queue = queue_work::WorkQueue::new().keyed_by(|job: &(char, u8)| job.0);
    /// assert_eq!(queue.push(('a', 1)), Ok(None));
    /// assert_eq!(queue.push(('a', 2)), Ok(Some(('a', 1))));
    /// ```
    #[doc(alias = "add", alias = "put")]
    pub fn push(&self, item: T) -> Result<Option<T>, PushError<T>> {
        self.submit(item, 1, Due::Now)
    }

    /// [`push`](Self::push), for a job that is due after `delay`. One too long for the clock, such as
    /// `Duration::MAX`, means never: only a later push of its key can bring that job forward.
    ///
    /// ```
    /// let queue = queue_work::WorkQueue::new();
    /// queue.push_after("soon", std::time::Duration::from_millis(1)).unwrap();
    /// assert_eq!(*queue.pop().unwrap(), "soon");
    /// ```
    #[doc(alias = "AddAfter")]
    pub fn push_after(&self, item: T, delay: Duration) -> Result<Option<T>, PushError<T>> {
        self.submit(item, 1, Due::after(delay))
    }

    /// [`push`](Self::push), for a job that is due at `deadline`. Once it is, it has its place in the
    /// queue's order like any other.
    pub fn push_at(&self, item: T, deadline: Instant) -> Result<Option<T>, PushError<T>> {
        self.submit(item, 1, Due::At(deadline))
    }

    pub(super) fn submit(&self, item: T, tries: u32, due: Due) -> Result<Option<T>, PushError<T>> {
        let entry = Some(Entry { item, turn: 0, tries, slot: NO_SLOT });
        let mut push = Push { entry, due, is_refused: false };
        match self.0.keying.get() {
            Some(keying) => keying.push(&self.0.schedule, &mut push),
            None => self.0.schedule.change(|schedule| schedule.push(&mut push)),
        }
        match push.entry {
            Some(refused) if push.is_refused => Err(PushError(refused.item)),
            left_out => Ok(left_out.map(|entry| entry.item)),
        }
    }

    pub(super) fn end(&self, claim: Option<Claim>) {
        match self.0.keying.get().zip(claim) {
            Some((keying, claim)) => keying.end(&self.0.schedule, claim),
            None => tell_the_joiners(self.0.schedule.change(Schedule::end)),
        }
    }

    /// Takes the first job that is due and whose key is not running, waiting for one. It fails once the
    /// queue is closed and has no job left to give.
    ///
    /// ```
    /// let queue = queue_work::WorkQueue::new();
    /// queue.push('a').unwrap();
    /// queue.close();
    /// assert!(queue.pop().is_ok() && queue.pop().is_err());
    /// ```
    #[doc(alias = "get", alias = "take")]
    pub fn pop(&self) -> Result<Job<T>, PopError> {
        self.0.schedule.pop().map(|started| Job::new(self, started))
    }

    /// [`pop`](Self::pop), if a job can start now.
    pub fn try_pop(&self) -> Result<Job<T>, TryPopError> {
        self.0.schedule.try_pop().map(|started| Job::new(self, started))
    }

    /// [`pop`](Self::pop), waiting up to `timeout`. `Duration::MAX` waits for ever.
    pub fn pop_timeout(&self, timeout: Duration) -> Result<Job<T>, PopTimeoutError> {
        self.0.schedule.pop_timeout(timeout).map(|started| Job::new(self, started))
    }

    /// [`pop`](Self::pop), waiting until `limit`: an `Instant`, a `&CancelToken`, or both as a tuple.
    pub fn pop_until<'a>(&self, limit: impl Into<Limit<'a>>) -> Result<Job<T>, PopUntilError> {
        self.0.schedule.pop_until(limit.into()).map(|started| Job::new(self, started))
    }

    /// [`pop`](Self::pop) for a task, under any executor. It never yields while a job is ready.
    ///
    /// # Cancel safety
    /// It is cancel safe: a job is taken only in the poll that returns it.
    ///
    /// ```
    /// # futures_executor::block_on(async {
    /// let queue = queue_work::WorkQueue::new();
    /// queue.push(7).unwrap();
    /// assert_eq!(*queue.pop_async().await.unwrap(), 7);
    /// queue.join_async().await;
    /// # });
    /// ```
    pub fn pop_async(&self) -> impl Future<Output = Result<Job<T>, PopError>> + Unpin {
        let mut pop = self.0.schedule.pop_async();
        std::future::poll_fn(move |cx| {
            std::pin::Pin::new(&mut pop).poll(cx).map_ok(|started| Job::new(self, started))
        })
    }

    /// Pops jobs, waiting for each, until the queue is closed and has none left to give.
    pub fn iter(&self) -> Iter<'_, T> {
        Iter(self)
    }

    /// Waits until the queue is idle. Such a moment counts even if a push comes right after it.
    ///
    /// A worker that calls this while it holds a job waits for ever.
    ///
    /// ```
    /// let queue = queue_work::WorkQueue::new();
    /// queue.push("backup").unwrap();
    /// std::thread::scope(|scope| {
    ///     scope.spawn(|| drop(queue.pop()));
    ///     queue.join();
    /// });
    /// ```
    pub fn join(&self) {
        self.join_timeout(Duration::MAX);
    }

    /// [`join`](Self::join), waiting up to `timeout`. False if the queue was never idle in that time.
    pub fn join_timeout(&self, timeout: Duration) -> bool {
        let signal = self.0.schedule.change(Schedule::idle_signal);
        signal.is_none_or(|signal| signal.pop_timeout(timeout) == Err(PopTimeoutError::Closed))
    }

    /// [`join`](Self::join) for a task, from its first poll on.
    ///
    /// # Cancel safety
    /// It is cancel safe.
    pub async fn join_async(&self) {
        if let Some(signal) = self.0.schedule.change(Schedule::idle_signal) {
            _ = signal.pop_async().await;
        }
    }

    /// Refuses all further pushes and retries. Pops still deliver every job that was accepted, each when
    /// it is due. True for the call that closed the queue.
    #[doc(alias = "ShutDown")]
    pub fn close(&self) -> bool {
        self.0.schedule.change(|schedule| !std::mem::replace(&mut schedule.is_closed, true))
    }

    /// Closes the queue at the first moment that it is idle, and does not wait for that. Until then jobs
    /// can still push and retry. A queue that has no job yet is idle now, so push first.
    ///
    /// ```
    /// let queue = queue_work::WorkQueue::new();
    /// queue.push(3).unwrap();
    /// queue.close_when_idle();
    /// let countdown = queue.iter().inspect(|job| _ = (**job > 0).then(|| queue.push(**job - 1)));
    /// assert_eq!(countdown.count(), 4);
    /// ```
    pub fn close_when_idle(&self) {
        self.0.schedule.change(Schedule::close_when_idle);
    }

    /// Whether the queue has been closed. It may still have jobs.
    pub fn is_closed(&self) -> bool {
        self.0.schedule.change(|schedule| schedule.is_closed)
    }

    /// How many jobs are waiting or delayed.
    pub fn len(&self) -> usize {
        self.0.schedule.change(|schedule| schedule.len())
    }

    /// Whether no job is waiting or delayed. Some may be running.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// How many jobs are out.
    pub fn running(&self) -> usize {
        self.0.schedule.change(|schedule| schedule.running)
    }
}

impl<T> Clone for WorkQueue<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Default for WorkQueue<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> fmt::Debug for WorkQueue<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (len, running, is_closed) = self
            .0
            .schedule
            .change(|schedule| (schedule.len(), schedule.running, schedule.is_closed));
        let mut fields = f.debug_struct("WorkQueue");
        fields.field("len", &len).field("running", &running).field("closed", &is_closed).finish()
    }
}

impl<T> UnwindSafe for WorkQueue<T> {}
impl<T> RefUnwindSafe for WorkQueue<T> {}

/// Pops jobs until the queue is closed and has none left to give. Made by [`WorkQueue::iter`].
pub struct Iter<'a, T>(&'a WorkQueue<T>);

impl<T> Iterator for Iter<'_, T> {
    type Item = Job<T>;

    fn next(&mut self) -> Option<Job<T>> {
        self.0.pop().ok()
    }
}

impl<T> FusedIterator for Iter<'_, T> {}

impl<T> fmt::Debug for Iter<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Iter").field(self.0).finish()
    }
}

impl<'a, T> IntoIterator for &'a WorkQueue<T> {
    type Item = Job<T>;
    type IntoIter = Iter<'a, T>;

    fn into_iter(self) -> Iter<'a, T> {
        self.iter()
    }
}

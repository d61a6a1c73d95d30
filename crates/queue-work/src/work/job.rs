//! A job that is out.

use super::WorkQueue;
use super::delayed::Due;
use super::entry::Entry;
use super::keys::Claim;
use super::schedule::Started;
use queue_blocking::PushError;
use std::fmt;
use std::ops::{Deref, DerefMut};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

/// An item that a worker has taken. It counts as running until it is dropped, in a panic too.
///
/// It dereferences to its item, and borrows nothing, so it can go to `spawn`. Its drop first drops the
/// item, and then takes the queue's lock once. A job that is leaked never ends.
///
/// ```
/// let queue = queue_work::WorkQueue::new();
/// queue.push(String::from("resize")).unwrap();
/// let mut job = queue.pop().unwrap();
/// std::thread::spawn(move || job.push_str(", done"));
/// queue.join();
/// ```
#[must_use = "dropping a job ends it"]
pub struct Job<T> {
    item: T,
    tries: u32,
    /// Last, so that a `join` returns only after the item's destructor.
    guard: JobGuard<T>,
}

impl<T> Job<T> {
    pub(super) fn new(queue: &WorkQueue<T>, Started(entry, claim): Started<T>) -> Self {
        let Entry { item, tries, .. } = entry;
        Self { item, tries, guard: JobGuard { queue: queue.clone(), claim } }
    }

    /// Which try at this item it is, from 1. A newer item of the same key starts again at 1.
    pub fn tries(&self) -> u32 {
        self.tries
    }

    /// Puts the item back, to be due after `delay`, and ends this try. The queue is not idle in between.
    ///
    /// The item arrives anew, with the key that it has now. If a newer item of that key is waiting, that
    /// one stays and this one is returned. A queue that has been closed refuses it.
    ///
    /// ```
    /// let queue = queue_work::WorkQueue::new();
    /// queue.push("flaky").unwrap();
    /// queue.pop().unwrap().retry_after(std::time::Duration::from_millis(1)).unwrap();
    /// assert_eq!(queue.pop().unwrap().tries(), 2);
    /// ```
    pub fn retry_after(self, delay: Duration) -> Result<Option<T>, PushError<T>> {
        let Self { item, tries, guard } = self;
        guard.queue.submit(item, tries.saturating_add(1), Due::after(delay))
    }

    /// Gives up the item, for one that its work uses up. The job runs on until the guard is dropped.
    ///
    /// ```
    /// let queue = queue_work::WorkQueue::<Box<dyn FnOnce() -> u8 + Send>>::new();
    /// assert!(queue.push(Box::new(|| 7)).is_ok());
    /// let (call, _guard) = queue.pop().unwrap().into_parts();
    /// assert_eq!((call(), queue.running()), (7, 1));
    /// ```
    pub fn into_parts(self) -> (T, JobGuard<T>) {
        (self.item, self.guard)
    }
}

impl<T> Deref for Job<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.item
    }
}

/// A change to the item does not change which key is running.
impl<T> DerefMut for Job<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.item
    }
}

impl<T: fmt::Debug> fmt::Debug for Job<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Job").field("item", &self.item).field("tries", &self.tries).finish()
    }
}

/// A job without its item. Its drop ends the job. See [`Job::into_parts`] for an example.
#[must_use = "dropping the guard ends its job"]
pub struct JobGuard<T> {
    queue: WorkQueue<T>,
    claim: Option<Claim>,
}

impl<T> Drop for JobGuard<T> {
    fn drop(&mut self) {
        self.queue.end(self.claim);
    }
}

impl<T> fmt::Debug for JobGuard<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("JobGuard").finish_non_exhaustive()
    }
}

impl<T> UnwindSafe for JobGuard<T> {}
impl<T> RefUnwindSafe for JobGuard<T> {}

//! The public face of the semaphore.

use crate::error::PopFailure;
use crate::protocol::{Acquire, RawSemaphore};
use crate::wait::{Inline, Limit, Side, Wait};
use queue_core::{PopError, TryPopError};
use std::fmt;
use std::future::poll_fn;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::pin::Pin;
use std::task::Poll;

/// A count of permits whose waiters are served strictly in order.
///
/// [`permit`](Self::permit), [`try_permit`](Self::try_permit) and
/// [`permit_async`](Self::permit_async) return a guard, which releases its permits when it is dropped.
///
/// ```
/// let connections = queue_blocking::Semaphore::new(2);
/// {
///     let _both = connections.permit(2).unwrap();
///     assert!(connections.try_permit(1).is_err());
/// }
/// assert_eq!(connections.available(), 2);
/// ```
///
/// The `acquire` methods return **no guard**, and the permits stay taken until somebody calls
/// [`release`](Self::release). They are for permits that another thread gives back: in front of an
/// unbounded channel they make a bounded one that is fair to senders.
///
/// A permit that is released goes straight to the first waiter, whether or not that one is running,
/// so no newcomer can take it. A waiter that needs several collects them as they come, and holds up
/// those behind it. One that gives up passes on what it had.
///
/// While nobody waits, acquiring and releasing are one atomic step each. Joining or leaving the line
/// takes a lock, and is O(log n).
pub struct Semaphore(pub(crate) RawSemaphore);

/// Permits of a [`Semaphore`], which go back to it when this is dropped. It allocates nothing.
///
/// ```
/// let turn = queue_blocking::Semaphore::new(1);
/// let permit = turn.try_permit(1).unwrap();
/// assert_eq!(turn.available(), 0);
/// drop(permit);
/// assert_eq!(turn.available(), 1);
/// ```
#[derive(Debug)]
#[must_use = "the permits are released as soon as this is dropped"]
pub struct SemaphorePermit<'a> {
    semaphore: &'a Semaphore,
    permits: usize,
}

impl Drop for SemaphorePermit<'_> {
    #[inline]
    fn drop(&mut self) {
        self.semaphore.0.release(self.permits);
    }
}

impl Semaphore {
    /// The most permits that a semaphore can hold, or that one call can move.
    pub const MAX: usize = usize::MAX >> 3;

    /// A semaphore that starts with so many permits.
    ///
    /// # Panics
    /// Here and in every method, if `permits` exceeds [`MAX`](Self::MAX).
    #[track_caller]
    #[inline]
    pub fn new(permits: usize) -> Self {
        Self(RawSemaphore::new(checked(permits)))
    }

    /// Holds permits until the guard is dropped, waiting for them. Fails once the semaphore is closed.
    #[track_caller]
    pub fn permit(&self, permits: usize) -> Result<SemaphorePermit<'_>, PopError> {
        self.acquire(permits).map(|()| SemaphorePermit { semaphore: self, permits })
    }

    /// [`permit`](Self::permit), if they are there now and nobody is waiting.
    #[inline]
    #[track_caller]
    pub fn try_permit(&self, permits: usize) -> Result<SemaphorePermit<'_>, TryPopError> {
        self.try_acquire(permits).map(|()| SemaphorePermit { semaphore: self, permits })
    }

    /// [`permit`](Self::permit) for a task.
    ///
    /// # Cancel safety
    /// It is cancel safe: dropping the future releases what it was given. It loses its place in line.
    ///
    /// ```
    /// # futures_executor::block_on(async {
    /// let downloads = queue_blocking::Semaphore::new(8);
    /// let _permit = downloads.permit_async(1).await.unwrap();
    /// assert_eq!(downloads.available(), 7);
    /// # });
    /// ```
    #[inline]
    #[track_caller]
    pub fn permit_async(
        &self,
        permits: usize,
    ) -> impl Future<Output = Result<SemaphorePermit<'_>, PopError>> {
        let mut acquire = self.acquire_async(permits);
        poll_fn(move |cx| {
            Pin::new(&mut acquire)
                .poll(cx)
                .map_ok(|()| SemaphorePermit { semaphore: self, permits })
        })
    }

    /// Takes permits if they are there now, and nobody is waiting. The caller must release them.
    #[inline]
    #[track_caller]
    pub fn try_acquire(&self, permits: usize) -> Result<(), TryPopError> {
        self.0.try_take(checked(permits)).map_err(PopFailure::new)
    }

    /// Takes permits, waiting for them. Fails once the semaphore is closed. **The caller must release
    /// them**, which [`permit`](Self::permit) does by itself.
    #[track_caller]
    pub fn acquire(&self, permits: usize) -> Result<(), PopError> {
        let request = Acquire { permits: &self.0, need: checked(permits) };
        let mut wait = Wait::new(&request, Side::Pop);
        wait.block(&Limit::NONE, |waiter| request.attempt(waiter)).map_err(PopFailure::new)
    }

    /// [`acquire`](Self::acquire) for a task.
    ///
    /// # Cancel safety
    /// It is cancel safe: dropping the future releases what it was given. It loses its place in line.
    #[inline]
    #[track_caller]
    pub fn acquire_async(&self, permits: usize) -> impl Future<Output = Result<(), PopError>> {
        let request = Acquire { permits: &self.0, need: checked(permits) };
        let mut wait = Wait::new(Inline(request), Side::Pop);
        poll_fn(move |cx| wait.poll(cx.waker(), Acquire::attempt).map_err(PopFailure::new))
    }

    /// Adds permits, which go first to whoever is waiting. It works after a close too. The caller
    /// keeps the total within [`MAX`](Self::MAX), as it does by releasing only what was acquired.
    #[inline]
    #[track_caller]
    pub fn release(&self, permits: usize) {
        self.0.release(checked(permits));
    }

    /// How many permits could be taken now. It takes no lock.
    #[inline]
    pub fn available(&self) -> usize {
        self.0.available()
    }

    /// Fails every present and future attempt to acquire.
    pub fn close(&self) {
        self.0.close();
    }

    /// Whether [`close`](Self::close) has been called. From then on `available` only rises.
    #[inline]
    pub fn is_closed(&self) -> bool {
        self.0.is_closed()
    }

    /// Ends once the semaphore is closed.
    ///
    /// # Cancel safety
    /// It is cancel safe.
    pub fn closed_async(&self) -> impl Future<Output = ()> {
        let mut wait = None;
        poll_fn(move |cx| {
            let listen = || self.0.close_latch().map(|latch| Wait::new(latch, Side::Pop));
            match wait.get_or_insert_with(listen) {
                Some(wait) if !self.is_closed() => wait.poll_set(cx.waker()),
                _ => Poll::Ready(()),
            }
        })
    }
}

#[inline]
#[track_caller]
fn checked(permits: usize) -> usize {
    assert!(
        permits <= Semaphore::MAX,
        "a semaphore cannot count more than `Semaphore::MAX` permits"
    );
    permits
}

impl fmt::Debug for Semaphore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Semaphore")
            .field("available", &self.available())
            .field("closed", &self.is_closed())
            .finish()
    }
}

// No code of the user's runs under its locks.
impl UnwindSafe for Semaphore {}
impl RefUnwindSafe for Semaphore {}

use super::error::{SendError, SendTimeoutError, TrySendError};
use super::permit::{OwnedPermit, Permit, PermitIterator};
use super::{close_if_drained, expect_to_be_outside_a_runtime, spend};
use ::tokio::task::coop::poll_proceed;
use queue_blocking::channel::internal::MailSender;
use queue_blocking::{PopError, TryPopError};
use std::pin::Pin;
use std::task::{Context, Poll, Waker, ready};
use std::time::Duration;

/// The sending half of a bounded [`channel`](super::channel). Senders that wait for room are served
/// in the order in which they began to wait.
pub struct Sender<T>(pub(in crate::tokio) MailSender<T>);

impl<T> Sender<T> {
    /// Sends a message, suspending the task until there is room.
    ///
    /// # Cancel safety
    /// It is not cancel safe: dropping the future unfinished drops the message, unsent. Use
    /// [`reserve`](Self::reserve) in a `select!`.
    #[inline]
    pub async fn send(&self, value: T) -> Result<(), SendError<T>> {
        if !self.takes_a_slot_at_once() && self.take_slots(1).await.is_err() {
            return Err(SendError(value));
        }
        self.fill_slot(value)
    }

    /// Sends a message if there is room now.
    #[inline]
    pub fn try_send(&self, message: T) -> Result<(), TrySendError<T>> {
        match self.0.slots().try_acquire(1) {
            Ok(()) => Ok(self.fill_slot(message)?),
            Err(cause) => Err(refusal(cause, message)),
        }
    }

    /// Like [`send`](Self::send), for up to `timeout` by the runtime's clock.
    ///
    /// # Panics
    /// Outside a runtime that has its timers enabled.
    pub async fn send_timeout(
        &self,
        value: T,
        timeout: Duration,
    ) -> Result<(), SendTimeoutError<T>> {
        match ::tokio::time::timeout(timeout, self.take_slots(1)).await {
            Ok(Ok(())) => {
                self.fill_slot(value).map_err(|closed| SendTimeoutError::Closed(closed.0))
            }
            Ok(Err(_)) => Err(SendTimeoutError::Closed(value)),
            Err(_) => Err(SendTimeoutError::Timeout(value)),
        }
    }

    /// [`send`](Self::send) for a thread.
    ///
    /// # Panics
    /// If the thread is running a runtime's tasks.
    #[track_caller]
    pub fn blocking_send(&self, value: T) -> Result<(), SendError<T>> {
        expect_to_be_outside_a_runtime();
        if self.0.slots().acquire(1).is_err() {
            self.close_if_drained();
            return Err(SendError(value));
        }
        self.fill_slot(value)
    }

    /// Waits for room for one message, and sets it aside.
    ///
    /// # Cancel safety
    /// It is cancel safe, but loses its place in line. The same holds for the next two methods.
    pub async fn reserve(&self) -> Result<Permit<'_, T>, SendError<()>> {
        self.take_slots(1).await.map(|()| Permit(self))
    }

    /// Waits for room for `n` messages. It fails at once if the channel could never hold so many.
    pub async fn reserve_many(&self, n: usize) -> Result<PermitIterator<'_, T>, SendError<()>> {
        if n > self.max_capacity() {
            return Err(SendError(()));
        }
        self.take_slots(n).await.map(|()| PermitIterator { sender: self, left: n })
    }

    /// [`reserve`](Self::reserve), for a permit that owns this sender.
    pub async fn reserve_owned(self) -> Result<OwnedPermit<T>, SendError<()>> {
        self.take_slots(1).await?;
        Ok(OwnedPermit(Some(self)))
    }

    /// Sets room aside for one message, if there is any now.
    pub fn try_reserve(&self) -> Result<Permit<'_, T>, TrySendError<()>> {
        self.0.slots().try_acquire(1).map(|()| Permit(self)).map_err(|cause| refusal(cause, ()))
    }

    /// Sets room aside for `n` messages, if there is that much now.
    pub fn try_reserve_many(&self, n: usize) -> Result<PermitIterator<'_, T>, TrySendError<()>> {
        if n > self.max_capacity() {
            return Err(TrySendError::Full(()));
        }
        self.0.slots().try_acquire(n).map_err(|cause| refusal(cause, ()))?;
        Ok(PermitIterator { sender: self, left: n })
    }

    /// [`try_reserve`](Self::try_reserve), for a permit that owns this sender. An error returns it.
    pub fn try_reserve_owned(self) -> Result<OwnedPermit<T>, TrySendError<Self>> {
        match self.0.slots().try_acquire(1) {
            Ok(()) => Ok(OwnedPermit(Some(self))),
            Err(cause) => Err(refusal(cause, self)),
        }
    }

    /// Ends once the receiver has been closed or dropped.
    ///
    /// # Cancel safety
    /// It is cancel safe.
    pub async fn closed(&self) {
        self.0.slots().closed_async().await;
    }

    /// Whether the receiver has been closed or dropped.
    pub fn is_closed(&self) -> bool {
        self.0.slots().is_closed()
    }

    /// How many more messages could be sent or reserved now.
    pub fn capacity(&self) -> usize {
        self.0.slots().available()
    }

    /// The bound that the channel was opened with.
    pub fn max_capacity(&self) -> usize {
        self.0.bound()
    }

    /// Most sends need no future for their slot. If this fails, it has changed nothing.
    #[inline(always)]
    fn takes_a_slot_at_once(&self) -> bool {
        let Poll::Ready(budget) = poll_proceed(&mut Context::from_waker(Waker::noop())) else {
            return false;
        };
        self.0.slots().try_acquire(1).map(|()| spend(budget)).is_ok()
    }

    /// It joins the line first, and spends the task's budget only once it has the slots, as tokio
    /// does. The other way round, a task that has run out of budget would be overtaken.
    #[inline(always)]
    fn take_slots(&self, count: usize) -> impl Future<Output = Result<(), SendError<()>>> {
        let claim = Claim { sender: Some(self), count, is_met: false };
        Taking { acquire: self.0.slots().acquire_async(count), claim }
    }

    /// It fails only if the receiver has been dropped since the slot was taken.
    #[inline(always)]
    pub(in crate::tokio) fn fill_slot(&self, message: T) -> Result<(), SendError<T>> {
        self.0.send(message).map_err(|message| {
            self.return_slots(1);
            SendError(message)
        })
    }

    pub(in crate::tokio) fn return_slots(&self, count: usize) {
        self.0.slots().release(count);
        self.close_if_drained();
    }

    #[inline]
    pub(in crate::tokio) fn close_if_drained(&self) {
        close_if_drained(&self.0);
    }
}

/// A wait for slots.
struct Taking<'a, T, A> {
    /// Before `claim`, so that what it was dealt has gone back by the time that is dropped.
    acquire: A,
    claim: Claim<'a, T>,
}

/// Slots that go back unless they are handed over.
struct Claim<'a, T> {
    /// `None` once they have been.
    sender: Option<&'a Sender<T>>,
    count: usize,
    is_met: bool,
}

impl<T> Drop for Claim<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(sender) = self.sender {
            sender.return_slots(if self.is_met { self.count } else { 0 });
        }
    }
}

impl<T, A: Future<Output = Result<(), PopError>> + Unpin> Future for Taking<'_, T, A> {
    type Output = Result<(), SendError<()>>;

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let Self { acquire, claim } = self.get_mut();
        let is_open = match claim.is_met {
            true => claim.sender.is_some_and(|sender| !sender.is_closed()),
            false => ready!(Pin::new(acquire).poll(cx)).is_ok(),
        };
        if !is_open {
            return Poll::Ready(Err(SendError(())));
        }
        claim.is_met = true;
        spend(ready!(poll_proceed(cx)));
        claim.sender = None;
        Poll::Ready(Ok(()))
    }
}

fn refusal<T>(cause: TryPopError, unsent: T) -> TrySendError<T> {
    match cause {
        TryPopError::Empty => TrySendError::Full(unsent),
        TryPopError::Closed => TrySendError::Closed(unsent),
    }
}

debug_as!(Sender<T> => "Sender { .. }");

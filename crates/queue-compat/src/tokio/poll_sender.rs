use super::mpsc::{OwnedPermit, Sender};
use ::tokio::task::coop::poll_proceed;
use futures_sink::Sink;
use queue_blocking::TryPopError;
use queue_blocking::channel::internal::PermitWait;
use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

/// The channel or the [`PollSender`] is closed.
#[derive(Debug)]
pub struct PollSendError<T>(Option<T>);

impl<T> PollSendError<T> {
    /// The message that was not sent, if the call had one.
    pub fn into_inner(self) -> Option<T> {
        self.0
    }
}

impl<T> fmt::Display for PollSendError<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("channel closed")
    }
}

impl<T: fmt::Debug> std::error::Error for PollSendError<T> {}

/// A [`Sender`] that can be polled, and a [`Sink`], in place of tokio-util's. A reservation that has
/// to wait takes one allocation.
///
/// ```
/// use queue_compat::tokio::{PollSender, mpsc};
///
/// let (sender, mut receiver) = mpsc::channel(1);
/// let mut sender = PollSender::new(sender);
/// futures_executor::block_on(std::future::poll_fn(|cx| sender.poll_reserve(cx))).unwrap();
/// sender.send_item("polled").unwrap();
/// assert_eq!(receiver.try_recv(), Ok("polled"));
/// ```
pub struct PollSender<T> {
    /// `None` once closed.
    sender: Option<Sender<T>>,
    state: State<T>,
}

enum State<T> {
    Idle,
    Waiting(PermitWait),
    /// It has a slot, and has yet to spend the task's budget on it.
    Unpaid,
    /// The slot is filled through `sender`.
    Reserved,
    /// Closed by its owner, which may still use the slot.
    LastPermit(OwnedPermit<T>),
    /// The channel was found closed.
    Refused,
}

impl<T: Send> PollSender<T> {
    /// Wraps a sender.
    pub fn new(sender: Sender<T>) -> Self {
        Self { sender: Some(sender), state: State::Idle }
    }

    /// Sets room aside for the next [`send_item`](Self::send_item). Only the latest poll's waker is
    /// woken.
    pub fn poll_reserve(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), PollSendError<T>>> {
        if let (Some(sender), State::Idle | State::Waiting(_)) = (&self.sender, &self.state) {
            let has_slot = ready!(poll_for_a_slot(sender, &mut self.state, cx));
            self.state = if has_slot { State::Unpaid } else { State::Refused };
            sender.close_if_drained();
        }
        if let (Some(sender), State::Unpaid) = (&self.sender, &self.state) {
            if sender.is_closed() {
                self.give_up();
                self.state = State::Refused;
            } else {
                ready!(poll_proceed(cx)).made_progress();
                self.state = State::Reserved;
            }
        }
        let has_slot = matches!(self.state, State::Reserved | State::LastPermit(_));
        Poll::Ready(if has_slot { Ok(()) } else { Err(PollSendError(None)) })
    }

    /// Sends a message into the room that was set aside.
    ///
    /// # Panics
    /// Unless [`poll_reserve`](Self::poll_reserve) has been ready since the last send.
    #[track_caller]
    pub fn send_item(&mut self, value: T) -> Result<(), PollSendError<T>> {
        let has_slot = matches!(self.state, State::Reserved | State::LastPermit(_));
        if !has_slot {
            assert!(self.is_closed(), "`send_item` called without first calling `poll_reserve`");
            return Err(PollSendError(Some(value)));
        }
        match (std::mem::replace(&mut self.state, State::Idle), &self.sender) {
            (State::LastPermit(permit), _) => drop(permit.send(value)),
            (_, sender) => drop(sender.as_ref().map(|sender| sender.fill_slot(value))),
        }
        Ok(())
    }

    /// Whether this has been closed, or has found the channel closed.
    pub fn is_closed(&self) -> bool {
        self.sender.is_none() || matches!(self.state, State::Refused)
    }

    /// The sender, unless this has been closed.
    pub fn get_ref(&self) -> Option<&Sender<T>> {
        self.sender.as_ref()
    }

    /// Drops the sender. Room that has been set aside can still be used, or given back with
    /// [`abort_send`](Self::abort_send).
    pub fn close(&mut self) {
        match self.state {
            State::Reserved => self.state = State::LastPermit(OwnedPermit(self.sender.take())),
            State::Waiting(_) | State::Unpaid => _ = self.give_up(),
            _ => {}
        }
        self.sender = None;
    }

    /// Gives up the room that has been set aside, or the wait for it. False if there was neither.
    pub fn abort_send(&mut self) -> bool {
        self.give_up()
    }
}

impl<T> PollSender<T> {
    fn give_up(&mut self) -> bool {
        if matches!(self.state, State::Idle | State::Refused) {
            return false;
        }
        if let (Some(sender), State::Waiting(wait)) = (&self.sender, &mut self.state) {
            wait.cancel(sender.0.slots());
        }
        // A permit returns its own slot as it is dropped.
        let was_reserved = matches!(
            std::mem::replace(&mut self.state, State::Idle),
            State::Reserved | State::Unpaid
        );
        if let Some(sender) = &self.sender {
            sender.return_slots(was_reserved.into());
        }
        true
    }
}

/// False if the channel is closed.
fn poll_for_a_slot<T>(
    sender: &Sender<T>,
    state: &mut State<T>,
    cx: &mut Context<'_>,
) -> Poll<bool> {
    loop {
        if let State::Waiting(wait) = state {
            return wait.poll(sender.0.slots(), cx);
        }
        match sender.0.slots().try_acquire(1) {
            Err(TryPopError::Empty) => *state = State::Waiting(PermitWait::NEW),
            taken => return Poll::Ready(taken.is_ok()),
        }
    }
}

impl<T> Drop for PollSender<T> {
    fn drop(&mut self) {
        self.give_up();
    }
}

/// The clone has no room set aside.
impl<T> Clone for PollSender<T> {
    fn clone(&self) -> Self {
        Self { sender: self.sender.clone(), state: State::Idle }
    }
}

impl<T: Send> Sink<T> for PollSender<T> {
    type Error = PollSendError<T>;

    fn poll_ready(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        self.poll_reserve(cx)
    }

    fn start_send(mut self: Pin<&mut Self>, item: T) -> Result<(), Self::Error> {
        self.send_item(item)
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        Poll::Ready(Ok(()))
    }

    fn poll_close(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        self.close();
        Poll::Ready(Ok(()))
    }
}

debug_as!(PollSender<T> => "PollSender { .. }");

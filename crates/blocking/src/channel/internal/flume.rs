//! flume's way to send. At capacity 0 the rendezvous keeps the waiting messages, and otherwise [`offers`].

use super::offers::{self, Sending, Turn};
use crate::channel::flavor::Flavor;
use crate::channel::{Receiver, SendError, SendTimeoutError, Sender, TrySendError, fifo, open};
use crate::protocol::{Push, poll_push};
use crate::queue::forms::{self, push_result};
use crate::storage::Shape;
use crate::wait::{Kind, Limit, Policy, Side, Stop, Wait, Waiter};
use std::cell::RefCell;
use std::task::{Context, Poll, ready};
use std::time::Instant;

/// Like [`unwatched`](super::unwatched), for a channel that is sent to only through this module. Each
/// receive must be followed by [`admit`].
#[inline]
#[track_caller]
pub fn flume<T>(bound: Option<usize>) -> (Sender<T>, Receiver<T>) {
    match bound {
        None => super::unwatched(None),
        Some(0) => open(Flavor::rendezvous(Policy::Unwatched)),
        // Only a chain can pass its bound.
        Some(bound) => fifo(bound, Shape::chain::<()>(bound), Policy::Unwatched),
    }
}

/// Lets waiting messages in. True if there were any, so that a receive which has failed should try again.
#[inline(always)]
pub fn admit<T>(receiver: &Receiver<T>) -> bool {
    offers::admit(&receiver.0.protocol)
}

/// For a selector that is about to wait: the room that comes is left to it once its turn has.
pub fn take_a_turn<T>(sender: &Sender<T>) -> Option<Turn<'_, T>> {
    let Flavor::Fifo(channel) = &sender.0.protocol else { return None };
    Some(Turn::take(channel))
}

#[inline]
pub fn try_send<T>(sender: &Sender<T>, message: T) -> Result<(), TrySendError<T>> {
    let Flavor::Fifo(channel) = &sender.0.protocol else { return sender.try_send(message) };
    let mut message = Some(message);
    push_result(offers::try_send(channel, &mut message), message)
}

/// `deadline` is asked only if it has to wait.
#[inline(always)]
pub fn send<T>(
    sender: &Sender<T>,
    message: T,
    deadline: impl FnOnce() -> Option<Instant>,
) -> Result<(), SendTimeoutError<T>> {
    let mut message = Some(message);
    if let Flavor::Fifo(channel) = &sender.0.protocol {
        _ = offers::try_send(channel, &mut message);
    }
    message.map_or(Ok(()), |message| wait_to_send(&sender.0.protocol, message, deadline()))
}

#[inline(never)]
fn wait_to_send<T>(
    channel: &Flavor<T>,
    message: T,
    deadline: Option<Instant>,
) -> Result<(), SendTimeoutError<T>> {
    let limit = deadline.map_or(Limit::NONE, Limit::from);
    let Flavor::Fifo(channel) = channel else { return forms::push(channel, message, &limit) };
    let mut message = Some(message);
    let sending = Sending { channel, message: RefCell::new(&mut message) };
    let status = Wait::new(&sending, Side::Push).block(&limit, |waiter| sending.attempt(waiter));
    push_result(status, message)
}

/// A task's send, which does not borrow its handle. Its owner passes the same handle and variable to every
/// call, and cancels it before dropping it.
pub struct SendWait(Waiter);

impl SendWait {
    pub const NEW: Self = Self(Waiter::new(Kind::Future));

    #[inline(always)]
    pub fn poll_send<T>(
        &mut self,
        sender: &Sender<T>,
        message: &mut Option<T>,
        cx: &Context<'_>,
    ) -> Poll<Result<(), SendError<T>>> {
        if !self.0.is_known() {
            if let (Flavor::Fifo(channel), Some(_)) = (&sender.0.protocol, &message) {
                _ = offers::try_send(channel, message);
            }
            if message.is_none() {
                return Poll::Ready(Ok(()));
            }
        }
        self.poll_and_wait(&sender.0.protocol, message, cx)
    }

    #[inline(never)]
    fn poll_and_wait<T>(
        &mut self,
        channel: &Flavor<T>,
        message: &mut Option<T>,
        cx: &Context<'_>,
    ) -> Poll<Result<(), SendError<T>>> {
        let Flavor::Fifo(channel) = channel else {
            return poll_push(channel, message, &mut self.0, cx);
        };
        let sending = Sending { channel, message: RefCell::new(message) };
        _ = ready!(
            self.0.poll(&sending, Side::Push, cx.waker(), &mut |task| sending.attempt(task))
        );
        self.0.leave(&sending, Side::Push);
        Poll::Ready(push_result(Err(Stop::Closed), message.take()))
    }

    /// The message comes back, unless it has gone in.
    #[inline(always)]
    pub fn cancel<T>(&mut self, sender: &Sender<T>, message: &mut Option<T>) {
        if self.0.is_known() {
            self.withdraw(&sender.0.protocol, message);
        }
    }

    #[cold]
    fn withdraw<T>(&mut self, channel: &Flavor<T>, message: &mut Option<T>) {
        let Flavor::Fifo(channel) = channel else {
            channel.take_back(message, &mut self.0);
            return self.0.leave(channel, Side::Push);
        };
        self.0.leave(&Sending { channel, message: RefCell::new(message) }, Side::Push);
    }
}

//! What `queue-compat` needs. It may change in any release, so that crate pins this one's version.

use super::flavor::Flavor;
use super::{Receiver, RecvError, SendError, Sender, fifo, open};
use crate::protocol::{poll_pop, poll_push};
use crate::queue::forms;
use crate::storage::Shape;
use crate::wait::{AsWaitable, Kind, Policy, Side, Waiter};
use std::task::{Context, Poll};

/// A FIFO channel whose memory follows its length. It wakes one task for each message and trusts that
/// one to come, as other crates' channels do, so it never starts a thread or reads a clock.
///
/// # Panics
/// If the bound is more than `isize::MAX`.
#[inline]
#[track_caller]
pub fn unwatched<T>(bound: Option<usize>) -> (Sender<T>, Receiver<T>) {
    match bound {
        None => fifo(0, Ok(Shape::UNBOUNDED), Policy::Unwatched),
        Some(0) => open(Flavor::rendezvous(Policy::Unwatched)),
        Some(bound) => fifo(bound, Shape::lean::<T>(bound), Policy::Unwatched),
    }
}

/// Sends on a channel that has no bound. The message comes back if that is closed.
#[inline(always)]
pub fn send_unbounded<T>(sender: &Sender<T>, message: T) -> Result<(), T> {
    let Flavor::Fifo(channel) = &sender.0.protocol else { return Err(message) };
    forms::try_push(channel, message).map_err(|SendError(message)| message)
}

/// A task's wait that does not borrow its handle. Its owner passes the same handle to every call, and
/// cancels it before dropping it.
pub struct DetachedWait(Waiter);

impl DetachedWait {
    /// For a future, which is polled or dropped once it is woken.
    pub const FUTURE: Self = Self(Waiter::new(Kind::Future));

    /// For a stream or a sink, which may be left idle.
    pub const STREAM: Self = Self(Waiter::new(Kind::Stream));

    #[inline(always)]
    pub fn poll_recv<T>(
        &mut self,
        receiver: &Receiver<T>,
        cx: &Context<'_>,
    ) -> Poll<Result<T, RecvError>> {
        poll_pop(&receiver.0.protocol, &mut self.0, cx)
    }

    #[inline(always)]
    pub fn poll_send<T>(
        &mut self,
        sender: &Sender<T>,
        message: &mut Option<T>,
        cx: &Context<'_>,
    ) -> Poll<Result<(), SendError<T>>> {
        poll_push(&sender.0.protocol, message, &mut self.0, cx)
    }

    /// Whether a poll has left it waiting.
    #[inline(always)]
    pub fn has_begun(&self) -> bool {
        self.0.is_known()
    }

    /// Whether a waiting send has been woken for a slot.
    pub fn has_room_come<T>(&self, sender: &Sender<T>) -> bool {
        self.0.is_woken(sender.0.protocol.as_waitable(), Side::Push)
    }

    #[inline(always)]
    pub fn cancel_recv<T>(&mut self, receiver: &Receiver<T>) {
        self.0.leave(&receiver.0.protocol, Side::Pop);
    }

    #[inline(always)]
    pub fn cancel_send<T>(&mut self, sender: &Sender<T>) {
        self.0.leave(&sender.0.protocol, Side::Push);
    }
}

/// A future's wait that holds its channel while it sleeps, so that its destructor borrows nothing. Its
/// owner passes the same handle to every call.
pub struct OwningWait<T> {
    waiter: Waiter,
    channel: Option<(Flavor<T>, Side)>,
}

impl<T> OwningWait<T> {
    pub const NEW: Self = Self { waiter: Waiter::new(Kind::Future), channel: None };

    #[inline(always)]
    pub fn poll_recv(
        &mut self,
        receiver: &Receiver<T>,
        cx: &Context<'_>,
    ) -> Poll<Result<T, RecvError>> {
        let channel = &receiver.0.protocol;
        self.holding(channel, Side::Pop, |waiter| poll_pop(channel, waiter, cx))
    }

    #[inline(always)]
    pub fn poll_send(
        &mut self,
        sender: &Sender<T>,
        message: &mut Option<T>,
        cx: &Context<'_>,
    ) -> Poll<Result<(), SendError<T>>> {
        let channel = &sender.0.protocol;
        self.holding(channel, Side::Push, |waiter| poll_push(channel, message, waiter, cx))
    }

    /// A first poll that panics has listed nobody.
    #[inline(always)]
    fn holding<R>(
        &mut self,
        channel: &Flavor<T>,
        side: Side,
        poll: impl FnOnce(&mut Waiter) -> Poll<R>,
    ) -> Poll<R> {
        let outcome = poll(&mut self.waiter);
        if outcome.is_pending() && self.channel.is_none() {
            self.channel = Some((channel.clone(), side));
        }
        outcome
    }
}

impl<T> Drop for OwningWait<T> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some((channel, side)) = &self.channel {
            self.waiter.leave(channel, *side);
        }
    }
}

//! What `queue-compat` needs. It may change in any release, so that crate pins this one's version.

mod flume;
mod mailbox;
mod offers;

pub use flume::{SendWait, admit, flume, send, take_a_turn, try_send};
pub use mailbox::{MailReceiver, MailSender, Mailbox, PermitWait, WeakMailSender, mailbox};
pub(super) use offers::OfferSlot;
pub use offers::Turn;

use super::flavor::Flavor;
use super::{Receiver, RecvError, SendError, Sender, fifo};
use crate::protocol::{poll_pop, poll_push};
use crate::storage::Shape;
use crate::wait::{AsWaitable, Kind, Policy, Side, Waiter};
use std::task::{Context, Poll};

/// A FIFO channel whose memory follows its length. It wakes one task for each message and trusts that
/// one to come, as other crates' channels do, so it never starts a thread or reads a clock.
///
/// # Panics
/// If the bound is zero, or more than `isize::MAX`.
#[inline]
#[track_caller]
pub fn unwatched<T>(bound: Option<usize>) -> (Sender<T>, Receiver<T>) {
    match bound {
        None => fifo(0, Ok(Shape::UNBOUNDED), Policy::Unwatched),
        Some(bound) => fifo(bound, Shape::lean::<T>(bound), Policy::Unwatched),
    }
}

/// In flume a future that has ever been woken wakes the others as it ends, as far as the first stream, if a
/// message is left. A program may rely on that to get past a future that has stalled.
#[inline(never)]
fn wake_receivers<T>(channel: &Flavor<T>) {
    match channel {
        Flavor::Fifo(channel) => {
            let has_sleepers = channel.may_have_sleeping_tasks(Side::Pop);
            if has_sleepers && !channel.shared.is_surely_empty() {
                channel.wake_as_far_as(Side::Pop, Kind::Passer);
            }
        }
        Flavor::Rendezvous(channel) => channel.queue.wake_as_far_as(Kind::Passer),
        _ => {}
    }
}

/// In async-channel a woken future wakes the next as it ends, even if nothing is left for that one. A
/// program may rely on that too.
#[inline(always)]
fn wake_a_future<T>(channel: &Flavor<T>, side: Side) {
    let Flavor::Fifo(channel) = channel else { return };
    if channel.may_have_sleeping_tasks(side) {
        channel.wake_as_far_as(side, Kind::Future);
    }
}

/// For async-channel, which wakes a receiver even for a message that takes another's place.
pub fn wake_a_receiver<T>(sender: &Sender<T>) {
    wake_a_future(&sender.0.protocol, Side::Pop);
}

/// A wait to receive from flume's channel, which does not borrow its handle. Its owner passes the same
/// handle to every call, and cancels it before dropping it.
pub struct DetachedWait {
    waiter: Waiter,
    has_been_woken: bool,
}

impl DetachedWait {
    /// For a future, which is polled or dropped once it is woken.
    pub const FUTURE: Self = Self::new(Kind::Future);

    /// For a stream, which may be left idle.
    pub const STREAM: Self = Self::new(Kind::Passer);

    const fn new(kind: Kind) -> Self {
        Self { waiter: Waiter::new(kind), has_been_woken: false }
    }

    /// From then on it passes its wake-up on by flume's rule, and the list has no part in that.
    #[inline(always)]
    fn note_a_wake_up<T>(&mut self, channel: &Flavor<T>) {
        let Some(ticket) = self.waiter.ticket else { return };
        let is_woken = match channel {
            Flavor::Rendezvous(channel) => channel.queue.has_woken(ticket),
            _ => self.waiter.is_woken(channel.as_waitable(), Side::Pop),
        };
        if is_woken {
            (self.has_been_woken, self.waiter.ticket) = (true, None);
        }
    }

    #[inline(always)]
    pub fn poll_recv<T>(
        &mut self,
        receiver: &Receiver<T>,
        cx: &Context<'_>,
    ) -> Poll<Result<T, RecvError>> {
        let channel = &receiver.0.protocol;
        self.note_a_wake_up(channel);
        let outcome = poll_pop(channel, &mut self.waiter, cx);
        if outcome.is_ready() {
            admit(receiver);
            if std::mem::take(&mut self.has_been_woken) {
                wake_receivers(channel);
            }
        }
        outcome
    }

    #[inline(always)]
    pub fn cancel_recv<T>(&mut self, receiver: &Receiver<T>) {
        if self.waiter.is_known() || self.has_been_woken {
            self.withdraw(&receiver.0.protocol);
        }
    }

    #[inline(never)]
    fn withdraw<T>(&mut self, channel: &Flavor<T>) {
        self.note_a_wake_up(channel);
        self.waiter.leave(channel, Side::Pop);
        if std::mem::take(&mut self.has_been_woken) {
            wake_receivers(channel);
        }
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
        let is_woken = self.waiter.is_woken(channel.as_waitable(), side);
        let outcome = poll(&mut self.waiter);
        if outcome.is_ready() && is_woken {
            wake_a_future(channel, side);
        }
        if outcome.is_pending() && self.channel.is_none() {
            self.channel = Some((channel.clone(), side));
        }
        outcome
    }
}

impl<T> Drop for OwningWait<T> {
    #[inline(always)]
    fn drop(&mut self) {
        let Some((channel, side)) = &self.channel else { return };
        if self.waiter.is_woken(channel.as_waitable(), *side) {
            wake_a_future(channel, *side);
        } else {
            self.waiter.leave(channel, *side);
        }
    }
}

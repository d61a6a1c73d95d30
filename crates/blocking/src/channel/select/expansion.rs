//! What `select!` expands to. Not for direct use.

use crate::Limit;
use crate::channel::flavor::Flavor;
use crate::channel::{Receiver, RecvError, SendError, Sender};
use crate::protocol::{Pop, is_small};
use crate::wait::{Arm, Complete, Goal, Reservation, Selector, Side, Stop, Waiter, Winner};
use std::cell::RefCell;
use std::time::Duration;

/// A `recv` arm. No user code comes between its winning and its completion, so it receives inside
/// the selection, and never gives a message back.
#[doc(hidden)]
pub struct Receiving<'a, T> {
    receiver: &'a Receiver<T>,
    received: RefCell<Option<T>>,
}

impl<'a, T> Receiving<'a, T> {
    #[inline]
    pub fn new(receiver: &'a Receiver<T>) -> Self {
        Self { receiver, received: RefCell::new(None) }
    }

    /// At a rendezvous a receive may wait for a promise, which only a reservation lets the selector
    /// do after it has left the other arms' lists.
    #[inline]
    pub fn arm(&self, index: usize) -> Arm<'_> {
        let channel = &self.receiver.0.protocol;
        let arm = Arm::new(channel.as_selectable(), Side::Pop, index);
        arm.completed_by((!channel.is_rendezvous()).then_some(self))
    }

    #[inline]
    pub fn finish(&self, outcome: Outcome<'_>) -> Result<T, RecvError> {
        match self.received.take() {
            Some(message) => Ok(message),
            None => self.receiver.recv_reserved(outcome.into_reservation()),
        }
    }
}

impl<T> Complete for Receiving<'_, T> {
    #[inline]
    fn try_now(&self, waiter: Option<&mut Waiter>) -> bool {
        let (channel, received) = (&self.receiver.0.protocol, &mut *self.received.borrow_mut());
        if channel.is_surely_empty() {
            return false;
        }
        if const { is_small::<T>() } {
            *received = channel.pop_by_bias();
        }
        received.is_some() || channel.pop(received, waiter) != Err(Stop::Blocked)
    }
}

/// A `send` arm.
#[doc(hidden)]
pub struct Sending<'a, T>(&'a Sender<T>);

impl<'a, T> Sending<'a, T> {
    #[inline]
    pub fn new(sender: &'a Sender<T>) -> Self {
        Self(sender)
    }

    #[inline]
    pub fn arm(&self, index: usize) -> Arm<'_> {
        Arm::new(self.0.0.protocol.as_selectable(), Side::Push, index)
    }

    #[inline]
    pub fn finish(&self, outcome: Outcome<'_>, message: T) -> Result<(), SendError<T>> {
        self.0.0.protocol.send_reserved(message, outcome.into_reservation())
    }

    /// For a message that may need what the sender is borrowed from.
    #[inline]
    pub fn detach(&self, outcome: Outcome<'_>) -> Detached<T> {
        Detached(self.0.0.protocol.clone(), outcome.into_reservation())
    }
}

/// A `send` arm that has won. It keeps the channel's memory, and borrows nothing.
#[doc(hidden)]
pub struct Detached<T>(Flavor<T>, Option<Reservation>);

impl<T> Detached<T> {
    #[inline]
    pub fn finish(mut self, message: T) -> Result<(), SendError<T>> {
        self.0.send_reserved(message, self.1.take())
    }
}

impl<T> Drop for Detached<T> {
    #[inline]
    fn drop(&mut self) {
        if let Some(reservation) = self.1 {
            self.0.as_selectable().release(Side::Push, reservation);
        }
    }
}

/// When the `default` arm runs.
#[doc(hidden)]
pub enum Timeout {
    Now,
    After(Duration),
    /// There is no such arm.
    Never,
}

/// The arm that won, unless it is the `default` one.
#[doc(hidden)]
pub struct Outcome<'a>(Option<Winner<'a>>);

impl<'a> Outcome<'a> {
    #[inline]
    pub fn of(arms: &mut [Arm<'a>], is_ordered: bool, timeout: Timeout) -> Self {
        let mut selector = Selector { arms, goal: Goal::Reserve, is_ordered };
        Self(match timeout {
            Timeout::Now => selector.try_now(),
            Timeout::After(timeout) => selector.block(&Limit::timeout(timeout)),
            Timeout::Never => selector.block(&Limit::NONE),
        })
    }

    #[inline]
    pub fn is(&self, index: usize) -> bool {
        self.0.as_ref().is_some_and(|winner| winner.index == index)
    }

    #[inline]
    fn into_reservation(self) -> Option<Reservation> {
        self.0?.reservation.take()
    }
}

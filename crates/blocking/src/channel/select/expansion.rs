//! What `select!` expands to. Not for direct use.

use super::won::Won;
use crate::Limit;
use crate::channel::{Receiver, RecvError, SendError, Sender};
use crate::protocol::settled;
use crate::wait::{Arm, Choice, Goal, Shortcut, Side};
use std::cell::Cell;
use std::time::Duration;

/// A `recv` arm. No user code comes between its winning and its completion, so it receives at once.
#[doc(hidden)]
pub struct Receiving<'a, T> {
    receiver: &'a Receiver<T>,
    received: Cell<Option<Result<T, RecvError>>>,
}

impl<'a, T> Receiving<'a, T> {
    #[inline]
    pub fn new(receiver: &'a Receiver<T>) -> Self {
        Self { receiver, received: Cell::new(None) }
    }

    #[inline]
    pub fn arm(&self, index: usize) -> Arm<'_> {
        Arm { queue: &self.receiver.0.protocol, shortcut: Some(self), side: Side::Pop, index }
    }

    #[inline]
    pub fn finish(&self, outcome: Outcome<'_>) -> Result<T, RecvError> {
        self.received.take().unwrap_or_else(|| outcome.won().recv(self.receiver))
    }
}

impl<T> Shortcut for Receiving<'_, T> {
    #[inline]
    fn try_now(&self) -> bool {
        self.receiver.0.protocol.unless_dry(Side::Pop, || {
            let Some(answer) = settled(self.receiver.0.try_pop()) else { return false };
            self.received.set(Some(answer.map_err(|_| RecvError)));
            true
        })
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
        Arm { queue: &self.0.0.protocol, shortcut: None, side: Side::Push, index }
    }

    #[inline]
    pub fn finish(&self, outcome: Outcome<'_>, message: T) -> Result<(), SendError<T>> {
        outcome.won().send(self.0, message)
    }
}

/// How long the `default` arm waits.
#[doc(hidden)]
pub enum Patience {
    None,
    For(Duration),
    /// There is no such arm.
    Endless,
}

/// The arm that won, unless it is the `default` one.
#[doc(hidden)]
pub struct Outcome<'a>(Option<Won<'a>>);

impl<'a> Outcome<'a> {
    #[inline]
    pub fn of(arms: &mut [Arm<'a>], is_biased: bool, patience: Patience) -> Self {
        let mut choice = Choice { arms, goal: Goal::Reserve, is_biased };
        let winner = match patience {
            Patience::None => choice.try_now(),
            Patience::For(timeout) => choice.block(&Limit::timeout(timeout)),
            Patience::Endless => choice.block(&Limit::NONE),
        };
        Self(winner.map(Won::new))
    }

    #[inline]
    pub fn is(&self, index: usize) -> bool {
        self.0.as_ref().is_some_and(|won| won.arm.index == index)
    }

    #[inline]
    fn won(self) -> Won<'a> {
        self.0.expect("only the winning arm is finished")
    }
}

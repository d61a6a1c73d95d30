//! An arm that has won, and has yet to be completed.

use crate::channel::{Receiver, RecvError, SendError, Sender};
use crate::protocol::Redeem;
use crate::wait::{Arm, Reservation, Side};
use queue_core::{TryPopError, TryPushError};
use std::{fmt, mem, thread};

/// Dropping it gives back what was set aside.
pub struct Won<'a> {
    pub(super) arm: Arm<'a>,
    reservation: Reservation,
}

impl<'a> Won<'a> {
    #[inline]
    pub(super) fn new((arm, reservation): (Arm<'a>, Reservation)) -> Self {
        Self { arm, reservation }
    }

    #[inline]
    fn redeem(mut self) -> Option<Reservation> {
        let reservation = mem::replace(&mut self.reservation, Reservation::Needless);
        (reservation != Reservation::Needless).then_some(reservation)
    }

    /// A partner that has broken off leaves a plain send to be done.
    #[inline]
    pub(super) fn send<T>(self, sender: &Sender<T>, message: T) -> Result<(), SendError<T>> {
        let Some(reservation) = self.redeem() else { return sender.send(message) };
        match sender.0.protocol.push_reserved(message, reservation) {
            Ok(()) => Ok(()),
            Err(TryPushError::Closed(message)) => Err(SendError(message)),
            Err(TryPushError::Full(message)) => sender.send(message),
        }
    }

    #[inline]
    pub(super) fn recv<T>(self, receiver: &Receiver<T>) -> Result<T, RecvError> {
        match self.redeem().map(|reservation| receiver.0.protocol.pop_reserved(reservation)) {
            Some(Ok(message)) => Ok(message),
            Some(Err(TryPopError::Closed)) => Err(RecvError),
            Some(Err(TryPopError::Empty)) | None => receiver.recv(),
        }
    }
}

impl Drop for Won<'_> {
    #[inline]
    fn drop(&mut self) {
        if self.reservation != Reservation::Needless {
            self.arm.queue.release(self.arm.side, self.reservation);
        }
    }
}

/// The operation that a [`Select`](super::Select) has chosen. Its message or its slot has been set
/// aside, and no lock is held, so it must be completed with [`send`](Self::send) or
/// [`recv`](Self::recv), and soon: at capacity 0 the partner is waiting for that.
///
/// # Panics
/// If it is dropped without being completed. What was set aside goes back to the channel first.
///
/// ```
/// let (sender, receiver) = queue_blocking::channel::bounded(1);
/// let mut select = queue_blocking::channel::Select::new();
/// let sending = select.send(&sender);
/// let operation = select.select();
/// assert_eq!(operation.index(), sending);
/// operation.send(&sender, "made only now").unwrap();
/// assert_eq!(receiver.len(), 1);
/// ```
#[must_use = "a selected operation must be completed"]
pub struct SelectedOperation<'a> {
    /// `None` once it is being completed.
    won: Option<Won<'a>>,
    index: usize,
}

impl<'a> SelectedOperation<'a> {
    #[inline]
    pub(super) fn new(winner: (Arm<'a>, Reservation)) -> Self {
        Self { index: winner.0.index, won: Some(Won::new(winner)) }
    }

    /// The number that `Select::send` or `Select::recv` returned for it.
    #[inline]
    pub fn index(&self) -> usize {
        self.index
    }

    /// Completes a send. It fails only if the channel is disconnected.
    ///
    /// # Panics
    /// If the operation is not a send on this channel.
    #[inline]
    #[track_caller]
    pub fn send<T>(self, sender: &Sender<T>, message: T) -> Result<(), SendError<T>> {
        let won = self.for_channel(sender.0.protocol.identity(), Side::Push);
        won.expect("passed a sender that wasn't selected").send(sender, message)
    }

    /// Completes a receive. It fails only if the channel is disconnected and empty.
    ///
    /// # Panics
    /// If the operation is not a receive on this channel.
    #[inline]
    #[track_caller]
    pub fn recv<T>(self, receiver: &Receiver<T>) -> Result<T, RecvError> {
        let won = self.for_channel(receiver.0.protocol.identity(), Side::Pop);
        won.expect("passed a receiver that wasn't selected").recv(receiver)
    }

    #[inline]
    fn for_channel(mut self, identity: usize, side: Side) -> Option<Won<'a>> {
        self.won.take().filter(|won| won.arm.side == side && won.arm.queue.identity() == identity)
    }
}

impl Drop for SelectedOperation<'_> {
    #[inline]
    fn drop(&mut self) {
        if self.won.take().is_some() && !thread::panicking() {
            panic!("dropped `SelectedOperation` without completing the operation");
        }
    }
}

impl fmt::Debug for SelectedOperation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SelectedOperation").finish_non_exhaustive()
    }
}

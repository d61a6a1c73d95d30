//! An arm that has won, and has yet to be completed.

use crate::channel::flavor::Flavor;
use crate::channel::{Receiver, RecvError, SendError, Sender};
use crate::queue::forms::{pop_result, push_result};
use crate::wait::{Reservation, Selectable, Side, Stop, Winner};
use std::{fmt, ptr, thread};

impl<T> Flavor<T> {
    /// Uses a reservation. With none, the channel was closed.
    #[inline]
    pub(in crate::channel) fn send_reserved(
        &self,
        message: T,
        reservation: Option<Reservation>,
    ) -> Result<(), SendError<T>> {
        let mut message = Some(message);
        if let Some(reservation) = reservation {
            self.push_reserved(&mut message, reservation);
        }
        push_result(Err(Stop::Closed), message)
    }
}

impl<T> Receiver<T> {
    #[inline]
    pub(super) fn recv_reserved(&self, reservation: Option<Reservation>) -> Result<T, RecvError> {
        let mut message = None;
        if let Some(reservation) = reservation {
            self.0.protocol.pop_reserved(&mut message, reservation);
        }
        pop_result(Err(Stop::Closed), message)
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
    winner: Winner<'a>,
    is_completed: bool,
}

impl<'a> SelectedOperation<'a> {
    #[inline]
    pub(super) fn new(winner: Winner<'a>) -> Self {
        Self { winner, is_completed: false }
    }

    /// The number that `Select::send` or `Select::recv` returned for it.
    #[inline]
    pub fn index(&self) -> usize {
        self.winner.index
    }

    /// Completes a send. It fails only if the channel is disconnected.
    ///
    /// # Panics
    /// If the operation is not a send on this channel.
    #[inline(always)]
    #[track_caller]
    pub fn send<T>(mut self, sender: &Sender<T>, message: T) -> Result<(), SendError<T>> {
        assert!(
            self.complete(sender.0.protocol.as_selectable(), Side::Push),
            "passed a sender that wasn't selected"
        );
        sender.0.protocol.send_reserved(message, self.winner.reservation.take())
    }

    /// Completes a receive. It fails only if the channel is disconnected and empty.
    ///
    /// # Panics
    /// If the operation is not a receive on this channel.
    #[inline(always)]
    #[track_caller]
    pub fn recv<T>(mut self, receiver: &Receiver<T>) -> Result<T, RecvError> {
        assert!(
            self.complete(receiver.0.protocol.as_selectable(), Side::Pop),
            "passed a receiver that wasn't selected"
        );
        receiver.recv_reserved(self.winner.reservation.take())
    }

    /// False if the operation is another.
    #[inline]
    fn complete(&mut self, queue: &dyn Selectable, side: Side) -> bool {
        self.is_completed = true;
        self.winner.side == side && ptr::addr_eq(self.winner.queue, queue)
    }
}

impl Drop for SelectedOperation<'_> {
    #[inline]
    fn drop(&mut self) {
        if !self.is_completed && !thread::panicking() {
            panic!("dropped `SelectedOperation` without completing the operation");
        }
    }
}

impl fmt::Debug for SelectedOperation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SelectedOperation").finish_non_exhaustive()
    }
}

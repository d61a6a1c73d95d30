//! Waiting for the first of several sends and receives.

use super::error::{recv_error, send_error};
use super::{Receiver, RecvError, SendError, Sender};
use queue_blocking::channel::internal::take_a_turn;
use queue_blocking::channel::{Select, SelectedOperation};
use std::time::{Duration, Instant};

/// Why a timed [`Selector`] failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SelectError {
    /// No operation could go ahead in time.
    Timeout,
}

error_messages!(pad SelectError { _ => "timeout occurred" });

/// Does exactly one of several operations, and returns what its closure makes of the result. Of
/// those that are ready, each is as likely as any other. Each operation takes one allocation.
///
/// ```
/// use queue_compat::flume::{Selector, unbounded};
///
/// let ((_words, word), (numbers, number)) = (unbounded::<String>(), unbounded());
/// numbers.send(7).unwrap();
/// let first = Selector::new().recv(&word, Result::unwrap).recv(&number, |n| n.unwrap().to_string());
/// assert_eq!(first.wait(), "7");
/// ```
pub struct Selector<'a, T: 'a> {
    select: Select<'a>,
    /// By the operations' indices.
    completions: Vec<Completion<'a, T>>,
    senders: Vec<&'a dyn TakesTurns>,
}

type Completion<'a, T> = Box<dyn FnOnce(SelectedOperation<'a>, Turns<'a>) -> T + 'a>;

/// They are given up before the user's closure runs, since they hold up the senders behind them.
type Turns<'a> = Vec<Box<dyn Guard + 'a>>;

/// A sender of any type.
trait TakesTurns {
    /// Its place among the channel's waiting senders, until the result is dropped.
    fn take_a_turn(&self) -> Box<dyn Guard + '_>;
}

trait Guard {}

impl<G> Guard for G {}

impl<U> TakesTurns for Sender<U> {
    fn take_a_turn(&self) -> Box<dyn Guard + '_> {
        Box::new(take_a_turn(&self.0))
    }
}

impl<'a, T> Selector<'a, T> {
    /// A selector with no operations.
    pub fn new() -> Self {
        Self { select: Select::new(), completions: Vec::new(), senders: Vec::new() }
    }

    /// For `queue-flume` without the feature `eventual-fairness`: the first ready operation wins.
    #[doc(hidden)]
    pub fn __in_order() -> Self {
        Self { select: Select::new_biased(), ..Self::new() }
    }

    /// Adds a send. If another operation is chosen, `msg` is dropped.
    pub fn send<U, F: FnMut(Result<(), SendError<U>>) -> T + 'a>(
        mut self,
        sender: &'a Sender<U>,
        msg: U,
        mut mapper: F,
    ) -> Self {
        self.select.send(&sender.0);
        self.senders.push(sender);
        self.completions.push(Box::new(move |operation, turns| {
            let sent = operation.send(&sender.0, msg);
            drop(turns);
            mapper(sent.map_err(send_error))
        }));
        self
    }

    /// Adds a receive.
    pub fn recv<U, F: FnMut(Result<U, RecvError>) -> T + 'a>(
        mut self,
        receiver: &'a Receiver<U>,
        mut mapper: F,
    ) -> Self {
        self.select.recv(&receiver.0);
        self.completions.push(Box::new(move |operation, turns| {
            let received = receiver.admitting(operation.recv(&receiver.0));
            drop(turns);
            mapper(received.map_err(recv_error))
        }));
        self
    }

    /// Waits until an operation can go ahead, or its channel is disconnected.
    ///
    /// # Panics
    /// If there is no operation.
    #[track_caller]
    pub fn wait(self) -> T {
        self.choose(|select| Some(select.select())).expect("the wait has no limit")
    }

    /// Like [`wait`](Self::wait), for up to `dur`.
    pub fn wait_timeout(self, dur: Duration) -> Result<T, SelectError> {
        self.choose(|select| select.select_timeout(dur).ok()).ok_or(SelectError::Timeout)
    }

    /// Like [`wait`](Self::wait), until `deadline`.
    pub fn wait_deadline(self, deadline: Instant) -> Result<T, SelectError> {
        self.choose(|select| select.select_deadline(deadline).ok()).ok_or(SelectError::Timeout)
    }

    fn choose(
        mut self,
        wait: impl FnOnce(&mut Select<'a>) -> Option<SelectedOperation<'a>>,
    ) -> Option<T> {
        let mut turns = Turns::new();
        let operation = self.select.try_select().ok().or_else(|| {
            turns.extend(self.senders.iter().map(|sender| sender.take_a_turn()));
            wait(&mut self.select)
        })?;
        Some(self.completions.swap_remove(operation.index())(operation, turns))
    }
}

impl<T> Default for Selector<'_, T> {
    fn default() -> Self {
        Self::new()
    }
}

debug_as!(Selector<'_, T> => "Selector");

//! Waiting for the first of several sends and receives.

use super::error::{recv_error, send_error};
use super::{Receiver, RecvError, SendError, Sender};
use queue_blocking::channel::{Select, SelectedOperation};
use std::time::{Duration, Instant};

/// Why a timed [`Selector`] failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SelectError {
    /// No operation could go ahead in time.
    Timeout,
}

error_messages!(SelectError { _ => "timeout occurred" });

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
    completions: Vec<Box<dyn FnOnce(SelectedOperation<'a>) -> T + 'a>>,
}

impl<'a, T> Selector<'a, T> {
    /// A selector with no operations.
    pub fn new() -> Self {
        Self { select: Select::new(), completions: Vec::new() }
    }

    /// Adds a send. If another operation is chosen, `msg` is dropped.
    pub fn send<U, F: FnMut(Result<(), SendError<U>>) -> T + 'a>(
        mut self,
        sender: &'a Sender<U>,
        msg: U,
        mut mapper: F,
    ) -> Self {
        self.select.send(&sender.0);
        self.completions.push(Box::new(move |operation| {
            mapper(operation.send(&sender.0, msg).map_err(send_error))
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
        self.completions.push(Box::new(move |operation| {
            mapper(operation.recv(&receiver.0).map_err(recv_error))
        }));
        self
    }

    /// Waits until an operation can go ahead, or its channel is disconnected.
    ///
    /// # Panics
    /// If there is no operation.
    #[track_caller]
    pub fn wait(mut self) -> T {
        let operation = self.select.select();
        self.complete(operation)
    }

    /// Like [`wait`](Self::wait), for up to `dur`.
    pub fn wait_timeout(mut self, dur: Duration) -> Result<T, SelectError> {
        let operation = self.select.select_timeout(dur).map_err(|_| SelectError::Timeout)?;
        Ok(self.complete(operation))
    }

    /// Like [`wait`](Self::wait), until `deadline`.
    pub fn wait_deadline(mut self, deadline: Instant) -> Result<T, SelectError> {
        let operation = self.select.select_deadline(deadline).map_err(|_| SelectError::Timeout)?;
        Ok(self.complete(operation))
    }

    fn complete(mut self, operation: SelectedOperation<'a>) -> T {
        self.completions.swap_remove(operation.index())(operation)
    }
}

impl<T> Default for Selector<'_, T> {
    fn default() -> Self {
        Self::new()
    }
}

debug_as!(Selector<'_, T> => "Selector");

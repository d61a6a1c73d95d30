//! Waiting for the first of several sends and receives.

mod arms;
pub mod expansion;
mod macros;
mod operation;

pub use operation::SelectedOperation;

use super::error::{ReadyTimeoutError, SelectTimeoutError, TryReadyError, TrySelectError};
use super::flavor::Flavor;
use super::{Receiver, Sender};
use crate::Limit;
use crate::wait::{Arm, Goal, Selector, Side};
use arms::{Arms, SendArms};
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::{Duration, Instant};

/// Chooses among a list of sends and receives that is built at run time. For a fixed list,
/// [`select!`](super::select) is shorter and faster.
///
/// An operation is *ready* when it would not have to wait, even if only to report a disconnection.
/// Among those that are ready, each is as likely to be chosen as any other.
///
/// | | Never waits | Waits | Waits a while |
/// |---|---|---|---|
/// | Sets the message or slot aside | `try_select` | `select` | `select_timeout`, `select_deadline` |
/// | Only tells, so a rival may get there first | `try_ready` | `ready` | `ready_timeout`, `ready_deadline` |
///
/// A call tries the operations until one is ready, each at about the cost of a `try_recv`. To wait,
/// it sleeps in the lists of all their channels. With up to eight it does not allocate, once its
/// thread and the channels have each waited before.
///
/// ```
/// use queue_blocking::channel::{Select, bounded};
///
/// let (senders, receivers): (Vec<_>, Vec<_>) = (0..3).map(bounded).unzip();
/// senders[2].send("hello").unwrap();
///
/// let mut select = Select::new();
/// receivers.iter().for_each(|receiver| _ = select.recv(receiver));
/// let operation = select.select();
/// let index = operation.index();
/// assert_eq!((index, operation.recv(&receivers[index])), (2, Ok("hello")));
/// ```
#[derive(Clone)]
pub struct Select<'a> {
    arms: SendArms<'a>,
    next_index: usize,
    is_biased: bool,
}

impl<'a> Select<'a> {
    /// An empty list of operations.
    #[inline]
    pub fn new() -> Self {
        Self { arms: SendArms(Arms::new()), next_index: 0, is_biased: false }
    }

    /// An empty list in which the first ready operation always wins.
    #[inline]
    pub fn new_biased() -> Self {
        Self { is_biased: true, ..Self::new() }
    }

    /// Adds a send, and returns its index.
    #[inline]
    pub fn send<T>(&mut self, sender: &'a Sender<T>) -> usize {
        self.add(&sender.0.protocol, Side::Push)
    }

    /// Adds a receive, and returns its index.
    #[inline]
    pub fn recv<T>(&mut self, receiver: &'a Receiver<T>) -> usize {
        self.add(&receiver.0.protocol, Side::Pop)
    }

    #[inline]
    fn add<T>(&mut self, queue: &'a Flavor<T>, side: Side) -> usize {
        let index = self.next_index;
        self.arms.0.push(Arm::new(queue.as_selectable(), side, index));
        self.next_index += 1;
        index
    }

    /// Removes an operation, such as one whose channel has disconnected. The others keep their
    /// indices, and this one is not used again.
    ///
    /// # Panics
    /// If there is no such operation.
    #[track_caller]
    pub fn remove(&mut self, index: usize) {
        match self.arms.0.as_mut_slice().iter().position(|arm| arm.index == index) {
            Some(place) => self.arms.0.remove(place),
            None => panic!("the select has no operation with index {index}"),
        }
    }

    /// Chooses an operation that is ready now.
    #[inline]
    pub fn try_select(&mut self) -> Result<SelectedOperation<'a>, TrySelectError> {
        self.selector(Goal::Reserve).try_now().map(SelectedOperation::new).ok_or(TrySelectError)
    }

    /// Chooses an operation, waiting for one to be ready.
    ///
    /// # Panics
    /// If there are no operations.
    #[inline]
    #[track_caller]
    pub fn select(&mut self) -> SelectedOperation<'a> {
        self.expect_operations();
        self.select_within(Limit::NONE).expect("the wait has no limit")
    }

    /// Chooses an operation, waiting up to `timeout` for one to be ready.
    #[inline]
    pub fn select_timeout(
        &mut self,
        timeout: Duration,
    ) -> Result<SelectedOperation<'a>, SelectTimeoutError> {
        self.select_within(Limit::timeout(timeout))
    }

    /// Chooses an operation, waiting until `deadline` for one to be ready.
    #[inline]
    pub fn select_deadline(
        &mut self,
        deadline: Instant,
    ) -> Result<SelectedOperation<'a>, SelectTimeoutError> {
        self.select_within(deadline.into())
    }

    /// The index of an operation that is ready now.
    pub fn try_ready(&mut self) -> Result<usize, TryReadyError> {
        self.selector(Goal::Observe).try_now().map(|winner| winner.index).ok_or(TryReadyError)
    }

    /// The index of a ready operation, waiting for one. It may no longer be ready when this returns,
    /// so follow it with a `try_` call, in a loop.
    ///
    /// # Panics
    /// If there are no operations.
    #[track_caller]
    pub fn ready(&mut self) -> usize {
        self.expect_operations();
        self.ready_within(Limit::NONE).expect("the wait has no limit")
    }

    /// [`ready`](Self::ready), waiting up to `timeout`.
    pub fn ready_timeout(&mut self, timeout: Duration) -> Result<usize, ReadyTimeoutError> {
        self.ready_within(Limit::timeout(timeout))
    }

    /// [`ready`](Self::ready), waiting until `deadline`.
    pub fn ready_deadline(&mut self, deadline: Instant) -> Result<usize, ReadyTimeoutError> {
        self.ready_within(deadline.into())
    }

    #[inline]
    fn selector(&mut self, goal: Goal) -> Selector<'_, 'a> {
        Selector { arms: self.arms.0.as_mut_slice(), goal, is_ordered: self.is_biased }
    }

    #[inline]
    #[track_caller]
    fn expect_operations(&mut self) {
        assert!(
            !self.arms.0.as_mut_slice().is_empty(),
            "no operations have been added to `Select`"
        );
    }

    #[inline(always)]
    fn select_within(
        &mut self,
        limit: Limit<'_>,
    ) -> Result<SelectedOperation<'a>, SelectTimeoutError> {
        self.selector(Goal::Reserve)
            .block(&limit)
            .map(SelectedOperation::new)
            .ok_or(SelectTimeoutError)
    }

    fn ready_within(&mut self, limit: Limit<'_>) -> Result<usize, ReadyTimeoutError> {
        self.selector(Goal::Observe)
            .block(&limit)
            .map(|winner| winner.index)
            .ok_or(ReadyTimeoutError)
    }
}

impl Default for Select<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Select<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Select").finish_non_exhaustive()
    }
}

// A panic leaves every channel usable.
impl UnwindSafe for Select<'_> {}
impl RefUnwindSafe for Select<'_> {}
impl UnwindSafe for SelectedOperation<'_> {}
impl RefUnwindSafe for SelectedOperation<'_> {}

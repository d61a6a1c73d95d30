//! Turns a protocol's single attempts into the blocking, batch and async forms, once for every
//! queue and both directions.

use super::timer::Alarm;
use crate::protocol::{Protocol, Transfer};
use crate::wait::{Conditions, Limit, Side, Turn, Waiter};
use crate::{PopUntilError, PushUntilError};
use queue_core::{PopError, PushError, TryPopError, TryPushError};
use std::collections::VecDeque;
use std::future::poll_fn;
use std::ops::Deref;
use std::task::{Context, Poll};

/// Repeats a push `attempt` until it succeeds, the queue closes or `limit` ends the wait.
#[inline]
pub(crate) fn push<Q: Conditions, T, R>(
    queue: &Q,
    item: T,
    limit: &Limit<'_>,
    attempt: impl Fn(&Q, T, Turn) -> Result<R, TryPushError<T>>,
) -> Result<R, PushUntilError<T>> {
    #[inline(never)]
    fn wait_for_room<Q: Conditions, T, R>(
        queue: &Q,
        item: T,
        limit: &Limit<'_>,
        attempt: impl Fn(&Q, T, Turn) -> Result<R, TryPushError<T>>,
    ) -> Result<R, PushUntilError<T>> {
        let mut unsent = Some(item);
        let outcome = Waiter::thread(queue, Side::Push)
            .block(limit, |turn| offer(&mut unsent, |item| attempt(queue, item, turn)));
        match outcome {
            Ok(answer) => answer.map_err(|closed| PushUntilError::Closed(closed.0)),
            Err(cause) => Err(PushUntilError::interrupted(cause, unsent.expect("it was not sent"))),
        }
    }

    if limit.is_cancelled() {
        return Err(PushUntilError::Cancelled(item));
    }
    match attempt(queue, item, None) {
        Ok(receipt) => Ok(receipt),
        Err(TryPushError::Closed(item)) => Err(PushUntilError::Closed(item)),
        Err(TryPushError::Full(item)) => wait_for_room(queue, item, limit, attempt),
    }
}

/// Repeats a pop `attempt` until it succeeds, the queue is over or `limit` ends the wait.
#[inline]
pub(crate) fn pop<Q: Conditions, R>(
    queue: &Q,
    limit: &Limit<'_>,
    mut attempt: impl FnMut(&Q, Turn) -> Result<R, TryPopError>,
) -> Result<R, PopUntilError> {
    #[inline(never)]
    fn wait_for_item<Q: Conditions, R>(
        queue: &Q,
        limit: &Limit<'_>,
        mut attempt: impl FnMut(&Q, Turn) -> Result<R, TryPopError>,
    ) -> Result<R, PopUntilError> {
        Waiter::thread(queue, Side::Pop)
            .block(limit, |turn| settled(attempt(queue, turn)))
            .map_err(PopUntilError::interrupted)?
            .map_err(|PopError| PopUntilError::Closed)
    }

    if limit.is_cancelled() {
        return Err(PopUntilError::Cancelled);
    }
    match attempt(queue, None) {
        Ok(taken) => Ok(taken),
        Err(TryPopError::Closed) => Err(PopUntilError::Closed),
        Err(TryPopError::Empty) => wait_for_item(queue, limit, attempt),
    }
}

pub(crate) fn try_push_many<T, D>(
    queue: &(impl Transfer<T, D> + Protocol<T>),
    items: &mut Vec<T>,
) -> Result<(), TryPushError<()>> {
    if items.is_empty() {
        return if queue.is_closed() { Err(TryPushError::Closed(())) } else { Ok(()) };
    }
    let mut batch = Batch::new(items);
    Transfer::<T, D>::try_push_many(queue, &mut batch.unsent, None)?;
    if batch.unsent.is_empty() { Ok(()) } else { Err(TryPushError::Full(())) }
}

pub(crate) fn push_many<T, D>(
    queue: &(impl Transfer<T, D> + Protocol<T>),
    items: &mut Vec<T>,
    limit: Limit<'_>,
) -> Result<(), PushUntilError<()>> {
    if items.is_empty() && !limit.is_cancelled() {
        return if queue.is_closed() { Err(PushUntilError::Closed(())) } else { Ok(()) };
    }
    let mut batch = Batch::new(items);
    // One waiter for the whole batch, so that in a fair queue it keeps its place.
    let mut waiter = Waiter::thread(queue, Side::Push);
    let mut attempt = |turn| {
        let sent = offer(&mut Some(()), |()| {
            Transfer::<T, D>::try_push_many(queue, &mut batch.unsent, turn)
        })?;
        Some(sent.map(|()| batch.unsent.is_empty()))
    };
    loop {
        if limit.is_cancelled() {
            return Err(PushUntilError::Cancelled(()));
        }
        let answer = match attempt(waiter.turn()) {
            Some(answer) => answer,
            None => waiter
                .block(&limit, &mut attempt)
                .map_err(|cause| PushUntilError::interrupted(cause, ()))?,
        };
        let all_sent = answer.map_err(|_| PushUntilError::Closed(()))?;
        if all_sent {
            return Ok(());
        }
    }
}

#[inline]
pub(crate) fn pop_many<T, D>(
    queue: &(impl Transfer<T, D> + Protocol<T>),
    out: &mut Vec<T>,
    max: usize,
    limit: Limit<'_>,
) -> Result<usize, PopUntilError> {
    pop(queue, &limit, |queue, turn| try_pop_many::<T, D>(queue, out, max, turn))
}

/// One attempt at a batch pop. Asking for no items succeeds at once, unless the queue is over.
#[inline]
pub(crate) fn try_pop_many<T, D>(
    queue: &(impl Transfer<T, D> + Protocol<T>),
    out: &mut Vec<T>,
    max: usize,
    turn: Turn,
) -> Result<usize, TryPopError> {
    match max {
        0 if queue.is_closed() && queue.len() == 0 => Err(TryPopError::Closed),
        0 => Ok(0),
        _ => Transfer::<T, D>::try_pop_many(queue, out, max, turn),
    }
}

/// A future that pushes `item`, or fails with `closed(item)`.
pub(crate) fn push_async<T, D, E>(
    queue: &impl Transfer<T, D>,
    item: T,
    closed: impl Fn(T) -> E,
) -> impl Future<Output = Result<(), E>> {
    let mut waiter = Waiter::task(queue, Side::Push);
    let mut unsent = Some(item);
    poll_fn(move |cx| {
        let outcome = waiter
            .poll(cx.waker(), |queue, turn| offer(&mut unsent, |item| queue.try_push(item, turn)));
        outcome.map_or(Poll::Pending, Poll::Ready).map_err(|PushError(item)| closed(item))
    })
}

/// A future that pops an item, or fails with `closed`.
pub(crate) fn pop_async<T, D, E: Copy>(
    queue: &impl Transfer<T, D>,
    closed: E,
) -> impl Future<Output = Result<T, E>> {
    let mut popper = Popper::new(queue);
    poll_fn(move |cx| popper.poll(cx).map_err(|PopError| closed))
}

/// A task's wait for items. It takes an item only in the poll that returns it.
pub(crate) struct Popper<R: Deref<Target: Conditions>> {
    waiter: Waiter<R>,
    /// Set while a delayed item is awaited.
    alarm: Option<Alarm>,
}

impl<R: Deref<Target: Conditions>> Popper<R> {
    pub(crate) fn new(queue: R) -> Self {
        Self { waiter: Waiter::task(queue, Side::Pop), alarm: None }
    }

    #[inline]
    pub(crate) fn poll<T, D>(&mut self, cx: &Context<'_>) -> Poll<Result<T, PopError>>
    where
        R::Target: Transfer<T, D>,
    {
        let outcome = self.waiter.poll(cx.waker(), |queue, turn| settled(queue.try_pop(turn)));
        self.alarm = outcome.as_ref().err().and_then(|due| Some(Alarm::set((*due)?, cx.waker())));
        outcome.map_or(Poll::Pending, Poll::Ready)
    }
}

/// Tries to push `unsent`. If the queue is full, the item goes back there and the answer is `None`.
#[inline]
fn offer<T, R>(
    unsent: &mut Option<T>,
    attempt: impl FnOnce(T) -> Result<R, TryPushError<T>>,
) -> Option<Result<R, PushError<T>>> {
    match attempt(unsent.take().expect("a push was polled after it finished")) {
        Ok(receipt) => Some(Ok(receipt)),
        Err(TryPushError::Closed(item)) => Some(Err(PushError(item))),
        Err(TryPushError::Full(item)) => {
            *unsent = Some(item);
            None
        }
    }
}

/// A pop's answer, or `None` if it has to wait.
#[inline]
fn settled<R>(attempt: Result<R, TryPopError>) -> Option<Result<R, PopError>> {
    match attempt {
        Ok(taken) => Some(Ok(taken)),
        Err(TryPopError::Closed) => Some(Err(PopError)),
        Err(TryPopError::Empty) => None,
    }
}

/// A caller's vector, viewed as a deque so that sending it in pieces takes linear time. The
/// buffer goes back, holding what was not sent, however the call ends.
struct Batch<'a, T> {
    unsent: VecDeque<T>,
    home: &'a mut Vec<T>,
}

impl<'a, T> Batch<'a, T> {
    fn new(home: &'a mut Vec<T>) -> Self {
        Self { unsent: std::mem::take(home).into(), home }
    }
}

impl<T> Drop for Batch<'_, T> {
    fn drop(&mut self) {
        *self.home = std::mem::take(&mut self.unsent).into();
    }
}

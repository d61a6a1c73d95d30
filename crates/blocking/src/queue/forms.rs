//! Turns a protocol's single attempts into the blocking and batch forms, once for every
//! queue and both directions.

use crate::protocol::{Protocol, Transfer};
use crate::wait::{Conditions, Limit, Side, Turn, Waiter};
use crate::{PopUntilError, PushUntilError};
use queue_core::{PopError, PushError, TryPopError, TryPushError};
use std::collections::VecDeque;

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
        let outcome = Waiter::new(queue)
            .block(Side::Push, limit, |turn| offer(&mut unsent, |item| attempt(queue, item, turn)));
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
        Waiter::new(queue)
            .block(Side::Pop, limit, |turn| settled(attempt(queue, turn)))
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
    let mut waiter = Waiter::new(queue);
    let mut attempt = |turn: Turn<'_>| {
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
                .block(Side::Push, &limit, &mut attempt)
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

/// Tries to push `unsent`. If the queue is full, the item goes back there and the answer is `None`.
#[inline]
pub(super) fn offer<T, R>(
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
pub(super) fn settled<R>(attempt: Result<R, TryPopError>) -> Option<Result<R, PopError>> {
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

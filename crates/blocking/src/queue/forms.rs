//! Turns a protocol's single attempts into the blocking and batch forms, once for every
//! queue and both directions.

use crate::protocol::{Protocol, Transfer, offer_with, settled};
use crate::wait::{Conditions, Limit, Side, Turn, Waiter};
use crate::{PopUntilError, PushUntilError};
use queue_core::{PopError, PushError, TryPopError, TryPushError};
use std::collections::VecDeque;

/// Pushes `item` as soon as there is room, unless the queue closes or `limit` ends the wait.
#[inline]
pub(crate) fn push<T, D>(
    queue: &impl Transfer<T, D>,
    item: T,
    limit: &Limit<'_>,
) -> Result<(), PushUntilError<T>> {
    if limit.is_cancelled() {
        return Err(PushUntilError::Cancelled(item));
    }
    let mut weight = None;
    match queue.first_offer(item, &mut weight) {
        Ok(()) => Ok(()),
        Err(TryPushError::Closed(item)) => Err(PushUntilError::Closed(item)),
        Err(TryPushError::Full(item)) => {
            wait_for_room(queue, item, limit, move |unsent, mut turn| {
                turn.iter_mut().for_each(|sender| sender.weight = weight);
                queue.offer(unsent, turn)
            })
        }
    }
}

/// Repeats `offer` until it succeeds, the queue closes or `limit` ends the wait.
#[inline(never)]
pub(crate) fn wait_for_room<T, R>(
    queue: &impl Conditions,
    item: T,
    limit: &Limit<'_>,
    offer: impl Fn(&mut Option<T>, Turn) -> Option<Result<R, PushError<T>>>,
) -> Result<R, PushUntilError<T>> {
    let mut unsent = Some(item);
    let outcome = Waiter::new(queue).block(Side::Push, limit, |turn| offer(&mut unsent, turn));
    match outcome {
        Ok(answer) => answer.map_err(|closed| PushUntilError::Closed(closed.0)),
        Err(cause) => Err(PushUntilError::interrupted(cause, unsent.expect("it was not sent"))),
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
    if queue.wants_a_turn(Side::Pop) {
        return wait_for_item(queue, limit, attempt);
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
    // A turn there belongs to one item.
    while queue.wants_a_turn(Side::Push) && !batch.unsent.is_empty() {
        if limit.is_cancelled() {
            return Err(PushUntilError::Cancelled(()));
        }
        batch.in_hand = batch.unsent.pop_front();
        let offer = |turn: Turn<'_>| Transfer::<T, D>::offer(queue, &mut batch.in_hand, turn);
        let answer = Waiter::new(queue).block(Side::Push, &limit, offer);
        if let Err(PushError(item)) =
            answer.map_err(|cause| PushUntilError::interrupted(cause, ()))?
        {
            batch.in_hand = Some(item);
            return Err(PushUntilError::Closed(()));
        }
        if batch.unsent.is_empty() {
            return Ok(());
        }
    }
    // One waiter for the whole batch, so that in a fair queue it keeps its place.
    let mut waiter = Waiter::new(queue);
    let mut attempt = |turn: Turn<'_>| {
        let sent = offer_with(&mut Some(()), |()| {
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

/// A caller's vector, viewed as a deque so that sending it in pieces takes linear time. The
/// buffer goes back, holding what was not sent, however the call ends.
struct Batch<'a, T> {
    /// Comes before `unsent`.
    in_hand: Option<T>,
    unsent: VecDeque<T>,
    home: &'a mut Vec<T>,
}

impl<'a, T> Batch<'a, T> {
    fn new(home: &'a mut Vec<T>) -> Self {
        Self { in_hand: None, unsent: std::mem::take(home).into(), home }
    }
}

impl<T> Drop for Batch<'_, T> {
    fn drop(&mut self) {
        self.in_hand.take().into_iter().for_each(|item| self.unsent.push_front(item));
        *self.home = std::mem::take(&mut self.unsent).into();
    }
}

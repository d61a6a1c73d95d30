//! Turns a protocol's single attempts into the async forms, once for every queue and direction.

use super::forms;
use crate::protocol::{Forward, Protocol, Transfer, settled};
use crate::wait::{Conditions, Side, Turn, Waiter};
use queue_core::{PopError, PushError};
use std::future::poll_fn;
use std::ops::Deref;
use std::task::{Context, Poll};

/// A task's wait for room.
pub(crate) struct Pusher<R: Deref<Target: Conditions>, T> {
    waiter: Waiter<R>,
    pub(crate) unsent: Option<T>,
}

/// The item is only ever moved.
impl<R: Deref<Target: Conditions>, T> Unpin for Pusher<R, T> {}

impl<R: Deref<Target: Conditions>, T> Pusher<R, T> {
    #[inline]
    pub(crate) fn new(queue: R, unsent: Option<T>) -> Self {
        Self { waiter: Waiter::new(queue), unsent }
    }

    #[inline]
    pub(crate) fn poll<A>(
        &mut self,
        cx: &Context<'_>,
        offer: impl Fn(&R::Target, &mut Option<T>, Turn) -> Option<Result<A, PushError<T>>>,
    ) -> Poll<Result<A, PushError<T>>> {
        self.waiter.poll(Side::Push, cx.waker(), |queue, turn| offer(queue, &mut self.unsent, turn))
    }

    /// The item, unless it has been sent. That may have happened since the last poll, at a seat.
    pub(crate) fn into_unsent(mut self) -> Option<T>
    where
        R::Target: Transfer<T>,
    {
        self.waiter.give_up(|queue, turn| {
            let answer = Transfer::<T, Forward>::offer(queue, &mut self.unsent, turn);
            answer.and_then(Result::err).map(|closed| self.unsent.replace(closed.0));
        });
        self.unsent
    }

    #[cfg(feature = "sink")]
    pub(crate) fn queue(&self) -> &R {
        self.waiter.queue()
    }
}

/// A task's wait for items. It takes an item only in the poll that returns it.
pub(crate) struct Popper<R: Deref<Target: Conditions>>(Waiter<R>);

impl<R: Deref<Target: Conditions>> Popper<R> {
    #[inline]
    pub(crate) fn new(queue: R) -> Self {
        Self(Waiter::new(queue))
    }

    #[inline]
    pub(crate) fn poll<T, D>(&mut self, cx: &Context<'_>) -> Poll<Result<T, PopError>>
    where
        R::Target: Transfer<T, D>,
    {
        self.0.poll(Side::Pop, cx.waker(), |queue, turn| settled(queue.try_pop(turn)))
    }

    #[cfg(feature = "stream")]
    pub(crate) fn queue(&self) -> &R {
        self.0.queue()
    }
}

/// A future that repeats `offer` until it succeeds or the queue closes.
pub(crate) fn push<Q: Conditions, T, A>(
    queue: &Q,
    item: T,
    offer: impl Fn(&Q, &mut Option<T>, Turn) -> Option<Result<A, PushError<T>>>,
) -> impl Future<Output = Result<A, PushError<T>>> {
    let mut pusher = Pusher::new(queue, Some(item));
    poll_fn(move |cx| pusher.poll(cx, &offer))
}

pub(crate) fn pop<T, D>(queue: &impl Transfer<T, D>) -> impl Future<Output = Result<T, PopError>> {
    let mut popper = Popper::new(queue);
    poll_fn(move |cx| popper.poll(cx))
}

/// A future that pops a batch, or fails with `closed`.
pub(crate) fn pop_many<T, D, E: Copy>(
    queue: &(impl Transfer<T, D> + Protocol<T>),
    out: &mut Vec<T>,
    max: usize,
    closed: E,
) -> impl Future<Output = Result<usize, E>> {
    let mut waiter = Waiter::new(queue);
    poll_fn(move |cx| {
        let attempt =
            |queue: &_, turn: Turn<'_>| settled(forms::try_pop_many::<T, D>(queue, out, max, turn));
        waiter.poll(Side::Pop, cx.waker(), attempt).map_err(|PopError| closed)
    })
}

//! Turns a protocol's single attempts into the async forms, once for every queue and direction.

use super::forms::{self, Batch};
use crate::error::{PopFailure, PushFailure};
use crate::protocol::{Forward, Pop, Protocol, Push, poll_pop, poll_push};
use crate::wait::{AsWaitable, Side, Wait};
use std::future::poll_fn;
use std::ops::Deref;
use std::task::{Context, Poll, ready};

/// A task's wait for room.
pub(crate) struct Pusher<R: Deref<Target: AsWaitable>, T> {
    pub(crate) wait: Wait<R>,
    pub(crate) unsent: Option<T>,
}

/// The item is only ever moved.
impl<R: Deref<Target: AsWaitable>, T> Unpin for Pusher<R, T> {}

impl<Q: AsWaitable, R: Deref<Target = Q>, T> Pusher<R, T> {
    #[inline]
    pub(crate) fn new(queue: R, unsent: Option<T>) -> Self {
        Self { wait: Wait::new(queue, Side::Push), unsent }
    }

    #[inline(always)]
    pub(crate) fn poll<D, E: PushFailure<T>>(&mut self, cx: &Context<'_>) -> Poll<Result<(), E>>
    where
        Q: Push<T, D>,
    {
        poll_push(&*self.wait.queue, &mut self.unsent, &mut self.wait.waiter, cx)
    }

    /// The item, unless it has been sent. At a rendezvous that may have happened since the last poll.
    pub(crate) fn take_unsent(&mut self) -> Option<T>
    where
        Q: Push<T>,
    {
        if self.wait.has_key() {
            self.wait.queue.take_back(&mut self.unsent, &mut self.wait.waiter);
        }
        self.wait.leave();
        self.unsent.take()
    }
}

pub(crate) fn push_many<'a, T, E: PushFailure<()>>(
    queue: &'a impl Protocol<T>,
    items: &'a mut Vec<T>,
) -> impl Future<Output = Result<(), E>> {
    let mut batch = Batch::<_, _, Forward>::new(queue, items);
    poll_fn(move |cx| {
        let mut status = batch.status_at_the_start();
        while status.is_ok() && batch.has_more() {
            let Batch { wait, unsent, .. } = &mut batch;
            status = ready!(wait.waiter.poll(
                queue.as_waitable(),
                Side::Push,
                cx.waker(),
                &mut |waiter| { Push::<T>::push_many(queue, unsent, Some(waiter)) }
            ));
        }
        Poll::Ready(batch.finish(status))
    })
}

pub(crate) fn push<T, D, E: PushFailure<T>>(
    queue: &impl Push<T, D>,
    item: T,
) -> impl Future<Output = Result<(), E>> {
    let mut pusher = Pusher::new(queue, Some(item));
    poll_fn(move |cx| pusher.poll(cx))
}

pub(crate) fn pop<T, D, E: PopFailure>(
    queue: &impl Pop<T, D>,
) -> impl Future<Output = Result<T, E>> {
    let mut wait = Wait::new(queue, Side::Pop);
    poll_fn(move |cx| poll_pop(queue, &mut wait.waiter, cx))
}

pub(crate) fn pop_many<T, D, E: PopFailure>(
    queue: &(impl Pop<T, D> + Protocol<T>),
    out: &mut Vec<T>,
    max: usize,
) -> impl Future<Output = Result<usize, E>> {
    let (mut wait, before) = (Wait::new(queue, Side::Pop), out.len());
    poll_fn(move |cx| {
        let status = ready!(wait.poll(cx.waker(), |queue, waiter| {
            forms::attempt_pop_many::<T, D>(queue, out, max, Some(waiter))
        }));
        Poll::Ready(status.map(|()| out.len() - before).map_err(E::new))
    })
}

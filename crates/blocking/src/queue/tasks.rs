//! Turns a protocol's single attempts into the async forms, once for every queue and direction.

use super::forms::{self, Batch, pop_result, push_result};
use crate::error::{PopFailure, PushFailure};
use crate::protocol::{Forward, Pop, Protocol, Push};
use crate::wait::{AsWaitable, LazyWaiter, Side, Stop, Wait};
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
        if !self.wait.has_begun() && self.push_fast::<D, true>() {
            return Poll::Ready(Ok(()));
        }
        self.poll_out_of_line(cx)
    }

    #[inline(always)]
    fn push_fast<D, const BY_BIAS: bool>(&mut self) -> bool
    where
        Q: Push<T, D>,
    {
        // Before the lock, so that a small item can stay in a register.
        let Some(item) = self.unsent.take() else { return false };
        let Some(slot) = self.wait.queue.fast_slot::<BY_BIAS>() else {
            self.unsent = Some(item);
            return false;
        };
        slot.fill(item);
        true
    }

    #[inline(never)]
    fn poll_out_of_line<D, E: PushFailure<T>>(&mut self, cx: &Context<'_>) -> Poll<Result<(), E>>
    where
        Q: Push<T, D>,
    {
        assert!(
            self.unsent.is_some() || self.wait.has_begun(),
            "a push was polled after it finished"
        );
        let Wait { queue, waiter, .. } = &mut self.wait;
        if queue.fast_wait().is_some_and(|list| list.enlist(waiter, cx.waker())) {
            return Poll::Pending;
        }
        if !self.push_fast::<D, false>() {
            return self.poll_slow(cx);
        }
        self.leave();
        Poll::Ready(Ok(()))
    }

    #[inline(always)]
    fn leave<D>(&mut self)
    where
        Q: Push<T, D>,
    {
        if let Some(list) = self.wait.queue.fast_wait() {
            list.leave(&mut self.wait.waiter);
        }
        self.wait.leave();
    }

    #[inline(never)]
    fn poll_slow<D, E: PushFailure<T>>(&mut self, cx: &Context<'_>) -> Poll<Result<(), E>>
    where
        Q: Push<T, D>,
    {
        let Self { wait, unsent } = self;
        let status = ready!(wait.poll_and_stay(cx.waker(), |queue, waiter| {
            let status = queue.push(unsent, Some(waiter));
            if status == Err(Stop::Closed) && waiter.key.is_some() {
                queue.take_back(unsent, waiter);
            }
            status
        }));
        self.leave();
        Poll::Ready(push_result(status, self.unsent.take()))
    }

    /// The item, unless it has been sent. At a rendezvous that may have happened since the last poll.
    pub(crate) fn take_unsent(&mut self) -> Option<T>
    where
        Q: Push<T>,
    {
        if let Some((queue, waiter)) = self.wait.keyed() {
            queue.take_back(&mut self.unsent, waiter);
        }
        self.wait.leave();
        self.unsent.take()
    }
}

/// Polls for an item, which is taken only in the poll that returns it.
#[inline(always)]
pub(crate) fn poll_pop<T, D, Q: Pop<T, D>, E: PopFailure>(
    wait: &mut Wait<impl Deref<Target = Q>>,
    cx: &Context<'_>,
) -> Poll<Result<T, E>> {
    if !wait.has_begun() {
        if let Some(item) = wait.queue.fast_item::<true>() {
            return Poll::Ready(Ok(item.take()));
        }
    }
    poll_pop_out_of_line(&*wait.queue, &mut wait.waiter, cx)
}

#[inline(never)]
pub(crate) fn poll_pop_out_of_line<T, D, E: PopFailure>(
    queue: &impl Pop<T, D>,
    waiter: &mut LazyWaiter,
    cx: &Context<'_>,
) -> Poll<Result<T, E>> {
    if queue.fast_wait().is_some_and(|list| list.enlist(waiter, cx.waker())) {
        return Poll::Pending;
    }
    let Some(item) = queue.fast_item::<false>() else { return poll_pop_slow(queue, waiter, cx) };
    let item = item.take();
    leave_after_a_pop(queue, waiter);
    Poll::Ready(Ok(item))
}

#[inline(never)]
fn poll_pop_slow<T, D, E: PopFailure>(
    queue: &impl Pop<T, D>,
    waiter: &mut LazyWaiter,
    cx: &Context<'_>,
) -> Poll<Result<T, E>> {
    let mut item = None;
    let attempt = |waiter: &mut _| queue.pop(&mut item, Some(waiter));
    let status = ready!(waiter.poll(queue, Side::Pop, cx.waker(), attempt));
    leave_after_a_pop(queue, waiter);
    Poll::Ready(pop_result(status, item))
}

#[inline(always)]
fn leave_after_a_pop<T, D>(queue: &impl Pop<T, D>, waiter: &mut LazyWaiter) {
    if let Some(list) = queue.fast_wait() {
        list.leave(waiter);
    }
    waiter.end(queue, Side::Pop);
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
            status = ready!(wait.poll_and_stay(cx.waker(), |queue, waiter| {
                Push::<T>::push_many(queue, unsent, Some(waiter))
            }));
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
    poll_fn(move |cx| poll_pop(&mut wait, cx))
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

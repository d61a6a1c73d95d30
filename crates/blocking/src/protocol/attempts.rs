//! One attempt to push or to pop, and a task's poll around it.

use crate::error::{PopFailure, PushFailure};
use crate::unsent::Unsent;
use crate::wait::{AsWaitable, Side, Status, Stop, Waiter};
use std::task::{Context, Poll, Waker, ready};

/// The usual direction: push at the back, pop at the front.
#[derive(Debug)]
pub enum Forward {}

/// A deque's other direction: push at the front, pop at the back.
#[derive(Debug)]
pub enum Backward {}

/// Attempts to add items in direction `D`. A caller that brings no `waiter` will not wait.
pub trait Push<T, D = Forward>: AsWaitable {
    /// Takes `item` in a few instructions, or not at all, and tells which. All of it is inlined.
    #[inline(always)]
    fn push_by_bias(&self, _item: &mut Option<T>) -> bool
    where
        Self: Sized,
    {
        false
    }

    /// Takes `item` on success. A queue may also keep a blocked item, under the waiter's key.
    fn push(&self, item: &mut Option<T>, waiter: Option<&mut Waiter>) -> Status;

    /// The same, for a queue that would have it inlined into the first round of a poll.
    #[inline(always)]
    fn push_for_a_task(&self, item: &mut Option<T>, task: &mut Waiter) -> Status
    where
        Self: Sized,
    {
        self.push(item, Some(task))
    }

    /// A task's attempt, with its wait.
    #[inline(never)]
    fn poll_push(&self, item: &mut Option<T>, waiter: &mut Waiter, waker: &Waker) -> Poll<Status>
    where
        Self: Sized,
    {
        let outcome = waiter.poll_once(
            self,
            Side::Push,
            waker,
            #[inline(always)]
            |task| self.push_for_a_task(item, task),
        );
        match outcome {
            Some(Poll::Ready(Ok(()))) if !waiter.is_known() => Poll::Ready(Ok(())),
            Some(Poll::Pending) => Poll::Pending,
            outcome => go_on_pushing(self, item, waiter, waker, outcome),
        }
    }

    /// Moves in what fits, from the front of `items`. Fails only if nothing was sent.
    fn push_many(&self, items: &mut Unsent<'_, T>, waiter: Option<&mut Waiter>) -> Status;

    /// Returns an item that the queue has kept for `waiter`, unless it has been sent meanwhile.
    fn take_back(&self, _item: &mut Option<T>, _waiter: &mut Waiter) {}
}

/// Attempts to remove items in direction `D`.
pub trait Pop<T, D = Forward>: AsWaitable {
    /// Whether a few loads show that the queue is open and empty.
    #[inline(always)]
    fn is_surely_empty(&self) -> bool
    where
        Self: Sized,
    {
        false
    }

    /// Pops in a few instructions, or not at all. All of it is inlined.
    #[inline(always)]
    fn pop_by_bias(&self) -> Option<T>
    where
        Self: Sized,
    {
        None
    }

    /// Fills `item` on success.
    fn pop(&self, item: &mut Option<T>, waiter: Option<&mut Waiter>) -> Status;

    /// As [`Push::push_for_a_task`].
    #[inline(always)]
    fn pop_for_a_task(&self, item: &mut Option<T>, task: &mut Waiter) -> Status
    where
        Self: Sized,
    {
        self.pop(item, Some(task))
    }

    /// A task's attempt, with its wait. It fills `item` only in the poll that is ready.
    #[inline(never)]
    fn poll_pop(&self, item: &mut Option<T>, waiter: &mut Waiter, waker: &Waker) -> Poll<Status>
    where
        Self: Sized,
    {
        let outcome = waiter.poll_once(
            self,
            Side::Pop,
            waker,
            #[inline(always)]
            |task| self.pop_for_a_task(item, task),
        );
        match outcome {
            Some(Poll::Ready(Ok(()))) if !waiter.is_known() => Poll::Ready(Ok(())),
            Some(Poll::Pending) => Poll::Pending,
            outcome => go_on_popping(self, item, waiter, waker, outcome),
        }
    }

    /// Appends between one and `max` items to `out`. `max` is not zero.
    fn pop_many(&self, out: &mut Vec<T>, max: usize, waiter: Option<&mut Waiter>) -> Status;
}

/// Whether a `T` is worth the inlined path. A larger one would gain a few instructions, and cost each
/// waiting call another copy on its stack.
#[inline(always)]
pub(crate) const fn is_small<T>() -> bool {
    size_of::<T>() <= 256
}

/// Polls for room for `item`.
#[inline(always)]
pub(crate) fn poll_push<T, D, E: PushFailure<T>>(
    queue: &impl Push<T, D>,
    item: &mut Option<T>,
    waiter: &mut Waiter,
    cx: &Context<'_>,
) -> Poll<Result<(), E>> {
    if !waiter.is_known() && push_by_bias(queue, item) {
        return Poll::Ready(Ok(()));
    }
    assert!(item.is_some() || waiter.key.is_some(), "a push was polled after it finished");
    let status = ready!(queue.poll_push(item, waiter, cx.waker()));
    // The item has been sent exactly if it has gone.
    Poll::Ready(status.or_else(|stop| item.take().map_or(Ok(()), |item| Err(E::new(stop, item)))))
}

/// True if `unsent` has gone in.
#[inline(always)]
pub(crate) fn push_by_bias<T, D>(queue: &impl Push<T, D>, unsent: &mut Option<T>) -> bool {
    (const { is_small::<T>() }) && queue.push_by_bias(unsent)
}

/// Polls for an item, which is taken only in the poll that returns it.
#[inline(always)]
pub(crate) fn poll_pop<T, D, E: PopFailure>(
    queue: &impl Pop<T, D>,
    waiter: &mut Waiter,
    cx: &Context<'_>,
) -> Poll<Result<T, E>> {
    if const { is_small::<T>() } && !waiter.is_known() {
        if let Some(item) = queue.pop_by_bias() {
            return Poll::Ready(Ok(item));
        }
    }
    let mut item = None;
    _ = ready!(queue.poll_pop(&mut item, waiter, cx.waker()));
    Poll::Ready(item.ok_or_else(|| E::new(Stop::Closed)))
}

/// The rest of a poll, or all of it if there is no `outcome` yet.
#[inline(never)]
pub(crate) fn go_on_pushing<T, D>(
    queue: &impl Push<T, D>,
    item: &mut Option<T>,
    waiter: &mut Waiter,
    waker: &Waker,
    outcome: Option<Poll<Status>>,
) -> Poll<Status> {
    let attempt = &mut |task: &mut Waiter| queue.push(item, Some(task));
    let status = ready!(outcome.unwrap_or_else(|| waiter.poll(
        queue.as_waitable(),
        Side::Push,
        waker,
        attempt
    )));
    if status.is_err() && waiter.key.is_some() {
        queue.take_back(item, waiter);
    }
    waiter.leave(queue, Side::Push);
    Poll::Ready(status)
}

#[inline(never)]
pub(crate) fn go_on_popping<T, D>(
    queue: &impl Pop<T, D>,
    item: &mut Option<T>,
    waiter: &mut Waiter,
    waker: &Waker,
    outcome: Option<Poll<Status>>,
) -> Poll<Status> {
    let attempt = &mut |task: &mut Waiter| queue.pop(item, Some(task));
    let status = ready!(outcome.unwrap_or_else(|| waiter.poll(
        queue.as_waitable(),
        Side::Pop,
        waker,
        attempt
    )));
    waiter.leave(queue, Side::Pop);
    Poll::Ready(status)
}

//! Turns a protocol's single attempts into the try, blocking and batch forms, once for every queue,
//! channel and direction. Each builds the caller's own error type, so no item passes through another.

use crate::error::{PopFailure, PushFailure};
use crate::protocol::{Evict, Pop, Protocol, Push, is_small};
use crate::unsent::Unsent;
use crate::wait::{Kind, Limit, Side, Status, Stop, Wait, Waiter};
use std::marker::PhantomData;

/// A push's result. The item has been sent exactly if it has gone.
#[inline]
pub(crate) fn push_result<T, E: PushFailure<T>>(status: Status, item: Option<T>) -> Result<(), E> {
    match (status, item) {
        (Err(stop), Some(item)) => Err(E::new(stop, item)),
        _ => Ok(()),
    }
}

#[inline]
pub(crate) fn pop_result<T, E: PopFailure>(status: Status, item: Option<T>) -> Result<T, E> {
    match item {
        Some(item) => Ok(item),
        None => Err(E::new(status.err().unwrap_or(Stop::Closed))),
    }
}

// Each single-item form has two tiers: a path through the lock's bias, which is inlined, and the
// general attempt. That is a function of its own, so that the first needs no waiter on the stack.

#[inline]
pub(crate) fn try_push<T, D, E: PushFailure<T>>(queue: &impl Push<T, D>, item: T) -> Result<(), E> {
    push_within(queue, item, None)
}

/// Pushes `item` as soon as there is room, unless the queue closes or `limit` ends the wait.
#[inline]
pub(crate) fn push<T, D, E: PushFailure<T>>(
    queue: &impl Push<T, D>,
    item: T,
    limit: &Limit<'_>,
) -> Result<(), E> {
    if limit.is_cancelled() {
        return Err(E::new(Stop::Cancelled, item));
    }
    push_within(queue, item, Some(limit))
}

/// With no `limit` it does not wait.
#[inline(always)]
fn push_within<T, D, E: PushFailure<T>>(
    queue: &impl Push<T, D>,
    item: T,
    limit: Option<&Limit<'_>>,
) -> Result<(), E> {
    if const { !is_small::<T>() } {
        return push_in_general(queue, item, limit);
    }
    // The item is left exactly if this fails.
    let mut item = Some(item);
    _ = queue.push_by_bias(&mut item);
    item.map_or(Ok(()), |item| push_in_general(queue, item, limit))
}

#[inline(never)]
fn push_in_general<T, D, E: PushFailure<T>>(
    queue: &impl Push<T, D>,
    item: T,
    limit: Option<&Limit<'_>>,
) -> Result<(), E> {
    let mut item = Some(item);
    let Some(limit) = limit else { return push_result(queue.push(&mut item, None), item) };
    let mut wait = Wait::of(Kind::Thread, queue, Side::Push);
    let mut status = queue.push(&mut item, Some(&mut wait.waiter));
    if status == Err(Stop::Blocked) {
        status = wait.go_on(limit, &mut |waiter| queue.push(&mut item, Some(waiter)));
    }
    if wait.has_key() {
        queue.take_back(&mut item, &mut wait.waiter);
    }
    push_result(status, item)
}

pub(crate) fn force_push<T, E: PushFailure<T>>(
    queue: &impl Evict<T>,
    item: T,
) -> Result<Option<T>, E> {
    let mut item = Some(item);
    match queue.force_push(&mut item) {
        Ok(()) => Ok(item),
        closed => push_result(closed, item).map(|()| None),
    }
}

#[inline]
pub(crate) fn try_pop<T, D, E: PopFailure>(queue: &impl Pop<T, D>) -> Result<T, E> {
    if queue.is_surely_empty() {
        return Err(E::new(Stop::Blocked));
    }
    pop_within(queue, None)
}

/// Pops as soon as there is an item, unless the queue is over or `limit` ends the wait.
#[inline]
pub(crate) fn pop<T, D, E: PopFailure>(queue: &impl Pop<T, D>, limit: &Limit<'_>) -> Result<T, E> {
    if limit.is_cancelled() {
        return Err(E::new(Stop::Cancelled));
    }
    pop_within(queue, Some(limit))
}

#[inline(always)]
fn pop_within<T, D, E: PopFailure>(
    queue: &impl Pop<T, D>,
    limit: Option<&Limit<'_>>,
) -> Result<T, E> {
    if const { is_small::<T>() } {
        if let Some(item) = queue.pop_by_bias() {
            return Ok(item);
        }
    }
    pop_in_general(queue, limit)
}

#[inline(never)]
fn pop_in_general<T, D, E: PopFailure>(
    queue: &impl Pop<T, D>,
    limit: Option<&Limit<'_>>,
) -> Result<T, E> {
    let mut item = None;
    let Some(limit) = limit else { return pop_result(queue.pop(&mut item, None), item) };
    let mut wait = Wait::of(Kind::Thread, queue, Side::Pop);
    let mut status = queue.pop(&mut item, Some(&mut wait.waiter));
    if status == Err(Stop::Blocked) {
        status = wait.go_on(limit, &mut |waiter| queue.pop(&mut item, Some(waiter)));
    }
    wait.leave();
    pop_result(status, item)
}

pub(crate) fn try_push_many<T, D, E: PushFailure<()>>(
    queue: &(impl Push<T, D> + Protocol<T>),
    items: &mut Vec<T>,
) -> Result<(), E> {
    let mut batch = Batch::<_, _, D>::new(queue, items);
    let mut status = batch.status_at_the_start();
    while status.is_ok() && batch.has_more() {
        status = Push::<T, D>::push_many(queue, &mut batch.unsent, None);
    }
    push_result(status, Some(()))
}

pub(crate) fn push_many<T, D, E: PushFailure<()>>(
    queue: &(impl Push<T, D> + Protocol<T>),
    items: &mut Vec<T>,
    limit: &Limit<'_>,
) -> Result<(), E> {
    let mut batch = Batch::<_, _, D>::new(queue, items);
    let mut status =
        if limit.is_cancelled() { Err(Stop::Cancelled) } else { batch.status_at_the_start() };
    while status.is_ok() && batch.has_more() {
        let Batch { wait, unsent, .. } = &mut batch;
        status = wait.block(limit, |waiter| {
            let status = Push::<T, D>::push_many(queue, unsent, Some(waiter));
            waiter.wants_more = !unsent.is_empty();
            status
        });
    }
    batch.finish(status)
}

#[inline]
pub(crate) fn try_pop_many<T, D, E: PopFailure>(
    queue: &(impl Pop<T, D> + Protocol<T>),
    out: &mut Vec<T>,
    max: usize,
) -> Result<usize, E> {
    let before = out.len();
    attempt_pop_many::<T, D>(queue, out, max, None).map(|()| out.len() - before).map_err(E::new)
}

#[inline]
pub(crate) fn pop_many<T, D, E: PopFailure>(
    queue: &(impl Pop<T, D> + Protocol<T>),
    out: &mut Vec<T>,
    max: usize,
    limit: &Limit<'_>,
) -> Result<usize, E> {
    let before = out.len();
    let attempt =
        &mut |waiter: &mut Waiter| attempt_pop_many::<T, D>(queue, out, max, Some(waiter));
    Wait::new(queue, Side::Pop).block(limit, attempt).map_err(E::new)?;
    Ok(out.len() - before)
}

/// Asking for no items succeeds at once, unless the queue is over.
#[inline]
pub(super) fn attempt_pop_many<T, D>(
    queue: &(impl Pop<T, D> + Protocol<T>),
    out: &mut Vec<T>,
    max: usize,
    waiter: Option<&mut Waiter>,
) -> Status {
    match max {
        0 if queue.is_closed() && queue.len() == 0 => Err(Stop::Closed),
        0 => Ok(()),
        _ => Pop::<T, D>::pop_many(queue, out, max, waiter),
    }
}

/// The sending of a caller's vector, which holds what was not sent however the call ends.
pub(super) struct Batch<'a, T, Q: Push<T, D>, D> {
    /// One for the whole batch, so that in a fair queue it keeps its place.
    pub(super) wait: Wait<&'a Q>,
    pub(super) unsent: Unsent<'a, T>,
    direction: PhantomData<D>,
}

impl<'a, T, Q: Push<T, D> + Protocol<T>, D> Batch<'a, T, Q, D> {
    pub(super) fn new(queue: &'a Q, home: &'a mut Vec<T>) -> Self {
        Self {
            wait: Wait::new(queue, Side::Push),
            unsent: Unsent::new(home),
            direction: PhantomData,
        }
    }

    /// At a rendezvous, the last item may be on offer.
    pub(super) fn has_more(&mut self) -> bool {
        !self.unsent.is_empty() || self.wait.has_key()
    }

    /// An empty batch makes no attempt, but still fails on a closed queue.
    pub(super) fn status_at_the_start(&self) -> Status {
        if self.unsent.is_empty() && !self.wait.has_key() && self.wait.queue.is_closed() {
            Err(Stop::Closed)
        } else {
            Ok(())
        }
    }

    /// The last item may have been taken just as the wait ended.
    pub(super) fn finish<E: PushFailure<()>>(&mut self, status: Status) -> Result<(), E> {
        let was_on_offer = self.take_back();
        self.wait.leave();
        push_result(status, (!was_on_offer || !self.unsent.is_empty()).then_some(()))
    }
}

impl<T, Q: Push<T, D>, D> Batch<'_, T, Q, D> {
    /// True if the queue was keeping state for an item.
    fn take_back(&mut self) -> bool {
        if !self.wait.has_key() {
            return false;
        }
        let mut item = None;
        self.wait.queue.take_back(&mut item, &mut self.wait.waiter);
        if let Some(item) = item {
            self.unsent.push_front(item);
        }
        true
    }
}

/// The items are only ever moved.
impl<T, Q: Push<T, D>, D> Unpin for Batch<'_, T, Q, D> {}

impl<T, Q: Push<T, D>, D> Drop for Batch<'_, T, Q, D> {
    fn drop(&mut self) {
        self.take_back();
    }
}

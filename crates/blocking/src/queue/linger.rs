//! Batches that linger: after a first item, they wait a while for more.

use super::forms::attempt_pop_many;
use crate::error::PopFailure;
use crate::protocol::{Forward, Pop, Protocol};
use crate::wait::{Inline, Limit, Side, Sleep, Status, Stop, Timeout, Wait, Waitable, Waiter};
use std::future::poll_fn;
use std::marker::PhantomData;
use std::task::{Poll, Waker, ready};
use std::time::Duration;

/// One wait for `need` more items.
struct Rest<'a, T, Q> {
    queue: &'a Q,
    need: usize,
    /// Otherwise it waits as any consumer does, and is woken for each item.
    has_threshold: bool,
    item: PhantomData<fn(T)>,
}

impl<'a, T, Q: Protocol<T>> Rest<'a, T, Q> {
    fn wait(queue: &'a Q, need: usize) -> Wait<Inline<Self>> {
        let has_threshold = queue.offers_threshold(need);
        Wait::new(Inline(Self { queue, need, has_threshold, item: PhantomData }), Side::Pop)
    }

    /// Takes what is there. It also succeeds if the wait has to start again in the other way.
    fn attempt(&self, out: &mut Vec<T>, waiter: &mut Waiter) -> Status {
        let waiter = Some(waiter).filter(|_| !self.has_threshold);
        match Pop::<T>::pop_many(self.queue, out, self.need, waiter) {
            Err(Stop::Blocked) if self.has_threshold && !self.queue.offers_threshold(self.need) => {
                Ok(())
            }
            status => status,
        }
    }
}

impl<T, Q: Protocol<T>> Waitable for Rest<'_, T, Q> {
    fn enlist(&self, side: Side, waiter: &mut Waiter, waker: &mut Option<Waker>) -> Sleep {
        match self.has_threshold {
            true => self.queue.enlist_at_threshold(waiter, waker, self.need),
            false => self.queue.as_waitable().enlist(side, waiter, waker),
        }
    }

    fn leave(&self, side: Side, waiter: &mut Waiter) -> Option<Waker> {
        match self.has_threshold {
            true => self.queue.leave_threshold(waiter, self.need),
            false => self.queue.as_waitable().leave(side, waiter),
        }
    }

    fn withdraw(&self, side: Side, waiter: &mut Waiter) -> bool {
        self.has_threshold || self.queue.as_waitable().withdraw(side, waiter)
    }
}

pub(crate) fn pop_batch<T, E: PopFailure>(
    queue: &impl Protocol<T>,
    out: &mut Vec<T>,
    max: usize,
    linger: Duration,
) -> Result<usize, E> {
    let before = out.len();
    super::forms::pop_many::<T, Forward, E>(queue, out, max, &Limit::NONE)?;
    let timeout = Timeout::after(linger);
    while out.len() - before < max && !timeout.has_passed() {
        let mut wait = Rest::wait(queue, max - (out.len() - before));
        let rest = Rest { ..*wait.queue };
        if wait.block(&timeout.limit(), |waiter| rest.attempt(out, waiter)).is_err() {
            break;
        }
    }
    Ok(out.len() - before)
}

pub(crate) fn pop_batch_async<T, E: PopFailure>(
    queue: &impl Protocol<T>,
    out: &mut Vec<T>,
    max: usize,
    linger: Duration,
) -> impl Future<Output = Result<usize, E>> {
    let (before, mut first) = (out.len(), Wait::new(queue, Side::Pop));
    let (mut timeout, mut rest) = (None, None);
    poll_fn(move |cx| {
        let timeout = match &mut timeout {
            Some(timeout) => timeout,
            None => {
                let status = ready!(first.poll(cx.waker(), |queue, waiter| {
                    attempt_pop_many::<T, Forward>(queue, out, max, Some(waiter))
                }));
                status.map_err(E::new)?;
                timeout.insert(Timeout::after(linger))
            }
        };
        while out.len() - before < max {
            let wait = rest.get_or_insert_with(|| Rest::wait(queue, max - (out.len() - before)));
            match wait.poll(cx.waker(), |rest, waiter| rest.attempt(out, waiter)) {
                Poll::Ready(Ok(())) if !timeout.has_passed() => rest = None,
                Poll::Pending if timeout.poll(cx.waker()).is_pending() => return Poll::Pending,
                Poll::Ready(_) => break,
                // Items that came in time may have come since the attempt.
                Poll::Pending => {
                    _ = Pop::<T>::pop_many(queue, out, wait.queue.need, None);
                    break;
                }
            }
        }
        (rest, *timeout) = (None, Timeout::after(Duration::ZERO));
        Poll::Ready(Ok(out.len() - before))
    })
}

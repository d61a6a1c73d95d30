//! Lets two threads that share a CPU finish each other's calls, so that a switch between them moves
//! more than a queueful.
//!
//! A blocked thread that is about to yield posts its push or pop as a request at its own end. A
//! thread that is blocked at the other end carries that out, which unblocks both. It is an ordinary
//! push or pop under the usual lock, made during its owner's call, so nobody can tell who made it.
//! The owner takes its request back right after the yield, and so needs no wake-up.

use super::TwoLock;
use super::end::{End, Half, Head, Tail};
use crate::wait::{Monitor, Side, Status, Stop, Waitable, Waiter};
use std::mem;

/// Two more items for each switch are not worth the other end's lock in a larger queue.
const MAX_CAPACITY: usize = 16;

/// Room for one request. It is allocated by the first, since most queues never see one.
pub(super) type RequestBox<T> = Option<Box<Request<T>>>;

pub(super) struct Request<T> {
    is_posted: bool,
    /// The item that is yet to be pushed, or has been popped.
    item: Option<T>,
}

/// The push or the pop of this end.
type Attempt<H> = fn(&mut End<H>, &mut Option<<H as Half>::Item>) -> Status;

impl<H: Half> End<H> {
    /// Carries out the request, if there is one and it `is_pending`.
    #[inline(always)]
    fn serve(&mut self, is_pending: fn(&Option<H::Item>) -> bool, attempt: Attempt<H>) {
        let is_due = |request: &mut Box<Request<_>>| request.is_posted && is_pending(&request.item);
        if let Some(mut request) = self.request.take_if(is_due) {
            _ = attempt(self, &mut request.item);
            self.request = Some(request);
        }
    }

    /// Tries again and, if that is blocked too, leaves the call here during a yield.
    #[inline(always)]
    fn delegate(
        end: &Monitor<Self>,
        item: &mut Option<H::Item>,
        is_pending: fn(&Option<H::Item>) -> bool,
        attempt: Attempt<H>,
        yield_now: impl FnOnce(),
    ) -> Status {
        let mut held = end.lock();
        let status = attempt(&mut held, item);
        if status != Err(Stop::Blocked) || !exchange(&mut held.request, item, true) {
            return status;
        }
        drop(held);
        yield_now();
        let mut held = end.lock();
        exchange(&mut held.request, item, false);
        if is_pending(item) { attempt(&mut held, item) } else { Ok(()) }
    }
}

/// Posts `item` as the request, or takes it back. False if another is posted already.
#[inline(never)]
fn exchange<T>(request: &mut RequestBox<T>, item: &mut Option<T>, posts: bool) -> bool {
    let request = request.get_or_insert_with(|| Box::new(Request { is_posted: false, item: None }));
    let has_changed = mem::replace(&mut request.is_posted, posts) != posts;
    if has_changed {
        mem::swap(&mut request.item, item);
    }
    has_changed
}

impl<T, Kind> TwoLock<T, Kind> {
    /// Whether a blocked attempt should go on to delegate. A request could bring an item after the
    /// caller's token was cancelled, so such a caller posts none.
    #[inline]
    pub(super) fn should_delegate(&self, side: Side, waiter: &Waiter) -> bool {
        (waiter.is_thread && !waiter.has_waited && !waiter.is_cancellable)
            && self.shared.capacity().is_some_and(|bound| bound <= MAX_CAPACITY)
            && self.side(side).history.expects_to_yield()
    }

    #[cold]
    pub(super) fn delegate_push(&self, item: &mut Option<T>) -> Status {
        self.head.lock().serve(Option::is_none, Head::pop);
        let pause = || yield_now(self, Side::Push);
        End::delegate(&self.tail, item, Option::is_some, Tail::push, pause)
    }

    #[cold]
    pub(super) fn delegate_pop(&self, item: &mut Option<T>) -> Status {
        self.tail.lock().serve(Option::is_some, Tail::push);
        let pause = || yield_now(self, Side::Pop);
        End::delegate(&self.head, item, Option::is_none, Head::pop, pause)
    }
}

fn yield_now(queue: &dyn Waitable, side: Side) {
    if let Some(history) = queue.spin_history(side) {
        history.yield_now(&|| queue.progress(side, None));
    }
}

//! Lets two threads that share a CPU finish each other's calls, so that a switch between them moves
//! more than a queueful.
//!
//! A blocked thread that is about to yield posts its push or pop as a request at its own end. A
//! thread that is blocked at the other end carries that out, which unblocks both. It is an ordinary
//! push or pop under the usual lock, made during its owner's call, so nobody can tell who made it.
//! The owner takes its request back right after the yield, and so needs no wake-up.

use super::TwoLock;
use super::end::End;
use crate::wait::{Side, Status, Stop, Waitable};
use std::mem;

/// Two more items for each switch are not worth the other end's lock in a larger queue.
const MAX_CAPACITY: usize = 16;

/// Room for one request. It is allocated by the first, since most queues never see one.
pub(super) struct Request<T>(Option<Box<Posting<T>>>);

struct Posting<T> {
    is_posted: bool,
    /// The item that is yet to be pushed, or has been popped.
    item: Option<T>,
}

impl<T> Request<T> {
    pub(super) const NONE: Self = Self(None);

    /// Exchanges `item` with the request's, unless one is posted already.
    fn post(&mut self, item: &mut Option<T>) -> bool {
        let posting =
            self.0.get_or_insert_with(|| Box::new(Posting { is_posted: false, item: None }));
        let is_free = !mem::replace(&mut posting.is_posted, true);
        if is_free {
            mem::swap(&mut posting.item, item);
        }
        is_free
    }

    fn posted(&mut self) -> Option<&mut Option<T>> {
        self.0.as_mut().filter(|posting| posting.is_posted).map(|posting| &mut posting.item)
    }

    fn take_back(&mut self, item: &mut Option<T>) {
        if let Some(posting) = &mut self.0 {
            posting.is_posted = false;
            mem::swap(&mut posting.item, item);
        }
    }
}

impl<T, Kind> TwoLock<T, Kind> {
    /// Whether a blocked attempt should go on to delegate.
    #[inline]
    pub(super) fn should_delegate(&self, side: Side) -> bool {
        self.shared.capacity().is_some_and(|bound| bound <= MAX_CAPACITY)
            && self.side(side).history.expects_to_yield()
    }

    #[cold]
    #[inline(never)]
    pub(super) fn delegate_push(&self, item: &mut Option<T>) -> Status {
        {
            let End { half, request, .. } = &mut *self.head.lock();
            if let Some(wanted @ None) = request.posted() {
                half.pop(wanted);
            }
        }
        {
            let mut tail = self.tail.lock();
            let status = tail.push(item);
            if status != Err(Stop::Blocked) || !tail.request.post(item) {
                return status;
            }
        }
        self.yield_now(Side::Push);
        let mut tail = self.tail.lock();
        tail.request.take_back(item);
        if item.is_none() { Ok(()) } else { tail.push(item) }
    }

    #[cold]
    #[inline(never)]
    pub(super) fn delegate_pop(&self, item: &mut Option<T>) -> Status {
        {
            let End { half, closed, request, .. } = &mut *self.tail.lock();
            if let Some(offered @ Some(_)) = request.posted().filter(|_| !*closed) {
                half.push(offered);
            }
        }
        {
            let mut head = self.head.lock();
            let status = head.pop(item);
            if status != Err(Stop::Blocked) || !head.request.post(item) {
                return status;
            }
        }
        self.yield_now(Side::Pop);
        let mut head = self.head.lock();
        head.request.take_back(item);
        if item.is_some() { Ok(()) } else { head.pop(item) }
    }

    fn yield_now(&self, side: Side) {
        self.side(side).history.yield_now(&|| self.progress(side, None));
    }
}

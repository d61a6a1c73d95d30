//! Lets two threads that share a CPU finish each other's calls, so that a switch between them moves
//! more than a queueful.
//!
//! A blocked thread that is about to yield leaves its push or pop at its end's desk. A thread that
//! is blocked at the other end carries that out, which unblocks both. It is an ordinary push or pop
//! under the usual lock, made during its owner's call, so nobody can tell who made it. The owner
//! never sleeps while it has an errand out, and so needs no wake-up.

use super::{End, TwoLock};
use crate::protocol::nothing_to_pop;
use crate::wait::{Errand, Sleeper};
use queue_core::{PushError, TryPopError};

/// Room for one errand. It is allocated by the first, since most queues never see one.
pub(super) struct Desk<T>(Option<Box<Tray<T>>>);

struct Tray<T> {
    is_taken: bool,
    /// The item that is yet to be pushed, or has been popped.
    item: Option<T>,
}

impl<T> Desk<T> {
    pub(super) const NEW: Self = Self(None);

    /// Where `owner` can leave its errand, if it may and nobody else has.
    fn take(&mut self, owner: &mut Sleeper) -> Option<&mut Option<T>> {
        if owner.errand != Errand::Allowed || self.errand().is_some() {
            return None;
        }
        let tray = self.0.get_or_insert_with(|| Box::new(Tray { is_taken: false, item: None }));
        (tray.is_taken, owner.errand) = (true, Errand::Left);
        Some(&mut tray.item)
    }

    fn errand(&mut self) -> Option<&mut Option<T>> {
        self.0.as_mut().filter(|tray| tray.is_taken).map(|tray| &mut tray.item)
    }

    /// Frees the desk, and returns what lay there.
    fn vacate(&mut self, owner: &mut Sleeper) -> Option<T> {
        let tray = self.0.as_mut().expect("an errand was left here");
        (tray.is_taken, owner.errand) = (false, Errand::None);
        tray.item.take()
    }
}

/// The attempts of a thread that may leave an errand, or has left one.
impl<T, Kind> TwoLock<T, Kind> {
    /// As [`Transfer::offer`](crate::protocol::Transfer::offer).
    #[inline(never)]
    pub(super) fn push_with_errand(
        &self,
        unsent: &mut Option<T>,
        producer: &mut Sleeper,
    ) -> Option<Result<(), PushError<T>>> {
        if producer.errand == Errand::Allowed {
            self.pop_for_a_consumer();
        }
        let tail = &mut *self.tail.lock();
        let item = if producer.errand == Errand::Left {
            tail.desk.vacate(producer)
        } else {
            unsent.take()
        };
        let Some(item) = item else { return Some(Ok(())) };
        if tail.closed {
            return Some(Err(PushError(item)));
        }
        let Err(item) = tail.half.push(item) else { return Some(Ok(())) };
        *tail.desk.take(producer).unwrap_or(unsent) = Some(item);
        None
    }

    #[inline(never)]
    pub(super) fn pop_with_errand(&self, consumer: &mut Sleeper) -> Result<T, TryPopError> {
        if consumer.errand == Errand::Allowed {
            self.push_for_a_producer();
        }
        let head = &mut *self.head.lock();
        let popped =
            if consumer.errand == Errand::Left { head.desk.vacate(consumer) } else { None };
        let item = popped.or_else(|| head.half.pop());
        if item.is_none() && !head.closed {
            head.desk.take(consumer);
        }
        item.ok_or(nothing_to_pop(head.closed))
    }

    fn push_for_a_producer(&self) {
        let End { half, closed, desk, .. } = &mut *self.tail.lock();
        if let Some(unsent) = desk.errand().filter(|_| !*closed) {
            *unsent = unsent.take().and_then(|item| half.push(item).err());
        }
    }

    fn pop_for_a_consumer(&self) {
        let End { half, desk, .. } = &mut *self.head.lock();
        if let Some(popped @ None) = desk.errand() {
            *popped = half.pop();
        }
    }
}

//! The channel that `never` opens.

use crate::protocol::{Channel, Pop, Protocol, without_senders};
use crate::wait::{Reservation, Selectable, Side, Sleep, Status, Stop, Waitable, Waiter};
use std::task::Waker;

/// It is always empty, and cannot be closed.
pub(super) struct Never;

impl Waitable for Never {
    fn enlist(&self, _: Side, _: &mut Waiter, _: &mut Option<Waker>) -> Sleep {
        Sleep::UntilWoken
    }

    fn leave(&self, _: Side, _: &mut Waiter) -> Option<Waker> {
        None
    }
}

impl Selectable for Never {
    fn reserve(&self, _: Side, _: bool) -> Result<Reservation, Stop> {
        Err(Stop::Blocked)
    }

    fn release(&self, _: Side, _: Reservation) {}

    fn is_ready(&self, _: Side) -> bool {
        false
    }
}

impl<T> Pop<T> for Never {
    fn pop(&self, _: &mut Option<T>, _: Option<&mut Waiter>) -> Status {
        Err(Stop::Blocked)
    }

    fn pop_many(&self, _: &mut Vec<T>, _: usize, _: Option<&mut Waiter>) -> Status {
        Err(Stop::Blocked)
    }
}

impl<T> Protocol<T> for Never {
    fn len(&self) -> usize {
        0
    }

    fn capacity(&self) -> Option<usize> {
        Some(0)
    }

    fn close(&self) -> bool {
        false
    }

    fn is_closed(&self) -> bool {
        false
    }

    fn peek(&self, _: &mut dyn FnMut(&T)) {}

    fn clear(&self) {}
}

impl<T> Channel<T> for Never {
    fn as_selectable(&self) -> &dyn Selectable {
        self
    }

    fn push_reserved(&self, _: &mut Option<T>, _: Reservation) {}

    fn pop_reserved(&self, _: &mut Option<T>, _: Reservation) {}
}

without_senders!([T] Never: T);

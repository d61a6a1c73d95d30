//! A few tasks that wait on one condition, with nobody else.

use super::{Ticket, wake};
use crate::sync::MODEL;
use std::mem::{self, ManuallyDrop};
use std::task::Waker;

/// Up to this many tasks are all woken together, which needs no watchdog and so no thread.
pub(super) const FEW: usize = if MODEL { 3 } else { 8 };

/// Their tickets and wakers, the latest first.
#[derive(Default)]
pub(super) struct Few(Vec<(Ticket, Waker)>);

/// Their wakers, on the way out of the lock.
pub(crate) struct FewWakers(ManuallyDrop<[Option<Waker>; FEW]>);

impl Few {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.0.len() == FEW
    }

    pub(super) fn first(&self) -> Option<Ticket> {
        self.0.last().map(|task| task.0)
    }

    /// Exchanges `waker` for what is in the ticket's place.
    #[inline]
    pub(super) fn put(&mut self, ticket: Ticket, waker: &mut Option<Waker>) {
        if self.0.is_empty() && self.0.capacity() > 0 {
            // A lone task is the usual case, and needs no call.
            if let Some(waker) = waker.take() {
                self.0.push((ticket, waker));
            }
        } else {
            self.put_in_order(ticket, waker);
        }
    }

    #[inline(never)]
    fn put_in_order(&mut self, ticket: Ticket, waker: &mut Option<Waker>) {
        let mut carried = (ticket, waker.take().expect("a waiter brings its waker"));
        // A few swaps are quicker than the call that `insert` makes.
        for task in self.0.iter_mut().filter(|task| task.0 <= ticket) {
            mem::swap(task, &mut carried);
            if carried.0 == ticket {
                *waker = Some(carried.1);
                return;
            }
        }
        self.0.push(carried);
    }

    pub(super) fn remove(&mut self, ticket: Ticket) -> Option<Waker> {
        let at = self.0.iter().position(|task| task.0 == ticket)?;
        Some(self.0.remove(at).1)
    }

    #[inline]
    pub(super) fn pop_first(&mut self) -> Option<(Ticket, Waker)> {
        self.0.pop()
    }

    #[inline]
    pub(super) fn take_all(&mut self, wakers: &mut FewWakers) {
        for place in wakers.0.iter_mut() {
            let Some((_, waker)) = self.pop_first() else { return };
            // The place is empty, and this spares the test.
            mem::forget(place.replace(waker));
        }
    }
}

impl FewWakers {
    #[inline]
    pub(super) fn new() -> Self {
        Self(ManuallyDrop::new([const { None }; FEW]))
    }

    pub(crate) fn wake(&mut self) {
        self.0.iter_mut().map_while(Option::take).for_each(wake);
    }
}

//! Running wakers, which is done only once a lock has been released.

use crate::sync::{self, scaled};
use std::cell::Cell;
use std::mem::{self, ManuallyDrop};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::task::Waker;

/// How many wakers are taken out in one hold of a lock. They wait on the stack, not the heap.
const BATCH: usize = scaled(8, 2);

/// Wakers on their way out of a lock. Dropping this runs them.
pub struct Wakers {
    places: ManuallyDrop<[Option<Waker>; BATCH]>,
    len: usize,
}

impl Wakers {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self { places: ManuallyDrop::new([const { None }; BATCH]), len: 0 }
    }

    #[inline(always)]
    pub(crate) fn is_full(&self) -> bool {
        self.len >= BATCH
    }

    /// It must not be full.
    #[inline(always)]
    pub(crate) fn push(&mut self, waker: Waker) {
        // The place is empty, and this spares the test.
        mem::forget(self.places[self.len].replace(waker));
        self.len += 1;
    }

    /// Takes as many as fit.
    #[inline(always)]
    pub(crate) fn extend(&mut self, wakers: impl IntoIterator<Item = Waker>) {
        let mut wakers = wakers.into_iter();
        while !self.is_full() {
            let Some(waker) = wakers.next() else { return };
            self.push(waker);
        }
    }
}

impl Drop for Wakers {
    #[inline(always)]
    fn drop(&mut self) {
        self.places.iter_mut().map_while(Option::take).for_each(wake);
    }
}

// How many wakers this thread has begun to run, and how many of those have returned. They wrap.
sync::thread_cell!(static WAKES_BEGUN: u32 = 0);
sync::thread_cell!(static WAKES_ENDED: u32 = 0);

/// Runs a waker, containing its panic: that is another caller's fault, and must cost neither the
/// remaining waiters their wake-up nor this caller the item it has just popped.
#[inline(never)]
pub(crate) fn wake(waker: Waker) {
    let count = |wakes: &Cell<u32>| wakes.set(wakes.get().wrapping_add(1));
    WAKES_BEGUN.with(count);
    // Waking a thread takes a system call, and that thread's next step is to take our lock.
    sync::announce_waiting();
    // The panic hook has already reported it. Its payload's destructor may panic in turn.
    if let Err(payload) = catch_unwind(AssertUnwindSafe(|| waker.wake())) {
        mem::forget(catch_unwind(AssertUnwindSafe(|| drop(payload))));
    }
    WAKES_ENDED.with(count);
}

/// Whether the caller is a waker that a queue is running. The call which is running it may be one
/// that others are waiting for, so this caller must not wait for them in turn.
pub(crate) fn is_inside_a_waker() -> bool {
    wakes_so_far() != WAKES_ENDED.with(Cell::get)
}

/// How many wakers this thread has begun to run, wrapping.
pub(super) fn wakes_so_far() -> u32 {
    WAKES_BEGUN.with(Cell::get)
}

/// Calls `listing`, and tells whether this thread may park after it. A waker that it ran may have
/// parked too, and so used up the one token that carries this thread's wake-up.
pub(super) fn keeps_the_park_token<R>(listing: impl FnOnce() -> R) -> (R, bool) {
    let before = wakes_so_far();
    (listing(), wakes_so_far() == before)
}

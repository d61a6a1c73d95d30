//! Running and dropping wakers, which is done only once a lock has been released.

use super::Kind;
use super::watchdog::Watch;
use crate::backoff::note_a_wake_up;
use crate::sync::{self, scaled};
use std::cell::Cell;
use std::mem::{self, ManuallyDrop};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::task::Waker;

/// How many wakers are taken out in one hold of a lock. They wait on the stack, not the heap.
const BATCH: usize = scaled(8, 2);

/// A waiter as a list holds it.
#[derive(Debug)]
pub struct Sleeper {
    pub(super) waker: Waker,
    pub(super) kind: Kind,
}

impl Sleeper {
    #[inline(always)]
    pub(crate) fn wake(self) {
        if self.kind == Kind::Thread { wake_a_thread(self.waker) } else { wake(self.waker) }
    }
}

/// For a waker that is kept outside a list, and so may be anybody's.
impl From<Waker> for Sleeper {
    #[inline]
    fn from(waker: Waker) -> Self {
        Self { waker, kind: Kind::Future }
    }
}

/// Wakers on their way out of a lock.
pub struct Wakers {
    places: ManuallyDrop<[Option<Sleeper>; BATCH]>,
    len: usize,
    /// A watch that has yet to be armed. That may start a thread, and so waits for the release too.
    pub(super) watch: Option<Watch>,
}

impl Wakers {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self { places: ManuallyDrop::new([const { None }; BATCH]), len: 0, watch: None }
    }

    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.len == 0 && self.watch.is_none()
    }

    /// If so, the monitor comes back for more.
    #[inline(always)]
    pub(crate) fn is_full(&self) -> bool {
        self.len >= BATCH || self.watch.is_some()
    }

    /// It must not be full.
    #[inline(always)]
    pub(super) fn push(&mut self, sleeper: Sleeper) {
        // The place is empty, and this spares the test.
        mem::forget(self.places[self.len].replace(sleeper));
        self.len += 1;
    }

    /// Takes as many as fit.
    #[inline(always)]
    pub(crate) fn fill(&mut self, mut next: impl FnMut() -> Option<Waker>) {
        while !self.is_full() {
            let Some(waker) = next() else { return };
            self.push(waker.into());
        }
    }

    /// Threads go first, since they hold their lines and a task's waker may take long.
    #[inline]
    pub(super) fn wake_all(&mut self) {
        let places = &mut self.places[..self.len];
        if places.len() > 1 {
            let is_thread = |sleeper: &mut Sleeper| sleeper.kind == Kind::Thread;
            places.iter_mut().filter_map(|place| place.take_if(is_thread)).for_each(Sleeper::wake);
        }
        places.iter_mut().filter_map(Option::take).for_each(Sleeper::wake);
    }
}

// How many wakers this thread is inside.
sync::thread_cell!(static DEPTH: u32 = 0);

#[inline(never)]
fn wake_a_thread(waker: Waker) {
    note_a_wake_up();
    // This takes a system call, and that thread's next step is to take our lock.
    sync::announce_waiting();
    waker.wake();
}

/// Runs a waker that may be the user's.
#[inline(never)]
pub(crate) fn wake(waker: Waker) {
    if IS_POSTPONING.with(Cell::get) {
        return with_the_postponed(|due| due.extend(Some(waker)));
    }
    note_a_wake_up();
    let depth = DEPTH.with(|depth| depth.replace(depth.get() + 1));
    contain(|| waker.wake());
    DEPTH.with(|own| own.set(depth));
}

/// Drops a waker that may be the user's.
#[inline(never)]
pub(crate) fn discard(waker: Waker) {
    contain(|| drop(waker));
}

/// A waker's panic must cost neither the other waiters their wake-up, nor this caller the item that it
/// has just popped. The panic hook has reported it.
#[inline(always)]
fn contain(work: impl FnOnce()) {
    if let Err(payload) = catch_unwind(AssertUnwindSafe(work)) {
        // The payload's destructor may panic in turn.
        mem::forget(catch_unwind(AssertUnwindSafe(|| drop(payload))));
    }
}

/// Whether the caller is a waker that a queue is running. The call which is running it may be one
/// that others are waiting for, so this caller must not wait for them in turn.
pub(crate) fn is_inside_a_waker() -> bool {
    DEPTH.with(Cell::get) > 0
}

/// Any number of wakers that are to run once a lock has been released.
#[derive(Default)]
pub(crate) struct Due {
    /// Apart, so that one needs no allocation.
    first: Option<Waker>,
    rest: Vec<Waker>,
}

impl Due {
    pub(crate) const NONE: Self = Self { first: None, rest: Vec::new() };

    #[inline]
    pub(crate) fn extend(&mut self, waker: Option<Waker>) {
        match self.first {
            None => self.first = waker,
            Some(_) => self.rest.extend(waker),
        }
    }

    #[inline]
    pub(crate) fn wake_all(self) {
        if let Some(first) = self.first {
            wake(first);
            self.rest.into_iter().for_each(wake);
        }
    }
}

// With no destructor, these work to a thread's very end.
sync::thread_cell!(static IS_POSTPONING: bool = false);
sync::thread_cell!(static POSTPONED: ManuallyDrop<Due> = ManuallyDrop::new(Due::NONE));

fn with_the_postponed<R>(work: impl FnOnce(&mut Due) -> R) -> R {
    let mut due = POSTPONED.with(Cell::take);
    let result = work(&mut due);
    POSTPONED.with(|place| place.set(due));
    result
}

/// While this lives, the wakers of tasks that this thread calls for are kept. Its drop runs them.
pub(crate) struct Postponement(());

impl Postponement {
    pub(crate) fn begin() -> Self {
        IS_POSTPONING.with(|flag| flag.set(true));
        Self(())
    }

    pub(super) fn holds_a_waker(&self) -> bool {
        with_the_postponed(|due| due.first.is_some())
    }

    /// For a wait that begins inside an attempt, as in a comparator that logs to a channel.
    #[inline]
    pub(super) fn end_any() {
        if IS_POSTPONING.with(Cell::get) {
            drop(Self(()));
        }
    }
}

impl Drop for Postponement {
    fn drop(&mut self) {
        IS_POSTPONING.with(|flag| flag.set(false));
        with_the_postponed(mem::take).wake_all();
    }
}

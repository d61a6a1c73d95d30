use super::{
    Conditions, Monitor, Policy, Readiness, Side, Sleep, Stop, Wait, WaitList, Waitable, Waiter,
    Wakers,
};
use crate::sync::AtomicBool;
use std::ops::Deref;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::task::{Poll, Waker};

/// A flag that is set once, and then wakes everyone who waits for it.
pub(crate) struct Latch {
    /// A copy of `State::readiness` that can be read without the lock.
    is_set: AtomicBool,
    state: Monitor<State>,
}

struct State {
    readiness: Readiness,
    waiters: WaitList,
}

impl Conditions for State {
    fn may_signal(&self) -> bool {
        self.readiness == Readiness::Over
    }

    fn collect(&mut self, wakers: &mut Wakers) {
        self.waiters.collect(self.readiness, wakers);
    }
}

impl Latch {
    pub(crate) fn new() -> Self {
        let state = State {
            readiness: Readiness::Blocked,
            waiters: WaitList::new(Policy::Unwatched, Side::Pop),
        };
        Self { is_set: AtomicBool::new(false), state: Monitor::unwatched(state) }
    }

    pub(crate) fn set(&self) {
        let mut state = self.state.lock();
        state.readiness = Readiness::Over;
        self.is_set.store(true, Release);
    }

    /// If so, everything that the setter did beforehand is visible.
    #[inline]
    pub(crate) fn is_set(&self) -> bool {
        self.is_set.load(Acquire)
    }
}

/// Both sides are the same.
impl Waitable for Latch {
    fn enlist(&self, _: Side, waiter: &mut Waiter, waker: &mut Option<Waker>) -> Sleep {
        let state = &mut *self.state.lock();
        state.waiters.enlist(waiter, waker, state.readiness)
    }

    fn leave(&self, _: Side, waiter: &mut Waiter) -> Option<Waker> {
        self.state.lock().waiters.leave(waiter)
    }

    fn is_unchanged(&self, _: Side, _: usize) -> bool {
        !self.is_set()
    }
}

impl<R: Deref<Target = Latch>> Wait<R> {
    pub(crate) fn poll_set(&mut self, waker: &Waker) -> Poll<()> {
        self.poll(waker, |latch, _| latch.is_set().then_some(()).ok_or(Stop::Blocked)).map(drop)
    }
}

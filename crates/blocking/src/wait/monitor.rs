use super::backoff;
use crate::sync::{self, BiasedGuard, Lock, LockGuard, MODEL};
use std::cell::Cell;
use std::ops::{Deref, DerefMut};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::task::Waker;

/// How many wakers are taken out per hold of the lock. They wait on the stack, not the heap.
const WAKE_BATCH: usize = if MODEL { 2 } else { 8 };

/// Locked state that has sleepers, and can tell which of them to wake.
pub trait Signals {
    /// Whether those who contend for the lock mostly do the same job. Standing back for long then
    /// costs nothing, since the holder does that job meanwhile.
    const ONE_JOB: bool = false;

    /// A cheap test that is true whenever `next_to_wake` would find someone.
    fn may_signal(&self) -> bool;

    /// Takes out the next sleeper that the current state requires to be awake.
    fn next_to_wake(&mut self) -> Option<Waker>;
}

/// A mutex that, on every release, wakes whoever the state now calls for.
///
/// Signals follow from the state and not from what the holder did, so no operation can forget
/// one, not even by panicking. Wakers run after the lock is released.
pub struct Monitor<S>(Lock<S>);

impl<S: Signals> Monitor<S> {
    pub(crate) fn new(state: S) -> Self {
        Self(Lock::new(state))
    }

    #[inline]
    pub(crate) fn lock(&self) -> Guard<'_, S> {
        Guard { monitor: self, held: Some(self.lock_silently()) }
    }

    /// Runs `work` under the lock.
    #[inline(always)]
    pub(crate) fn with<R>(&self, work: impl FnOnce(&mut S) -> R) -> R {
        let mut guard = self.lock();
        let result = work(&mut guard);
        guard.unlock();
        result
    }

    /// Locks without waking anyone on release, for a caller that holds another lock too. If it
    /// changes the state it owes a call of [`signal`](Self::signal).
    #[inline]
    pub(crate) fn lock_silently(&self) -> LockGuard<'_, S> {
        self.0.lock(|attempt| backoff::retry_lock(S::ONE_JOB, attempt))
    }

    /// Locks only if the lock is biased towards this thread. The release wakes nobody.
    #[inline(always)]
    pub(crate) fn lock_if_biased(&self) -> Option<BiasedGuard<'_, S>> {
        self.0.lock_if_biased()
    }

    /// Runs `work`, which may take long and wakes nobody, and then lets a waiting thread in first.
    pub(crate) fn scan<R>(&self, work: impl FnOnce(&mut S) -> R) -> R {
        let mut held = self.lock_silently();
        let result = work(&mut held);
        held.unlock_fair();
        result
    }

    /// Wakes whoever the state calls for.
    pub(crate) fn signal(&self) {
        drop(self.lock());
    }

    #[cold]
    #[inline(never)]
    fn unlock_and_wake<'a>(&'a self, mut held: LockGuard<'a, S>) {
        loop {
            let Some(first) = held.next_to_wake() else { return };
            // Usually there is only one.
            if !held.may_signal() {
                drop(held);
                return wake(first);
            }
            let (mut batch, mut filled) = ([const { None }; WAKE_BATCH - 1], 0);
            while filled < batch.len()
                && held.may_signal()
                && let Some(waker) = held.next_to_wake()
            {
                batch[filled] = Some(waker);
                filled += 1;
            }
            let more = filled == batch.len() && held.may_signal();
            drop(held);
            wake(first);
            batch[..filled].iter_mut().filter_map(Option::take).for_each(wake);
            if !more {
                return;
            }
            held = self.lock_silently();
        }
    }
}

/// Runs a waker, containing its panic: that is another caller's fault, and must cost neither the
/// remaining sleepers their wake-up nor this caller the item it has just popped.
pub(crate) fn wake(waker: Waker) {
    // The panic hook has already reported it.
    let _ = catch_unwind(AssertUnwindSafe(|| waker.wake()));
    _ = RAN_A_WAKER.try_with(|ran| ran.set(true));
}

sync::thread_cell!(static RAN_A_WAKER: bool = false);

/// Calls `listing`, and tells whether this thread may park after it. A waker that it ran may have
/// parked too, and so used up the one token that carries this thread's wake-up.
pub(super) fn keeps_the_token<R>(listing: impl FnOnce() -> R) -> (R, bool) {
    _ = RAN_A_WAKER.try_with(|ran| ran.set(false));
    (listing(), !RAN_A_WAKER.try_with(Cell::get).unwrap_or(false))
}

pub struct Guard<'a, S: Signals> {
    monitor: &'a Monitor<S>,
    /// `None` once released.
    held: Option<LockGuard<'a, S>>,
}

impl<S: Signals> Deref for Guard<'_, S> {
    type Target = S;

    #[inline]
    fn deref(&self) -> &S {
        self.held.as_ref().expect("held until released")
    }
}

impl<S: Signals> DerefMut for Guard<'_, S> {
    #[inline]
    fn deref_mut(&mut self) -> &mut S {
        self.held.as_mut().expect("held until released")
    }
}

impl<S: Signals> Guard<'_, S> {
    /// Drops the guard. Unlike a plain drop, this is always inlined.
    #[inline(always)]
    pub(crate) fn unlock(mut self) {
        self.release();
        std::mem::forget(self);
    }

    #[inline(always)]
    fn release(&mut self) {
        if let Some(held) = self.held.take()
            && held.may_signal()
        {
            self.monitor.unlock_and_wake(held);
        }
    }
}

impl<S: Signals> Drop for Guard<'_, S> {
    fn drop(&mut self) {
        self.release();
    }
}

use super::retry_soon;
use crate::sync::{self, BackOff, FastGuard, Lock, LockGuard, MODEL};
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::task::Waker;

/// How many wakers are taken out per hold of the lock. They wait on the stack, not the heap.
const WAKE_BATCH: usize = if MODEL { 2 } else { 8 };

/// Locked state that has waiters, and can tell which of them to wake.
pub trait Signals {
    /// A cheap test that is true whenever `next_to_wake` would find someone.
    fn may_signal(&self) -> bool;

    /// Takes out the next waiter that the current state requires to be awake.
    fn next_to_wake(&mut self) -> Option<Waker>;

    /// How to retry a contended lock.
    fn back_off() -> BackOff
    where
        Self: Sized,
    {
        retry_soon
    }
}

/// A lock that, on every release, wakes whoever the state now calls for.
///
/// Signals follow from the state and not from what the holder did, so no operation can forget
/// one, not even by panicking. Wakers run after the lock is released.
pub struct Monitor<S>(Lock<S>);

impl<S: Signals> Monitor<S> {
    pub(crate) fn new(state: S) -> Self {
        Self(Lock::new(state, false))
    }

    /// For a lock that one thread is likely to take many times in a row.
    pub(crate) fn biased(state: S) -> Self {
        Self(Lock::new(state, true))
    }

    #[inline]
    pub(crate) fn lock(&self) -> Guard<'_, S> {
        Guard(ManuallyDrop::new(Some(self.lock_silently())))
    }

    /// Runs `work` under the lock. It is all inlined, so keep it for hot paths.
    #[inline(always)]
    pub(crate) fn with<R>(&self, work: impl FnOnce(&mut S) -> R) -> R {
        let mut guard = Guard(ManuallyDrop::new(Some(self.0.lock_inline(S::back_off()))));
        let result = work(&mut guard);
        match guard.0.take_if(|held| !held.may_signal()) {
            Some(held) => {
                std::mem::forget(guard);
                held.unlock_inline();
            }
            None => drop(guard),
        }
        result
    }

    /// The same, with the way through a bias inlined instead. `work` must not panic.
    #[inline(always)]
    pub(crate) fn with_bias<R>(&self, work: impl FnOnce(&mut S) -> R) -> R {
        let Some(mut guard) = self.try_lock::<true>() else { return work(&mut self.lock()) };
        let result = work(guard.get());
        let has_waiters = guard.get().may_signal();
        drop(guard);
        if has_waiters {
            self.signal();
        }
        result
    }

    /// Locks without waking anyone on release, for a caller that holds another lock too. If it
    /// changes the state it owes a call of [`signal`](Self::signal).
    #[inline]
    pub(crate) fn lock_silently(&self) -> LockGuard<'_, S> {
        self.0.lock(S::back_off())
    }

    /// As [`Lock::try_lock`]. The release wakes nobody.
    #[inline(always)]
    pub(crate) fn try_lock<const BY_BIAS: bool>(&self) -> Option<FastGuard<'_, S, BY_BIAS>> {
        self.0.try_lock()
    }

    /// Runs `work`, which may take long. A thread that has waited for the lock meanwhile gets it
    /// next, so a loop of these starves nobody.
    pub(crate) fn scan<R>(&self, work: impl FnOnce(&mut S) -> R) -> R {
        let mut guard = self.lock();
        let result = work(&mut guard);
        if let Some(held) = guard.0.take() {
            let must_signal = held.may_signal();
            held.unlock_fair();
            if must_signal {
                self.signal();
            }
        }
        result
    }

    /// Wakes whoever the state calls for.
    pub(crate) fn signal(&self) {
        drop(self.lock());
    }
}

/// The lock is held until this is dropped.
pub struct Guard<'a, S: Signals>(ManuallyDrop<Option<LockGuard<'a, S>>>);

impl<S: Signals> Deref for Guard<'_, S> {
    type Target = S;

    #[inline]
    fn deref(&self) -> &S {
        self.0.as_ref().expect("held until dropped")
    }
}

impl<S: Signals> DerefMut for Guard<'_, S> {
    #[inline]
    fn deref_mut(&mut self) -> &mut S {
        self.0.as_mut().expect("held until dropped")
    }
}

impl<S: Signals> Drop for Guard<'_, S> {
    #[inline(never)]
    fn drop(&mut self) {
        if let Some(held) = self.0.take().filter(|held| held.may_signal()) {
            unlock_and_wake(held.erase(|lock| lock as &Lock<dyn Signals>));
        }
    }
}

#[cold]
fn unlock_and_wake(mut held: LockGuard<'_, dyn Signals + '_>) {
    let Some(first) = held.next_to_wake() else { return };
    // Usually there is only one.
    if held.may_signal() {
        return unlock_and_wake_many(held, first);
    }
    held.unlock_inline();
    wake(first);
}

#[inline(never)]
fn unlock_and_wake_many(mut held: LockGuard<'_, dyn Signals + '_>, mut first: Waker) {
    let lock = held.lock();
    loop {
        let (mut batch, mut filled, mut has_more) = ([const { None }; WAKE_BATCH - 1], 0, true);
        while has_more && filled < batch.len() {
            batch[filled] = held.next_to_wake();
            has_more = batch[filled].is_some() && held.may_signal();
            filled += 1;
        }
        drop(held);
        wake(first);
        batch[..filled].iter_mut().filter_map(Option::take).for_each(wake);
        if !has_more {
            return;
        }
        held = lock.lock(retry_soon);
        let Some(next) = held.next_to_wake() else { return };
        first = next;
    }
}

// How many wakers this thread has begun to run, and how many of those have returned. They wrap.
sync::thread_cell!(static WAKES_BEGUN: u32 = 0);
sync::thread_cell!(static WAKES_ENDED: u32 = 0);

/// Runs a waker, containing its panic: that is another caller's fault, and must cost neither the
/// remaining waiters their wake-up nor this caller the item it has just popped.
pub(crate) fn wake(waker: Waker) {
    let count = |wakes: &Cell<u32>| wakes.set(wakes.get().wrapping_add(1));
    WAKES_BEGUN.with(count);
    // Waking a thread takes a system call, and that thread's next step is to take our lock.
    sync::announce_waiting();
    // The panic hook has already reported it. Its payload's destructor may panic in turn.
    if let Err(payload) = catch_unwind(AssertUnwindSafe(|| waker.wake())) {
        std::mem::forget(catch_unwind(AssertUnwindSafe(|| drop(payload))));
    }
    WAKES_ENDED.with(count);
}

/// Whether the caller is a waker that a queue is running. The call which is running it may be one
/// that others are waiting for, so this caller must not wait for them in turn.
pub(crate) fn is_inside_a_waker() -> bool {
    WAKES_BEGUN.with(Cell::get) != WAKES_ENDED.with(Cell::get)
}

/// Calls `listing`, and tells whether this thread may park after it. A waker that it ran may have
/// parked too, and so used up the one token that carries this thread's wake-up.
pub(super) fn keeps_the_park_token<R>(listing: impl FnOnce() -> R) -> (R, bool) {
    let before = WAKES_BEGUN.with(Cell::get);
    (listing(), WAKES_BEGUN.with(Cell::get) == before)
}

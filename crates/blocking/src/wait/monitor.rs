use super::{Status, Ticket, Wakers, retry_at_once, retry_soon, wake};
use crate::sync::{AtomicUsize, BackOff, BiasGuard, Lock, LockGuard};
use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::Ordering::Relaxed;
use std::task::Waker;

/// Locked state that has waiters, and can tell which of them to wake.
pub trait Signals {
    /// A cheap test that is true whenever `collect` would find someone.
    fn may_signal(&self) -> bool;

    /// Takes out the waiters that the current state requires to be awake, as many as fit.
    fn collect(&mut self, wakers: &mut Wakers);

    /// Whether an attempt that has moved one item has nobody to wake.
    #[inline(always)]
    fn is_quiet(&self) -> bool {
        !self.may_signal()
    }

    /// Does the work of `collect` after such an attempt, if that is to wake one waiter and no more, as
    /// nearly every signal is. With the waker comes the new `woken_below`.
    #[inline(always)]
    fn take_one(&mut self) -> Option<(Waker, Ticket)> {
        None
    }

    /// [`WaitList::woken_below`](super::WaitList::woken_below), if the state has one such list.
    #[inline(always)]
    fn woken_below(&self) -> Option<Ticket> {
        None
    }

    /// Follows such an attempt by the owner of a bias, whose next call will try the inlined path.
    #[inline(always)]
    fn prepare_for_the_bias(&mut self) {}

    /// How to retry a contended lock.
    fn back_off() -> BackOff {
        retry_soon
    }
}

/// A lock that, on every release, wakes whoever the state now calls for.
///
/// Signals follow from the state and not from what the holder did, so no operation can forget
/// one, not even by panicking. Wakers run after the lock is released.
#[repr(C)]
pub struct Monitor<S> {
    lock: Lock<S>,
    /// A copy of [`Signals::woken_below`], saturated. It is written under the lock.
    woken_below: AtomicUsize,
}

impl<S: Signals> Monitor<S> {
    #[inline]
    pub(crate) fn new(state: S) -> Self {
        Self { lock: Lock::new(state, false), woken_below: AtomicUsize::new(0) }
    }

    /// For a lock that one thread is likely to take many times in a row.
    #[inline]
    pub(crate) fn biased(state: S) -> Self {
        Self { lock: Lock::new(state, true), woken_below: AtomicUsize::new(0) }
    }

    #[inline]
    pub(crate) fn lock(&self) -> Guard<'_, S> {
        Guard { monitor: self, held: ManuallyDrop::new(Some(self.lock_silently())) }
    }

    /// Runs `work` under the lock. It is all inlined, so keep it for hot paths.
    #[inline(always)]
    pub(crate) fn with<R>(&self, back_off: BackOff, work: impl FnOnce(&mut S) -> R) -> R {
        let held = self.lock.lock_inline(|| back_off);
        let mut guard = Guard { monitor: self, held: ManuallyDrop::new(Some(held)) };
        let result = work(&mut guard);
        let must_signal = guard.may_signal();
        match ManuallyDrop::new(guard).held.take() {
            Some(held) if must_signal => self.unlock_and_wake(held),
            Some(held) => held.unlock_inline(false),
            None => {}
        }
        result
    }

    /// The same for an `attempt` to move one item, by a call that `has_slept` or not. It must not panic.
    #[inline(always)]
    pub(crate) fn attempt(
        &self,
        back_off: impl FnOnce() -> BackOff,
        has_slept: bool,
        attempt: impl FnOnce(&mut S) -> Status,
    ) -> Status {
        let mut held = self.lock.lock_inline(back_off);
        if let Err(stop) = attempt(&mut held) {
            // It has changed nothing.
            held.unlock(has_slept);
            return Err(stop);
        }
        if held.is_by_bias() {
            held.prepare_for_the_bias();
        }
        if held.is_quiet() {
            held.unlock_inline(has_slept);
        } else if let Some((waker, woken_below)) = held.take_one() {
            self.woken_below.store(woken_below.saturated(), Relaxed);
            held.unlock_around_a_sleep();
            wake(waker);
        } else {
            self.unlock_and_wake(held);
        }
        Ok(())
    }

    /// As [`with`](Self::with), with the way through a bias inlined instead. `work` must not panic.
    #[inline(always)]
    pub(crate) fn with_bias<R>(&self, work: impl FnOnce(&mut S) -> R) -> R {
        let Some(mut guard) = self.lock_by_bias() else { return work(&mut self.lock()) };
        let result = work(guard.get());
        let has_waiters = guard.get().may_signal();
        drop(guard);
        if has_waiters {
            self.signal();
        }
        result
    }

    /// Runs `work`, which lists a waiter and so leaves nobody to wake.
    #[inline(always)]
    pub(crate) fn enlist<R>(&self, work: impl FnOnce(&mut S) -> R) -> R {
        let mut held = self.lock.lock_inline(|| retry_at_once);
        let result = work(&mut held);
        self.publish(&held);
        held.unlock_around_a_sleep();
        result
    }

    /// Runs `work` for a caller that holds another lock, and so must neither wake anybody nor prepare
    /// for a bias.
    #[inline(always)]
    pub(crate) fn nested<R>(&self, work: impl FnOnce(&mut S) -> R) -> R {
        let mut held = self.lock.lock_inline(|| retry_at_once);
        let result = work(&mut held);
        held.unlock_nested();
        result
    }

    /// Locks without waking anyone on release, for a caller that holds another lock too. If it
    /// changes the state it owes a call of [`signal`](Self::signal).
    #[inline]
    pub(crate) fn lock_silently(&self) -> LockGuard<'_, S> {
        self.lock.lock(S::back_off())
    }

    /// As [`Lock::lock_by_bias`]. The release wakes nobody.
    #[inline(always)]
    pub(crate) fn lock_by_bias(&self) -> Option<BiasGuard<'_, S>> {
        self.lock.lock_by_bias()
    }

    /// Runs `work`, which may take long. A thread that has waited for the lock meanwhile gets it
    /// next, so a loop of these starves nobody.
    pub(crate) fn scan<R>(&self, work: impl FnOnce(&mut S) -> R) -> R {
        let mut guard = self.lock();
        let result = work(&mut guard);
        if let Some(held) = guard.held.take() {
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

    /// Whether the task with this ticket is sure to be out of the list. It takes no lock.
    ///
    /// The task's own listing stored a value no higher than its ticket, and so did every later
    /// holder of the lock until one took it out.
    #[inline]
    pub(crate) fn has_woken(&self, ticket: Ticket) -> bool {
        ticket.saturated() < self.woken_below.load(Relaxed)
    }

    #[inline(always)]
    fn publish(&self, state: &S) {
        if let Some(ticket) = state.woken_below() {
            self.woken_below.store(ticket.saturated(), Relaxed);
        }
    }

    #[inline(never)]
    fn unlock_and_wake<'a>(&'a self, mut held: LockGuard<'a, S>) {
        loop {
            // Before `state`, so that even a panic runs them after the release.
            let mut wakers = Wakers::new();
            let mut state = held;
            state.collect(&mut wakers);
            self.publish(&state);
            state.unlock_around_a_sleep();
            if !wakers.is_full() {
                return;
            }
            drop(wakers);
            // Others may have had the lock meanwhile, and have woken the rest.
            held = self.lock_silently();
        }
    }
}

/// The lock is held until this is dropped.
pub struct Guard<'a, S: Signals> {
    monitor: &'a Monitor<S>,
    held: ManuallyDrop<Option<LockGuard<'a, S>>>,
}

impl<S: Signals> Deref for Guard<'_, S> {
    type Target = S;

    #[inline]
    fn deref(&self) -> &S {
        self.held.as_ref().expect("held until dropped")
    }
}

impl<S: Signals> DerefMut for Guard<'_, S> {
    #[inline]
    fn deref_mut(&mut self) -> &mut S {
        self.held.as_mut().expect("held until dropped")
    }
}

impl<S: Signals> Drop for Guard<'_, S> {
    #[inline(never)]
    fn drop(&mut self) {
        if let Some(held) = self.held.take().filter(|held| held.may_signal()) {
            self.monitor.unlock_and_wake(held);
        }
    }
}

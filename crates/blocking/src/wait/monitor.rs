//! A lock around state that has waiters.
#![expect(unsafe_code)]

use super::watchdog::{Leash, Watched};
use super::{Kind, Sleeper, Summary, WaitList, Wakers, retry_soon};
use crate::sync::{AtomicUsize, BackOff, Lock, LockGuard};
use std::mem::{self, ManuallyDrop};
use std::ops::{Deref, DerefMut};
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::time::Duration;

/// Locked state that has waiters, and can tell which of them to wake.
///
/// The watchdog calls these methods from the timer thread, even on a queue that has been leaked. So
/// **they never touch an item, or run any of the user's code.**
pub trait Conditions {
    /// How to retry a contended lock.
    const BACK_OFF: BackOff = retry_soon;

    /// A cheap test that is true whenever `collect` would find someone.
    fn may_signal(&self) -> bool;

    /// Takes out the waiters that the current state requires to be awake, as many as fit.
    fn collect(&mut self, wakers: &mut Wakers);

    /// Only tasks read what the monitor publishes, so a queue of threads can spare that.
    #[inline(always)]
    fn may_have_tasks(&self) -> bool {
        true
    }

    /// That of the state's wait list, if its waiters may leave without the lock.
    #[inline(always)]
    fn summary(&self) -> Option<Summary> {
        None
    }
}

/// A lock whose release wakes whoever the state calls for. Wakers run after the lock is released.
#[repr(C)]
pub struct Monitor<S> {
    /// First, so that the watchdog is dismissed before anything else is dropped.
    leash: Leash,
    pub(crate) lock: Lock<S>,
    /// A copy of [`Conditions::summary`]. Written under the lock.
    summary: AtomicUsize,
    /// Written under the lock.
    wake_ups: AtomicUsize,
}

/// A monitor that stays where it is while its queue moves.
pub type Boxed<S> = Pin<Arc<Monitor<S>>>;

impl<S: Conditions> Monitor<S> {
    /// The first byte that a plain lock touches.
    pub(crate) const PLAIN_OFFSET: usize = mem::offset_of!(Self, lock) + Lock::<S>::PLAIN_OFFSET;
    pub(crate) const BYTES_AFTER_THE_STATE: usize =
        size_of::<Self>() - mem::offset_of!(Self, summary);

    /// For a state whose lists need no watchdog.
    #[inline]
    pub(crate) fn unwatched(state: S) -> Self {
        Self::with_leash(state, Leash::none())
    }

    pub(crate) fn boxed(state: S) -> Boxed<S> {
        // SAFETY: it is pinned at once.
        Arc::pin(unsafe { Self::in_place(state) })
    }

    /// # Safety
    /// From its first use until it is dropped, it neither moves nor is borrowed exclusively. If it is
    /// never dropped, its memory stays.
    #[inline]
    pub(crate) unsafe fn in_place(state: S) -> Self {
        Self::with_leash(state, Leash::new())
    }

    #[inline]
    fn with_leash(state: S, leash: Leash) -> Self {
        let (summary, wake_ups) = (AtomicUsize::new(Summary::NOBODY.0), AtomicUsize::new(0));
        Self { leash, lock: Lock::new(state), summary, wake_ups }
    }

    #[inline(always)]
    pub(crate) fn lock(&self) -> Guard<'_, S> {
        let held = self.lock.lock_if_plain().unwrap_or_else(|| self.lock.lock(S::BACK_OFF));
        Guard { monitor: self, held: ManuallyDrop::new(held), is_long: false }
    }

    /// For a holder that runs the user's code. A thread that has waited for the lock meanwhile gets it
    /// next, so a loop of these starves nobody.
    pub(crate) fn lock_for_long(&self) -> Guard<'_, S> {
        let held = self.lock.lock_for_long(S::BACK_OFF);
        Guard { monitor: self, held: ManuallyDrop::new(held), is_long: true }
    }

    /// Wakes whoever the state calls for.
    #[inline(never)]
    pub(crate) fn signal(&self) {
        drop(self.lock());
    }

    /// As it was at some release. The caller sees its own listing, and whatever came before its wake-up.
    #[inline(always)]
    pub(crate) fn summary(&self) -> Summary {
        Summary(self.summary.load(Acquire))
    }

    /// For the holder, after it has changed the list.
    #[inline(always)]
    pub(crate) fn publish(&self, state: &S, has_woken: bool) {
        if !state.may_have_tasks() {
            return;
        }
        if let Some(summary) = state.summary() {
            self.summary.store(summary.0, Release);
        }
        if has_woken {
            self.wake_ups.store(self.wake_ups().wrapping_add(1), Relaxed);
        }
    }

    /// How many releases have woken somebody, wrapping. Without the lock it may be stale.
    #[inline(always)]
    pub(crate) fn wake_ups(&self) -> usize {
        self.wake_ups.load(Relaxed)
    }

    /// Releases the lock, and wakes the only sleeper, whom the caller has taken out.
    #[inline(always)]
    pub(crate) fn unlock_and_wake_one(&self, held: LockGuard<'_, S>, sleeper: Sleeper) {
        self.publish(&held, true);
        drop(held);
        sleeper.wake();
    }

    /// Wakes the tasks at the front of `list`, as far as the first of the kind `last`, whether or not
    /// there is work for them. A thread stops it, and is woken if there is work.
    #[inline(never)]
    pub(crate) fn wake_as_far_as(&self, last: Kind, list: fn(&mut S) -> Option<&mut WaitList>) {
        let mut end = None;
        loop {
            let mut held = self.lock.lock(S::BACK_OFF);
            let Some(list) = list(&mut held) else { return };
            let Some(sleeper) = list.take_the_first_task(&mut end) else {
                list.note_arrivals(1);
                return self.unlock_and_wake(held);
            };
            let is_the_last = sleeper.kind == last;
            self.unlock_and_wake_one(held, sleeper);
            if is_the_last {
                return;
            }
        }
    }

    /// Releases the lock, and wakes whoever the state calls for.
    #[inline(never)]
    pub(crate) fn unlock_and_wake(&self, held: LockGuard<'_, S>) {
        // `wake_in_batches` leaves nothing in it.
        let mut wakers = ManuallyDrop::new(Wakers::new());
        self.collect_and_unlock(held, &mut wakers);
        // SAFETY: `self` owns the leash, and only `in_place` makes one that is of any use.
        unsafe { wake_in_batches(&mut wakers, &self.leash, self) };
    }

    #[inline(never)]
    fn collect_and_unlock(&self, mut held: LockGuard<'_, S>, wakers: &mut Wakers) {
        held.collect(wakers);
        self.publish(&held, !wakers.is_empty());
    }
}

/// Not generic, so that it is compiled once.
///
/// # Safety
/// As for [`Leash::arm`].
#[inline(never)]
unsafe fn wake_in_batches(wakers: &mut Wakers, leash: &Leash, monitor: &dyn Watched) {
    loop {
        let may_be_more = wakers.is_full();
        if let Some(watch) = wakers.watch.take() {
            // SAFETY: the caller's promise.
            unsafe { leash.arm(watch, monitor) };
        }
        wakers.wake_all();
        if !may_be_more {
            return;
        }
        // Others may have had the lock meanwhile, and have woken the rest.
        *wakers = Wakers::new();
        monitor.try_collect(None, wakers);
    }
}

impl<S: Conditions> Watched for Monitor<S> {
    fn try_collect(&self, patience: Option<Duration>, wakers: &mut Wakers) -> bool {
        let held = match patience {
            Some(patience) => self.lock.try_lock_for(patience),
            None => Some(self.lock.lock(S::BACK_OFF)),
        };
        held.map(|held| self.collect_and_unlock(held, wakers)).is_some()
    }
}

/// Its drop releases the lock and signals, so no operation can forget that, not even by panicking.
pub struct Guard<'a, S: Conditions> {
    monitor: &'a Monitor<S>,
    held: ManuallyDrop<LockGuard<'a, S>>,
    is_long: bool,
}

impl<S: Conditions> Deref for Guard<'_, S> {
    type Target = S;

    #[inline(always)]
    fn deref(&self) -> &S {
        &self.held
    }
}

impl<S: Conditions> DerefMut for Guard<'_, S> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut S {
        &mut self.held
    }
}

impl<S: Conditions> Guard<'_, S> {
    /// The same as a drop, but sure to be inlined.
    #[inline(always)]
    pub(crate) fn unlock(self) {
        // SAFETY: the guard is not dropped.
        unsafe { ManuallyDrop::new(self).release() };
    }

    /// # Safety
    /// The guard is not used again.
    #[inline(always)]
    unsafe fn release(&mut self) {
        // SAFETY: the caller's promise.
        let held = unsafe { ManuallyDrop::take(&mut self.held) };
        let may_signal = held.may_signal();
        if self.is_long {
            held.unlock_fair();
            if may_signal {
                self.monitor.signal();
            }
        } else if may_signal {
            self.monitor.unlock_and_wake(held);
        }
    }
}

impl<S: Conditions> Drop for Guard<'_, S> {
    #[inline(never)]
    fn drop(&mut self) {
        // SAFETY: this is its end.
        unsafe { self.release() };
    }
}

//! A mutex that takes one atomic step when it is free, where parking_lot's takes two. On a channel that
//! is mostly empty, those steps are most of the time.
//!
//! The lock is a flag, and its release is a plain store, which can wake nobody. So those who find it
//! held queue on a parking_lot mutex, and the first of them watches the flag, as a revoker watches the
//! owner of a bias.
#![expect(unsafe_code)]

use super::{AtomicBool, SleepingMutex, UnsafeCell, pause_for_an_owner};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// After so many looks, which take about a millisecond, nobody may overtake the watcher.
const PATIENCE: u32 = if super::MODEL { 1 } else { 76 };

pub(crate) struct ThinMutex<T> {
    is_held: AtomicBool,
    /// The watcher is to have it next. This affects only fairness.
    is_promised: std::sync::atomic::AtomicBool,
    /// Only whether there is a watcher, for the same purpose.
    is_watched: std::sync::atomic::AtomicBool,
    queue: SleepingMutex<()>,
    value: UnsafeCell<T>,
}

// SAFETY: only the thread that has raised `is_held` reaches the value.
unsafe impl<T: Send> Sync for ThinMutex<T> {}

impl<T> ThinMutex<T> {
    #[inline]
    pub(crate) fn new(value: T) -> Self {
        Self {
            is_held: AtomicBool::new(false),
            is_promised: false.into(),
            is_watched: false.into(),
            queue: SleepingMutex::new(()),
            value: UnsafeCell::new(value),
        }
    }

    #[inline(always)]
    pub(crate) fn try_lock(&self) -> Option<ThinGuard<'_, T>> {
        if self.is_promised.load(Relaxed) { None } else { self.take() }
    }

    #[inline(always)]
    fn take(&self) -> Option<ThinGuard<'_, T>> {
        let was_free = self.is_held.compare_exchange(false, true, Acquire, Relaxed).is_ok();
        was_free.then(|| ThinGuard(self, PhantomData))
    }

    #[inline]
    pub(crate) fn lock(&self) -> ThinGuard<'_, T> {
        self.try_lock().unwrap_or_else(|| self.wait())
    }

    #[cold]
    fn wait(&self) -> ThinGuard<'_, T> {
        let (_first, mut looks) = (self.queue.lock(), 0_u32);
        self.is_watched.store(true, Relaxed);
        loop {
            // It looks first, so that a try in vain leaves the holder its cache line.
            if let Some(guard) = (!self.is_held.load(Relaxed)).then(|| self.take()).flatten() {
                // Under the lock, so a fair release cannot promise it to a watcher that has gone.
                self.is_watched.store(false, Relaxed);
                self.is_promised.store(false, Relaxed);
                return guard;
            } else if looks == PATIENCE {
                self.is_promised.store(true, Relaxed);
            }
            pause_for_an_owner(looks);
            looks = looks.saturating_add(1);
        }
    }
}

/// It is `Sync` only if `T` is.
pub(crate) struct ThinGuard<'a, T>(&'a ThinMutex<T>, PhantomData<&'a mut T>);

impl<T> ThinGuard<'_, T> {
    /// A thread that is waiting gets the lock next.
    pub(crate) fn unlock_fair(self) {
        if self.0.is_watched.load(Relaxed) {
            self.0.is_promised.store(true, Relaxed);
        }
    }
}

impl<T> Drop for ThinGuard<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.is_held.store(false, Release);
    }
}

impl<T> Deref for ThinGuard<'_, T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: this thread holds the lock while the guard lives.
        self.0.value.with(|value| unsafe { &*value })
    }
}

impl<T> DerefMut for ThinGuard<'_, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: as in `deref`, and the guard is borrowed exclusively.
        self.0.value.with_mut(|value| unsafe { &mut *value })
    }
}

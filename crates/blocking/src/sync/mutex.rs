//! parking_lot's mutex, with a note of its [home](super::home) in what would be padding.
#![expect(unsafe_code)]

use super::home::{CopyId, Home, Sleepers};
use super::{now, pause_for_an_owner};
use parking_lot::lock_api::{self, RawMutex, RawMutexFair, RawMutexTimed};
use std::ops::Deref;
use std::time::{Duration, Instant};

pub(crate) type MutexGuard<'a, T> = lock_api::MutexGuard<'a, Raw, T>;

pub(crate) struct Mutex<T>(lock_api::Mutex<Raw, T>);

impl<T> Mutex<T> {
    #[inline]
    pub(crate) fn new(value: T) -> Self {
        Self(lock_api::Mutex::const_new(Raw::made_by(this_copy()), value))
    }
}

impl<T> Deref for Mutex<T> {
    type Target = lock_api::Mutex<Raw, T>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

/// The low bits of a static's address, made odd so as never to be 0.
#[inline(always)]
fn this_copy() -> CopyId {
    static MARKER: u16 = 0;
    (&raw const MARKER).addr() as CopyId + 1
}

pub(crate) struct Raw {
    mutex: parking_lot::RawMutex,
    sleepers: Sleepers,
    home: Home,
}

impl Raw {
    const fn made_by(copy: CopyId) -> Self {
        let (home, sleepers) = Home::of(copy);
        Self { mutex: parking_lot::RawMutex::INIT, sleepers, home }
    }

    /// False if the deadline has passed.
    #[cold]
    fn wait(&self, deadline: Option<Instant>) -> bool {
        let sleep = || match deadline {
            Some(deadline) => self.mutex.try_lock_until(deadline),
            None => {
                self.mutex.lock();
                true
            }
        };
        self.home
            .if_alone(this_copy(), &self.sleepers, sleep)
            .unwrap_or_else(|| self.poll(deadline))
    }

    fn poll(&self, deadline: Option<Instant>) -> bool {
        let mut looks = 0;
        while !self.try_lock() {
            if deadline.is_some_and(|deadline| now() >= deadline) {
                return false;
            }
            pause_for_an_owner(looks);
            looks += 1;
        }
        true
    }
}

// SAFETY: it is locked exactly while parking_lot's is.
unsafe impl RawMutex for Raw {
    /// One with no home, whose waiters would always poll. [`Mutex::new`] does not use it.
    const INIT: Self = Self::made_by(0);

    type GuardMarker = <parking_lot::RawMutex as RawMutex>::GuardMarker;

    #[inline]
    fn lock(&self) {
        if !self.try_lock() {
            self.wait(None);
        }
    }

    #[inline(always)]
    fn try_lock(&self) -> bool {
        self.home.admits(this_copy(), &self.sleepers) && self.mutex.try_lock()
    }

    #[inline(always)]
    unsafe fn unlock(&self) {
        // SAFETY: the caller holds it.
        unsafe { self.mutex.unlock() };
    }
}

// SAFETY: as above.
unsafe impl RawMutexFair for Raw {
    unsafe fn unlock_fair(&self) {
        // SAFETY: the caller holds it.
        unsafe { self.mutex.unlock_fair() };
    }
}

// SAFETY: as above.
unsafe impl RawMutexTimed for Raw {
    type Duration = Duration;
    type Instant = Instant;

    fn try_lock_for(&self, patience: Duration) -> bool {
        self.try_lock() || self.wait(now().checked_add(patience))
    }

    fn try_lock_until(&self, deadline: Instant) -> bool {
        self.try_lock() || self.wait(Some(deadline))
    }
}

//! State that a child of `fork` must not inherit.
#![expect(unsafe_code)]

use std::ptr;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicPtr, AtomicUsize};

/// How many forks lie between the first process and this one, or more.
static FORKS: AtomicUsize = AtomicUsize::new(0);

/// A static that is built on first use in each process. It takes no lock, which a fork could leave
/// held for ever.
pub(crate) struct PerProcess<T> {
    /// Null, or a leaked box of a value and the `FORKS` that it was built at.
    current: AtomicPtr<(T, usize)>,
    build: fn() -> T,
}

impl<T: Send + Sync> PerProcess<T> {
    pub(crate) const fn new(build: fn() -> T) -> Self {
        Self { current: AtomicPtr::new(ptr::null_mut()), build }
    }

    pub(crate) fn get(&'static self) -> &'static T {
        loop {
            let (current, forks) = (self.current.load(Acquire), FORKS.load(Relaxed));
            // SAFETY: a box that has been published is never freed or changed.
            match unsafe { current.as_ref() } {
                Some((value, built_at)) if *built_at == forks => return value,
                Some(_) => {}
                None => super::os::in_each_child(count_a_fork),
            }
            let fresh = Box::into_raw(Box::new(((self.build)(), forks)));
            if self.current.compare_exchange(current, fresh, AcqRel, Acquire).is_err() {
                // SAFETY: the box was never published.
                drop(unsafe { Box::from_raw(fresh) });
            }
        }
    }
}

/// Differs from what it was in the parent, once a [`PerProcess`] has been used there.
#[inline]
pub(crate) fn forks() -> usize {
    FORKS.load(Relaxed)
}

extern "C" fn count_a_fork() {
    FORKS.fetch_add(1, Relaxed);
}

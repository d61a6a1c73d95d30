//! Picks the primitives: the real ones, or loom's when the models are built.

#[cfg(all(test, loom))]
pub(crate) use {
    loom::cell::UnsafeCell,
    loom::sync::atomic::{AtomicPtr, AtomicUsize, fence},
    model::{Canary, free_the_buried},
};
#[cfg(not(all(test, loom)))]
pub(crate) use {
    queue_core::internal::UnsafeCell,
    real::Canary,
    std::sync::atomic::{AtomicPtr, AtomicUsize, fence},
};

/// Whether this is a model build, where blocks are tiny and nothing backs off.
pub(crate) const MODEL: bool = cfg!(all(test, loom));

#[cfg(not(all(test, loom)))]
mod real {
    /// Lets a model see a block that is leaked, or used after its free. Here it is nothing.
    pub(crate) struct Canary;

    impl Canary {
        pub(crate) fn new() -> Self {
            Self
        }

        #[inline]
        pub(crate) fn check(&self) {}

        /// Calls `free` on the `memory` that the canary lies in.
        ///
        /// # Safety
        /// The canary is valid for reads.
        #[expect(unsafe_code)]
        pub(crate) unsafe fn bury(_canary: *const Self, memory: *mut (), free: fn(*mut ())) {
            free(memory);
        }
    }
}

#[cfg(all(test, loom))]
#[expect(unsafe_code)]
mod model {
    use loom::alloc::Track;
    use loom::cell::UnsafeCell;
    use std::cell::RefCell;

    type Grave = (*mut (), fn(*mut ()));

    // loom runs all of a model's threads on one real thread.
    thread_local!(static BURIED: RefCell<Vec<Grave>> = const { RefCell::new(Vec::new()) });

    /// loom reports a check that is not ordered before the burial, and a canary that is never buried.
    pub(crate) struct Canary(UnsafeCell<Option<Track<()>>>);

    impl Canary {
        pub(crate) fn new() -> Self {
            Self(UnsafeCell::new(Some(Track::new(()))))
        }

        pub(crate) fn check(&self) {
            // SAFETY: loom checks the access.
            assert!(self.0.with(|life| unsafe { (*life).is_some() }), "used after its free");
        }

        /// The memory stays until the execution ends, so that a late check can still be made.
        pub(crate) unsafe fn bury(canary: *const Self, memory: *mut (), free: fn(*mut ())) {
            // SAFETY: the memory is still there, and loom checks the access.
            unsafe { (*canary).0.with_mut(|life| (*life).take().expect("freed twice")) };
            BURIED.with_borrow_mut(|buried| buried.push((memory, free)));
        }
    }

    pub(crate) fn free_the_buried() {
        BURIED.take().into_iter().for_each(|(memory, free)| free(memory));
    }
}

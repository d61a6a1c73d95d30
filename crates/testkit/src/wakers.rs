//! Polling futures by hand.

use std::cell::Cell;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::task::{Context, Poll, RawWaker, RawWakerVTable, Wake, Waker};

/// Polls once.
pub fn poll<F: Future + Unpin>(future: &mut F, waker: &Waker) -> Poll<F::Output> {
    Pin::new(future).poll(&mut Context::from_waker(waker))
}

/// A waker that calls `on_wake`.
pub fn waker(on_wake: impl Fn() + Send + Sync + 'static) -> Waker {
    struct Callback<F>(F);

    impl<F: Fn()> Wake for Callback<F> {
        fn wake(self: Arc<Self>) {
            self.0();
        }
    }

    Arc::new(Callback(on_wake)).into()
}

/// A waker, and a way to ask how often it has been woken.
pub fn counting_waker() -> (Waker, impl Fn() -> usize) {
    let wakes = Arc::new(AtomicUsize::new(0));
    let counter = wakes.clone();
    (waker(move || _ = counter.fetch_add(1, SeqCst)), move || wakes.load(SeqCst))
}

/// A waker that does nothing, and a way to ask how often this thread has cloned such a one.
#[expect(unsafe_code)]
pub fn clone_counting_waker() -> (Waker, impl Fn() -> usize) {
    thread_local!(static CLONES: Cell<usize> = const { Cell::new(0) });
    static TABLE: RawWakerVTable = RawWakerVTable::new(clone, drop, drop, drop);
    fn clone(data: *const ()) -> RawWaker {
        CLONES.set(CLONES.get() + 1);
        RawWaker::new(data, &TABLE)
    }
    let before = CLONES.get();
    // SAFETY: none of the functions uses the pointer.
    (unsafe { Waker::new(std::ptr::null(), &TABLE) }, move || CLONES.get() - before)
}

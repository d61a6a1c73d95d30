//! The shared queue from a global allocator and from a signal handler, where a lock would hang.
#![expect(unsafe_code)]

use queue_realtime::ConcurrentArrayQueue;
use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::sync::OnceLock;
use std::thread;
use testkit::within;

/// Only allocations of about this size are logged, so that the other test adds none.
const MARKED: usize = 77_000;

static SIZES: OnceLock<ConcurrentArrayQueue<usize>> = OnceLock::new();

/// It has no guard against re-entry.
struct Logging;

// SAFETY: it passes every call on to the system's allocator.
unsafe impl GlobalAlloc for Logging {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if let Some(sizes) = SIZES.get().filter(|_| layout.size() / 1000 == MARKED / 1000) {
            _ = sizes.try_push(layout.size());
        }
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, address: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(address, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Logging = Logging;

#[test]
fn an_allocator_can_log_to_the_array() {
    within(|| {
        let sizes = SIZES.get_or_init(|| ConcurrentArrayQueue::bounded(8000));
        let allocate = |n| drop(black_box(Vec::<u8>::with_capacity(MARKED + n)));
        thread::scope(|scope| {
            (0..8).for_each(|_| _ = scope.spawn(|| (0..1000).for_each(allocate)))
        });
        assert_eq!(sizes.try_iter().sum::<usize>(), 8 * (MARKED..MARKED + 1000).sum::<usize>());
    });
}

#[cfg(unix)]
#[test]
fn a_signal_handler_can_interrupt_any_call() {
    use std::os::unix::thread::JoinHandleExt;
    use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

    const SIGNALS: usize = 300;
    static QUEUE: OnceLock<ConcurrentArrayQueue<usize>> = OnceLock::new();
    static HANDLED: AtomicUsize = AtomicUsize::new(0);
    static SERVED: AtomicUsize = AtomicUsize::new(0);
    static IS_OVER: AtomicBool = AtomicBool::new(false);

    /// The interrupted thread has one slot at most, so each round finds room and then an item.
    extern "C" fn handle(_: libc::c_int) {
        let queue = QUEUE.get().unwrap();
        let served = (0..10).filter(|n| queue.try_push(*n).is_ok() && queue.pop().is_some());
        SERVED.fetch_add(served.count(), SeqCst);
        HANDLED.fetch_add(1, SeqCst);
    }

    within(|| {
        let queue = QUEUE.get_or_init(|| ConcurrentArrayQueue::bounded(2));
        // SAFETY: the handler uses only atomics and the queue.
        unsafe { libc::signal(libc::SIGUSR1, handle as *const () as libc::sighandler_t) };
        let victim = thread::spawn(|| {
            while !IS_OVER.load(SeqCst) {
                assert!(queue.force_push(0).is_none() && queue.pop().is_some());
            }
        });
        for sent in 1..=SIGNALS {
            // SAFETY: the thread has not been joined.
            assert_eq!(unsafe { libc::pthread_kill(victim.as_pthread_t() as _, libc::SIGUSR1) }, 0);
            testkit::spin_until(|| HANDLED.load(SeqCst) == sent);
        }
        IS_OVER.store(true, SeqCst);
        victim.join().unwrap();
        assert_eq!((SERVED.load(SeqCst), queue.len()), (10 * SIGNALS, 0));
    });
}

//! A shared library with its own copies of two queue crates, for `tests/plugin.rs` to load.
#![expect(unsafe_code)]

use queue_blocking::{DelayQueue, TwoLockQueue};
use queue_concurrent::ConcurrentLinkedQueue;
use std::task::{Context, Waker};
use std::time::Duration;

/// Passes so many messages through `queue`, or through one of its own.
#[unsafe(no_mangle)]
extern "C" fn pass_messages(queue: Option<&TwoLockQueue<u32>>, count: u32) {
    let own = TwoLockQueue::bounded(4);
    let queue = queue.unwrap_or(&own);
    (0..count).for_each(|n| assert!(queue.try_push(n).is_ok() && queue.try_pop().is_ok()));
}

/// Calls `meanwhile` under the lock of a queue that holds an item.
#[unsafe(no_mangle)]
extern "C" fn hold_the_lock(queue: &TwoLockQueue<u32>, meanwhile: &mut &mut dyn FnMut()) {
    queue.peek_with(|_| meanwhile()).unwrap();
}

/// Pushes so many items, and then pops them.
#[unsafe(no_mangle)]
extern "C" fn fill_and_drain(queue: &ConcurrentLinkedQueue<u32>, count: u32) {
    (0..count).for_each(|n| queue.push(n));
    assert!(queue.try_iter().eq(0..count));
}

/// Registers for the bias at once.
#[unsafe(no_mangle)]
extern "C" fn turn_the_bias_on() {
    queue_blocking::set_biased_locking(true);
}

/// Starts the timer thread, and leaves it an alarm.
#[unsafe(no_mangle)]
extern "C" fn leave_an_alarm() {
    let queue = Box::leak(Box::new(DelayQueue::new()));
    queue.push_after((), Duration::from_millis(200)).unwrap();
    let task = Box::leak(Box::new(Box::pin(queue.pop_async())));
    _ = task.as_mut().poll(&mut Context::from_waker(Waker::noop()));
}

/// Calls the host's function whose address is in `PLUGIN_CONSTRUCTOR`, under the loader's lock.
#[cfg(target_os = "linux")]
#[unsafe(link_section = ".init_array")]
#[used]
static CONSTRUCTOR: extern "C" fn() = {
    extern "C" fn call_the_host() {
        if let Ok(address) = std::env::var("PLUGIN_CONSTRUCTOR") {
            let address = std::ptr::with_exposed_provenance::<()>(address.parse().unwrap());
            // SAFETY: the host made the address from such a function.
            (unsafe { std::mem::transmute::<*const (), extern "C" fn()>(address) })();
        }
    }
    call_the_host
};

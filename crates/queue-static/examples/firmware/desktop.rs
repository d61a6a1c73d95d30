//! What stands in for a board where there is an operating system.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;

/// Runs `work`, and meanwhile `on_tick` again and again.
pub fn with_timer(mut on_tick: impl FnMut() + Send, work: impl FnOnce() + Send) {
    let is_done = AtomicBool::new(false);
    thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(Relaxed) {
                on_tick();
                idle();
            }
        });
        let outcome = scope.spawn(work).join();
        is_done.store(true, Relaxed);
        outcome.expect("the main loop failed");
    });
}

pub fn idle() {
    thread::yield_now();
}

pub fn print(text: &str) {
    print!("{text}");
}

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{Scope, ScopedJoinHandle};
use std::time::{Duration, Instant};
use std::{fs, panic, path::Path, thread};

/// How long a test may take before it counts as hung.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// Runs `test` on another thread, and fails instead of hanging with it.
pub fn within<R: Send + 'static>(test: impl FnOnce() -> R + Send + 'static) -> R {
    let (running, finished) = mpsc::channel::<()>();
    let runner = thread::spawn(move || {
        let _running = running;
        test()
    });
    assert_eq!(finished.recv_timeout(PATIENCE), Err(RecvTimeoutError::Disconnected), "it hung");
    runner.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
}

/// Yields until another thread makes `happened` true.
pub fn spin_until(mut happened: impl FnMut() -> bool) {
    let start = Instant::now();
    while !happened() {
        assert!(start.elapsed() < PATIENCE, "it never happened");
        thread::yield_now();
    }
}

/// Starts `work`, and returns once the kernel shows its thread asleep or it has finished. Without
/// `/proc` to tell, it gives the thread ample time instead.
pub fn spawn_asleep<'scope, R: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> R + Send + 'scope,
) -> ScopedJoinHandle<'scope, R> {
    start_asleep(scope, thread::Builder::new(), work)
}

/// [`spawn_asleep`], for a thread that `builder` makes.
pub fn start_asleep<'scope, R: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    builder: thread::Builder,
    work: impl FnOnce() -> R + Send + 'scope,
) -> ScopedJoinHandle<'scope, R> {
    let (tell, told) = mpsc::channel();
    let start = move || {
        tell.send(fs::read_link("/proc/thread-self")).unwrap();
        work()
    };
    let thread = builder.spawn_scoped(scope, start).unwrap();
    let Ok(own) = told.recv().unwrap() else {
        thread::sleep(Duration::from_millis(200));
        return thread;
    };
    let status = Path::new("/proc").join(own).join("status");
    let asleep = || fs::read_to_string(&status).is_ok_and(|status| status.contains("State:\tS"));
    // Several looks, so that a brief wait for the allocator's lock is not mistaken for it.
    spin_until(|| thread.is_finished() || (0..16).all(|_| asleep()));
    thread
}

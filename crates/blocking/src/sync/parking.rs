//! Putting a thread to sleep and waking it, and how long a wake-up takes.

use super::{now, os};
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::task::{Wake, Waker};
use std::thread::{self, Thread};
use std::time::Instant;

/// In microseconds. A thread that takes longer than this has had to wait for a CPU.
const SLOWEST: u32 = 150;

/// How long wake-ups have lately taken, in microseconds. It is 0 where there is no telling.
static DELAY: AtomicU32 = AtomicU32::new(0);

struct Sleeper {
    thread: Thread,
    /// In wrapping microseconds.
    woken_at: AtomicU32,
}

thread_local! {
    static OWN: Arc<Sleeper> = Sleeper::new();
    /// When this thread last woke another.
    static WOKE_AT: Cell<Option<u32>> = const { Cell::new(None) };
}

fn micros() -> u32 {
    (os::monotonic_nanos() / 1000) as u32
}

impl Sleeper {
    fn new() -> Arc<Self> {
        Arc::new(Self { thread: thread::current(), woken_at: AtomicU32::new(0) })
    }
}

impl Wake for Sleeper {
    fn wake(self: Arc<Self>) {
        let now = micros();
        self.woken_at.store(now, Relaxed);
        WOKE_AT.set(Some(now));
        self.thread.unpark();
    }
}

/// A waker that ends this thread's current or next [`park`].
pub(crate) fn thread_waker() -> Waker {
    // Another thread-local's destructor may wait on a queue after ours is gone.
    OWN.try_with(Arc::clone).unwrap_or_else(|_| Sleeper::new()).into()
}

/// Sleeps until woken or until `deadline`. May return early.
pub(crate) fn park(deadline: Option<Instant>) {
    super::announce_waiting();
    match deadline {
        Some(deadline) => thread::park_timeout(deadline.saturating_duration_since(now())),
        None => thread::park(),
    }
    let delay = OWN.try_with(|own| micros().wrapping_sub(own.woken_at.load(Relaxed)));
    if let Ok(delay @ ..SLOWEST) = delay {
        DELAY.store((3 * DELAY.load(Relaxed) + delay).div_ceil(4), Relaxed);
    }
}

/// Whether a thread that this one has woken has probably yet to start. If this one slept now, the two
/// would pay for a wake-up at every turn.
pub(crate) fn awaits_a_woken_thread() -> bool {
    let is_on_its_way = |woke_at| micros().wrapping_sub(woke_at) < DELAY.load(Relaxed) * 3 / 2;
    WOKE_AT.set(WOKE_AT.get().filter(|woke_at| is_on_its_way(*woke_at)));
    WOKE_AT.get().is_some()
}

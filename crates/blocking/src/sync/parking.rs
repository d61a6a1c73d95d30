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

/// The most wake-ups in a row that are not awaited.
const LONGEST_REST: u16 = 255;

/// How long wake-ups have lately taken, in microseconds. It is 0 where there is no telling.
static DELAY: AtomicU32 = AtomicU32::new(0);

struct Sleeper {
    thread: Thread,
    /// In wrapping microseconds.
    woken_at: AtomicU32,
}

thread_local! {
    static OWN: Arc<Sleeper> = Sleeper::new();
    /// When this thread last woke another, if it is to await that one.
    static WOKE_AT: Cell<Option<u32>> = const { Cell::new(None) };
    static PATIENCE: Cell<Patience> = const { Cell::new(Patience::NEW) };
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
        let mut patience = PATIENCE.get();
        WOKE_AT.set(patience.note_a_wake_up().then_some(now));
        PATIENCE.set(patience);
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
///
/// A crowded host may start that thread only once this one sleeps. So after each such wait in vain,
/// twice as many wake-ups are not awaited.
pub(crate) fn awaits_a_woken_thread() -> bool {
    let is_on_its_way = |woke_at| micros().wrapping_sub(woke_at) < DELAY.load(Relaxed) * 3 / 2;
    let (mut patience, is_due) = (PATIENCE.get(), WOKE_AT.get().is_some_and(is_on_its_way));
    if is_due {
        patience.is_waiting = true;
    } else if WOKE_AT.take().is_some() && patience.is_waiting {
        patience.note_a_miss();
    }
    PATIENCE.set(patience);
    is_due
}

#[derive(Clone, Copy)]
struct Patience {
    /// For the thread that was woken last.
    is_waiting: bool,
    /// How many wake-ups are not awaited from now on, and after the next miss.
    rest: u16,
    next_rest: u16,
}

impl Patience {
    const NEW: Self = Self { is_waiting: false, rest: 0, next_rest: 0 };

    fn note_a_miss(&mut self) {
        let next_rest = (2 * self.next_rest + 1).min(LONGEST_REST);
        *self = Self { is_waiting: false, rest: self.next_rest, next_rest };
    }

    /// Whether to await the thread that is being woken.
    fn note_a_wake_up(&mut self) -> bool {
        if self.is_waiting {
            // The last wait ended before its time was up.
            *self = Self::NEW;
        }
        self.rest.checked_sub(1).map(|rest| self.rest = rest).is_none()
    }
}

#[cfg(test)]
mod tests {
    use super::Patience;

    #[test]
    fn wake_ups_are_awaited_only_while_that_helps() {
        let mut patience = Patience::NEW;
        let mut awaited = |wake_ups, is_in_vain| {
            let awaits = |_: &u32| {
                patience.is_waiting = patience.note_a_wake_up();
                let was_waiting = patience.is_waiting;
                if was_waiting && is_in_vain {
                    patience.note_a_miss();
                }
                was_waiting
            };
            (0..wake_ups).filter(awaits).count()
        };
        assert!(awaited(10_000, true) < 100);
        assert!(awaited(10_000, false) > 9000);
    }
}

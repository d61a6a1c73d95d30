//! Putting a thread to sleep and waking it, and how long a wake-up takes.

use super::{now, os};
use crossbeam_utils::sync::Unparker;
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::task::{Wake, Waker};
use std::time::Instant;

/// In microseconds. A thread that takes longer than this has had to wait for a CPU.
const SLOWEST: u32 = 150;

/// The most wake-ups in a row that are not awaited.
const LONGEST_REST: u16 = 255;

/// How long wake-ups have lately taken, in microseconds. It is 0 where there is no telling.
static DELAY: AtomicU32 = AtomicU32::new(0);

/// What one wait sleeps on. No other wait, and none of the user's code, can use up its wake-up.
///
/// std's parking would share a token with that code, and panics in a thread's last destructors.
pub(crate) struct Parker(Option<Bed>);

struct Bed {
    parker: crossbeam_utils::sync::Parker,
    bell: Arc<Bell>,
}

struct Bell {
    unparker: Unparker,
    /// In wrapping microseconds.
    rung_at: AtomicU32,
}

thread_local! {
    /// From this thread's last wait.
    static SPARE: Cell<Option<Bed>> = const { Cell::new(None) };
    static PATIENCE: Cell<Patience> = const { Cell::new(Patience::NEW) };
}

fn micros() -> u32 {
    (os::monotonic_nanos() / 1000) as u32
}

impl Wake for Bell {
    fn wake(self: Arc<Self>) {
        let now = micros();
        self.rung_at.store(now, Relaxed);
        PATIENCE.set(PATIENCE.get().after_waking_another(now));
        self.unparker.unpark();
    }
}

impl Parker {
    /// It costs nothing until it is used.
    pub(crate) const fn new() -> Self {
        Self(None)
    }

    fn bed(&mut self) -> &Bed {
        self.0.get_or_insert_with(|| {
            // Another thread-local's destructor may wait on a queue after ours is gone.
            SPARE.try_with(Cell::take).ok().flatten().unwrap_or_else(|| {
                let parker = crossbeam_utils::sync::Parker::new();
                let unparker = parker.unparker().clone();
                Bed { parker, bell: Arc::new(Bell { unparker, rung_at: AtomicU32::new(0) }) }
            })
        })
    }

    /// A waker that ends the current or the next [`park`](Self::park).
    pub(crate) fn waker(&mut self) -> Waker {
        self.bed().bell.clone().into()
    }

    /// Sleeps until woken or until `deadline`. May return early.
    pub(crate) fn park(&mut self, deadline: Option<Instant>) {
        // Some systems cannot add a longer time to their clock.
        const LONGEST_SLEEP: std::time::Duration = std::time::Duration::from_secs(24 * 3600);
        let Bed { parker, bell } = self.bed();
        super::announce_waiting();
        PATIENCE.set(PATIENCE.get().before_a_sleep());
        match deadline.map(|deadline| deadline.saturating_duration_since(now())) {
            Some(left) => parker.park_timeout(left.min(LONGEST_SLEEP)),
            None => parker.park(),
        }
        let delay = micros().wrapping_sub(bell.rung_at.load(Relaxed));
        if delay < SLOWEST {
            DELAY.store((3 * DELAY.load(Relaxed) + delay).div_ceil(4), Relaxed);
        }
    }
}

impl Drop for Parker {
    #[inline]
    fn drop(&mut self) {
        if let Some(bed) = self.0.take() {
            _ = SPARE.try_with(|spare| spare.set(Some(bed)));
        }
    }
}

/// Whether a thread that this one has woken has probably yet to start. If this one slept now, the two
/// would pay for a wake-up at every turn.
///
/// A crowded host may start that thread only once this one sleeps. So after each such wait in vain,
/// twice as many wake-ups are not awaited.
pub(crate) fn awaits_a_woken_thread() -> bool {
    let patience = PATIENCE.get();
    let is_on_its_way = |woke_at| micros().wrapping_sub(woke_at) < DELAY.load(Relaxed) * 3 / 2;
    let is_due = patience.woke_at.is_some_and(is_on_its_way);
    PATIENCE.set(Patience { has_waited: patience.has_waited || is_due, ..patience });
    is_due
}

#[derive(Clone, Copy)]
struct Patience {
    /// When this thread last woke another, if it is to await that one.
    woke_at: Option<u32>,
    /// For that thread, and with no sleep since.
    has_waited: bool,
    /// How many wake-ups are not awaited from now on, and after the next wait in vain.
    rest: u16,
    next_rest: u16,
}

impl Patience {
    const NEW: Self = Self { woke_at: None, has_waited: false, rest: 0, next_rest: 0 };

    fn after_waking_another(self, now: u32) -> Self {
        match self.rest {
            _ if self.has_waited => Self { woke_at: Some(now), ..Self::NEW },
            0 => Self { woke_at: Some(now), ..self },
            rest => Self { woke_at: None, rest: rest - 1, ..self },
        }
    }

    /// A wait that ends in a sleep was in vain.
    fn before_a_sleep(self) -> Self {
        let next_rest = (2 * self.next_rest + 1).min(LONGEST_REST);
        if self.has_waited { Self { rest: self.next_rest, next_rest, ..Self::NEW } } else { self }
    }
}

#[cfg(test)]
mod tests {
    use super::Patience;

    #[test]
    fn wake_ups_are_awaited_only_while_that_helps() {
        let mut patience = Patience::NEW;
        let mut awaited = |wake_ups, is_in_vain| {
            let awaits = |now: &u32| {
                patience = patience.after_waking_another(*now);
                let has_waited = patience.woke_at.is_some();
                patience.has_waited = has_waited;
                if is_in_vain || !has_waited {
                    patience = patience.before_a_sleep();
                }
                has_waited
            };
            (0..wake_ups).filter(awaits).count()
        };
        assert!(awaited(10_000, true) < 100);
        assert!(awaited(10_000, false) > 9000);
    }
}

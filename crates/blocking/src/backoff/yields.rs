//! Stops a thread from yielding while that only gives its time to other programs.

use super::{LATE, Look};
use crate::sync;
use std::cell::Cell;
use std::thread;
use std::time::{Duration, Instant};

const MAX_BAN: Duration = Duration::from_secs(1);

// How many waiters this thread has woken, wrapping.
sync::thread_cell!(static WAKE_UPS: u32 = 0);

#[inline(always)]
pub(crate) fn note_a_wake_up() {
    WAKE_UPS.with(|count| count.set(count.get().wrapping_add(1)));
}

fn wakes_so_far() -> u32 {
    WAKE_UPS.with(Cell::get)
}

/// A time during which this thread does not yield, because that gave away a time slice.
#[derive(Clone, Copy)]
struct Ban {
    until: Instant,
    length: Duration,
    /// It is void while this thread's count of wake-ups stays at this.
    void_at: Option<u32>,
}

thread_local!(static BAN: Cell<Option<Ban>> = const { Cell::new(None) });

fn last_ban() -> Option<Ban> {
    BAN.get().filter(|ban| ban.void_at != Some(wakes_so_far()))
}

pub(super) fn is_banned() -> bool {
    last_ban().is_some_and(|ban| Instant::now() < ban.until)
}

/// Yields, and judges the result by how far the queue has moved meanwhile.
pub(super) fn yield_unless_banned(look: Look<'_>, is_a_producer: bool) -> bool {
    let (start, last_ban) = (Instant::now(), last_ban());
    if last_ban.is_some_and(|ban| start < ban.until) {
        return false;
    }
    let done_before = look().done;
    sync::announce_waiting();
    thread::yield_now();
    let away = start.elapsed();
    // Time is well spent if the queue's own threads used it to move an item a microsecond.
    if away > LATE && (look().done.wrapping_sub(done_before) as u128) < away.as_micros() {
        let relapse = last_ban.filter(|ban| start < ban.until + ban.length);
        let length = (relapse.map_or(away, |ban| ban.length) * 4).min(MAX_BAN);
        let void_at = is_a_producer.then(wakes_so_far);
        BAN.set(Some(Ban { until: start + away + length, length, void_at }));
    }
    true
}

#[cfg(all(test, not(loom)))]
mod tests {
    use super::*;

    #[test]
    fn a_producer_stops_yielding_only_once_it_has_had_to_wake_somebody() {
        let (length, void_at) = (Duration::from_secs(3600), Some(wakes_so_far()));
        BAN.set(Some(Ban { until: Instant::now() + length, length, void_at }));
        assert!(!is_banned());
        note_a_wake_up();
        assert!(is_banned());
    }
}

//! What a thread does between finding a lock taken and sleeping on it.

use super::yields::is_banned;
use super::{LATE, SPIN, YIELDS, pause};
use std::thread;
use std::time::Instant;

/// Retries a contended lock that is seldom taken, so that its holder is about to leave for good.
pub(crate) fn retry_at_once(attempt: &mut dyn FnMut() -> bool) {
    retry_lock(&[2, 4, 4, SPIN / 8, SPIN / 4, SPIN / 2, SPIN], attempt);
}

/// Retries a contended lock whose holder may be doing what this caller waits for.
pub(crate) fn retry_soon(attempt: &mut dyn FnMut() -> bool) {
    retry_lock(&[SPIN / 8, SPIN / 4, SPIN / 2, SPIN], attempt);
}

/// Retries a contended lock whose holder does the same job as this caller, so that standing back
/// for long costs nothing.
pub(crate) fn retry_slowly(attempt: &mut dyn FnMut() -> bool) {
    retry_lock(&[SPIN, SPIN], attempt);
}

/// The pauses are long, so that the holder gets a whole run done with the lock's line to itself.
fn retry_lock(pauses: &[usize], attempt: &mut dyn FnMut() -> bool) {
    let mut start = None;
    for round in 0..pauses.len() + YIELDS / 2 {
        match pauses.get(round) {
            Some(hints) => pause(*hints),
            // Only a thread that sleeps on the lock is sure to get it.
            None if start.get_or_insert_with(Instant::now).elapsed() > LATE => return,
            None if is_banned() => pause(SPIN),
            None => thread::yield_now(),
        }
        if attempt() {
            return;
        }
    }
}

//! How far apart two cores are just now. A virtual machine's CPUs move about.

use crate::harness::nanos_each;
use crossbeam_utils::CachePadded;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

const TRIPS: u64 = 200;
const STOP: u64 = u64::MAX;

/// Two threads that share a CPU would take a time slice for each trip.
const PATIENCE: Duration = Duration::from_millis(5);

/// Nanoseconds to pass a cache line one way, or NaN if no two cores could be had.
pub fn transfer_nanos() -> f64 {
    let ball = CachePadded::new(AtomicU64::new(0));
    thread::scope(|scope| {
        scope.spawn(|| {
            for served in (1..).step_by(2) {
                while ball.load(Relaxed) < served {}
                if ball.compare_exchange(served, served + 1, Relaxed, Relaxed).is_err() {
                    return;
                }
            }
        });
        let (deadline, mut served) = (Instant::now() + PATIENCE, 0);
        let mut trip = || {
            served += 2;
            ball.store(served - 1, Relaxed);
            let is_late = |spins: u32| spins % 1024 == 1023 && Instant::now() > deadline;
            (0..).take_while(|&spins| !is_late(spins)).any(|_| ball.load(Relaxed) == served)
        };
        let rally = |_| {
            let start = Instant::now();
            (0..TRIPS).all(|_| trip()).then(|| nanos_each(start.elapsed(), 2 * TRIPS))
        };
        // The first rally includes starting the thread.
        let least = (0..3).map_while(rally).skip(1).fold(f64::NAN, f64::min);
        ball.store(STOP, Relaxed);
        least
    })
}

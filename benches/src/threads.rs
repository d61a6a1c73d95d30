//! Starting and timing groups of threads.

use crate::harness::nanos_each;
use crate::payload::sum_below;
use std::fmt;
use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::Instant;

/// Producers by consumers.
#[derive(Clone, Copy)]
pub struct Shape(pub usize, pub usize);

pub const SHAPES: [Shape; 4] = [Shape(1, 1), Shape(4, 1), Shape(1, 4), Shape(4, 4)];

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.0, self.1)
    }
}

/// Times producers that each send `0..share`, and consumers that return the sum of what they got.
/// Every thread owns a clone of its end, and drops it when done. Returns nanoseconds per item.
pub fn flow<S: Clone + Send, R: Clone + Send>(
    Shape(producers, consumers): Shape,
    items: u64,
    (sender, receiver): (S, R),
    produce: impl Fn(&S, u64) + Sync,
    consume: impl Fn(&R) -> u64 + Sync,
) -> f64 {
    let share = items.div_ceil(producers as u64);
    let ready = Barrier::new(producers + consumers);
    let timed = |work: &dyn Fn() -> u64| {
        ready.wait();
        (Instant::now(), work(), Instant::now())
    };
    let (timed, produce, consume) = (&timed, &produce, &consume);
    let runs: Vec<_> = thread::scope(|scope| {
        let mut threads = Vec::new();
        for sender in vec![sender; producers] {
            threads.push(scope.spawn(move || {
                timed(&|| {
                    produce(&sender, share);
                    0
                })
            }));
        }
        for receiver in vec![receiver; consumers] {
            threads.push(scope.spawn(move || timed(&|| consume(&receiver))));
        }
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    let sum: u64 = runs.iter().map(|run| run.1).sum();
    assert_eq!(sum, sum_below(share) * producers as u64, "wrong checksum");
    let start = runs.iter().map(|run| run.0).min().unwrap();
    let end = runs.iter().map(|run| run.2).max().unwrap();
    nanos_each(end - start, share * producers as u64)
}

/// Runs `work` beside one spinning thread per CPU.
pub fn beside_busy_threads(work: impl FnOnce()) {
    struct StopOnDrop<'a>(&'a AtomicBool);

    impl Drop for StopOnDrop<'_> {
        fn drop(&mut self) {
            self.0.store(true, Relaxed);
        }
    }

    let stop = AtomicBool::new(false);
    thread::scope(|scope| {
        let _stop = StopOnDrop(&stop);
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            // Real work, with no spin hint that a hypervisor could take as leave to run others.
            scope.spawn(|| (0_u64..).map(std::hint::black_box).find(|_| stop.load(Relaxed)));
        }
        work();
    });
}

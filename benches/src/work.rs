//! A work queue with priorities and keys, against a hand-written monitor around a heap and a set.

use crate::harness::{Harness, Work, nanos_each, ours, peer};
use crate::payload::sum_below;
use parking_lot::{Condvar, Mutex};
use queue_work::{ByKey, WorkQueue};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};
use std::thread;
use std::time::Instant;

/// Its urgency, and its number, which is also its key.
type Job = (u32, u64);

fn job(number: u64) -> Job {
    (testkit::Rng(number).below(1000) as u32, number)
}

trait Pool: Sync {
    fn push(&self, job: Job);

    /// Runs jobs until none is waiting or running.
    fn work(&self, run: impl FnMut(u64));
}

impl Pool for WorkQueue<Job> {
    fn push(&self, job: Job) {
        assert_eq!(WorkQueue::push(self, job), Ok(None));
    }

    fn work(&self, mut run: impl FnMut(u64)) {
        self.close_when_idle();
        self.iter().for_each(|job| run(job.1));
    }
}

/// It ignores a key that is waiting or running, which is less than ours does for one.
#[derive(Default)]
struct Monitor {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    heap: BinaryHeap<(u32, Reverse<u64>, u64)>,
    arrivals: u64,
    keys: HashSet<u64>,
}

impl Pool for Monitor {
    fn push(&self, (urgency, number): Job) {
        let mut state = self.state.lock();
        if state.keys.insert(number) {
            state.arrivals += 1;
            let turn = Reverse(state.arrivals);
            state.heap.push((urgency, turn, number));
            self.changed.notify_one();
        }
    }

    fn work(&self, mut run: impl FnMut(u64)) {
        loop {
            let mut state = self.state.lock();
            self.changed.wait_while(&mut state, |it| it.heap.is_empty() && !it.keys.is_empty());
            let Some((.., number)) = state.heap.pop() else { return };
            drop(state);
            run(number);
            let mut state = self.state.lock();
            state.keys.remove(&number);
            if state.keys.is_empty() {
                self.changed.notify_all();
            }
        }
    }
}

/// So many jobs wait, and each pushes another until there have been `total`.
fn crawl(pool: impl Pool, workers: usize, waiting: u64, total: u64) -> f64 {
    let start = Instant::now();
    (0..waiting).for_each(|number| pool.push(job(number)));
    let work = || {
        let mut sum = 0;
        pool.work(|number| {
            sum += number;
            if number + waiting < total {
                pool.push(job(number + waiting));
            }
        });
        sum
    };
    let sum: u64 = thread::scope(|scope| {
        let workers = Vec::from_iter((0..workers).map(|_| scope.spawn(work)));
        workers.into_iter().map(|worker| worker.join().unwrap()).sum()
    });
    assert_eq!(sum, sum_below(total), "wrong checksum");
    nanos_each(start.elapsed(), total)
}

pub fn run(harness: &mut Harness) {
    let queue = || WorkQueue::new_by(ByKey(|job: &Job| job.0)).keyed_by(|job| job.1);
    for workers in [1, 4] {
        for waiting in [100, 1000, 10_000, 100_000] {
            let contenders = vec![
                ours("WorkQueue", move |total| crawl(queue(), workers, waiting, total)),
                peer("monitor", move |total| crawl(Monitor::default(), workers, waiting, total)),
            ];
            let name = format!("work/{workers}-workers/{waiting}-waiting");
            harness.row(&name, Work::Operations(200_000), contenders);
        }
    }
}

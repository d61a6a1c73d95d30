//! Threads and tasks together, with panics, retries and dropped futures.

use futures_executor::block_on;
use queue_work::{Job, Max, WorkQueue};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::task::{Poll, Waker};
use std::time::Duration;
use std::{panic, thread};
use testkit::{Rng, panics, poll};

const KEYS: usize = 40;
const NODES: usize = 4000;

/// Job `n` pushes `2n` and `2n + 1`. Items that the queue gives back are noted, and not followed.
struct Crawl {
    queue: WorkQueue<usize>,
    is_keyed: bool,
    is_running: [AtomicBool; KEYS],
    /// For each node, how often it was pushed, and how often it was done or given back.
    counts: Vec<[AtomicUsize; 2]>,
}

impl Crawl {
    fn settle(&self, node: Option<usize>) {
        node.inspect(|node| _ = self.counts[*node][1].fetch_add(1, SeqCst));
    }

    fn push(&self, node: usize) {
        self.counts[node][0].fetch_add(1, SeqCst);
        self.settle(self.queue.push(node).expect("it is open while a job runs"));
    }

    fn run(&self, job: Job<usize>, rng: &mut Rng) {
        let (node, flag) = (*job, &self.is_running[*job % KEYS]);
        assert!(!(flag.swap(true, SeqCst) && self.is_keyed), "two jobs of one key are running");
        thread::yield_now();
        flag.store(false, SeqCst);
        if job.tries() < 3 && rng.below(8) == 0 {
            let delay = Duration::from_micros(rng.below(500) as u64);
            return self.settle(job.retry_after(delay).expect("it is open while a job runs"));
        }
        (2 * node..NODES).take(2).for_each(|child| self.push(child));
        self.settle(Some(node));
        if rng.below(10) == 0 {
            // Quietly, with no panic hook.
            assert!(panics(move || {
                let _held = job;
                panic::resume_unwind(Box::new(()));
            }));
        }
    }

    /// Each pop waits in another way.
    fn work(&self, mut rng: Rng) {
        loop {
            let job = match rng.below(4) {
                0 => self.queue.pop().ok(),
                1 => block_on(self.queue.pop_async()).ok(),
                2 => self.queue.pop_timeout(Duration::from_micros(50)).ok(),
                _ => match poll(&mut self.queue.pop_async(), Waker::noop()) {
                    Poll::Ready(popped) => popped.ok(),
                    Poll::Pending => None,
                },
            };
            match job {
                Some(job) => self.run(job, &mut rng),
                None if self.queue.is_closed() => return,
                None => {}
            }
        }
    }

    fn audit(&self) {
        let counts =
            Vec::from_iter(self.counts.iter().map(|it| it.each_ref().map(|n| n.load(SeqCst))));
        assert!(counts.iter().all(|count| matches!(count, [0, 0] | [1, 1])));
        assert!(self.is_keyed || counts[1..] == [[1, 1]; NODES - 1]);
    }
}

#[test]
fn stress_every_job_is_done_once_before_a_join_returns() {
    testkit::stress(|mut rng| {
        let is_keyed = rng.below(2) == 0;
        let queue = if rng.below(2) == 0 { WorkQueue::new() } else { WorkQueue::new_by(Max) };
        let crawl = &Crawl {
            queue: if is_keyed { queue.keyed_by(|node| node % KEYS) } else { queue },
            is_keyed,
            is_running: [const { AtomicBool::new(false) }; KEYS],
            counts: (0..NODES).map(|_| Default::default()).collect(),
        };
        crawl.push(1);
        crawl.queue.close_when_idle();
        thread::scope(|scope| {
            scope.spawn(|| (block_on(crawl.queue.join_async()), crawl.audit()));
            for _ in 0..=rng.below(16) {
                let own = Rng(rng.bits());
                scope.spawn(move || crawl.work(own));
            }
            crawl.queue.join();
            crawl.audit();
        });
        assert_eq!((crawl.queue.len(), crawl.queue.running()), (0, 0));
    });
}

//! A pool of workers that takes the most urgent job first, retries a failed one after a growing
//! delay, and ends once every job has succeeded or been given up.

use queue_blocking::{ByKey, DelayQueue, PriorityBlockingQueue};
use std::sync::atomic::{AtomicUsize, Ordering::AcqRel};
use std::thread;
use std::time::Duration;

const WORKERS: usize = 3;
const MAX_TRIES: u32 = 3;
const FIRST_DELAY: Duration = Duration::from_millis(10);

struct Job {
    id: u32,
    urgency: u32,
    tries: u32,
}

impl Job {
    /// Stands for work that can fail. Job `n` fails its first `n % 4` tries.
    fn run(&mut self) -> bool {
        self.tries += 1;
        self.tries > self.id % 4
    }
}

fn main() {
    let jobs = Vec::from_iter((0..12).map(|id| Job { id, urgency: id % 3, tries: 0 }));
    // Empty queues do not mean the end, since a running job may yet come back. So count the jobs.
    let unfinished = AtomicUsize::new(jobs.len());
    let ready = PriorityBlockingQueue::from_vec_by(jobs, ByKey(|job: &Job| job.urgency));
    let retries = DelayQueue::new();

    let work = || {
        for mut job in &ready {
            let has_succeeded = job.run();
            if !has_succeeded && job.tries < MAX_TRIES {
                let delay = FIRST_DELAY * 2_u32.pow(job.tries - 1);
                retries.push_after(job, delay).expect("it is open while a job is unfinished");
                continue;
            }
            let outcome = if has_succeeded { "done" } else { "given up" };
            println!("job {}: {outcome} at try {}", job.id, job.tries);
            if unfinished.fetch_sub(1, AcqRel) == 1 {
                ready.close();
                retries.close();
            }
        }
    };
    thread::scope(|scope| {
        for _ in 0..WORKERS {
            scope.spawn(work);
        }
        // Each retry competes on its urgency again once it is due.
        for job in &retries {
            ready.push(job).expect("it is open while a job is unfinished");
        }
    });
}

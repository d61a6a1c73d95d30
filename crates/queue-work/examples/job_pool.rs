//! A pool of workers that takes the most urgent job first, retries a failed one after a growing
//! delay, survives one that panics, and ends once every job is done or given up.

use queue_work::{Max, WorkQueue};
use std::time::Duration;
use std::{panic, thread};

/// Stands for work that can fail. Job `n` fails its first `n % 4` tries, and job 7 has a bug.
fn run(id: u32, tries: u32) -> bool {
    assert!(id != 7, "job 7 has a bug");
    tries > id % 4
}

fn pool(report: impl Fn(String) + Sync) {
    let jobs = WorkQueue::new_by(Max);
    (0..12).for_each(|id| _ = jobs.push((id % 3, id))); // Its urgency comes first.
    jobs.close_when_idle();

    let work = || {
        for job in &jobs {
            let ((_, id), tries) = (*job, job.tries());
            match panic::catch_unwind(|| run(id, tries)) {
                Ok(true) => report(format!("job {id}: done at try {tries}")),
                Ok(false) if tries < 3 => _ = job.retry_after(Duration::from_millis(5 << tries)),
                Ok(false) => report(format!("job {id}: given up at try {tries}")),
                Err(_) => report(format!("job {id}: panicked")),
            }
        }
    };
    thread::scope(|scope| (0..3).for_each(|_| _ = scope.spawn(work)));
}

fn main() {
    pool(|line| println!("{line}"));
}

#[test]
fn it_ends_once_every_job_is_done_or_given_up() {
    let (tell, told) = std::sync::mpsc::channel();
    testkit::within(move || pool(|line| tell.send(line).unwrap()));
    let outcomes = ["done at try 1", "done at try 2", "done at try 3", "given up at try 3"];
    let line =
        |id: usize| format!("job {id}: {}", if id == 7 { "panicked" } else { outcomes[id % 4] });
    let [mut lines, mut expected] = [Vec::from_iter(told), Vec::from_iter((0..12).map(line))];
    lines.sort();
    expected.sort();
    assert_eq!(lines, expected);
}

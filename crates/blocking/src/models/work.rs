//! `queue-work`'s own source, on this crate's waiting. Its races are those of the last job's end.

#[allow(dead_code, unused_imports, reason = "the models need only some of its API")]
#[allow(clippy::arc_with_non_send_sync, reason = "loom's cells are not `Sync`")]
#[path = "../../../queue-work/src/work/mod.rs"]
mod source;

use super::scenarios::TICK;
use super::{block_on, models, spawn, stall};
use crate::sync;
use source::{Job, WorkQueue};
use std::sync::Arc;
use testkit::Search::Exhaustive;
use testkit::{Ledger, Tracked};

type Queue = Arc<WorkQueue<Tracked>>;

/// A queue whose only job is running. All its jobs have one key, if it is `keyed`.
fn running_one(ledger: &Arc<Ledger>, keyed: bool) -> (Queue, Job<Tracked>) {
    let queue = if keyed { WorkQueue::new().keyed_by(|_| ()) } else { WorkQueue::new() };
    queue.push(ledger.item(1)).unwrap();
    let job = queue.pop().unwrap();
    (Arc::new(queue), job)
}

fn work(queue: &WorkQueue<Tracked>) -> Vec<u32> {
    queue.iter().map(|job| job.value).collect()
}

fn end_and_join(ledger: &Arc<Ledger>, as_a_task: bool) {
    let (queue, job) = running_one(ledger, false);
    let own = ledger.clone();
    let joiner = spawn(&queue, move |queue| {
        if as_a_task {
            block_on(queue.join_async())
        } else {
            queue.join()
        }
        assert_eq!((queue.running(), own.alive()), (0, 0));
    });
    drop(job);
    joiner.join();
}

/// Nobody takes the second job, so a joiner who missed the idle moment would never return.
fn short_idle_moment(ledger: &Arc<Ledger>) {
    let (queue, job) = running_one(ledger, false);
    let joiner = super::spawn_asleep(&queue, WorkQueue::join);
    drop(job);
    queue.push(ledger.item(2)).unwrap();
    joiner.join();
}

/// The push is refused, or its job is done before the worker ends.
fn end_push_and_close_when_idle(ledger: &Arc<Ledger>, keyed: bool) {
    let ((queue, job), item) = (running_one(ledger, keyed), ledger.item(2));
    queue.close_when_idle();
    let (pusher, worker) = (spawn(&queue, |queue| queue.push(item).is_ok()), spawn(&queue, work));
    drop(job);
    assert_eq!(worker.join(), Vec::from_iter(pusher.join().then_some(2)));
}

fn end_and_close_when_idle(ledger: &Arc<Ledger>) {
    let (queue, job) = running_one(ledger, false);
    let (closer, worker) = (spawn(&queue, WorkQueue::close_when_idle), spawn(&queue, work));
    drop(job);
    closer.join();
    assert_eq!(worker.join(), []);
}

fn end_close_and_a_parked_job(ledger: &Arc<Ledger>) {
    let (queue, job) = running_one(ledger, true);
    queue.push(ledger.item(2)).unwrap();
    let (closer, worker) = (spawn(&queue, WorkQueue::close), spawn(&queue, work));
    drop(job);
    assert!(closer.join());
    assert_eq!(worker.join(), [2]);
}

fn retry_and_join(ledger: &Arc<Ledger>) {
    let ((queue, job), own) = (running_one(ledger, true), ledger.clone());
    let joiner = spawn(&queue, move |queue| (queue.join(), own.alive()).1);
    job.retry_after(TICK).unwrap();
    sync::advance(TICK);
    assert_eq!(queue.pop().unwrap().tries(), 2);
    assert_eq!(joiner.join(), 0);
}

fn retry_and_a_worker(ledger: &Arc<Ledger>) {
    let (queue, job) = running_one(ledger, true);
    queue.close_when_idle();
    let worker = spawn(&queue, work);
    job.retry_after(TICK).unwrap();
    sync::advance(TICK);
    assert_eq!(worker.join(), [1]);
}

fn dropped_future_and_a_worker(ledger: &Arc<Ledger>) {
    let (queue, job) = running_one(ledger, true);
    queue.push(ledger.item(2)).unwrap();
    let task = stall(queue.pop_async(), || ());
    let worker = spawn(&queue, |queue| queue.pop().unwrap().value);
    drop((job, task));
    assert_eq!(worker.join(), 2);
}

models! {
    last_end_races_a_join: Exhaustive, end_and_join(false);
    last_end_races_a_tasks_join: Exhaustive, end_and_join(true);
    joiner_sees_an_idle_moment_that_has_passed: Exhaustive, short_idle_moment();
    last_end_races_a_push: Exhaustive, end_push_and_close_when_idle(false);
    last_end_races_a_push_of_its_key: Exhaustive, end_push_and_close_when_idle(true);
    last_end_races_close_when_idle: Exhaustive, end_and_close_when_idle();
    last_end_races_a_close: Exhaustive, end_close_and_a_parked_job();
    retry_leaves_no_idle_moment: Exhaustive, retry_and_join();
    retry_reaches_a_waiting_worker: Exhaustive, retry_and_a_worker();
    dropped_future_passes_a_released_job_on: Exhaustive, dropped_future_and_a_worker();
}

//! Pops and joins that wait.

use futures_executor::block_on;
use queue_work::{CancelToken, PopError, PopTimeoutError, PopUntilError, WorkQueue};
use std::task::Waker;
use std::thread::scope;
use std::time::{Duration, Instant};
use testkit::{counting_waker, poll, spawn_asleep, within};

#[test]
fn a_job_beats_a_deadline_and_a_token_beats_a_job() {
    let (queue, token) = (WorkQueue::new(), CancelToken::new());
    assert_eq!(queue.pop_timeout(Duration::ZERO).err(), Some(PopTimeoutError::Timeout));
    (0..2).for_each(|n| _ = queue.push(n));
    token.cancel();
    assert_eq!(queue.pop_until(&token).err(), Some(PopUntilError::Cancelled));
    assert_eq!(*queue.pop_until(Instant::now()).unwrap(), 0);
    assert_eq!(*queue.pop_timeout(Duration::MAX).unwrap(), 1);
}

#[test]
fn after_a_close_a_delayed_job_comes_when_it_is_due_and_then_all_workers_end() {
    within(|| {
        let (queue, due) = (WorkQueue::new(), Instant::now() + Duration::from_millis(50));
        queue.push_at(1, due).unwrap();
        queue.close();
        scope(|scope| {
            let thread = scope.spawn(|| queue.pop().is_ok());
            let task = scope.spawn(|| block_on(queue.pop_async()).is_ok());
            assert!(thread.join().unwrap() != task.join().unwrap() && Instant::now() >= due);
        });
    });
}

#[test]
fn a_job_that_is_never_due_is_brought_forward_only_by_its_key() {
    within(|| {
        let queue = WorkQueue::new().keyed_by(|_| ());
        queue.push_after(1, Duration::MAX).unwrap();
        assert!(!queue.join_timeout(Duration::from_millis(5)));
        scope(|scope| {
            let worker = spawn_asleep(scope, || *queue.pop().unwrap());
            assert_eq!(queue.push_after(2, Duration::from_millis(5)), Ok(Some(1)));
            assert_eq!(worker.join().unwrap(), 2);
        });
    });
}

#[test]
fn every_joiner_sees_an_idle_moment_however_short() {
    within(|| {
        let queue = WorkQueue::new();
        queue.push(1).unwrap();
        let mut task = Box::pin(queue.join_async());
        assert!(poll(&mut task, Waker::noop()).is_pending());
        scope(|scope| {
            (0..3).for_each(|_| _ = spawn_asleep(scope, || queue.join()));
            drop(queue.pop());
            queue.push(2).unwrap();
        });
        assert!(poll(&mut task, Waker::noop()).is_ready());
    });
}

#[test]
fn stalled_tasks_hold_up_no_worker() {
    within(|| {
        let queue = WorkQueue::new();
        let mut stalled = Vec::from_iter((0..1000).map(|_| queue.pop_async()));
        stalled.iter_mut().for_each(|task| assert!(poll(task, Waker::noop()).is_pending()));
        scope(|scope| {
            let worker = spawn_asleep(scope, || queue.iter().count());
            queue.push(1).unwrap();
            queue.close_when_idle();
            assert_eq!(worker.join().unwrap(), 1);
        });
        assert_eq!(block_on(stalled.remove(0)).err(), Some(PopError));
    });
}

#[test]
fn a_job_that_waits_for_its_key_wakes_nobody() {
    let (queue, (waker, wakes)) = (WorkQueue::new().keyed_by(|_| ()), counting_waker());
    queue.push(1).unwrap();
    let (running, mut task) = (queue.pop().unwrap(), queue.pop_async());
    assert!(poll(&mut task, &waker).is_pending());
    (2..100).for_each(|n| _ = queue.push(n));
    assert_eq!(wakes(), 0);
    drop(running);
    assert_eq!((wakes(), *block_on(task).unwrap()), (1, 99));
}

#[test]
fn a_retry_takes_the_key_that_its_item_has_now() {
    let queue = WorkQueue::new().keyed_by(|key: &char| *key);
    queue.push('a').unwrap();
    let mut job = queue.pop().unwrap();
    queue.push('a').unwrap();
    *job = 'b';
    assert_eq!(job.retry_after(Duration::ZERO), Ok(None));
    assert_eq!([(); 2].map(|()| *queue.try_pop().unwrap()), ['a', 'b']);
}

#[test]
fn jobs_and_futures_go_to_a_runtimes_tasks() {
    within(|| {
        let runtime = tokio::runtime::Runtime::new().unwrap();
        // Its items are `Send`, and not `Sync`.
        let queue = WorkQueue::new();
        (0..100).for_each(|n| _ = queue.push(std::cell::Cell::new(n)));
        let worker = queue.clone();
        runtime.spawn(async move {
            while let Ok(job) = worker.pop_async().await {
                tokio::spawn(async move { job.set(0) });
            }
        });
        let joiner = queue.clone();
        runtime.block_on(runtime.spawn(async move { joiner.join_async().await })).unwrap();
        assert_eq!((queue.len(), queue.running()), (0, 0));
    });
}

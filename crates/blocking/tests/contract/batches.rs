//! The async batch push, and batches that linger.

use super::{counting_waker, filled, poll};
use crate::bounded;
use futures_executor::block_on;
use queue_blocking::{PopError, PushError};
use std::task::{Poll, Waker};
use std::thread::scope;
use std::time::{Duration, Instant};
use testkit::{Executor, spawn_asleep, within};

const HOUR: Duration = Duration::from_secs(3600);

#[test]
fn an_async_batch_that_is_dropped_or_refused_keeps_exactly_what_was_not_sent() {
    let (queue, mut items) = (bounded(2), vec![1, 2, 3, 4, 5]);
    assert!(poll(&mut queue.push_many_async(&mut items), Waker::noop()).is_pending());
    assert_eq!((queue.try_pop(), &items[..]), (Ok(1), &[3, 4, 5][..]));
    let (mut future, (waker, wakes)) = (queue.push_many_async(&mut items), counting_waker());
    assert!(poll(&mut future, &waker).is_pending() && queue.close());
    assert_eq!((wakes(), poll(&mut future, &waker)), (1, Poll::Ready(Err(PushError(())))));
    drop(future);
    assert_eq!((queue.drain(), items), (vec![2, 3], vec![4, 5]));
}

#[test]
fn a_lingering_task_is_woken_once_for_a_whole_batch() {
    let (queue, mut out, (waker, wakes)) = (filled(1000, [0]), Vec::new(), counting_waker());
    let mut batch = queue.pop_batch_async(&mut out, 500, HOUR);
    assert!(poll(&mut batch, &waker).is_pending());
    (1..499).for_each(|item| queue.push(item).unwrap());
    assert_eq!(wakes(), 0);
    (499..600).for_each(|item| queue.push(item).unwrap());
    assert_eq!((wakes(), poll(&mut batch, &waker)), (1, Poll::Ready(Ok(500))));
    drop(batch);
    assert!(out.into_iter().eq(0..500) && queue.len() == 100);
}

#[test]
fn a_batch_may_be_larger_than_the_queue_and_ends_with_it() {
    within(|| {
        let (queue, mut out) = (bounded(3), Vec::new());
        scope(|scope| {
            scope.spawn(|| {
                (block_on(queue.push_many_async(&mut (0..250).collect())), queue.close())
            });
            assert_eq!(queue.pop_batch(&mut out, 100, Duration::MAX), Ok(100));
            assert_eq!(block_on(queue.pop_batch_async(&mut out, 100, HOUR)), Ok(100));
            assert_eq!(queue.pop_batch(&mut out, usize::MAX, HOUR), Ok(50));
            assert_eq!(block_on(queue.pop_batch_async(&mut out, 100, HOUR)), Err(PopError));
        });
        assert!(out.into_iter().eq(0..250));
    });
}

#[test]
fn a_short_batch_lingers_its_whole_time_and_no_batch_of_none_waits() {
    within(|| {
        let (queue, mut out, linger) = (filled(4, [1, 2]), Vec::new(), Duration::from_millis(20));
        let start = Instant::now();
        assert_eq!(queue.pop_batch(&mut out, 9, linger), Ok(2));
        queue.push(3).unwrap();
        assert_eq!(block_on(queue.pop_batch_async(&mut out, 9, linger)), Ok(1));
        assert!(start.elapsed() >= 2 * linger);
        assert_eq!((queue.pop_batch(&mut out, 0, HOUR), out), (Ok(0), vec![1, 2, 3]));
    });
}

#[test]
fn a_dropped_batch_leaves_what_it_took_and_a_lingering_one_holds_up_nobody() {
    within(|| {
        let (queue, mut out) = (filled(9, [1]), Vec::new());
        let mut batch = queue.pop_batch_async(&mut out, 5, HOUR);
        assert!(poll(&mut batch, Waker::noop()).is_pending());
        scope(|scope| {
            let plain = spawn_asleep(scope, || queue.pop());
            assert_eq!((queue.push(2), plain.join().unwrap()), (Ok(()), Ok(2)));
        });
        queue.push(3).unwrap();
        drop(batch);
        assert_eq!((out, queue.drain()), (vec![1], vec![3]));
    });
}

#[test]
fn a_crowd_of_lingering_tasks_takes_a_few_polls_each() {
    const TASKS: usize = 2000;
    let (queue, mut executor) = (&bounded(4 * TASKS), Executor::default());
    for _ in 0..TASKS {
        queue.push(0).unwrap();
        executor.spawn(async {
            assert_eq!(queue.pop_batch_async(&mut Vec::new(), 4, HOUR).await, Ok(4));
        });
    }
    queue.push_many(&mut vec![0; 3 * TASKS]).unwrap();
    executor.run();
    assert!(executor.polls <= 3 * TASKS, "{}", executor.polls);
}

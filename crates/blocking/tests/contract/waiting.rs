//! Threads that block.

use super::filled;
use crate::bounded;
use queue_blocking::*;
use std::thread::scope;
use std::time::{Duration, Instant};
use testkit::{measure, spawn_asleep, thread_cpu_time, within};

#[test]
fn the_longest_timeout_waits_and_then_succeeds() {
    within(|| {
        for timeout in [Duration::MAX, Duration::from_secs(u64::MAX >> 2)] {
            let queue = bounded(1);
            scope(|scope| {
                let consumer = spawn_asleep(scope, || queue.pop_timeout(timeout));
                queue.push(1).unwrap();
                assert_eq!(consumer.join().unwrap(), Ok(1));
                queue.push(2).unwrap();
                let producer = spawn_asleep(scope, || queue.push_timeout(3, timeout));
                assert_eq!((queue.pop(), producer.join().unwrap()), (Ok(2), Ok(())));
            });
        }
    });
}

#[test]
fn close_wakes_every_waiter() {
    within(|| {
        let (empty, full) = (&bounded::<u8>(1), &filled(1, [0]));
        scope(|scope| {
            let poppers = [(); 3].map(|()| spawn_asleep(scope, || empty.pop()));
            let pushers = [1, 2, 3].map(|item| spawn_asleep(scope, move || full.push(item)));
            assert!(empty.close() && full.close());
            assert_eq!(poppers.map(|thread| thread.join().unwrap()), [Err(PopError); 3]);
            assert_eq!(pushers.map(|thread| thread.join().unwrap().unwrap_err().0), [1, 2, 3]);
        });
    });
}

#[test]
fn close_never_hides_the_last_item() {
    within(|| {
        for _ in 0..300 {
            let queue = bounded(1);
            scope(|scope| {
                scope.spawn(|| (queue.push(1), queue.close()));
                let answer = std::iter::repeat_with(|| queue.try_pop())
                    .inspect(|_| std::thread::yield_now())
                    .find(|answer| *answer != Err(TryPopError::Empty));
                assert_eq!(answer, Some(Ok(1)));
            });
        }
    });
}

#[test]
fn one_token_interrupts_many_threads_and_queues() {
    within(|| {
        let (empty, full, token) = (bounded::<u8>(1), filled(2, [0]), CancelToken::new());
        let mut batch = vec![1, 2, 3];
        scope(|scope| {
            let poppers = [(); 12].map(|()| spawn_asleep(scope, || empty.pop_until(&token)));
            let batcher = spawn_asleep(scope, || full.push_many_until(&mut batch, &token));
            let pusher = spawn_asleep(scope, || full.push_until(9, &token));
            token.cancel();
            assert_eq!(
                poppers.map(|thread| thread.join().unwrap()),
                [Err(PopUntilError::Cancelled); 12]
            );
            assert_eq!(batcher.join().unwrap(), Err(PushUntilError::Cancelled(())));
            assert_eq!(pusher.join().unwrap(), Err(PushUntilError::Cancelled(9)));
        });
        assert_eq!((full.drain(), batch), (vec![0, 1], vec![2, 3]));
    });
}

#[test]
fn a_wake_up_is_not_spent_on_a_leaver() {
    within(|| {
        for round in 0..100 {
            let (queue, token) = (bounded(1), CancelToken::new());
            let deadline = Instant::now() + Duration::from_millis(2);
            scope(|scope| {
                let leaver = spawn_asleep(scope, || queue.pop_until((deadline, &token)));
                let stayer = spawn_asleep(scope, || queue.pop());
                if round % 2 == 0 {
                    token.cancel();
                } else {
                    testkit::spin_until(|| Instant::now() >= deadline);
                }
                queue.push(7).unwrap();
                let taken = leaver.join().unwrap().ok().inspect(|_| _ = queue.close());
                assert_eq!(taken.xor(stayer.join().unwrap().ok()), Some(7));
            });
        }
    });
}

#[test]
fn a_batch_or_a_removal_wakes_as_many_as_it_serves() {
    within(|| {
        let queue = &bounded(4);
        scope(|scope| {
            let consumers = [(); 4].map(|()| spawn_asleep(scope, || queue.pop().unwrap()));
            queue.push_many(&mut vec![1, 2, 4, 8]).unwrap();
            assert_eq!(consumers.map(|thread| thread.join().unwrap()).iter().sum::<u8>(), 15);
            queue.push_many(&mut vec![0; 4]).unwrap();
            for item in [1, 2, 4, 8] {
                spawn_asleep(scope, move || queue.push(item).unwrap());
            }
            assert_eq!(queue.remove_item(&0), Some(0));
            queue.retain(|&item| item != 0);
        });
        assert_eq!(queue.drain().iter().sum::<u8>(), 15);
    });
}

#[test]
fn a_batch_far_larger_than_the_queue_arrives_in_order() {
    within(|| {
        let queue = bounded(7);
        scope(|scope| {
            scope.spawn(|| (queue.push_many(&mut Vec::from_iter(0..20_000)), queue.close()));
            let mut out = Vec::new();
            while queue.pop_many(&mut out, 5).inspect(|&count| assert!(count <= 5)).is_ok() {}
            assert!(out.into_iter().eq(0..20_000));
        });
    });
}

#[test]
fn idle_timed_pops_sleep_and_never_return_early() {
    within(|| {
        let (queue, timeout) = (bounded::<u8>(1), Duration::from_millis(10));
        let wait = || {
            for _ in 0..20 {
                let start = Instant::now();
                assert_eq!(queue.pop_timeout(timeout), Err(PopTimeoutError::Timeout));
                assert!(start.elapsed() >= timeout);
            }
            // Four threads that spun would each use at least half of their 200 ms.
            assert!(thread_cpu_time().is_none_or(|used| used < 4 * timeout));
        };
        scope(|scope| _ = [(); 4].map(|()| scope.spawn(wait)));
    });
}

#[test]
fn a_steady_flow_does_not_allocate() {
    within(|| {
        let (queue, token) = (bounded(64), CancelToken::new());
        let (mut batch, mut out) = (Vec::with_capacity(8), Vec::with_capacity(8));
        let mut flow = || {
            for item in 0..2000_u64 {
                queue.push(item).unwrap();
                batch.extend([item; 7]);
                queue.push_many(&mut batch).unwrap();
                assert_eq!((queue.pop(), queue.pop_many(&mut out, 8)), (Ok(item), Ok(7)));
                out.clear();
            }
            let soon = Instant::now() + Duration::from_millis(50);
            assert_eq!(queue.pop_until((soon, &token)), Err(PopUntilError::Timeout));
        };
        // The wait lists get their buffers the first time that somebody sleeps.
        (0..3).for_each(|_| flow());
        assert_eq!(measure(flow).allocations, 0);
    });
}

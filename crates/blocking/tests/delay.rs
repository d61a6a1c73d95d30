//! The blocking contract, and what only `DelayQueue` promises.

mod contract;
#[path = "contract/costs.rs"]
mod costs;
#[path = "contract/unfair.rs"]
mod unfair;

use futures_executor::block_on;
use queue_blocking::*;
use std::task::Waker;
use std::thread::scope;
use std::time::{Duration, Instant};
use testkit::{spawn_asleep, within};

type Subject<T> = DelayQueue<T>;

fn bounded<T>(capacity: usize) -> Subject<T> {
    Subject::bounded(capacity)
}

const HOUR: Duration = Duration::from_secs(3600);

fn soon() -> Instant {
    Instant::now() + Duration::from_millis(10)
}

type Pop = fn(&Subject<u8>) -> Result<u8, PopError>;

/// A thread's way to wait, and a task's under two executors.
const POPS: [Pop; 3] = [
    |queue| queue.pop(),
    |queue| block_on(queue.pop_async()),
    |queue| {
        tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(queue.pop_async())
    },
];

#[test]
fn a_sleeper_sees_a_new_or_rescheduled_head_and_is_never_early() {
    for (pop, reschedule) in POPS.into_iter().flat_map(|pop| [(pop, false), (pop, true)]) {
        within(move || {
            let queue = Subject::new();
            queue.push_after(1, HOUR).unwrap();
            let key = queue.push_after(2, Duration::MAX).unwrap();
            scope(|scope| {
                let consumer = spawn_asleep(scope, || (pop(&queue), Instant::now()));
                let due = soon();
                assert!(if reschedule {
                    queue.reschedule(key, due)
                } else {
                    queue.push_at(2, due).is_ok()
                });
                let (item, arrived) = consumer.join().unwrap();
                assert!(item == Ok(2) && arrived >= due);
            });
        });
    }
}

#[test]
fn after_a_close_items_come_at_their_deadlines_and_then_everyone_leaves() {
    within(|| {
        let queue = &Subject::new();
        let (key, never) = (queue.push_after(1, HOUR).unwrap(), queue.push_after(2, HOUR).unwrap());
        queue.close();
        assert_eq!(
            (queue.try_pop(), queue.push_after(3, HOUR)),
            (Err(TryPopError::Empty), Err(PushError(3)))
        );
        scope(|scope| {
            let consumers = [POPS, POPS]
                .concat()
                .into_iter()
                .map(|pop| spawn_asleep(scope, move || pop(queue)));
            let consumers = Vec::from_iter(consumers);
            assert!(queue.reschedule(key, soon()));
            testkit::spin_until(|| queue.len() == 1);
            assert_eq!(queue.remove(never), Some(2));
            assert!(consumers.into_iter().flat_map(|thread| thread.join().unwrap()).eq([1]));
        });
    });
}

#[test]
fn the_watch_passes_on_from_a_thread_that_leaves_and_never_rests_with_a_task() {
    within(|| {
        let (queue, token) = (Subject::new(), CancelToken::new());
        let mut stalled = queue.pop_async();
        assert!(contract::poll(&mut stalled, Waker::noop()).is_pending());
        scope(|scope| {
            let leaver = spawn_asleep(scope, || queue.pop_until(&token));
            let stayers = [(); 2].map(|()| spawn_asleep(scope, || queue.pop().unwrap()));
            token.cancel();
            _ = [1, 2].map(|item| queue.push_at(item, soon()).unwrap());
            assert_eq!(leaver.join().unwrap(), Err(PopUntilError::Cancelled));
            assert_eq!(stayers.map(|thread| thread.join().unwrap()).iter().sum::<u8>(), 3);
        });
    });
}

#[test]
fn a_dropped_future_takes_its_alarm_back() {
    let (queue, marker) = (Subject::new(), std::sync::Arc::new(()));
    queue.push_after(1, HOUR).unwrap();
    let (mut future, held) = (queue.pop_async(), marker.clone());
    assert!(contract::poll(&mut future, &contract::waker(move || _ = &held)).is_pending());
    drop(future);
    assert_eq!(std::sync::Arc::strong_count(&marker), 1);
}

#[test]
fn only_pops_mind_deadlines_and_equal_ones_keep_their_order() {
    let (queue, now, mut out) = (Subject::new(), Instant::now(), Vec::new());
    let keys = [(1, now + HOUR), (2, now), (3, now), (4, now), (5, now + HOUR)]
        .map(|(item, due)| queue.push_at(item, due).unwrap());
    assert_eq!((queue.try_pop_many(&mut out, 9), out), (Ok(3), vec![2, 3, 4]));
    assert_eq!(queue.pop_timeout(Duration::ZERO), Err(PopTimeoutError::Timeout));
    assert_eq!((queue.remove(keys[1]), queue.reschedule(keys[1], now)), (None, false));
    assert_eq!(
        (queue.len(), queue.peek_with(|item| *item), queue.next_deadline()),
        (2, Some(1), Some(now + HOUR))
    );
    assert_eq!((queue.drain(), queue.remove(keys[0])), (vec![1, 5], None));
}

#[test]
fn push_at_waits_for_room_in_a_bounded_queue() {
    within(|| {
        let queue = bounded(1);
        let key = queue.push_after(1, HOUR).unwrap();
        assert_eq!(queue.try_push_at(2, soon()), Err(TryPushError::Full(2)));
        scope(|scope| {
            spawn_asleep(scope, || queue.push_at(2, soon()));
            assert_eq!((queue.remove(key), queue.pop()), (Some(1), Ok(2)));
        });
    });
}

#[test]
fn a_crowd_takes_at_most_four_polls_for_each_deadline() {
    const COUNT: u32 = 3000;
    let (queue, start) = (&Subject::new(), Instant::now());
    let mut executor = testkit::Executor::default();
    for _ in 0..COUNT {
        executor.spawn(async { assert!(queue.pop_async().await.unwrap() <= Instant::now()) });
    }
    // Each is earlier than the last, and so changes what every task is waiting for.
    for due in (0..COUNT).rev().map(|n| start + Duration::from_micros(100_000 + 50 * u64::from(n)))
    {
        queue.push_at(due, due).unwrap();
    }
    executor.run();
    assert!(executor.polls <= 4 * COUNT as usize, "{} polls", executor.polls);
}

#[test]
fn a_thread_gets_its_item_though_the_wakers_that_it_runs_park() {
    within(|| {
        for _ in 0..200 {
            let queue = Subject::new();
            let parks = contract::waker(|| std::thread::park_timeout(Duration::from_micros(50)));
            let mut tasks = [(); 9].map(|()| queue.pop_async());
            tasks.iter_mut().for_each(|task| assert!(contract::poll(task, &parks).is_pending()));
            scope(|scope| {
                let consumer = scope.spawn(|| queue.pop());
                queue.push_after(2, HOUR).unwrap();
                queue.push(1).unwrap();
                assert_eq!(consumer.join().unwrap(), Ok(1));
            });
        }
    });
}

#[test]
fn push_at_has_the_interruptible_and_async_forms() {
    let (queue, token, due) = (bounded(1), CancelToken::new(), Instant::now() + HOUR);
    let key = queue.push_at_until(1, due, Instant::now()).unwrap();
    assert_eq!(queue.push_at_until(2, due, Instant::now()), Err(PushUntilError::Timeout(2)));
    token.cancel();
    assert_eq!(queue.push_at_until(2, due, &token), Err(PushUntilError::Cancelled(2)));
    let (mut future, (waker, wakes)) = (queue.push_at_async(3, due), contract::counting_waker());
    assert!(contract::poll(&mut future, &waker).is_pending());
    assert_eq!((queue.remove(key), wakes()), (Some(1), 1));
    let key = block_on(future).unwrap();
    assert_eq!((queue.next_deadline(), queue.remove(key)), (Some(due), Some(3)));
    queue.close();
    assert_eq!(block_on(queue.push_at_async(4, due)), Err(PushError(4)));
}

#[test]
fn memory_comes_back_after_a_burst_though_the_last_key_stays() {
    let (queue, now, mut keys) = (Subject::new(), Instant::now(), Vec::with_capacity(500_000));
    let usage = testkit::measure(|| {
        keys.extend((0..500_000).map(|item| queue.push_at(item, now).unwrap()));
        (0..499_999).for_each(|item| assert_eq!(queue.try_pop(), Ok(item)));
        queue.shrink_to_fit();
    });
    assert!(usage.held < 4 << 10, "{usage:?}");
    let (last, fresh) = (keys.pop().unwrap(), queue.push_at(7, now).unwrap());
    assert!(keys.into_iter().all(|stale| queue.remove(stale).is_none()));
    assert_eq!((queue.remove(last), queue.remove(fresh)), (Some(499_999), Some(7)));
}

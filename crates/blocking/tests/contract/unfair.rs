//! What holds for every queue that is not fair.

use crate::contract::{counting_waker, filled, poll};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::task::Waker;
use std::time::Duration;
use testkit::{Executor, spawn_asleep, within};

#[test]
fn a_stalled_task_holds_up_no_thread() {
    within(|| {
        let (empty, full) = (filled(2, []), filled(1, [0]));
        let (mut popping, mut pushing) = (empty.pop_async(), full.push_async(9));
        assert!(poll(&mut popping, Waker::noop()).is_pending());
        assert!(poll(&mut pushing, Waker::noop()).is_pending());
        std::thread::scope(|scope| {
            let consumer = spawn_asleep(scope, || empty.pop());
            assert_eq!((empty.push(1), consumer.join().unwrap()), (Ok(()), Ok(1)));
            let producer = spawn_asleep(scope, || full.push(1));
            assert_eq!((full.pop(), producer.join().unwrap()), (Ok(0), Ok(())));
        });
    });
}

#[test]
fn a_stalled_or_forgotten_task_holds_up_no_other_task() {
    let (queue, (waker, wakes)) = (filled(1, []), counting_waker());
    let (mut forgotten, mut live) = (queue.pop_async(), queue.pop_async());
    assert!(
        poll(&mut forgotten, Waker::noop()).is_pending() && poll(&mut live, &waker).is_pending()
    );
    std::mem::forget(forgotten);
    queue.try_push(1).unwrap();
    assert_eq!((wakes(), poll(&mut live, &waker)), (1, Ok(1).into()));
}

/// Enough rounds that the waits stop spinning. Each task is polled twice, and one gives up.
#[test]
fn a_few_tasks_that_keep_waiting_are_woken_once_each_and_in_order() {
    let (queue, woken) = (filled(1, []), Arc::new(Mutex::new(Vec::new())));
    let waker_of = |task: usize| {
        let woken = woken.clone();
        testkit::waker(move || woken.lock().unwrap().push(task))
    };
    let mut tasks = VecDeque::from_iter((0..5).map(|task| (task, queue.pop_async())));
    tasks.iter_mut().for_each(|(_, future)| assert!(poll(future, Waker::noop()).is_pending()));
    for round in 0..2000 {
        for (task, future) in tasks.iter_mut().rev() {
            assert!(poll(future, &waker_of(usize::MAX)).is_pending());
            assert!(poll(future, &waker_of(*task)).is_pending());
        }
        drop(stalled(1, &waker_of(usize::MAX), || queue.pop_async()));
        queue.try_push(round).unwrap();
        assert!(woken.lock().unwrap().drain(..).eq(tasks.iter().map(|task| task.0)));
        let (task, mut first) = tasks.pop_front().unwrap();
        assert_eq!(poll(&mut first, Waker::noop()), Ok(round).into());
        tasks.push_back((task, queue.pop_async()));
    }
}

/// Futures that have been polled once, and never will be again.
fn stalled<F: Future + Unpin>(count: usize, waker: &Waker, future: impl Fn() -> F) -> Vec<F> {
    let mut futures = Vec::from_iter((0..count).map(|_| future()));
    futures.iter_mut().for_each(|future| assert!(poll(future, waker).is_pending()));
    futures
}

#[test]
fn live_tasks_get_past_any_number_of_stalled_ones() {
    let (empty, full) = (filled(3, []), filled(3, [0; 3]));
    let (mut executor, mut asleep) = (Executor::default(), Vec::new());
    for _ in 0..3 {
        let popping = stalled(10_000, Waker::noop(), || empty.pop_async());
        asleep.push((popping, stalled(10_000, Waker::noop(), || full.push_async(9))));
        executor.spawn(async { assert_eq!(empty.pop_async().await, Ok(1)) });
        executor.spawn(async { full.push_async(1).await.unwrap() });
    }
    empty.try_push_many(&mut vec![1; 3]).unwrap();
    full.clear();
    executor.run();
    assert_eq!(full.drain(), [1; 3]);
}

#[test]
fn an_idle_queue_wakes_nobody_even_after_its_item_was_stolen() {
    let (queue, (waker, wakes)) = (filled(1, []), counting_waker());
    let _crowd = stalled(1000, &waker, || queue.pop_async());
    // Long enough for a backstop that was still at work to wake all of them.
    let stay_idle = || assert!(queue.pop_timeout(Duration::from_millis(60)).is_err());
    stay_idle();
    assert_eq!(wakes(), 0);
    queue.try_push(1).unwrap();
    assert_eq!(queue.try_pop(), Ok(1));
    stay_idle();
    let settled = wakes();
    stay_idle();
    assert!(wakes() == settled && settled < 1000, "{settled}, then {}", wakes());
}

#[test]
fn a_queue_may_be_dropped_while_its_backstop_is_armed() {
    let (item, (waker, wakes)) = (String::from("borrowed"), counting_waker());
    let queue = filled(1, []);
    stalled(20, &waker, || queue.pop_async()).into_iter().for_each(std::mem::forget);
    queue.try_push(&item).unwrap();
    drop(queue);
    assert!(wakes() >= 1);
}

/// No woken task runs here, so each of these wake-ups is the pusher's own.
#[test]
fn each_item_wakes_a_task_at_once() {
    let (empty, (waker, wakes)) = (filled(40, []), counting_waker());
    let mut poppers = Vec::from_iter((0..100).map(|_| empty.pop_async()));
    poppers.iter_mut().for_each(|task| assert!(poll(task, &waker).is_pending()));
    (0..16).for_each(|item| empty.try_push(item).unwrap());
    empty.try_push_many(&mut vec![0; 16]).unwrap();
    assert!(wakes() >= 32, "{}", wakes());
}

/// While the executor is stalled, the watchdog wakes more and more senders in place of the first.
#[test]
fn wake_ups_that_a_stall_has_added_die_out() {
    const COUNT: usize = 2000;
    let (queue, mut executor) = (&crate::bounded(1), testkit::Executor::default());
    queue.push(0).unwrap();
    (0..COUNT)
        .for_each(|item| executor.spawn(async move { queue.push_async(item).await.unwrap() }));
    queue.pop().unwrap();
    testkit::spin_until(|| executor.backlog() > 100);
    executor.spawn(async move {
        for _ in 0..COUNT {
            queue.pop_async().await.unwrap();
        }
    });
    executor.run();
    assert!(executor.polls <= 8 * COUNT, "{} polls", executor.polls);
}

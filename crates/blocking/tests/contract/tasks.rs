//! Futures, by hand and under real executors.

use super::{counting_waker, filled, poll};
use crate::bounded;
use std::sync::Arc;
use std::task::{Poll, Waker};
use std::thread;
use std::time::Duration;
use testkit::{Ledger, within};
use tokio::runtime::Builder;

#[test]
fn a_dropped_pop_future_loses_no_item_and_no_wake_up() {
    let (queue, (waker, wakes)) = (bounded(1), counting_waker());
    let (mut dropped, mut kept) = (queue.pop_async(), queue.pop_async());
    assert!(poll(&mut dropped, Waker::noop()).is_pending() && poll(&mut kept, &waker).is_pending());
    queue.try_push(7).unwrap();
    drop(dropped);
    assert_eq!((wakes(), poll(&mut kept, &waker)), (1, Poll::Ready(Ok(7))));
}

#[test]
fn a_dropped_push_future_drops_its_unsent_item() {
    let ledger = Ledger::new();
    let queue = filled(1, [ledger.item(1)]);
    let mut future = queue.push_async(ledger.item(2));
    assert!(poll(&mut future, Waker::noop()).is_pending());
    drop(future);
    assert_eq!((ledger.alive(), queue.try_pop().unwrap().value, queue.len()), (1, 1, 0));
}

#[test]
fn only_the_latest_waker_is_woken() {
    let queue = bounded(1);
    let ((old, old_wakes), (new, new_wakes)) = (counting_waker(), counting_waker());
    let mut future = queue.pop_async();
    assert!(poll(&mut future, &old).is_pending() && poll(&mut future, &new).is_pending());
    queue.try_push(1).unwrap();
    assert_eq!((old_wakes(), new_wakes()), (0, 1));
}

#[test]
fn close_wakes_every_task() {
    let (queue, (waker, wakes)) = (bounded::<u8>(1), counting_waker());
    let mut futures = [(); 30].map(|()| queue.pop_async());
    futures.iter_mut().for_each(|future| assert!(poll(future, &waker).is_pending()));
    queue.close();
    assert_eq!(wakes(), 30);
}

/// A tokio task, a thread and a task of a second executor at each end. The tokio consumer keeps
/// dropping its futures.
fn share_one_queue(mut runtime: Builder) {
    const EACH: usize = 1500;
    let (runtime, queue) = (runtime.enable_time().build().unwrap(), Arc::new(bounded(3)));
    let produce = |producer: usize| {
        let queue = queue.clone();
        async move {
            for place in 0..EACH {
                queue.push_async((producer, place)).await.unwrap();
            }
        }
    };
    let own = queue.clone();
    let impatient = runtime.spawn(async move {
        let mut seen = Vec::new();
        loop {
            let popped = tokio::select! {
                popped = own.pop_async() => popped,
                Ok(popped) = tokio::time::timeout(Duration::ZERO, own.pop_async()) => popped,
                () = tokio::task::yield_now() => continue,
            };
            let Ok(tag) = popped else { return seen };
            seen.push(tag);
        }
    });
    let tokio_producer = runtime.spawn(produce(0));
    let consumed = thread::scope(|scope| {
        let on_tokio = scope.spawn(|| runtime.block_on(impatient).unwrap());
        let on_thread = scope.spawn(|| Vec::from_iter(queue.iter()));
        let on_futures = scope.spawn(|| {
            Vec::from_iter(std::iter::from_fn(|| {
                futures_executor::block_on(queue.pop_async()).ok()
            }))
        });
        let futures_producer = scope.spawn(|| futures_executor::block_on(produce(1)));
        (0..EACH).for_each(|place| queue.push((2, place)).unwrap());
        futures_producer.join().unwrap();
        futures_executor::block_on(tokio_producer).unwrap();
        queue.close();
        [on_tokio, on_thread, on_futures].map(|consumer| consumer.join().unwrap())
    });
    let accepted = (0..3).flat_map(|producer| (0..EACH).map(move |place| (producer, place)));
    testkit::audit(accepted.collect(), consumed.into(), Vec::new());
}

#[test]
fn threads_and_tasks_share_it_under_current_thread_tokio() {
    within(|| share_one_queue(Builder::new_current_thread()));
}

#[test]
fn threads_and_tasks_share_it_under_multi_thread_tokio() {
    within(|| share_one_queue(Builder::new_multi_thread()));
}

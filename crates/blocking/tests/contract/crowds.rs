//! Thousands of tasks on one queue.

use super::{counting_waker, filled, poll};
use crate::bounded;
use std::cell::Cell;
use std::task::Waker;
use testkit::{Executor, Rng, measure};

const CROWDS: [usize; 2] = [3_000, 100_000];

#[test]
fn a_crowd_of_senders_takes_at_most_four_polls_an_item() {
    for count in CROWDS {
        let (queue, sum) = (&bounded(1), &Cell::new(0));
        let mut executor = Executor::default();
        (0..count)
            .for_each(|item| executor.spawn(async move { queue.push_async(item).await.unwrap() }));
        executor.spawn(async move {
            for _ in 0..count {
                let item = queue.pop_async().await.unwrap();
                sum.update(|sum| sum + item as u64);
            }
        });
        executor.run();
        assert_eq!(sum.get(), (0..count as u64).sum());
        assert!(executor.polls <= 4 * count, "{} polls for {count}", executor.polls);
    }
}

#[test]
fn a_crowd_of_receivers_takes_at_most_four_polls_an_item() {
    for (count, capacity) in CROWDS.into_iter().zip([1, 64]) {
        let queue = &bounded(capacity);
        let mut executor = Executor::default();
        (0..count).for_each(|_| executor.spawn(async { _ = queue.pop_async().await.unwrap() }));
        executor.spawn(async move {
            for item in 0..count {
                queue.push_async(item).await.unwrap();
            }
        });
        executor.run();
        assert!(executor.polls <= 4 * count, "{} polls for {count}", executor.polls);
    }
}

#[test]
fn a_crowd_may_leave_in_any_order_and_its_memory_goes_with_it() {
    let (queue, (waker, wakes), mut rng) = (bounded::<u8>(1), counting_waker(), Rng(1));
    let mut last = None;
    let usage = measure(|| {
        let mut crowd = Vec::from_iter((0..100_000).map(|_| queue.pop_async()));
        crowd.iter_mut().for_each(|future| assert!(poll(future, &waker).is_pending()));
        while crowd.len() > 1 {
            drop(crowd.swap_remove(rng.below(crowd.len())));
        }
        last = crowd.pop();
    });
    assert!(usage.held < 8 << 10 && usage.allocations < 100, "{usage:?}");
    queue.try_push(7).unwrap();
    assert_eq!((wakes(), poll(&mut last.unwrap(), Waker::noop())), (1, Ok(7).into()));
}

#[test]
fn a_batch_pop_can_be_awaited_and_dropped() {
    let (queue, (waker, wakes), mut out) = (filled(4, []), counting_waker(), vec![0]);
    assert!(poll(&mut queue.pop_many_async(&mut out, 2), &waker).is_pending());
    let mut future = queue.pop_many_async(&mut out, 2);
    assert!(poll(&mut future, &waker).is_pending());
    queue.try_push_many(&mut vec![1, 2, 3]).unwrap();
    assert_eq!((wakes(), poll(&mut future, &waker)), (1, Ok(2).into()));
    drop(future);
    assert_eq!(queue.iter().size_hint(), (0, None));
    queue.close();
    assert_eq!((out, queue.iter().size_hint()), (vec![0, 1, 2], (0, Some(1))));
}

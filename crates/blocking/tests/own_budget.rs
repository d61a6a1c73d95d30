//! The blocking contract around a user's queue that has a budget, and so refuses some items.

mod contract;
#[path = "contract/unfair.rs"]
mod unfair;

use contract::{counting_waker, poll};
use queue_blocking::*;
use std::task::{Poll, Waker};
use testkit::{Executor, spawn_asleep, within};

/// It has only the required methods, so the provided ones are tested too.
struct Budgeted<T> {
    items: RingQueue<T>,
    left: usize,
    weigh: fn(&T) -> usize,
    admits_to_being_full: bool,
}

impl<T> Queue for Budgeted<T> {
    type Item = T;

    fn try_push(&mut self, item: T) -> Result<(), Full<T>> {
        let Some(left) = self.left.checked_sub((self.weigh)(&item)) else { return Err(Full(item)) };
        self.items.try_push(item).map(|()| self.left = left)
    }

    fn pop(&mut self) -> Option<T> {
        self.items.pop().inspect(|item| self.left += (self.weigh)(item))
    }

    fn peek(&self) -> Option<&T> {
        self.items.peek()
    }

    fn len(&self) -> usize {
        self.items.len()
    }

    fn capacity(&self) -> Option<usize> {
        self.items.capacity()
    }

    fn is_full(&self) -> bool {
        self.admits_to_being_full && self.items.is_full()
    }
}

type Subject<T> = SingleLockQueue<Budgeted<T>>;

/// Its bound shows only in its refusals, so every wait for room is a refused sender's.
fn bounded<T>(capacity: usize) -> Subject<T> {
    let (items, weigh) = (RingQueue::bounded(capacity), |_: &T| 8);
    Budgeted { items, left: 8 * capacity, weigh, admits_to_being_full: false }.into()
}

/// A queue of four items and 100 bytes, where an item's value is its size.
fn holding(items: &[usize]) -> Budgeted<usize> {
    let (ring, weigh) = (RingQueue::bounded(4), |item: &usize| *item);
    let mut queue = Budgeted { items: ring, left: 100, weigh, admits_to_being_full: true };
    items.iter().for_each(|item| queue.try_push(*item).unwrap());
    queue
}

#[test]
fn a_refusal_leaves_with_the_refused() {
    for wrap in [Subject::from, Subject::fair] {
        within(move || {
            let (queue, token) = (wrap(holding(&[50, 50])), CancelToken::new());
            std::thread::scope(|scope| {
                let heavy = spawn_asleep(scope, || queue.push_until(80, &token));
                let light = spawn_asleep(scope, || queue.push(1));
                assert_eq!(queue.pop(), Ok(50));
                token.cancel();
                assert_eq!(heavy.join().unwrap(), Err(PushUntilError::Cancelled(80)));
                assert_eq!((light.join().unwrap(), queue.drain()), (Ok(()), vec![50, 1]));
            });
        });
    }
}

#[test]
fn an_item_that_fits_gets_past_any_number_that_do_not() {
    for refused in [1, 7, 3000] {
        let queue = &Subject::from(holding(&[50, 50]));
        let mut executor = Executor::default();
        for _ in 0..refused {
            executor.spawn(async { assert_eq!(queue.push_async(80).await, Err(PushError(80))) });
        }
        executor.spawn(async { _ = (queue.push_async(1).await.unwrap(), queue.close()) });
        assert_eq!(queue.try_pop(), Ok(50));
        executor.run();
        assert!(queue.drain() == [50, 1] && executor.polls <= 5 * (refused + 1));
    }
}

#[test]
fn a_refused_sender_is_woken_once_a_change_and_keeps_a_fair_place() {
    let (queue, (waker, wakes)) = (Subject::fair(holding(&[50, 50])), counting_waker());
    let (mut heavy, mut light) = (queue.push_async(80), queue.push_async(1));
    assert!(poll(&mut heavy, &waker).is_pending() && poll(&mut light, Waker::noop()).is_pending());
    assert_eq!(queue.try_pop(), Ok(50));
    assert!(poll(&mut heavy, &waker).is_pending() && poll(&mut light, Waker::noop()).is_pending());
    assert_eq!((wakes(), queue.try_pop(), wakes()), (1, Ok(50), 2));
    assert_eq!([poll(&mut heavy, &waker), poll(&mut light, &waker)], [Poll::Ready(Ok(())); 2]);
}

#[test]
fn an_eviction_that_makes_too_little_room_is_undone() {
    let queue = Subject::from(holding(&[10, 20, 30, 40]));
    assert_eq!((queue.force_push(50), queue.to_vec()), (Ok(Some(50)), vec![10, 20, 30, 40]));
    assert_eq!((queue.force_push(5), queue.drain()), (Ok(Some(10)), vec![20, 30, 40, 5]));
}

//! The blocking contract, and what only `WeightedQueue` promises.

mod contract;
#[path = "contract/costs.rs"]
mod costs;
#[path = "contract/evicting.rs"]
mod evicting;
#[path = "contract/unfair.rs"]
mod unfair;

use contract::{counting_waker, poll};
use futures_executor::block_on;
use queue_blocking::*;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::task::Waker;
use std::thread::scope;
use std::time::Duration;
use testkit::{Executor, Rng, panics, spawn_asleep, spin_until, within};

type Subject<T> = WeightedQueue<T>;

fn bounded<T>(capacity: usize) -> Subject<T> {
    Subject::new(3 * capacity, |_| 3)
}

fn by_value(budget: usize, items: &[usize]) -> Subject<usize> {
    let queue = Subject::new(budget, |item| *item);
    items.iter().for_each(|item| queue.try_push(*item).unwrap());
    queue
}

#[test]
fn an_item_that_outweighs_the_budget_goes_in_alone() {
    let queue = by_value(100, &[500]);
    assert_eq!((queue.weight(), queue.budget(), queue.capacity()), (500, 100, None));
    assert_eq!((queue.try_push(1), queue.try_pop()), (Err(TryPushError::Full(1)), Ok(500)));
    assert_eq!((queue.try_push(1), queue.try_push(500)), (Ok(()), Err(TryPushError::Full(500))));
}

#[test]
fn zero_weights_and_the_largest_sums_are_safe() {
    let queue = by_value(usize::MAX, &[usize::MAX - 1, 0, 1, 0]);
    assert_eq!((queue.weight(), queue.try_push(1)), (usize::MAX, Err(TryPushError::Full(1))));
    assert_eq!(queue.force_push(usize::MAX), Ok(Some(usize::MAX)));
    queue.set_budget(0);
    assert_eq!((queue.try_push(0), queue.drain()), (Ok(()), vec![usize::MAX - 1, 0, 1, 0, 0]));
    assert_eq!((queue.try_push(usize::MAX), queue.try_push(1).is_ok()), (Ok(()), false));
}

#[test]
fn force_push_evicts_only_if_one_eviction_is_enough() {
    let queue = by_value(100, &[10, 20, 30, 40]);
    assert_eq!((queue.force_push(50), queue.len()), (Ok(Some(50)), 4));
    assert_eq!([5, 5].map(|item| queue.force_push(item)), [Ok(Some(10)), Ok(None)]);
    assert_eq!((queue.remove_item(&30), queue.weight()), (Some(30), 70));
}

#[test]
fn each_item_is_weighed_once_and_outside_the_lock() {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    static QUEUE: std::sync::LazyLock<Subject<u8>> = std::sync::LazyLock::new(|| {
        Subject::new(1, |item| {
            CALLS.fetch_add(1, SeqCst);
            assert!(QUEUE.len() <= 1 && *item != 99);
            1
        })
    });
    within(|| {
        QUEUE.push(0).unwrap();
        scope(|scope| {
            spawn_asleep(scope, || QUEUE.push(1));
            spawn_asleep(scope, || block_on(QUEUE.push_async(2)));
            spawn_asleep(scope, || QUEUE.push_many(&mut vec![3, 4, 5]));
            assert_eq!(QUEUE.iter().take(6).sum::<u8>(), 15);
        });
        assert_eq!(CALLS.load(SeqCst), 6);
        let mut batch = vec![7, 99, 8];
        assert!(
            panics(|| QUEUE.push_many(&mut batch)) && panics(|| QUEUE.try_push_many(&mut batch))
        );
        assert_eq!((QUEUE.drain(), batch), (vec![7], vec![99, 8]));
    });
}

#[test]
fn a_stream_of_light_items_never_starves_a_heavy_thread() {
    for heavy in [100, 500] {
        within(move || {
            let queue = by_value(100, &[1; 100]);
            scope(|scope| {
                let sender = scope.spawn(|| queue.push(heavy));
                // The queue shows when the sender is waiting: it starts to keep the room that a pop frees.
                spin_until(|| (queue.pop(), queue.try_push(1)).1.is_err());
                let rounds =
                    (0..).take_while(|_| queue.pop() == Ok(1)).inspect(|_| _ = queue.try_push(1));
                assert_eq!((1 + rounds.count(), sender.join().unwrap()), (100, Ok(())));
            });
        });
    }
}

#[test]
fn a_stream_of_light_items_never_starves_a_heavy_task() {
    let (queue, (waker, wakes)) = (by_value(10, &[1; 10]), counting_waker());
    let (mut heavy, mut polls) = (queue.push_async(10), 0);
    // The light sender always gets its try between a wake-up and the poll.
    while poll(&mut heavy, &waker).is_pending() {
        polls += 1;
        while wakes() < polls {
            assert_eq!(queue.try_pop(), Ok(1));
            _ = queue.try_push(1);
        }
        assert!(polls < 10);
    }
    assert_eq!(queue.drain(), [10]);
}

#[test]
fn one_pop_or_a_greater_budget_wakes_as_many_as_fit() {
    within(|| {
        let queue = &by_value(100, &[100]);
        scope(|scope| {
            _ = [(); 8].map(|()| spawn_asleep(scope, || queue.push(30).unwrap()));
            assert_eq!(queue.pop(), Ok(100));
            spin_until(|| queue.weight() == 90);
            queue.set_budget(10);
            assert_eq!(queue.push_timeout(1, Duration::ZERO), Err(PushTimeoutError::Timeout(1)));
            queue.set_budget(240);
        });
        assert_eq!(queue.drain(), [30; 8]);
    });
}

#[test]
fn stalled_heavy_tasks_hold_up_no_light_one() {
    let queue = by_value(100, &[50]);
    let mut stalled = Vec::from_iter((0..5000).map(|_| queue.push_async(80)));
    stalled.iter_mut().for_each(|future| assert!(poll(future, Waker::noop()).is_pending()));
    assert_eq!(queue.try_push(50), Ok(()));
    let mut executor = Executor::default();
    executor.spawn(async { queue.push_async(1).await.unwrap() });
    assert_eq!(queue.drain(), [50, 50]);
    executor.run();
}

#[test]
fn stress_with_uneven_weights_passes_through_a_moving_budget() {
    testkit::stress(|mut rng| {
        let (queue, producers) = (&Subject::new(50, |item: &(usize, _)| item.0), 1 + rng.below(6));
        let tags = |producer| (0..300).map(move |place| (producer, place));
        let consumed = scope(|scope| {
            for (producer, mut rng) in (0..producers).map(|producer| (producer, Rng(rng.bits()))) {
                scope.spawn(move || {
                    for tag in tags(producer) {
                        let mut item = ([0, 1, 7, 30, 200][rng.below(5)], tag);
                        match rng.below(3) {
                            0 => queue.push(item).unwrap(),
                            1 => block_on(queue.push_async(item)).unwrap(),
                            _ => {
                                while let Err(late) =
                                    queue.push_timeout(item, Duration::from_micros(50))
                                {
                                    item = late.into_inner();
                                }
                            }
                        }
                    }
                });
            }
            let moving =
                queue.iter().take(300 * producers).inspect(|_| queue.set_budget(rng.below(100)));
            Vec::from_iter(moving.map(|item| item.1))
        });
        testkit::audit((0..producers).flat_map(tags).collect(), vec![consumed], Vec::new());
        assert_eq!(queue.weight(), 0);
    });
}

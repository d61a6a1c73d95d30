//! The blocking contract, and what only fair queues promise.

mod contract;
#[path = "contract/evicting.rs"]
mod evicting;

use contract::{counting_waker, filled, poll};
use queue_blocking::{ArrayBlockingQueue, PopError, TryPopError, TryPushError};
use std::task::{Poll, Waker};
use std::thread::scope;
use testkit::{spawn_asleep, spin_until, within};

type Subject<T> = ArrayBlockingQueue<T>;

fn bounded<T>(capacity: usize) -> Subject<T> {
    Subject::bounded_fair(capacity)
}

#[test]
fn consumers_are_served_in_arrival_order_while_a_newcomer_keeps_trying() {
    within(|| {
        let queue = bounded(1);
        scope(|scope| {
            let line = [(); 3].map(|()| spawn_asleep(scope, || queue.pop()));
            scope.spawn(|| queue.push_many(&mut vec!['A', 'B', 'C', 'N']));
            spin_until(|| queue.try_pop().inspect(|item| assert_eq!(*item, 'N')).is_ok());
            assert_eq!(line.map(|thread| thread.join().unwrap()), ['A', 'B', 'C'].map(Ok));
        });
    });
}

#[test]
fn producers_are_served_in_arrival_order_and_a_batch_keeps_its_place() {
    within(|| {
        let queue = &filled(1, ['0']);
        scope(|scope| {
            spawn_asleep(scope, || queue.push_many(&mut vec!['A', 'a']));
            _ = ['B', 'C'].map(|item| spawn_asleep(scope, move || queue.push(item)));
            scope.spawn(|| spin_until(|| queue.try_push('N').is_ok()));
            assert_eq!(String::from_iter(queue.iter().take(6)), "0AaBCN");
        });
    });
}

#[test]
fn a_stalled_task_holds_the_line_until_it_is_dropped() {
    let (queue, (waker, wakes)) = (filled(1, [1]), counting_waker());
    let (mut stalled, mut next) = (queue.push_async(2), queue.push_async(3));
    assert!(poll(&mut stalled, Waker::noop()).is_pending() && poll(&mut next, &waker).is_pending());
    assert_eq!((queue.try_pop(), queue.try_push(4)), (Ok(1), Err(TryPushError::Full(4))));
    assert!(wakes() == 0 && poll(&mut next, &waker).is_pending());
    drop(stalled);
    assert_eq!((wakes(), poll(&mut next, &waker)), (1, Poll::Ready(Ok(()))));
}

#[test]
fn a_waiter_whose_item_is_removed_keeps_its_place_even_through_a_close() {
    let (queue, (waker, wakes)) = (bounded(2), counting_waker());
    let (mut first, mut second) = (queue.pop_async(), queue.pop_async());
    assert!(poll(&mut first, Waker::noop()).is_pending() && poll(&mut second, &waker).is_pending());
    queue.try_push(1).unwrap();
    queue.clear();
    assert!(poll(&mut first, Waker::noop()).is_pending());
    queue.try_push(2).unwrap();
    queue.close();
    assert!(poll(&mut second, &waker).is_pending() && queue.try_pop() == Err(TryPopError::Empty));
    assert_eq!(poll(&mut first, Waker::noop()), Poll::Ready(Ok(2)));
    assert_eq!((wakes(), poll(&mut second, &waker)), (1, Poll::Ready(Err(PopError))));
}

//! The blocking contract, and the other end of `BlockingDeque`.

mod contract;
#[path = "contract/costs.rs"]
mod costs;
#[path = "contract/evicting.rs"]
mod evicting;
#[path = "contract/unfair.rs"]
mod unfair;

use futures_executor::block_on;
use queue_blocking::*;
use std::time::{Duration, Instant};
use testkit::{spawn_asleep, within};

type Subject<T> = BlockingDeque<T>;

fn bounded<T>(capacity: usize) -> Subject<T> {
    Subject::bounded(capacity)
}

#[test]
fn every_form_works_at_the_other_end() {
    within(|| {
        let (deque, now, mut out) = (bounded(9), Instant::now(), Vec::new());
        deque.push_back(0).unwrap();
        deque.try_push_front(1).unwrap();
        deque.push_front(2).unwrap();
        deque.push_front_timeout(3, Duration::ZERO).unwrap();
        deque.push_front_until(4, now).unwrap();
        block_on(deque.push_front_async(5)).unwrap();
        deque.push_front_many(&mut vec![6]).unwrap();
        deque.push_front_many_until(&mut vec![7], now).unwrap();
        assert_eq!(deque.try_push_front_many(&mut vec![8, 9]), Err(TryPushError::Full(())));
        assert_eq!(deque.push_front_timeout(9, Duration::ZERO), Err(PushTimeoutError::Timeout(9)));
        assert_eq!((deque.peek_with(|n| *n), deque.peek_back_with(|n| *n)), (Some(8), Some(0)));

        out.extend(deque.try_pop_back());
        out.extend(deque.pop_back());
        out.extend(deque.pop_back_timeout(Duration::ZERO));
        out.extend(deque.pop_back_until(now));
        out.extend(block_on(deque.pop_back_async()));
        deque.pop_back_many(&mut out, 1).unwrap();
        deque.try_pop_back_many(&mut out, 1).unwrap();
        deque.pop_back_many_until(&mut out, 9, now).unwrap();
        assert_eq!(out, [0, 1, 2, 3, 4, 5, 6, 7, 8]);
        assert_eq!(deque.pop_back_timeout(Duration::ZERO), Err(PopTimeoutError::Timeout));
        deque.close();
        assert_eq!((deque.push_front(1), deque.pop_back()), (Err(PushError(1)), Err(PopError)));
    });
}

#[test]
fn either_end_wakes_a_waiter_at_the_other() {
    within(|| {
        let deque = bounded(1);
        std::thread::scope(|scope| {
            let consumer = spawn_asleep(scope, || deque.pop_back());
            assert_eq!((deque.push_front(1), consumer.join().unwrap()), (Ok(()), Ok(1)));
            deque.try_push_back(2).unwrap();
            let producer = spawn_asleep(scope, || deque.push_front(3));
            assert_eq!((deque.pop_front(), producer.join().unwrap()), (Ok(2), Ok(())));
            assert_eq!(deque.try_pop_front(), Ok(3));
        });
    });
}

#[test]
fn an_unbounded_deque_gives_memory_back_when_asked() {
    let deque = Subject::new();
    let usage = testkit::measure(|| {
        deque.reserve(100_000);
        (0..100_000_u64).for_each(|item| deque.push_front(item).unwrap());
        deque.clear();
        deque.shrink_to_fit();
    });
    assert!(usage.peak >= 800_000 && usage.held == 0, "{usage:?}");
}

#[test]
fn what_is_pushed_at_the_front_during_a_long_clear_stays() {
    use contract::hostile::OnDrop;
    let deque = std::sync::Arc::new(Subject::new());
    for own in vec![deque.clone(); 5000] {
        deque.push(OnDrop(Some(Box::new(move || own.push_front(OnDrop(None)).unwrap())))).unwrap();
    }
    deque.clear();
    assert_eq!((std::sync::Arc::strong_count(&deque), deque.len()), (1, 5000));
}

//! The methods' results, on one thread.

use super::filled;
use crate::{Subject, bounded};
use queue_blocking::*;
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};
use testkit::{panic_message, within};

/// A number of items, unless the subject is bounded by weight.
fn counted(items: usize) -> Option<usize> {
    (!std::any::type_name::<Subject<u8>>().contains("Weighted")).then_some(items)
}

#[test]
fn the_bound_is_exact_and_a_refused_item_comes_back() {
    within(|| {
        let queue = filled(3, [1, 2, 3]);
        let (bound, room) = (counted(3), counted(0));
        assert_eq!((queue.len(), queue.capacity(), queue.remaining_capacity()), (3, bound, room));
        assert!(queue.is_full() == bound.is_some() && !queue.is_empty());
        assert_eq!(queue.try_push(4), Err(TryPushError::Full(4)));
        assert_eq!(queue.push_timeout(4, Duration::ZERO), Err(PushTimeoutError::Timeout(4)));
        assert_eq!(queue.push_until(4, Instant::now()), Err(PushUntilError::Timeout(4)));
        assert_eq!(queue.drain(), [1, 2, 3]);
        assert_eq!(queue.try_pop(), Err(TryPopError::Empty));
        assert_eq!(queue.pop_timeout(Duration::ZERO), Err(PopTimeoutError::Timeout));
    });
}

#[test]
fn a_bad_capacity_gets_a_named_error() {
    if counted(0).is_none() {
        return assert_eq!(bounded(0).try_push(1), Ok(()), "every budget is valid");
    }
    assert!(panic_message(|| bounded::<u8>(0)).contains("zero"));
    assert!(panic_message(|| bounded::<u8>(usize::MAX)).contains("too large"));
    assert!(panic_message(|| bounded::<()>(usize::MAX)).contains("too large"));
    assert!(panic_message(|| bounded::<u64>(usize::MAX / 8)).contains("too large"));
}

#[test]
fn a_closed_queue_refuses_every_push_and_delivers_the_rest() {
    within(|| {
        let queue = filled(4, [1, 2]);
        assert_eq!([queue.is_closed(), queue.close(), queue.close()], [false, true, false]);
        assert!(queue.is_closed());
        assert_eq!(queue.try_push(3), Err(TryPushError::Closed(3)));
        assert_eq!(queue.push(3), Err(PushError(3)));
        assert_eq!(queue.push_timeout(3, Duration::MAX), Err(PushTimeoutError::Closed(3)));
        assert_eq!(futures_executor::block_on(queue.push_async(3)), Err(PushError(3)));
        for mut batch in [vec![3, 4], vec![]] {
            let before = batch.clone();
            assert_eq!(queue.push_many(&mut batch), Err(PushError(())));
            assert_eq!(queue.try_push_many(&mut batch), Err(TryPushError::Closed(())));
            assert_eq!(batch, before);
        }
        assert_eq!(Vec::from_iter(&queue), [1, 2]);
        assert_eq!(queue.try_pop(), Err(TryPopError::Closed));
        assert_eq!(queue.pop_timeout(Duration::MAX), Err(PopTimeoutError::Closed));
        assert_eq!(futures_executor::block_on(queue.pop_async()), Err(PopError));
        assert_eq!([0, 1].map(|max| queue.pop_many(&mut vec![], max)), [Err(PopError); 2]);
    });
}

#[test]
fn an_item_beats_a_deadline_and_a_token_beats_an_item() {
    within(|| {
        let (queue, past, token) = (bounded(2), Instant::now(), CancelToken::new());
        assert_eq!(queue.push_until(1, (past, &token)), Ok(()));
        assert_eq!(queue.pop_until((past, &token)), Ok(1));
        queue.push(2).unwrap();
        token.clone().cancel();
        assert_eq!(queue.pop_until(&token), Err(PopUntilError::Cancelled));
        assert_eq!(queue.pop_many_until(&mut vec![], 1, &token), Err(PopUntilError::Cancelled));
        assert_eq!(queue.push_until(3, &token), Err(PushUntilError::Cancelled(3)));
        assert_eq!(queue.push_many_until(&mut vec![3], &token), Err(PushUntilError::Cancelled(())));
        assert_eq!(queue.drain(), [2]);
    });
}

#[test]
fn a_failed_batch_keeps_exactly_what_was_not_sent() {
    within(|| {
        let (queue, mut batch, mut out) = (bounded(2), vec![1, 2, 3, 4, 5], vec![0]);
        assert_eq!(queue.try_push_many(&mut batch), Err(TryPushError::Full(())));
        assert_eq!(batch, [3, 4, 5]);
        assert_eq!(queue.pop_many(&mut out, 0), Ok(0));
        assert_eq!(queue.pop_many(&mut out, usize::MAX), Ok(2));
        let late = queue.push_many_until(&mut batch, Instant::now());
        assert_eq!((late, &batch[..]), (Err(PushUntilError::Timeout(())), &[5][..]));
        assert_eq!(queue.try_pop_many(&mut out, 1), Ok(1));
        assert_eq!(queue.try_push_many(&mut batch), Ok(()));
        assert_eq!(queue.try_pop_many(&mut out, 9), Ok(2));
        assert_eq!(queue.try_pop_many(&mut out, 9), Err(TryPopError::Empty));
        assert_eq!(out, [0, 1, 2, 3, 4, 5]);
    });
}

/// Every capacity up to 9, every head and length, and every subset to remove.
#[test]
fn every_wrapped_state_behaves_as_a_plain_list() {
    for (capacity, head) in
        (1..=9).flat_map(|capacity| (0..capacity).map(move |head| (capacity, head)))
    {
        for len in 0..=capacity {
            let list = Vec::from_iter(0..len);
            let state = || {
                let queue = filled(capacity, 0..head);
                queue.clear();
                queue.try_push_many(&mut list.clone()).unwrap();
                queue
            };
            let queue = state();
            assert_eq!((queue.to_vec(), queue.len()), (list.clone(), len));
            assert_eq!(queue.peek_with(|item| *item), list.first().copied());
            for target in 0..=len {
                let queue = state();
                assert_eq!(queue.contains(&target), target < len);
                assert_eq!(queue.remove_item(&target), list.get(target).copied());
                assert!(queue.drain().iter().eq(list.iter().filter(|item| **item != target)));
            }
            for subset in 0..1 << len {
                let (queue, keep) = (state(), |item: &usize| subset >> item & 1 == 1);
                queue.retain(keep);
                let mut expected = Vec::from_iter(list.iter().copied().filter(keep));
                expected
                    .extend((100..100 + capacity).take_while(|&item| queue.try_push(item).is_ok()));
                assert_eq!((queue.len(), queue.drain()), (capacity, expected));
            }
        }
    }
}

#[test]
fn remove_item_takes_only_one_of_several_equal_items() {
    let queue = filled(4, [1, 2, 1, 3]);
    assert_eq!((queue.remove_item(&1), queue.drain()), (Some(1), vec![2, 1, 3]));
}

#[test]
fn zero_sized_items_are_counted_and_dropped() {
    static DROPS: AtomicUsize = AtomicUsize::new(0);
    struct Unit;
    impl Drop for Unit {
        fn drop(&mut self) {
            DROPS.fetch_add(1, Relaxed);
        }
    }
    let queue = bounded(3);
    assert_eq!([(); 4].map(|()| queue.try_push(Unit).is_ok()), [true, true, true, false]);
    drop(queue);
    assert_eq!(DROPS.load(Relaxed), 4);
}

#[test]
fn it_works_as_a_trait_object() {
    within(|| {
        let queue: &dyn BlockingQueue<Item = u8> = &bounded(3);
        assert_eq!((queue.push(1), queue.try_push(2)), (Ok(()), Ok(())));
        assert_eq!(queue.push_timeout(3, Duration::ZERO), Ok(()));
        assert_eq!((queue.len(), queue.capacity(), queue.is_empty()), (3, counted(3), false));
        assert!(queue.close() && queue.is_closed());
        assert_eq!((queue.pop(), queue.try_pop()), (Ok(1), Ok(2)));
        assert_eq!(queue.pop_timeout(Duration::ZERO), Ok(3));
    });
}

#[test]
fn borrowed_cells_can_be_shared_and_peeks_are_serialised() {
    fn send<F: Send>(future: F) -> F {
        future
    }
    let mut counter = Cell::new(0);
    let queue: Subject<&mut Cell<u32>> = filled(1, [&mut counter]);
    drop(send(queue.pop_async()));
    let bump = || (0..10_000).for_each(|_| _ = queue.peek_with(|cell| cell.set(cell.get() + 1)));
    std::thread::scope(|scope| _ = [scope.spawn(bump), scope.spawn(bump)]);
    assert_eq!(queue.try_pop().unwrap().get(), 20_000);
}

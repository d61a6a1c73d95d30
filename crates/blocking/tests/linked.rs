//! The blocking contract, and what only `LinkedBlockingQueue` promises.

mod contract;
#[path = "contract/costs.rs"]
mod costs;
#[path = "contract/evicting.rs"]
mod evicting;
#[path = "contract/unfair.rs"]
mod unfair;

use queue_blocking::LinkedBlockingQueue;
use std::sync::Arc;
use testkit::{Rng, measure};

type Subject<T> = LinkedBlockingQueue<T>;

fn bounded<T>(capacity: usize) -> Subject<T> {
    Subject::bounded(capacity)
}

/// Random pushes, pops and removals, with items so large that a block holds `4096 / BYTES`.
fn matches_a_list<const BYTES: usize>() {
    let (queue, mut list, mut rng) = (Subject::<[u8; BYTES]>::new(), Vec::new(), Rng(1));
    for _ in 0..400 {
        let (count, byte) = (rng.below(12), rng.below(8) as u8);
        match rng.below(5) {
            0 => queue.retain(|item| item[0] != byte),
            1 => {
                _ = queue
                    .try_pop_many(&mut Vec::new(), count)
                    .map(|taken| list.drain(..taken).len())
            }
            _ => {
                let mut batch = Vec::from_iter((0..count).map(|_| [rng.below(8) as u8; BYTES]));
                list.extend(&batch);
                queue.push_many(&mut batch).unwrap();
            }
        }
        if queue.len() < list.len() {
            list.retain(|item: &[u8; BYTES]| item[0] != byte);
        }
        assert!(queue.to_vec() == list);
    }
}

#[test]
fn every_operation_works_across_block_edges() {
    matches_a_list::<1000>();
    matches_a_list::<5000>();
}

#[test]
fn memory_follows_the_length_whatever_the_bound() {
    let mut queue = None;
    let usage = measure(|| {
        let queue = queue.insert(bounded(1 << 27));
        (0..1_000_000_u64).for_each(|item| queue.try_push(item).unwrap());
        assert!(std::iter::from_fn(|| queue.try_pop().ok()).eq(0..1_000_000));
    });
    assert!(usage.peak < 8_200_000 && usage.held < 64 << 10, "{usage:?}");
    assert_eq!(measure(|| drop(queue)).held, -usage.held);
}

#[test]
fn a_million_items_drop_on_a_small_stack() {
    let marker = Arc::new(());
    let queue = Subject::from_iter(std::iter::repeat_n((marker.clone(), [0_u8; 56]), 1_000_000));
    assert_eq!(
        (queue.capacity(), queue.remaining_capacity(), queue.is_full()),
        (None, None, false)
    );
    std::thread::Builder::new().stack_size(64 << 10).spawn(|| drop(queue)).unwrap().join().unwrap();
    assert_eq!(Arc::strong_count(&marker), 1);
}

#[test]
fn a_shrunken_bound_drops_nothing_and_holds_until_fewer_are_left() {
    testkit::within(|| {
        let queue = contract::filled(8, 0..8);
        assert_eq!(queue.set_capacity(0), Err(queue_blocking::CapacityError::Zero));
        assert!(queue.set_capacity(usize::MAX).is_err() && queue.capacity() == Some(8));
        queue.set_capacity(4).unwrap();
        assert_eq!((queue.len(), queue.remaining_capacity(), queue.is_full()), (8, Some(0), true));
        assert_eq!((queue.force_push(8), queue.len()), (Ok(Some(0)), 8));
        std::thread::scope(|scope| {
            let producer = testkit::spawn_asleep(scope, || queue.push(9));
            for item in 1..5 {
                assert_eq!(queue.pop(), Ok(item));
                assert!(queue.try_push(0).is_err() && queue.try_push_many(&mut vec![0]).is_err());
            }
            assert_eq!((queue.pop(), producer.join().unwrap()), (Ok(5), Ok(())));
        });
        assert_eq!(queue.drain(), [6, 7, 8, 9]);
    });
}

#[test]
fn a_greater_bound_wakes_the_senders_that_fit_and_an_unbounded_queue_can_get_one() {
    testkit::within(|| {
        let queue = &Subject::from_iter([0]);
        queue.set_capacity(1).unwrap();
        let mut executor = testkit::Executor::default();
        (0..20).for_each(|_| executor.spawn(async { queue.push_async(1).await.unwrap() }));
        std::thread::scope(|scope| {
            _ = [(); 3].map(|()| testkit::spawn_asleep(scope, || queue.push(1)));
            queue.set_capacity(3).unwrap();
            testkit::spin_until(|| queue.len() == 3);
            queue.set_capacity(24).unwrap();
            executor.run();
        });
        assert!(queue.is_full());
    });
}

#[test]
fn stress_with_a_moving_bound_accounts_for_every_item() {
    testkit::stress(|mut rng| {
        let (queue, producers) = (&bounded(1), 1 + rng.below(6));
        let tags = |producer| (0..1000).map(move |place| (producer, place));
        let consumed = std::thread::scope(|scope| {
            for producer in 0..producers {
                scope.spawn(move || tags(producer).for_each(|tag| queue.push(tag).unwrap()));
            }
            let move_the_bound = |_: &_| queue.set_capacity(1 + rng.below(20)).unwrap();
            Vec::from_iter(queue.iter().take(1000 * producers).inspect(move_the_bound))
        });
        testkit::audit((0..producers).flat_map(tags).collect(), vec![consumed], Vec::new());
    });
}

#[test]
fn a_forced_push_hides_no_later_one_from_a_lingering_batch() {
    let (queue, (waker, wakes)) = (Subject::bounded(64), testkit::counting_waker());
    // Long enough for a bias, and for blocks that hold a whole batch.
    (0..1000).for_each(|n| assert!(queue.push(n).is_ok() && queue.pop().is_ok()));
    queue.push(0).unwrap();
    let mut out = Vec::new();
    let mut batch = queue.pop_batch_async(&mut out, 5, std::time::Duration::MAX);
    assert!(testkit::poll(&mut batch, &waker).is_pending());
    assert_eq!(queue.force_push(1), Ok(None));
    (2..5).for_each(|n| assert_eq!((wakes(), queue.push(n)), (0, Ok(()))));
    assert_eq!((wakes(), testkit::poll(&mut batch, &waker)), (1, Ok(5).into()));
}

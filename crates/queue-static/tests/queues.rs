//! The contract that these queues share with their twins on the heap, and what only a `static` adds.

#[path = "../../testkit/suites/realtime.rs"]
mod contract;

use queue_static::{Consumer, Producer, StaticArrayQueue, StaticRing};
use testkit::Ledger;

fn with_ring<T, const N: usize>(test: impl FnOnce(Producer<'_, T>, Consumer<'_, T>)) {
    let mut ring = StaticRing::<T, N>::default();
    let (producer, consumer) = ring.split();
    test(producer, consumer);
}

fn array<T, const N: usize>() -> StaticArrayQueue<T, N> {
    StaticArrayQueue::default()
}

#[test]
fn a_shared_ring_splits_once() {
    static RING: StaticRing<u8, 1> = StaticRing::new();
    let (producer, consumer) = RING.try_split().unwrap();
    assert!(RING.try_split().is_none() && !consumer.is_abandoned());
    drop(producer);
    assert!(consumer.is_abandoned());
    drop(consumer);
    assert!(RING.try_split().is_none());
}

#[test]
fn a_ring_keeps_its_items_across_splits_moves_and_leaked_ends() {
    let (ledger, mut ring) = (Ledger::new(), StaticRing::<_, 3>::new());
    ring.split().0.try_push(ledger.item(0)).unwrap();
    // Through every position, and over their wrap.
    for value in 1..20 {
        let mut moved = Box::new(ring);
        let (mut producer, mut consumer) = moved.split();
        assert!(!producer.is_abandoned() && !consumer.is_abandoned());
        producer.try_push(ledger.item(value)).unwrap();
        assert_eq!((consumer.len(), consumer.pop().unwrap().value), (2, value - 1));
        std::mem::forget(producer);
        drop(consumer);
        ring = *moved;
    }
    assert_eq!(ledger.alive(), 1);
    drop(ring);
    assert_eq!(ledger.alive(), 0);
}

#[test]
fn large_statics_hold_exactly_their_capacity() {
    static RING: StaticRing<u32, 40_961> = StaticRing::new();
    static ARRAY: StaticArrayQueue<u32, 40_961> = StaticArrayQueue::new();
    let (mut producer, mut consumer) = RING.try_split().unwrap();
    for _ in 0..3 {
        assert_eq!(producer.push_iter(0..), 40_961);
        assert_eq!((0..).take_while(|n| ARRAY.try_push(*n).is_ok()).count(), 40_961);
        assert!(consumer.try_iter().eq(0..40_961) && ARRAY.try_iter().eq(0..40_961));
    }
}

//! Order, ownership and the stress test.

use queue_concurrent::ConcurrentLinkedQueue;
use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use testkit::{Ledger, panics};

#[test]
fn random_scripts_match_a_vec_deque() {
    testkit::for_random_scripts(|script| {
        let (mut queue, mut reference) = (ConcurrentLinkedQueue::default(), VecDeque::new());
        for &(operation, count) in script {
            if operation % 2 == 0 {
                queue.extend(0..count);
                reference.extend(0..count);
            } else {
                (0..count).for_each(|_| assert_eq!(queue.pop(), reference.pop_front()));
            }
            assert_eq!((queue.len(), queue.is_empty()), (reference.len(), reference.is_empty()));
        }
        assert_eq!(
            format!("{queue:?}"),
            format!("ConcurrentLinkedQueue {{ len: {} }}", queue.len())
        );
        let rest = queue.into_iter();
        assert!(rest.len() == reference.len() && rest.eq(reference));
    });
}

#[test]
fn an_item_is_dropped_by_its_popper_or_the_queue_even_if_a_destructor_panics() {
    let ledger = Ledger::new();
    for nth in [0, 1, 2, 150, 299] {
        let queue = ConcurrentLinkedQueue::from_iter((0..300).map(|value| ledger.item(value)));
        drop(queue.pop());
        assert_eq!(ledger.alive(), 299);
        ledger.fuse.arm(nth);
        assert_eq!((panics(|| drop(queue)), ledger.alive()), (nth > 0, 0));
    }
}

#[test]
fn items_may_be_borrowed_unsynchronised_zero_sized_or_huge() {
    let (mut cell, queue) = (Cell::new(1), ConcurrentLinkedQueue::new());
    queue.push(&mut cell);
    thread::scope(|scope| _ = scope.spawn(|| queue.pop().unwrap().set(2)));
    drop(queue);
    assert_eq!(cell.get(), 2);
    assert_eq!(ConcurrentLinkedQueue::from_iter([(); 1000]).try_iter().count(), 1000);
    let huge = [1, 2, 3].map(|byte| [byte as u8; 10_000]);
    assert!(ConcurrentLinkedQueue::from_iter(huge).into_iter().eq(huge));
}

#[test]
fn a_million_nodes_drop_on_a_small_stack() {
    let marker = Arc::new(());
    let queue = ConcurrentLinkedQueue::from_iter(std::iter::repeat_n(marker.clone(), 1_000_000));
    thread::Builder::new().stack_size(64 << 10).spawn(|| drop(queue)).unwrap().join().unwrap();
    assert_eq!(Arc::strong_count(&marker), 1);
}

#[test]
fn whichever_owner_is_last_frees_each_item_once() {
    testkit::within(|| {
        for _ in 0..50 {
            let (ledger, queue) = (Ledger::new(), Arc::new(ConcurrentLinkedQueue::new()));
            let owners = vec![(ledger.clone(), queue); 4].into_iter().map(|(ledger, queue)| {
                thread::spawn(move || {
                    for value in 0..400 {
                        queue.push(ledger.item(value));
                        drop((value % 3 != 0).then(|| queue.pop().unwrap()));
                    }
                })
            });
            Vec::from_iter(owners).into_iter().for_each(|owner| owner.join().unwrap());
            assert_eq!(ledger.alive(), 0);
        }
    });
}

#[test]
fn stress_accounts_for_every_item_and_each_producers_order() {
    const EACH: usize = 10_000;
    testkit::stress(|mut rng| {
        let (producers, consumers) = (1 + rng.below(6), 1 + rng.below(6));
        let (queue, left) = (&ConcurrentLinkedQueue::new(), &AtomicUsize::new(producers * EACH));
        let tags = |producer| (0..EACH).map(move |place| (producer, place));
        let consume = || {
            let mut seen = Vec::new();
            while left.load(Relaxed) > 0 {
                match queue.pop().map(|tag: Box<_>| seen.push(*tag)) {
                    Some(()) => _ = left.fetch_sub(1, Relaxed),
                    None => thread::yield_now(),
                }
                assert!(queue.len() <= producers * EACH);
            }
            seen
        };
        let consumed = thread::scope(|scope| {
            let consumers = Vec::from_iter((0..consumers).map(|_| scope.spawn(consume)));
            for producer in 0..producers {
                scope.spawn(move || tags(producer).for_each(|tag| queue.push(Box::new(tag))));
            }
            consumers.into_iter().map(|thread| thread.join().unwrap()).collect()
        });
        testkit::audit((0..producers).flat_map(tags).collect(), consumed, Vec::new());
        assert!(queue.is_empty());
    });
}

#[test]
fn a_thread_locals_destructor_can_push() {
    struct Farewell(Arc<ConcurrentLinkedQueue<u8>>);
    impl Drop for Farewell {
        fn drop(&mut self) {
            self.0.push(2);
        }
    }
    thread_local!(static LAST: Cell<Option<Farewell>> = const { Cell::new(None) });
    let queue = Arc::new(ConcurrentLinkedQueue::new());
    let own = queue.clone();
    thread::spawn(move || (LAST.set(Some(Farewell(own.clone()))), own.push(1))).join().unwrap();
    assert!(queue.try_iter().eq([1, 2]));
}

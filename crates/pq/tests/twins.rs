//! What `Heap` has because `BinaryHeap` does.

use queue_pq::Heap;
use std::collections::BinaryHeap;
use testkit::{Ledger, for_random_scripts, measure, panics};

#[global_allocator]
static ALLOCATOR: testkit::CountingAllocator = testkit::CountingAllocator;

fn scripts<T: Clone + Ord>(item: fn(u32) -> T) {
    let sorted = |mut items: Vec<T>| (items.sort(), items).1;
    for empty in [Heap::with_capacity(3), Heap::bounded(5)] {
        for_random_scripts(|script| {
            let (mut ours, mut twin) = (empty.clone(), BinaryHeap::new());
            for &(operation, key) in script {
                let more = key as usize;
                let fits = ours.capacity().is_none_or(|bound| ours.len() + more <= bound);
                match operation % 8 {
                    0 => assert!(ours.pop() == twin.pop()),
                    1 => ours.reserve_exact(more),
                    2 => ours.shrink_to(more),
                    3 => assert_eq!(ours.try_reserve(more).is_ok(), fits),
                    4 => assert_eq!(ours.try_reserve_exact(more).is_ok(), fits),
                    _ => twin.extend(ours.try_push(item(key)).ok().map(|()| item(key))),
                }
                assert!(sorted(ours.as_slice().to_vec()) == sorted(twin.as_slice().to_vec()));
            }
            assert!(sorted(ours.into()) == sorted(twin.into()));
        });
    }
}

#[test]
fn a_heap_does_what_binary_heap_does() {
    scripts(Box::new);
    scripts(|_| ());
}

#[test]
fn reserving_takes_the_memory_or_says_why_not() {
    let mut heap = Heap::<u64>::with_capacity(10);
    assert_eq!(measure(|| heap.extend(0..10)).allocations, 0);
    assert!(heap.try_reserve(usize::MAX).is_err() && heap.try_reserve_exact(usize::MAX).is_err());
    assert_eq!(measure(|| heap.try_reserve_exact(90).unwrap()).held, 90 * 8);
    assert_eq!(measure(|| heap.shrink_to(20)).held, -80 * 8);
    assert_eq!(measure(|| heap.reserve_exact(11)).held, 8);

    let mut bounded = Heap::<u64>::bounded(10);
    assert_eq!(measure(|| (bounded.shrink_to(0), bounded.reserve_exact(99)).1).held, 0);
}

#[test]
fn clear_drops_the_rest_when_a_destructor_panics() {
    let ledger = Ledger::new();
    let mut heap = Heap::from(Vec::from_iter((0..9).map(|value| ledger.item(value))));
    ledger.fuse.arm(3);
    assert!(panics(|| heap.clear()));
    assert_eq!((heap.len(), ledger.alive()), (0, 0));
}

#[cfg(feature = "twin-traits")]
#[test]
fn a_heap_copies_borrowed_items() {
    let mut heap = Heap::from([2]);
    heap.extend(&[3, 1]);
    assert_eq!(heap.into_sorted_vec(), [1, 2, 3]);
}

#[cfg(not(feature = "twin-traits"))]
#[test]
fn without_twin_traits_the_item_type_is_inferred_from_extend() {
    let mut heap = Heap::new();
    heap.extend(&[1_i8, 3]);
    assert_eq!(heap.pop().unwrap().pow(2), 9);
}

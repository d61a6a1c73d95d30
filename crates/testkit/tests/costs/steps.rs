//! Steps that leave nothing to count. Each call here is made so often, or on so many items, that it
//! would never end if it walked them.

use queue_deque::{ArrayDeque, LinkedDeque};
use queue_linked::LinkedQueue;
use queue_pq::{Heap, IndexedHeap, MinMaxHeap, QuickHeap, SortedQueue, StableHeap, UnsortedQueue};
use queue_ring::{MaskedQueue, RingQueue, SpareSlotQueue};
use testkit::within;

const LONG: usize = 1 << 18;
const ENDLESS: usize = isize::MAX as usize / 2 + 1;

#[test]
fn arrays_skip_without_walking() {
    macro_rules! check {
        ($($queue:ident),+) => {$(
            let full = || {
                let mut queue = $queue::bounded(ENDLESS);
                assert_eq!(queue.push_slice(&[(); ENDLESS]), ENDLESS);
                queue
            };
            let far = ENDLESS - 2;
            for _ in 0..100 {
                assert!(full().iter().nth(far).and(full().iter().nth_back(far)).is_some());
                assert!(full().iter_mut().nth(far).and(full().iter_mut().last()).is_some());
                assert!(full().into_iter().nth(far).and(full().into_iter().last()).is_some());
                assert!(full().drain().nth(far).and(full().drain().last()).is_some());
                assert_eq!([full().iter().count(), full().drain().count()], [ENDLESS; 2]);
                assert_eq!(full().pop_slice(&mut [(); ENDLESS]), ENDLESS);
            }
        )+};
    }
    within(|| {
        check!(RingQueue, SpareSlotQueue, MaskedQueue, ArrayDeque);
        let full = || ArrayDeque::from(Vec::from([(); ENDLESS]));
        for _ in 0..100 {
            assert!(full().into_iter().nth_back(ENDLESS - 2).is_some());
            assert!(full().drain_range(1..).nth_back(ENDLESS - 2).is_some());
            assert_eq!(full().split_off(1).len(), ENDLESS - 1);
        }
    });
}

#[test]
fn linked_queues_find_their_last_item_without_walking() {
    within(|| {
        let (queue, mut deque) = (LinkedQueue::from_iter(0..LONG), LinkedDeque::from_iter(0..LONG));
        for _ in 0..LONG {
            assert_eq!([queue.iter().last(), deque.iter().last()], [Some(&(LONG - 1)); 2]);
            assert_eq!([queue.iter().count(), deque.iter_mut().count()], [LONG; 2]);
            for at in [1, LONG - 1] {
                let mut rest = deque.split_off(at);
                deque.append(&mut rest);
            }
        }
    });
}

#[test]
fn priority_queues_skip_without_walking() {
    macro_rules! check {
        ($($queue:ident),+) => {$(
            let queue = $queue::from_iter(0..LONG);
            let queue: &$queue<usize> = &queue;
            for _ in 0..LONG / 8 {
                assert!(queue.iter().nth(LONG - 2).and(queue.iter().nth_back(LONG - 2)).is_some());
                assert!(queue.iter().last().is_some() && queue.iter().count() == LONG);
            }
        )+};
    }
    within(|| {
        check!(Heap, MinMaxHeap, StableHeap, IndexedHeap, QuickHeap, SortedQueue, UnsortedQueue);
    });
}

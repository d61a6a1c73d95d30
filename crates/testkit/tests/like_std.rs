//! Bounds, variance, auto traits and panics, where a program that came from std relies on them.

use queue_core::Queue;
use queue_deque::{ArrayDeque, ArrayIter, DrainRange, LinkedDeque, LinkedIter};
use queue_linked::LinkedQueue;
use queue_pq::{Heap, IndexedHeap, MinMaxHeap, QuickHeap, SortedQueue, StableHeap, UnsortedQueue};
use std::iter;
use std::marker::PhantomPinned;
use std::panic::{RefUnwindSafe, UnwindSafe};
use testkit::{Ledger, measure, panics};

#[global_allocator]
static ALLOCATOR: testkit::CountingAllocator = testkit::CountingAllocator;

#[test]
fn a_heap_asks_for_an_order_only_where_stds_does() {
    fn without_an_order<T>(mut heap: Heap<T>) -> (Option<usize>, usize) {
        let others = [Heap::<T>::new(), Heap::with_capacity(3), Heap::default()];
        assert!(others.iter().all(|other| other.peek().is_none()));
        let top = heap.peek().and_then(|top| heap.iter().position(|item| std::ptr::eq(item, top)));
        (top, heap.drain().count())
    }

    let mut heap = Heap::from([5, 3, 4]);
    assert_eq!(without_an_order(heap.clone()), (Some(0), 3));
    // Out of order now, and so is its clone.
    let mut top = heap.peek_mut().unwrap();
    *top = 1;
    std::mem::forget(top);
    let greatest = heap.iter().position(|item| *item == 4);
    assert_eq!([heap.clone(), heap].map(without_an_order), [(greatest, 3); 2]);
}

#[test]
fn cloning_a_heap_compares_nothing_even_after_a_panic() {
    let ledger = Ledger::new();
    let mut heap: Heap<_> = (0..9).map(|value| ledger.item(value)).collect();
    ledger.fuse.arm(1);
    assert!(panics(|| heap.push(ledger.item(20))));
    // Each clone of an item takes one tick.
    ledger.fuse.arm(11);
    let twin = heap.clone();
    ledger.fuse.arm(0);
    assert_eq!(twin.peek().map(|top| top.value), Some(20));
}

#[test]
fn what_is_covariant_in_std_is_here() {
    type Long = &'static str;
    type All<'a, 'b, T> = (
        (ArrayDeque<T>, LinkedDeque<T>, Heap<T>, DrainRange<'a, T>),
        (ArrayIter<'b, T>, LinkedIter<'b, T>, queue_pq::Iter<'b, T>),
        (queue_deque::IntoIter<ArrayDeque<T>>, queue_deque::IntoIter<LinkedDeque<T>>),
    );
    fn shorten<'a, 'b, 'short>(all: Option<All<'a, 'b, Long>>) -> Option<All<'a, 'b, &'short str>> {
        all
    }
    assert!(shorten(None).is_none());
}

#[test]
fn what_has_an_auto_trait_in_std_has_it_here() {
    fn has_all(_: impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe) {}

    has_all(ArrayDeque::from([1]).drain_range(..));
    has_all(ArrayDeque::from([1]).drain());
    has_all(Heap::from([1]).drain());
    has_all((LinkedDeque::from([PhantomPinned]), LinkedDeque::from([PhantomPinned]).into_iter()));
    has_all(ArrayDeque::from([PhantomPinned]).drain_range(..));
}

#[test]
fn what_retain_has_rejected_is_gone_even_if_it_then_panics() {
    macro_rules! check {
        ($($queue:ident),+) => {$(
            for nth in 0..40 {
                let (ledger, mut rejected, mut calls) = (Ledger::new(), Vec::new(), 0..);
                let mut queue: $queue<_> = (0..40).map(|value| ledger.item(value * 7 % 40)).collect();
                assert!(panics(|| queue.retain(|item| {
                    if calls.next() == Some(nth) {
                        std::panic::resume_unwind(Box::new(()));
                    }
                    rejected.extend((item.value % 3 == 0).then_some(item.value));
                    item.value % 3 != 0
                })));
                assert_eq!(ledger.alive(), 40 - rejected.len());
                let mut left = Vec::from_iter(iter::from_fn(|| Queue::pop(&mut queue)).map(|item| item.value));
                assert!(stringify!($queue).contains("Deque") || left.iter().rev().is_sorted());
                left.sort_unstable();
                assert!(left.into_iter().eq((0..40).filter(|value| !rejected.contains(value))));
            }
        )+};
    }
    check!(
        ArrayDeque,
        LinkedDeque,
        Heap,
        StableHeap,
        IndexedHeap,
        MinMaxHeap,
        QuickHeap,
        SortedQueue,
        UnsortedQueue
    );
}

#[test]
fn a_linked_queue_keeps_at_most_32_kib_of_spare_nodes() {
    fn kept<const N: usize>() -> isize {
        let (mut deque, mut queue) = (LinkedDeque::new(), LinkedQueue::new());
        let of_the_deque =
            measure(|| _ = (deque.extend(iter::repeat_n([0_u8; N], 9)), deque.clear()));
        let of_the_queue =
            measure(|| _ = (queue.extend(iter::repeat_n([0_u8; N], 9)), queue.clear()));
        of_the_deque.held.max(of_the_queue.held)
    }
    assert!([kept::<5000>(), kept::<20_000>()].iter().all(|bytes| (1..=32 << 10).contains(bytes)));
    assert_eq!(kept::<{ 40 << 10 }>(), 0);
}

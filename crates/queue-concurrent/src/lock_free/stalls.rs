//! Freezes a producer between the steps of a push, while other threads push and pop.

use super::*;
use std::thread;

/// Far more than a block, so that the others also replace and retire blocks meanwhile.
const OTHERS: std::ops::Range<u32> = 1..1000;

/// Pushes 0 step by step. After `steps` of them, `meanwhile` runs to its end on another thread.
fn push_with_a_stall(steps: usize, meanwhile: fn(&List<u32>)) -> List<u32> {
    testkit::within(move || {
        let list = List::new();
        let stall_after = |step| {
            if step == steps {
                thread::scope(|scope| _ = scope.spawn(|| meanwhile(&list)));
            }
        };
        let (guard, node) = list.supply.node(MaybeUninit::new(0));
        stall_after(1);
        // SAFETY: these are the steps of `push`.
        let last = unsafe { list.link(node, &guard) };
        assert_eq!(list.tail.load(Acquire), last, "the tail has not moved yet");
        stall_after(2);
        list.move_tail(last, node);
        drop(guard);
        list
    })
}

fn pop_all(list: &List<u32>) -> impl Iterator<Item = u32> {
    std::iter::from_fn(|| list.pop())
}

#[test]
fn a_producer_frozen_before_linking_is_passed_by() {
    let list = push_with_a_stall(1, |list| {
        assert_eq!(list.pop(), None);
        OTHERS.for_each(|item| list.push(item));
        assert!(pop_all(list).eq(OTHERS));
    });
    assert!(pop_all(&list).eq([0]));
}

#[test]
fn a_push_finishes_for_a_producer_frozen_after_linking() {
    let list = push_with_a_stall(2, |list| {
        assert_eq!((list.len(), list.is_empty()), (1, false));
        OTHERS.for_each(|item| list.push(item));
        assert!(pop_all(list).eq(0..OTHERS.end));
    });
    list.push(7);
    assert!(pop_all(&list).eq([7]));
}

#[test]
fn a_pop_finishes_for_a_producer_frozen_after_linking() {
    let list = push_with_a_stall(2, |list| {
        assert_eq!((list.pop(), list.pop(), list.len()), (Some(0), None, 0));
        assert_eq!(list.tail.load(Acquire), list.head.load(Acquire), "the pop moved the tail");
        OTHERS.for_each(|item| list.push(item));
    });
    assert!(pop_all(&list).eq(OTHERS));
}

#[global_allocator]
static ALLOCATOR: testkit::CountingAllocator = testkit::CountingAllocator;

#[test]
fn each_stalled_call_holds_two_blocks_at_most() {
    const BLOCK: isize = 9 << 10;
    for calls in [1, 10, 1000] {
        let (list, mut stalled) = (List::new(), Vec::with_capacity(calls));
        let usage = testkit::measure(|| {
            for _ in 0..calls {
                // As in `len`, with the ends in different blocks.
                OTHERS.for_each(|item| list.push(item));
                let (guard, _) = list.supply.at_the_head.protect(&list.head);
                guard.protect_second(&list.tail);
                stalled.push(guard);
                assert!(pop_all(&list).eq(OTHERS));
            }
            (0..100_000).for_each(|item| assert_eq!((list.push(item), list.pop()).1, Some(item)));
        });
        let calls = calls as isize;
        assert!((calls * (8 << 10)..=2 * calls * BLOCK).contains(&usage.held), "{usage:?}");
        let freed = testkit::measure(|| {
            stalled.clear();
            OTHERS.for_each(|item| list.push(item));
            assert!(pop_all(&list).eq(OTHERS));
        });
        // Only the records stay.
        assert!(usage.held + freed.held <= calls * 512, "{freed:?}");
    }
}

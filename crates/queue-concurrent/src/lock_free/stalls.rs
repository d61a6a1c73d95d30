//! Freezes a producer between the steps of a push, while other threads push and pop.

use super::*;
use std::thread;

/// Far more than a block, so that the others also replace and retire blocks meanwhile.
const OTHERS: std::ops::Range<u32> = 1..1000;

/// Pushes 0 step by step. After `steps` of them, `meanwhile` runs to its end on another thread.
fn push_with_a_stall(steps: usize, meanwhile: fn(&List<u32>)) -> List<u32> {
    testkit::within(move || {
        let (list, guard) = (List::new(), pin());
        let stall_after = |step| {
            if step == steps {
                thread::scope(|scope| _ = scope.spawn(|| meanwhile(&list)));
            }
        };
        // SAFETY: these are the steps of `push`, under one pinned guard.
        unsafe {
            let node = list.supply.node(MaybeUninit::new(0), &guard);
            stall_after(1);
            let last = list.link(node);
            assert_eq!(list.tail.load(Acquire), last, "the tail has not moved yet");
            stall_after(2);
            list.move_tail(last, node);
        }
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

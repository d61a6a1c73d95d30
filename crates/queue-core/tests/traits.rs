//! The traits on std's collections, their provided methods, and the errors.

use queue_core::*;
use std::collections::{BinaryHeap, LinkedList, VecDeque};
use testkit::{Item, Order, check_deque, check_queue, panics};

#[test]
fn stds_collections_keep_the_contract() {
    check_deque(VecDeque::new);
    check_deque(LinkedList::new);
    check_deque(|| -> Box<dyn Deque<Item = Item>> { Box::new(VecDeque::new()) });
    check_queue(Order::Greatest, BinaryHeap::new);
}

struct Stack(Vec<u8>);

impl Queue for Stack {
    type Item = u8;

    fn try_push(&mut self, item: u8) -> Result<(), Full<u8>> {
        self.0.push(item);
        Ok(())
    }

    fn pop(&mut self) -> Option<u8> {
        self.0.pop()
    }

    fn peek(&self) -> Option<&u8> {
        self.0.last()
    }

    fn len(&self) -> usize {
        self.0.len()
    }

    fn capacity(&self) -> Option<usize> {
        None
    }
}

#[test]
fn the_provided_methods_leave_a_stack_the_right_way_up_even_on_a_panic() {
    let (mut stack, mut seen, mut removed) = (Stack(vec![1, 2, 3, 4]), vec![], vec![]);
    stack.visit_in_order(&mut |item| seen.push(*item));
    assert!(panics(
        || stack.remove_where(&mut |&item| item == 3 || (item == 2 && panic!()), &mut removed)
    ));
    assert_eq!((seen, removed, stack.0), (vec![4, 3, 2, 1], vec![3], vec![1, 2, 4]));
}

#[test]
fn errors_describe_themselves_without_showing_the_item() {
    struct Opaque(u8);
    let errors: [(&dyn std::error::Error, _, _); 8] = [
        (&Full(Opaque(1)), "Full(..)", "full"),
        (&PushError(Opaque(1)), "PushError(..)", "closed"),
        (&TryPushError::Full(Opaque(1)), "Full(..)", "full"),
        (&PushTimeoutError::Timeout(Opaque(1)), "Timeout(..)", "timed out"),
        (&PopError, "PopError", "closed"),
        (&TryPopError::Empty, "Empty", "empty"),
        (&PopTimeoutError::Closed, "Closed", "closed"),
        (&CapacityError::NotPowerOfTwo, "NotPowerOfTwo", "power of two"),
    ];
    for (error, debug, display) in errors {
        assert!(format!("{error:?}") == debug && error.to_string().contains(display), "{error}");
    }
    assert_eq!(TryPushError::Closed(Opaque(7)).into_inner().0, 7);
}

#[test]
fn a_panicking_comparison_loses_no_item_of_a_binary_heap() {
    let ledger = testkit::Ledger::new();
    for nth in 1..40 {
        let mut heap = BinaryHeap::from_iter((0..9).map(|value| ledger.item(value)));
        let mut removed = Vec::new();
        ledger.fuse.arm(nth);
        panics(|| heap.remove_where(&mut |item| item.value == 4, &mut removed));
        panics(|| heap.visit_in_order(&mut |_| ()));
        ledger.fuse.arm(0);
        assert_eq!((heap.len(), removed.len(), ledger.alive()), (8, 1, 9));
    }
}

//! What every single-threaded queue promises. The test binary that includes this defines:
//!
//! - `Subject<T>` and its `ORDER`;
//! - `unbounded()`, which is `None` if the type cannot grow;
//! - `STEPS`, the operations of each suite that it includes.

use crate::{ORDER, Subject, unbounded};
use queue_core::CapacityError;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use testkit::{Item, Ledger, Order, Reference, Tracked, ids, measure, panic_message, panics};

#[global_allocator]
static ALLOCATOR: testkit::CountingAllocator = testkit::CountingAllocator;

/// Does one thing to both the queue and its reference, and compares the results.
pub type Step = fn(&mut Subject<Item>, &mut Reference, u32);

pub const STEPS: &[Step] =
    &[push, push, push, push, push, push, pop, pop, remove_item, clone, thin_out];

fn push(queue: &mut Subject<Item>, reference: &mut Reference, key: u32) {
    let item = reference.item(key);
    let refused = queue.try_push(item).err().map(|full| full.into_inner());
    assert_eq!(ids(refused), ids((!reference.push(item)).then_some(item)));
}

fn pop(queue: &mut Subject<Item>, reference: &mut Reference, _: u32) {
    assert_eq!(ids(queue.pop()), ids(reference.items.pop_front()));
}

fn remove_item(queue: &mut Subject<Item>, reference: &mut Reference, key: u32) {
    let probe = reference.item(key);
    assert_eq!(queue.contains(&probe), reference.items.contains(&probe));
    let first = queue.iter().find(|item| **item == probe).copied();
    assert_eq!(ids(queue.remove_item(&probe)), ids(first));
    first.into_iter().for_each(|item| reference.remove(item));
}

fn clone(queue: &mut Subject<Item>, reference: &mut Reference, _: u32) {
    let twin = queue.clone();
    let owned = std::mem::replace(queue, twin).into_iter();
    assert_eq!(owned.len(), reference.items.len());
    assert_same_items(owned, reference);
}

fn thin_out(queue: &mut Subject<Item>, reference: &mut Reference, choice: u32) {
    match choice {
        0 => queue.clear(),
        1 => assert_same_items(queue.drain(), reference),
        2 => assert_eq!(queue.drain().skip(1).len(), reference.items.len().saturating_sub(1)),
        _ => queue.retain(|item| item.key % choice != 1),
    }
    reference.items.retain(|item| choice > 2 && item.key % choice != 1);
}

/// In the same order too, if the queue is FIFO.
fn assert_same_items(items: impl Iterator<Item = Item>, reference: &Reference) {
    let mut both = [ids(items), ids(&reference.items)];
    if ORDER != Order::Fifo {
        both.iter_mut().for_each(|ids| ids.sort_unstable());
    }
    assert_eq!(both[0], both[1]);
}

fn check(queue: &Subject<Item>, reference: &Reference) {
    let len = reference.items.len();
    assert_eq!((queue.len(), queue.iter().len(), queue.capacity()), (len, len, reference.bound));
    assert_eq!((queue.is_empty(), queue.is_full()), (len == 0, reference.is_full()));
    assert_eq!(ids(queue.peek()), ids(reference.items.front()));
    assert_same_items(queue.into_iter().copied(), reference);
}

fn check_by_popping(mut queue: Subject<Item>, reference: &Reference) {
    assert_eq!(ids(std::iter::from_fn(|| queue.pop())), ids(&reference.items));
}

/// An empty queue of each of these capacities that the type accepts, and an unbounded one.
pub fn empties<T: Ord>(capacities: impl IntoIterator<Item = usize>) -> Vec<Subject<T>> {
    let bounded = capacities.into_iter().filter_map(|n| Subject::<T>::try_bounded(n).ok());
    bounded.chain(unbounded()).collect()
}

#[test]
fn it_keeps_the_contract_of_the_trait() {
    for empty in empties([1, 5, 8]) {
        testkit::check_queue(ORDER, || empty.clone());
    }
}

#[test]
fn random_scripts_match_the_reference() {
    let steps = crate::STEPS.concat();
    for empty in empties([1, 4, 10, 64]) {
        testkit::for_random_scripts(|script| {
            let (mut queue, mut reference) =
                (empty.clone(), Reference::new(ORDER, empty.capacity()));
            for &(operation, argument) in script {
                steps[operation % steps.len()](&mut queue, &mut reference, argument);
                check(&queue, &reference);
            }
            check_by_popping(queue, &reference);
        });
    }
}

#[test]
fn every_operation_works_at_every_head_and_length() {
    let steps = crate::STEPS.concat();
    for empty in empties(1..=9) {
        let most = empty.capacity().unwrap_or(9) as u32;
        for (head, len) in (0..=most).flat_map(|head| (0..=most).map(move |len| (head, len))) {
            for (step, argument) in
                steps.iter().flat_map(|step| (0..=len + 1).map(move |n| (step, n)))
            {
                let (mut queue, mut reference) =
                    (empty.clone(), Reference::new(ORDER, empty.capacity()));
                for key in 0..head {
                    push(&mut queue, &mut reference, key);
                    pop(&mut queue, &mut reference, key);
                }
                (0..len).for_each(|key| push(&mut queue, &mut reference, key));
                step(&mut queue, &mut reference, argument);
                check(&queue, &reference);
                check_by_popping(queue, &reference);
            }
        }
    }
}

#[test]
fn a_bad_capacity_gets_a_named_error() {
    let top_bit = 1 << (usize::BITS - 1);
    assert_eq!(Subject::<u8>::try_bounded(0).unwrap_err(), CapacityError::Zero);
    for capacity in [usize::MAX, top_bit] {
        assert_eq!(Subject::<u8>::try_bounded(capacity).unwrap_err(), CapacityError::TooLarge);
        assert_eq!(Subject::<()>::try_bounded(capacity).unwrap_err(), CapacityError::TooLarge);
    }
    assert_eq!(Subject::<u64>::try_bounded(top_bit / 2).unwrap_err(), CapacityError::TooLarge);
    assert!(panic_message(|| Subject::<u8>::bounded(0)).contains("zero"));
    assert!(panic_message(|| Subject::<u8>::bounded(usize::MAX)).contains("too large"));
}

#[test]
fn pushing_to_a_full_queue_panics_and_keeps_its_items() {
    let mut queue = Subject::<u8>::bounded(2);
    assert!(panic_message(|| queue.extend([3, 2, 1])).contains("full"));
    assert!(panic_message(|| queue.push(0)).contains("full"));
    assert_eq!([queue.pop(), queue.pop(), queue.pop()], [Some(3), Some(2), None]);
    queue.push(7);
    assert_eq!(format!("{queue:?}"), "[7]");
}

#[test]
fn zero_sized_items_are_counted_and_dropped() {
    static DROPS: AtomicUsize = AtomicUsize::new(0);
    #[derive(PartialEq, Eq, PartialOrd, Ord)]
    struct Unit;
    impl Drop for Unit {
        fn drop(&mut self) {
            DROPS.fetch_add(1, Relaxed);
        }
    }
    for mut queue in empties([3, 4]) {
        let accepted = (0..100).filter(|_| queue.try_push(Unit).is_ok()).count();
        assert_eq!((accepted, queue.iter().count()), (queue.capacity().unwrap_or(100), accepted));
        assert!(queue.pop().is_some());
        drop(queue);
        assert_eq!(DROPS.swap(0, Relaxed), 100);
    }
}

/// Each kind of queue with the values below `len`, wrapped round if it is a ring.
pub fn tracked(
    ledger: &std::sync::Arc<Ledger>,
    len: u32,
) -> impl Iterator<Item = Subject<Tracked>> {
    empties([64]).into_iter().map(move |mut queue| {
        for value in 0..60 {
            queue.push(ledger.item(value));
            queue.pop();
        }
        queue.extend((0..len).map(|value| ledger.item(value * 7 % len)));
        queue
    })
}

#[test]
fn a_removed_item_is_released_at_once() {
    let ledger = Ledger::new();
    for mut queue in tracked(&ledger, 8) {
        queue.retain(|item| item.value != 3);
        assert_eq!(ledger.alive(), 7);
        drop((queue.remove_item(&ledger.item(4)), queue.pop()));
        assert_eq!(ledger.alive(), 5);
        drop(queue.drain());
        assert_eq!(ledger.alive(), 0);
    }
}

#[test]
fn the_kth_panic_of_user_code_neither_doubles_nor_leaks_an_item() {
    let operations: [fn(&mut Subject<Tracked>, &Tracked); 9] = [
        |queue, _| queue.clear(),
        |queue, _| drop(queue.drain()),
        |queue, _| drop(queue.clone()),
        |queue, _| drop(queue.clone().into_iter()),
        |queue, _| drop(std::mem::replace(queue, Subject::<Tracked>::bounded(1))),
        |queue, probe| queue.retain(|item| item < probe),
        |queue, probe| drop(queue.remove_item(probe)),
        |queue, probe| (0..8).for_each(|_| queue.push(probe.clone())),
        |queue, _| while queue.pop().is_some() {},
    ];
    let ledger = Ledger::new();
    let probe = ledger.item(20);
    for operation in operations {
        for nth in 1.. {
            let mut panicked = false;
            for mut queue in tracked(&ledger, 40) {
                ledger.fuse.arm(nth);
                panicked |= panics(|| operation(&mut queue, &probe));
                ledger.fuse.arm(0);
                _ = queue.try_push(probe.clone());
                let len = queue.len();
                assert_eq!((ledger.alive(), queue.peek().is_some()), (len + 1, true));
                assert_eq!(std::iter::from_fn(|| queue.pop()).count(), len);
            }
            if !panicked {
                assert!(nth > 1);
                break;
            }
        }
    }
}

#[test]
fn a_leaked_drain_at_worst_leaks() {
    // The ledger is kept out of this, since a leaked item would leak it too.
    for mut queue in empties([8]) {
        queue.extend([1, 2, 3]);
        let mut drain = queue.drain();
        let taken = drain.next();
        std::mem::forget(drain);
        queue.push(9);
        let (len, left) = (queue.len(), Vec::from_iter(queue));
        assert!(left.len() == len && left.contains(&9) && !left.contains(&taken.unwrap()));
    }
}

#[test]
fn a_steady_flow_does_not_allocate() {
    for mut queue in empties([16]) {
        let mut flow = || {
            for round in 0..100_u64 {
                queue.extend([round; 10]);
                assert_eq!(std::iter::from_fn(|| queue.pop()).count(), 10);
            }
        };
        flow();
        assert_eq!(measure(flow).allocations, 0);
    }
}

#[test]
fn it_is_covariant_and_as_thread_safe_as_its_items() {
    fn shorten<'a>(queue: Subject<&'static str>) -> Subject<&'a str> {
        queue
    }
    let text = String::from("borrowed");
    let mut queue = shorten(Subject::<&str>::bounded(1));
    queue.push(&text);
    std::thread::scope(|scope| _ = scope.spawn(|| assert_eq!(queue.peek(), Some(&"borrowed"))));
    std::thread::scope(|scope| _ = scope.spawn(move || assert_eq!(queue.pop(), Some("borrowed"))));
}

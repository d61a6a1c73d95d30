//! The contract suites, and what only `ArrayDeque` has.

#[path = "../../testkit/suites/array.rs"]
mod array;
#[path = "../../testkit/suites/deque.rs"]
mod deque;
#[path = "../../testkit/suites/fifo.rs"]
mod fifo;
#[path = "../../testkit/suites/queue.rs"]
mod queue;

type Subject<T> = queue_deque::ArrayDeque<T>;

const ORDER: testkit::Order = testkit::Order::Fifo;
const STEPS: &[&[queue::Step]] = &[
    queue::STEPS,
    fifo::STEPS,
    array::STEPS,
    deque::STEPS,
    &[insert, remove, make_contiguous, reserve, shrink],
];

fn unbounded<T: Ord>() -> Option<Subject<T>> {
    Some(Subject::<T>::new())
}

use testkit::{Item, Reference, ids, measure, panic_message};

fn insert(deque: &mut Subject<Item>, reference: &mut Reference, place: u32) {
    let (place, item) = (place as usize % (deque.len() + 1), reference.item(place));
    assert_eq!(deque.try_insert(place, item).is_ok(), reference.insert(place, item));
}

fn remove(deque: &mut Subject<Item>, reference: &mut Reference, place: u32) {
    assert_eq!(ids(deque.remove(place as usize)), ids(reference.items.remove(place as usize)));
}

fn make_contiguous(deque: &mut Subject<Item>, reference: &mut Reference, _: u32) {
    assert_eq!(ids(deque.make_contiguous()), ids(&reference.items));
}

fn reserve(deque: &mut Subject<Item>, _: &mut Reference, additional: u32) {
    deque.reserve(additional as usize);
}

fn shrink(deque: &mut Subject<Item>, _: &mut Reference, _: u32) {
    deque.shrink_to_fit();
}

#[test]
fn it_doubles_and_gives_memory_back_when_asked() {
    let mut deque = Subject::new();
    let usage = measure(|| {
        (0..1_000_000_u64).for_each(|item| deque.push(item));
        deque.clear();
        deque.shrink_to_fit();
    });
    assert!(usage.allocations < 20 && usage.peak == 8 << 20 && usage.held == 0, "{usage:?}");
    deque.reserve(100);
    assert_eq!(measure(|| deque.extend(0..100)).allocations, 0);
}

#[test]
fn a_vector_becomes_a_deque_without_a_copy() {
    let mut items = Vec::with_capacity(3);
    items.extend([2, 3]);
    let mut deque = Subject::new();
    let usage = measure(|| {
        deque = items.into();
        deque.push_front(1);
    });
    assert_eq!(
        (usage.allocations, deque.capacity(), Vec::from_iter(deque)),
        (0, None, vec![1, 2, 3])
    );
    let mut units = Subject::from(vec![(); 3]);
    units.push_front(());
    units.shrink_to_fit();
    assert_eq!((units.pop_back(), units.len()), (Some(()), 3));
}

#[test]
fn impossible_requests_are_named_and_change_nothing() {
    let mut deque = Subject::from([1]);
    assert!(panic_message(|| deque.insert(2, 0)).contains("index 2"));
    assert!(panic_message(|| deque.reserve(usize::MAX)).contains("overflow"));
    assert_eq!((deque.remove(usize::MAX), deque), (None, Subject::from([1])));
}

//! The contract suites, and what only `Heap` has.

#[path = "../../testkit/suites/priority.rs"]
mod priority;
#[path = "../../testkit/suites/queue.rs"]
mod queue;

type Ordered<T, C> = queue_pq::Heap<T, C>;
type Subject<T> = Ordered<T, queue_pq::Max>;

const ORDER: testkit::Order = testkit::Order::Greatest;
const STEPS: &[&[queue::Step]] =
    &[queue::STEPS, priority::STEPS, &[change_top, push_pop, replace_top, append]];

fn unbounded<T: Ord>() -> Option<Subject<T>> {
    Some(Subject::<T>::new())
}

use queue_pq::{Heap, Max, PeekMut};
use testkit::{Item, Reference, ids};

fn change_top(heap: &mut Subject<Item>, reference: &mut Reference, key: u32) {
    let Some(mut top) = heap.peek_mut() else { return assert!(reference.items.is_empty()) };
    assert_eq!(Some(*top), reference.items.pop_front());
    top.key = key;
    if key % 4 == 0 {
        return assert_eq!(PeekMut::pop(top).key, key);
    }
    reference.push(*top);
    if key % 4 == 1 {
        std::mem::forget(top);
    }
}

fn push_pop(heap: &mut Subject<Item>, reference: &mut Reference, key: u32) {
    let (item, bound) = (reference.item(key), reference.bound.take());
    reference.push(item);
    assert_eq!(Some(heap.push_pop(item)), reference.items.pop_front());
    reference.bound = bound;
}

fn replace_top(heap: &mut Subject<Item>, reference: &mut Reference, key: u32) {
    let item = reference.item(key);
    assert_eq!(heap.replace_top(item), reference.items.pop_front());
    reference.push(item);
}

fn append(heap: &mut Subject<Item>, reference: &mut Reference, count: u32) {
    let mut other = Subject::from_iter((0..count).map(|key| reference.item(key)));
    let items = Vec::from_iter(other.iter().copied());
    if reference.bound.is_some_and(|bound| heap.len() + other.len() > bound) {
        assert!(heap.try_append(&mut other).is_err());
        return assert_eq!(ids(&other), ids(items));
    }
    heap.append(&mut other);
    items.into_iter().for_each(|item| _ = reference.push(item));
    assert!(other.is_empty());
}

#[test]
fn other_arities_keep_the_contract() {
    testkit::check_queue(ORDER, Heap::<_, Max, 2>::default);
    testkit::check_queue(ORDER, Heap::<_, Max, 3>::default);
    testkit::check_queue(ORDER, || Heap::bounded(20).with_arity::<8>());
}

#[test]
fn building_from_a_vector_takes_linear_comparisons() {
    let count = std::cell::Cell::new(0);
    let order = queue_pq::ByFn(|a: &u32, b: &u32| {
        count.update(|count| count + 1);
        a.cmp(b)
    });
    assert_eq!(Heap::from_vec_by(Vec::from_iter(0..100_000), order).peek(), Some(&99_999));
    assert!(count.get() < 200_000, "{} comparisons", count.get());
}

#[test]
fn a_leaked_peek_mut_loses_nothing_and_keeps_the_order() {
    let mut heap = Heap::from([9, 5, 7]);
    let mut top = heap.peek_mut().unwrap();
    *top = 1;
    std::mem::forget(top);
    assert_eq!((heap.peek().copied(), heap.into_sorted_vec()), (Some(7), vec![1, 5, 7]));
}

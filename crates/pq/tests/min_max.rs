//! The contract suites, and what only `MinMaxHeap` has.

#[path = "../../testkit/suites/priority.rs"]
mod priority;
#[path = "../../testkit/suites/queue.rs"]
mod queue;

type Ordered<T, C> = queue_pq::MinMaxHeap<T, C>;
type Subject<T> = Ordered<T, queue_pq::Max>;

const ORDER: testkit::Order = testkit::Order::Greatest;
const STEPS: &[&[queue::Step]] = &[queue::STEPS, priority::STEPS, &[pop_last, force_push]];

fn unbounded<T: Ord>() -> Option<Subject<T>> {
    Some(Subject::<T>::new())
}

use testkit::{Item, Ledger, Reference, Rng, ids, panics};

fn pop_last(heap: &mut Subject<Item>, reference: &mut Reference, _: u32) {
    assert_eq!(ids(heap.peek_last()), ids(reference.items.back()));
    assert_eq!(ids(heap.pop_last()), ids(reference.items.pop_back()));
}

fn force_push(heap: &mut Subject<Item>, reference: &mut Reference, key: u32) {
    let (item, bound) = (reference.item(key), reference.bound.take());
    reference.push(item);
    let evicted = bound.filter(|&bound| reference.items.len() > bound);
    assert_eq!(heap.force_push(item), evicted.and_then(|_| reference.items.pop_back()));
    reference.bound = bound;
}

/// Empties the heap from each end alone and from both in turn.
fn assert_ends(heap: &Subject<u32>, mut expected: Vec<u32>) {
    expected.sort_unstable();
    for ends in [[true, true], [false, false], [true, false]] {
        let (mut heap, mut sorted) = (heap.clone(), expected.iter());
        for is_greatest in ends.into_iter().cycle().take(expected.len() + 1) {
            let left = sorted.as_slice();
            assert_eq!((heap.peek(), heap.peek_last()), (left.last(), left.first()));
            match is_greatest {
                true => assert_eq!(heap.pop(), sorted.next_back().copied()),
                false => assert_eq!(heap.pop_last(), sorted.next().copied()),
            }
        }
    }
}

fn try_every_operation_with_every_rank(keys: &[u32]) {
    let keys = Vec::from_iter(keys.iter().map(|key| 2 * key + 1));
    let mut full = Subject::bounded(keys.len().max(1));
    keys.iter().for_each(|&key| full.push(key));
    let built = Subject::from(keys.clone());
    assert_ends(&built, keys.clone());
    for key in 0..=2 * keys.len() as u32 {
        let mut more = [&keys[..], &[key]].concat();
        let (mut pushed, mut forced, mut removed) = (built.clone(), full.clone(), built.clone());
        pushed.push(key);
        assert_ends(&pushed, more.clone());

        more.sort_unstable();
        assert_eq!(forced.force_push(key), full.is_full().then(|| more.remove(0)));
        assert_ends(&forced, more);

        let (mut fewer, position) = (keys.clone(), keys.iter().position(|&other| other == key));
        assert_eq!(removed.remove_item(&key), position.map(|position| fewer.remove(position)));
        assert_ends(&removed, fewer);
    }
}

#[test]
fn both_ends_of_every_small_heap_match_a_sorted_list() {
    priority::for_every_order(try_every_operation_with_every_rank);
}

#[test]
fn both_ends_of_deeper_heaps_with_ties_match_a_sorted_list() {
    let mut rng = Rng(5);
    for len in 8..70 {
        for values in [3, len] {
            let keys = Vec::from_iter((0..len).map(|_| rng.below(values) as u32));
            try_every_operation_with_every_rank(&keys);
        }
    }
}

#[test]
fn a_panicking_comparator_spoils_neither_end() {
    let ledger = Ledger::new();
    for nth in 1..200 {
        let mut heap = Subject::from_iter((0..40).map(|value| ledger.item(value * 7 % 40)));
        let mut popped = Vec::new();
        ledger.fuse.arm(nth);
        panics(|| popped.extend(std::iter::from_fn(|| heap.pop_last())));
        ledger.fuse.arm(0);
        assert_eq!(heap.peek_last().map_or(40, |item| item.value as usize), popped.len());
        popped.extend(std::iter::from_fn(|| heap.pop_last()));
        assert!(popped.iter().map(|item| item.value).eq(0..40));
    }
}

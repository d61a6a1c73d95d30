//! The contract suites, and what only `IndexedHeap` has.

#[path = "../../testkit/suites/priority.rs"]
mod priority;
#[path = "../../testkit/suites/queue.rs"]
mod queue;

type Ordered<T, C> = queue_pq::IndexedHeap<T, C>;
type Subject<T> = Ordered<T, queue_pq::Max>;

const ORDER: testkit::Order = testkit::Order::Greatest;
const STEPS: &[&[queue::Step]] = &[queue::STEPS, priority::STEPS];

fn unbounded<T: Ord>() -> Option<Subject<T>> {
    Some(Subject::<T>::new())
}

use testkit::panics;

#[test]
fn every_order_drains_sorted_after_every_removal_or_update_by_handle() {
    priority::for_every_order(|order| {
        let mut built = Subject::new();
        let handles = Vec::from_iter(order.iter().map(|value| built.insert(2 * value + 1)));
        for (handle, value) in handles.into_iter().zip(order) {
            let others = order.iter().filter(|other| *other != value).map(|other| 2 * other + 1);
            for new in [None, Some(0), Some(6), Some(20)] {
                let (mut heap, mut expected) =
                    (built.clone(), Vec::from_iter(others.clone().chain(new)));
                match new {
                    Some(new) => assert!(heap.update(handle, |item| *item = new)),
                    None => assert_eq!(heap.remove(handle), Some(2 * value + 1)),
                }
                expected.sort_unstable();
                assert_eq!((heap.get(handle).copied(), heap.into_sorted_vec()), (new, expected));
            }
        }
    });
}

#[test]
fn a_handle_follows_its_item_and_then_matches_nothing_for_ever() {
    testkit::for_random_scripts(|script| {
        // Each item carries its place in `issued`, which holds what its handle should show.
        let (mut heap, mut issued) =
            (Subject::<(u32, usize)>::new(), Vec::<(_, Option<(u32, usize)>)>::new());
        for &(operation, key) in script {
            let pick = operation / 8 % issued.len().max(1);
            match (operation % 8, issued.get_mut(pick)) {
                (0, _) => heap.pop().into_iter().for_each(|(_, id)| issued[id].1 = None),
                (1, Some((handle, item))) => assert_eq!(heap.remove(*handle), item.take()),
                (2, Some((handle, item))) => {
                    assert_eq!(heap.update(*handle, |item| item.0 = key), item.is_some());
                    *item = item.map(|(_, id)| (key, id));
                }
                (3, _) => {
                    let stays = |item: &(u32, usize)| key != 0 && item.0 != key;
                    if key == 0 {
                        heap.clear()
                    } else {
                        heap.retain(stays)
                    }
                    heap.shrink_to_fit();
                    issued.iter_mut().for_each(|(_, item)| *item = item.filter(stays));
                }
                _ => issued.push((heap.insert((key, issued.len())), Some((key, issued.len())))),
            }
            assert!(issued.iter().all(|(handle, item)| heap.get(*handle) == item.as_ref()));
            assert_eq!(heap.peek(), issued.iter().filter_map(|(_, item)| item.as_ref()).max());
        }
    });
}

#[test]
fn handles_and_order_survive_a_panic_at_any_point() {
    let ledger = testkit::Ledger::new();
    for nth in 1..60 {
        let mut heap = Subject::new();
        let handles = Vec::from_iter((0..30).map(|value| heap.insert(ledger.item(value))));
        assert!(panics(|| heap.update(handles[3], |item| {
            item.value = 33;
            std::panic::resume_unwind(Box::new(()));
        })));
        ledger.fuse.arm(nth);
        panics(|| (heap.remove(handles[20]), heap.insert(ledger.item(40)), heap.pop()));
        ledger.fuse.arm(0);
        for (value, handle) in
            handles.into_iter().enumerate().filter(|(value, _)| ![3, 20].contains(value))
        {
            assert_eq!(heap.get(handle).unwrap().value as usize, value);
        }
        assert!(heap.into_sorted_vec().is_sorted());
    }
}

#[test]
fn a_full_heap_gives_the_item_back() {
    let mut heap = Subject::bounded(1);
    heap.insert(1);
    assert!(heap.try_insert(2).unwrap_err().0 == 2 && panics(|| heap.insert(2)));
}

//! `KeyedHeap`, whose calls take a key and so fit none of the tables.

use queue_pq::KeyedHeap;
use testkit::{Counted, Rng, cost_of, measure};

type Heap = KeyedHeap<u32, Counted>;

fn filled(len: u32) -> Heap {
    let mut rng = Rng(1);
    (0..len).map(|key| (key, Counted(rng.bits() as u32))).collect()
}

#[test]
fn a_call_by_key_compares_along_one_path_and_allocates_nothing() {
    let calls: [fn(&mut Heap); 6] = [
        |heap| _ = heap.insert(u32::MAX, Counted(u32::MAX)),
        |heap| _ = heap.insert(1, Counted(0)),
        |heap| _ = heap.promote(2, Counted(u32::MAX)),
        |heap| _ = heap.update(&3, |own| own.0 = 0),
        |heap| _ = heap.remove(&4),
        |heap| _ = heap.pop(),
    ];
    for len in [1000, 100_000] {
        let mut heap = filled(len);
        heap.reserve(1);
        for call in calls {
            let cost = cost_of(|| call(&mut heap));
            assert!(cost.comparisons <= 3 * u64::from(len.ilog2()), "{cost:?}");
            assert_eq!((cost.clones, cost.allocations), (0, 0));
        }
        assert_eq!(cost_of(|| _ = (heap.peek(), heap.get(&5))).comparisons, 0);
        let cost = cost_of(|| heap.retain(|key, _| key % 2 == 0));
        assert!(cost.comparisons <= 2 * u64::from(len) && cost.allocations == 0, "{cost:?}");
    }
}

#[test]
fn its_memory_follows_the_keys_that_are_there() {
    for len in [1000, 100_000] {
        let mut heap = Heap::new();
        let churned = measure(|| {
            heap = filled(len);
            for key in len..4 * len {
                heap.pop();
                heap.insert(key, Counted(key));
            }
        });
        assert!(churned.held <= 64 * len as isize, "{churned:?}");
        let shrunk = measure(|| {
            heap.retain(|key, _| *key == 4 * len - 1);
            heap.shrink_to_fit();
        });
        assert!(churned.held + shrunk.held < 200, "{churned:?}, then {shrunk:?}");
    }
}

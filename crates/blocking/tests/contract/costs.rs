//! What the bulk calls cost, at n and at 10n, on the queues whose storage is ours.

use crate::contract::{filled, hostile::OnDrop};
use crate::{Subject, bounded};
use std::sync::Arc;
use testkit::{Counted, Executor, cost_of, within};

type Item = (Counted, [u8; 240]);
type Call = fn(&Subject<Item>, usize);

fn item(key: usize) -> Item {
    (Counted(key as u32), [0; 240])
}

/// Each call on a queue of n items, with its most comparisons and scratch bytes for each item.
const CALLS: &[(&str, Call, u64, usize)] = &[
    ("contains the head", |queue, _| assert!(queue.contains(&item(0))), 0, 0),
    ("contains nothing", |queue, n| assert!(!queue.contains(&item(n))), 1, 0),
    ("remove the head", |queue, _| assert!(queue.remove_item(&item(0)).is_some()), 0, 0),
    ("remove nothing", |queue, n| assert!(queue.remove_item(&item(n)).is_none()), 1, 0),
    ("remove the last", |queue, n| assert!(queue.remove_item(&item(n - 1)).is_some()), 1, 0),
    ("retain all but one", |queue, _| queue.retain(|item| item.0.0 != 5), 0, 0),
    ("clear", |queue, _| queue.clear(), 0, 0),
    ("drain", |queue, n| assert_eq!(queue.drain().len(), n), 0, 2 * size_of::<Item>()),
    ("to_vec", |queue, n| assert_eq!(queue.to_vec().len(), n), 0, 3 * size_of::<Item>()),
];

#[test]
fn bulk_calls_stop_early_and_need_constant_scratch() {
    for ((name, call, comparisons, bytes), n) in CALLS.iter().flat_map(|c| [(c, 2000), (c, 20_000)])
    {
        let queue = filled(n, (0..n).map(item));
        let cost = cost_of(|| call(&queue, n));
        assert!(cost.comparisons <= comparisons * n as u64 + 2, "{name} of {n}: {cost:?}");
        assert!(cost.peak <= bytes * n + (12 << 10), "{name} of {n}: {cost:?}");
    }
}

#[test]
fn a_long_batch_passes_through_a_small_queue_in_place() {
    for n in [20_000, 200_000] {
        within(move || {
            let (queue, mut batch) = (bounded(8), Vec::from_iter(0..n));
            std::thread::scope(|scope| {
                let consumer = scope.spawn(|| queue.iter().eq(0..n));
                let cost = cost_of(|| queue.push_many(&mut batch).unwrap());
                assert!(queue.close() && consumer.join().unwrap());
                assert!(cost.allocations < 16 && cost.peak < 16 << 10, "{cost:?}");
            });
        });
        let (queue, mut out) = (bounded(8), Vec::new());
        let mut executor = Executor::default();
        executor.spawn(async {
            for item in 0..n {
                queue.push_async(item).await.unwrap();
            }
            queue.close();
        });
        executor.spawn(async { while queue.pop_many_async(&mut out, usize::MAX).await.is_ok() {} });
        let cost = cost_of(|| executor.run());
        assert!(cost.allocations < 40 && executor.polls < n / 2, "{cost:?}");
    }
}

#[test]
fn what_is_pushed_during_a_long_clear_stays() {
    within(|| {
        let queue = Arc::new(bounded(5000));
        let old = |own: Arc<Subject<OnDrop>>| {
            OnDrop(Some(Box::new(move || own.push(OnDrop(None)).unwrap())))
        };
        (0..5000).for_each(|_| queue.push(old(queue.clone())).unwrap());
        queue.clear();
        assert_eq!(Arc::strong_count(&queue), 1);
        assert_eq!(queue.drain().iter().filter(|item| item.0.is_none()).count(), 5000);
    });
}

#[test]
fn a_long_clear_goes_on_after_a_destructor_panics() {
    let ledger = testkit::Ledger::new();
    let queue = filled(5000, (0..5000).map(|value| ledger.item(value)));
    ledger.fuse.arm(3);
    assert!(testkit::panics(|| queue.clear()));
    assert_eq!((queue.len(), ledger.alive()), (0, 0));
}

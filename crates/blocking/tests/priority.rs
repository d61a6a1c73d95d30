//! The blocking contract, and what only `PriorityBlockingQueue` promises.

mod contract;
#[path = "contract/costs.rs"]
mod costs;
#[path = "contract/unfair.rs"]
mod unfair;

use contract::hostile::OnDrop;
use queue_blocking::{ByFn, Compare, Min, PriorityBlockingQueue};
use std::cmp::Ordering;
use std::sync::Arc;
use testkit::{Item, Ledger, ids, panics, spawn_asleep, within};

type Subject<T> = PriorityBlockingQueue<T, AllEqual>;

/// With every item tied, the queue must be FIFO.
struct AllEqual;

impl<T> Compare<T> for AllEqual {
    fn compare(&self, _: &T, _: &T) -> Ordering {
        Ordering::Equal
    }
}

fn bounded<T>(capacity: usize) -> Subject<T> {
    Subject::bounded_by(capacity, AllEqual)
}

#[test]
fn every_way_out_gives_the_greatest_first_and_ties_in_arrival_order() {
    let mut items = Vec::from_iter(
        [1, 3, 1, 2, 3].into_iter().zip(0..).map(|(key, serial)| Item { key, serial }),
    );
    let (queue, expected) =
        (PriorityBlockingQueue::new(), [(3, 1), (3, 4), (2, 3), (1, 0), (1, 2)]);
    queue.push_many(&mut items).unwrap();
    assert_eq!(ids(queue.to_vec()), expected);
    items.extend(queue.try_pop());
    queue.try_pop_many(&mut items, 2).unwrap();
    items.extend(queue.drain());
    assert_eq!(ids(items), expected);
    assert_eq!(PriorityBlockingQueue::from_vec_by(vec![2, 1], Min).try_pop(), Ok(1));
}

#[test]
fn a_panicking_comparator_drops_no_item_and_strands_no_waiter() {
    for nth in 1..40 {
        within(move || {
            let (ledger, queue) = (Ledger::new(), PriorityBlockingQueue::bounded(8));
            let (mut batch, mut out) =
                (Vec::from_iter((0..8).map(|value| ledger.item(value))), vec![]);
            ledger.fuse.arm(nth);
            assert!(
                panics(|| (queue.push_many(&mut batch), queue.pop_many(&mut out, 8))) || nth > 14
            );
            ledger.fuse.arm(0);
            assert_eq!((ledger.alive(), batch.len() + queue.len() + out.len()), (8, 8));
            assert!(queue.drain().iter().rev().is_sorted());

            std::thread::scope(|scope| {
                let consumers =
                    [(); 2].map(|()| spawn_asleep(scope, || queue.pop().unwrap().value));
                let mut batch = vec![ledger.item(1), ledger.item(2)];
                ledger.fuse.arm(1);
                assert!(panics(|| queue.push_many(&mut batch)));
                assert_eq!(consumers.map(|thread| thread.join().unwrap()).iter().sum::<u32>(), 3);
            });
        });
    }
}

#[test]
fn a_comparators_panic_in_force_push_drops_no_item_under_the_lock() {
    for nth in 1..=4 {
        within(move || {
            let fuse = Arc::new(testkit::Fuse::default());
            let own = fuse.clone();
            let order =
                ByFn(move |a: &(u8, OnDrop), b: &(u8, OnDrop)| (own.tick(), a.0.cmp(&b.0)).1);
            let queue = Arc::new(PriorityBlockingQueue::bounded_by(3, order));
            let item = |key| {
                let own = Arc::downgrade(&queue);
                (key, OnDrop(Some(Box::new(move || _ = own.upgrade().map(|queue| queue.len())))))
            };
            (1..=3).for_each(|key| queue.push(item(key)).unwrap());
            fuse.arm(nth);
            assert!(panics(|| queue.force_push(item(9))));
        });
    }
}

//! The blocking contract, and what only `LinkedBlockingQueue` promises.

mod contract;
#[path = "contract/costs.rs"]
mod costs;
#[path = "contract/evicting.rs"]
mod evicting;
#[path = "contract/unfair.rs"]
mod unfair;

use queue_blocking::LinkedBlockingQueue;
use std::sync::Arc;
use testkit::{Rng, measure};

type Subject<T> = LinkedBlockingQueue<T>;

fn bounded<T>(capacity: usize) -> Subject<T> {
    Subject::bounded(capacity)
}

/// Random pushes, pops and removals, with items so large that a block holds `4096 / BYTES`.
fn matches_a_list<const BYTES: usize>() {
    let (queue, mut list, mut rng) = (Subject::<[u8; BYTES]>::new(), Vec::new(), Rng(1));
    for _ in 0..400 {
        let (count, byte) = (rng.below(12), rng.below(8) as u8);
        match rng.below(5) {
            0 => queue.retain(|item| item[0] != byte),
            1 => {
                _ = queue
                    .try_pop_many(&mut Vec::new(), count)
                    .map(|taken| list.drain(..taken).len())
            }
            _ => {
                let mut batch = Vec::from_iter((0..count).map(|_| [rng.below(8) as u8; BYTES]));
                list.extend(&batch);
                queue.push_many(&mut batch).unwrap();
            }
        }
        if queue.len() < list.len() {
            list.retain(|item: &[u8; BYTES]| item[0] != byte);
        }
        assert!(queue.to_vec() == list);
    }
}

#[test]
fn every_operation_works_across_block_edges() {
    matches_a_list::<1000>();
    matches_a_list::<5000>();
}

#[test]
fn memory_follows_the_length_whatever_the_bound() {
    let mut queue = None;
    let usage = measure(|| {
        let queue = queue.insert(bounded(1 << 30));
        (0..1_000_000_u64).for_each(|item| queue.try_push(item).unwrap());
        assert!(std::iter::from_fn(|| queue.try_pop().ok()).eq(0..1_000_000));
    });
    assert!(usage.peak < 8_200_000 && usage.held < 64 << 10, "{usage:?}");
    assert_eq!(measure(|| drop(queue)).held, -usage.held);
}

#[test]
fn a_million_items_drop_on_a_small_stack() {
    let marker = Arc::new(());
    let queue = Subject::from_iter(std::iter::repeat_n((marker.clone(), [0_u8; 56]), 1_000_000));
    assert_eq!(
        (queue.capacity(), queue.remaining_capacity(), queue.is_full()),
        (None, None, false)
    );
    std::thread::Builder::new().stack_size(64 << 10).spawn(|| drop(queue)).unwrap().join().unwrap();
    assert_eq!(Arc::strong_count(&marker), 1);
}
